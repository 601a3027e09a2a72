"""The pieces that the families of constraints are made of."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo

from routefront.models.compact.arc_graph import ArcGraph, ArcKey

Expression = Any
Span = tuple[float, float]


@dataclass(frozen=True)
class ModelBuilder:
    """A model being built. Its components are indexed by the problem's ids; the builders use numbers."""

    graph: ArcGraph
    model: Any
    drives: dict[ArcKey, Any]
    checkpoint: Callable[[], None]
    # For each optional customer, a binary that is 1 if it is not served.
    skipped: dict[int, Any] = field(default_factory=dict)

    @property
    def customers(self) -> range:
        return range(len(self.graph.load))

    def total(self, keys: Iterable[ArcKey], weight: Callable[[ArcKey], float] = lambda _: 1.0) -> Expression:
        """Σ weight × drives over some arcs."""
        return pyo.quicksum(float(factor) * self.drives[key] for key in keys if (factor := weight(key)))

    def if_served(self, customer: int, amount: float = 1.0) -> Expression:
        """An amount, or 0 in a plan that leaves the customer out."""
        if not self.graph.in_play[customer]:
            return 0.0
        return float(amount) * (1 - self.skipped[customer]) if customer in self.skipped else float(amount)

    def variables(self, name: str, keys: Iterable[Any], **domain: Any) -> dict[Any, Any]:
        """A variable for each customer number, or for each pair of them."""
        labels = {key: self._label(key) for key in keys}
        component = pyo.Var(list(labels.values()), **domain)
        self.model.add_component(name, component)
        return {key: component[label] for key, label in labels.items()}

    def per_customer(self, name: str, expressions: Mapping[int, Expression]) -> None:
        """Name an expression for each customer, for users to refer to."""
        by_id = {self._label(customer): expression for customer, expression in expressions.items()}
        self.model.add_component(name, pyo.Expression(list(by_id), initialize=by_id))

    def constrain(self, name: str, relations: Iterable[Any]) -> None:
        """Add a family of constraints. A relation with no variable in it is plain True or False."""
        family = pyo.ConstraintList()
        self.model.add_component(name, family)
        for relation in relations:
            self.checkpoint()
            if relation is not True:
                family.add(self.model.zero == 1 if relation is False else relation)

    def _label(self, key: int | tuple[int, int]) -> Any:
        return tuple(map(self._label, key)) if isinstance(key, tuple) else node_id(self.graph, key)


def node_id(graph: ArcGraph, node: int) -> str:
    """A customer's id, or for the depot the empty text, which is no valid id."""
    return graph.problem.customers[node].id if node >= 0 else ""


def by_kind(keys: Iterable[ArcKey]) -> dict[int, list[ArcKey]]:
    """The arcs of each vehicle type."""
    groups = defaultdict(list)
    for key in keys:
        groups[key[0]].append(key)
    return groups


@dataclass(frozen=True)
class Flow:
    """A single-commodity flow (Gavish and Graves, 1978): a variable per link, 0 unless it is driven."""

    builder: ModelBuilder
    on: dict[tuple[int, int], Any]

    def into(self, customer: int) -> Expression:
        return self.sum_on(key[1:] for key in self.builder.graph.entering[customer])

    def out_of(self, customer: int) -> Expression:
        return self.sum_on(key[1:] for key in self.builder.graph.leaving[customer])

    def sum_on(self, links: Iterable[tuple[int, int]]) -> Expression:
        return pyo.quicksum(self.on[link] for link in dict.fromkeys(links) if link in self.on)


def add_flow(
    builder: ModelBuilder,
    name: str,
    carried: Callable[[tuple[int, int]], bool],
    span: Callable[[ArcKey], Span],
) -> Flow:
    """Σ low × drives ≤ flow ≤ Σ high × drives on each link, summed over vehicle types.

    These bounds are the model's big-Ms. Each is the range that the quantity can have on that one arc,
    which gives a far tighter relaxation than a variable per customer would.
    """
    links = [link for link in builder.graph.links if carried(link)]
    flow = Flow(builder, builder.variables(name, links, within=pyo.NonNegativeReals))

    def bounds() -> Iterator[Any]:
        for link in links:
            keys = builder.graph.links[link]
            yield flow.on[link] <= builder.total(keys, lambda key: span(key)[1])
            if any(span(key)[0] for key in keys):
                yield flow.on[link] >= builder.total(keys, lambda key: span(key)[0])

    builder.constrain(f"{name}_range", bounds())
    return flow


def add_positive_parts(
    builder: ModelBuilder, name: str, terms: Mapping[int, tuple[Expression, Span]], *, exact: bool
) -> dict[int, Expression]:
    """max(0, term) for each customer's term, whose range is given. A term may also be 0 outside that range.

    Without `exact` the part is only bounded from below, which suffices where more of it never helps.
    """
    undecided = [key for key, (_, (low, high)) in terms.items() if low < 0 < high]
    part = builder.variables(name, undecided, within=pyo.NonNegativeReals)
    positive = builder.variables(f"{name}_is_positive", undecided if exact else [], within=pyo.Binary)

    def relations() -> Iterator[Any]:
        for key in undecided:
            term, (low, high) = terms[key]
            yield part[key] >= term
            if exact:
                yield part[key] <= float(high) * positive[key]
                yield part[key] <= term - float(low) * (1 - positive[key])

    builder.constrain(f"{name}_definition", relations())
    return {key: part.get(key, term if high > 0 else 0.0) for key, (term, (_, high)) in terms.items()}


def add_priced_by_type(
    builder: ModelBuilder,
    name: str,
    amounts: Mapping[int, tuple[Expression, list[ArcKey]]],
    rates: Sequence[float],
    most: Callable[[ArcKey], float],
) -> Expression:
    """Σ each customer's amount × the rate of the type that drives one of its arcs, on which it is `most`.

    Where those types differ in their rates, the amount is split into a share for each, 0 unless it drives.
    """
    graph, shares, definition = builder.graph, pyo.Var(pyo.Any, dense=False, within=pyo.NonNegativeReals), []
    builder.model.add_component(name, shares)
    prices = []
    for at, (amount, keys) in amounts.items():
        if len(distinct := {rates[key[0]] for key in keys}) <= 1:
            prices += [rate * amount for rate in distinct]
            continue
        groups = by_kind(filter(most, keys))
        share = {kind: shares[graph.problem.vehicles[kind].id, node_id(graph, at)] for kind in groups}
        definition += [share[kind] <= builder.total(group, most) for kind, group in groups.items()]
        definition.append(sum(share.values()) == amount)
        prices += [rates[kind] * variable for kind, variable in share.items()]
    builder.constrain(f"{name}_definition", definition)
    return sum(prices)
