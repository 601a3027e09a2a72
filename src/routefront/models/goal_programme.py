"""A decision maker's goals, and the achievement function that each approach makes of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from math import prod
from typing import Any

from routefront.errors import InputError, quote, require_choice
from routefront.instances.objective_names import OBJECTIVES
from routefront.instances.validated_record import Amount, Number, Record
from routefront.models.scalarisation import GoalPenalty, Scalarisation

APPROACHES = ("rmcgp", "mcgp", "weighted", "lexicographic", "chebyshev")
PUBLISHED_APPROACHES = ("rmcgp", "mcgp", "weighted")
MOST_CHOICES_OF_LEVELS = 256
# Achievements this close, relatively, are equal.
TIE = 1e-10


class _Figures(Record):
    low: Number | None = None
    high: Number | None = None
    weight: Amount = 1.0
    alpha: Amount | None = None
    levels: tuple[Number, ...] = ()


@dataclass(frozen=True)
class Goal:
    """An objective with an aspiration range and a weight, for goal programming.

    The default approach is revised multi-choice goal programming (RMCGP).

    Parameters
    ----------
    objective
        An objective's name. In the `goals` method of a formulation it may be a linear Pyomo expression.
    low, high
        The aspiration range, in the objective's units. An end that is left out comes from the payoff table.
        The goal is met if its value is at most `high`, or with `more_is_better` at least `low`.
    weight
        The weight W of missing the aspiration level.
    alpha
        The weight α that pulls the aspiration level toward the better end of the range. Default W / 2.
    levels
        The aspiration levels that the approach "mcgp" chooses among, in place of `low` and `high`.
    name
        The name of a goal on an expression, which needs one. Other goals take their objective's name.
    more_is_better
        Whether the value is to be high. Only the `goals` method of a formulation allows it.

    Raises
    ------
    InputError
        If the objective is unknown, a weight is negative, or `low` is above `high`.

    Examples
    --------
    >>> rf.Goal("cost", 1900, 2200, weight=0.8).pull
    0.4
    """

    objective: Any
    low: float | None = None
    high: float | None = None
    _: KW_ONLY
    weight: float = 1.0
    alpha: float | None = None
    levels: Sequence[float] = ()
    name: str = ""
    more_is_better: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.objective, str):
            require_choice("objective", self.objective, OBJECTIVES)
            object.__setattr__(self, "name", self.objective)
        elif not getattr(self.objective, "is_numeric_type", bool)() or self.objective.is_indexed():
            raise InputError(
                f"a goal's objective is {quote(self.objective)}; give an objective's name, or one expression"
            )
        elif not self.name or self.name in OBJECTIVES:
            raise InputError("a goal on an expression needs a name of its own; add name=...")
        try:
            figures = _Figures(**{key: getattr(self, key) for key in _Figures.model_fields})
            self.__dict__.update(vars(figures), **_range_of(figures))
        except InputError as error:
            raise InputError(f"goal {self.name}: {error}") from None

    @property
    def has_range(self) -> bool:
        """Whether both ends of the range are given."""
        return self.low is not None and self.high is not None

    @property
    def pull(self) -> float:
        """The α in use: `alpha`, or half the weight."""
        return self.weight / 2 if self.alpha is None else self.alpha

    @property
    def sign(self) -> float:
        """−1 if more is better, and else 1. Solvers minimise the value times this."""
        return -1.0 if self.more_is_better else 1.0

    @property
    def signed_range(self) -> tuple[float, float]:
        """The range times `sign`, smaller end first. Both ends must be given."""
        assert self.low is not None
        assert self.high is not None
        return (-self.high, -self.low) if self.more_is_better else (self.low, self.high)

    def within(self, low: float, high: float) -> Goal:
        """A copy with any missing end of the range filled in.

        Parameters
        ----------
        low, high
            The ends to use where the goal has none. Neither is taken past the end that the goal has.

        Returns
        -------
        Goal
            The copy, which has both ends.

        Examples
        --------
        >>> goal = rf.Goal("cost", high=2200).within(1900, 2500)
        >>> goal.low, goal.high
        (1900.0, 2200.0)
        """
        if self.low is None and self.high is None:
            # Sums of the same legs in another order would make a range of nothing, and divide by it.
            return replace(self, low=low, high=high if high - low > 1e-9 * abs(high) else low)
        return replace(
            self,
            low=min(low, high if self.high is None else self.high) if self.low is None else self.low,
            high=max(high, low if self.low is None else self.low) if self.high is None else self.high,
        )

    def to_dict(self) -> dict[str, Any]:
        """The goal as a study file holds it.

        Returns
        -------
        dict
            `objective`, `weight`, and those of `low`, `high`, `alpha` and `levels` that are given.

        Examples
        --------
        >>> rf.Goal("cost", high=2200).to_dict()
        {'objective': 'cost', 'high': 2200.0, 'weight': 1.0}
        """
        given = {key: getattr(self, key) for key in ("low", "high", "weight", "alpha")}
        if self.levels:
            given |= {"low": None, "high": None, "levels": list(self.levels)}
        return {"objective": self.name, **{key: value for key, value in given.items() if value is not None}}


def _range_of(figures: _Figures) -> dict[str, Any]:
    low, high, levels = figures.low, figures.high, tuple(sorted(set(figures.levels)))
    if low is not None and high is not None and low > high:
        raise InputError(f"low ({low:g}) is above high ({high:g}); give the smaller end first")
    if not levels:
        return {}
    if low not in (None, levels[0]) or high not in (None, levels[-1]):
        raise InputError("it has both a range and levels; keep one")
    return {"low": levels[0], "high": levels[-1], "levels": levels}


@dataclass(frozen=True)
class Programme:
    """Goals, in order of priority, with the approach that weighs them against each other."""

    goals: tuple[Goal, ...]
    approach: str = "rmcgp"
    as_published: bool = False

    def __post_init__(self) -> None:
        require_choice("approach", self.approach, APPROACHES)
        if self.as_published and self.approach not in PUBLISHED_APPROACHES:
            raise InputError(
                f"the paper has no {self.approach} form; as published, use {', '.join(PUBLISHED_APPROACHES)}"
            )
        if not self.goals:
            raise InputError("there is no goal; give at least one")
        for name in self.names:
            if self.names.count(name) > 1:
                raise InputError(f"goal {name} is given twice; keep one")
        if not any(goal.weight for goal in self.goals):
            raise InputError("every goal's weight is 0; give at least one a weight")
        self._require_levels_that_count()

    @classmethod
    def of(cls, goals: Any, approach: str = "rmcgp", as_published: bool = False) -> Programme:
        """From a goal or an objective's name, or a list of either."""
        listed = goals if isinstance(goals, list | tuple) else [goals]
        return cls(
            tuple(each if isinstance(each, Goal) else Goal(each) for each in listed), approach, as_published
        )

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(goal.name for goal in self.goals)

    @property
    def has_ranges(self) -> bool:
        return all(goal.has_range for goal in self.goals)

    def changed(
        self,
        weights: Mapping[str, float] | None = None,
        alphas: Mapping[str, float] | None = None,
        ranges: Mapping[str, Sequence[float | None]] | None = None,
        approach: str | None = None,
    ) -> Programme:
        """A copy with other figures for some goals, by name."""
        changes: dict[str, dict[str, Any]] = {name: {} for name in self.names}
        for field, given in (("weight", weights), ("alpha", alphas), ("range", ranges)):
            if given is not None and not hasattr(given, "items"):
                raise InputError(f"the {field}s are {quote(given)}; give them by each goal's name")
            for name, value in () if given is None else given.items():
                require_choice(f"goal for the {field}", name, self.names)
                changes[name] |= _range_fields(name, value) if field == "range" else {field: value}
        goals = tuple(replace(goal, **changes[goal.name]) for goal in self.goals)
        return replace(self, goals=goals, approach=approach or self.approach)

    def scalarisation(self) -> Scalarisation:
        """The achievement function. Every goal must have its range."""
        return Scalarisation(
            terms=tuple(map(self._term, self.goals)), worst_only=self.approach == "chebyshev"
        )

    def tie_break(self) -> dict[str, float]:
        """Among plans of equal achievement, the least sum under these weights is taken. It is efficient."""
        sizes = {
            goal.name: max(high - low, 1e-3 * max(abs(low), abs(high)))
            for goal in self.goals
            for low, high in [goal.signed_range]
        }
        return {name: 1 / (size or 1.0) for name, size in sizes.items()}

    def priorities(self) -> list[Scalarisation]:
        """What is minimised, in turn: the achievement, or if lexicographic each goal's penalty."""
        scalarisation = self.scalarisation()
        return (
            [Scalarisation(terms=(term,)) for term in scalarisation.terms if term.over]
            if self.approach == "lexicographic"
            else [scalarisation]
        )

    def choose(self, points: Sequence[Mapping[str, float]]) -> int:
        """The index of the best of some points."""
        tied = list(range(len(points)))
        for scalarisation in (*self.priorities(), Scalarisation(self.tie_break())):
            values = [scalarisation.value(points[index]) for index in tied]
            limit = min(values) + TIE * (1 + scalarisation.magnitude(points[tied[values.index(min(values))]]))
            tied = [index for index, value in zip(tied, values, strict=True) if value <= limit]
        return tied[0]

    def _term(self, goal: Goal) -> GoalPenalty:
        """A goal's part of `priority` (14a), of (17a) and (18a) for MCGP, or of (19a) and (20a) for RMCGP."""
        low, high = goal.signed_range
        scale = 1.0 if self.as_published or high == low else high - low
        term = GoalPenalty(goal.name, low, high, goal.weight / scale, under=goal.weight * self.as_published)
        if self.approach == "rmcgp":
            return replace(term, pull=goal.pull / scale)
        if self.approach == "mcgp":
            levels = tuple(sorted({goal.sign * level for level in goal.levels} | {low, high}))
            return replace(term, pull=0.0 if self.as_published else goal.pull / scale, levels=levels)
        return replace(term, high=low)

    def _require_levels_that_count(self) -> None:
        for goal in self.goals:
            if len(goal.levels) > 2 and self.approach != "mcgp":
                raise InputError(f"goal {goal.name} has levels; use approach mcgp, or give it a range")
        choices = prod(len(goal.levels) or 2 for goal in self.goals)
        if self.approach == "mcgp" and choices > MOST_CHOICES_OF_LEVELS:
            raise InputError(
                f"the goals' levels combine in {choices:,} ways, past the limit of "
                f"{MOST_CHOICES_OF_LEVELS}; give fewer levels, or use approach rmcgp"
            )


def _range_fields(name: str, ends: Any) -> dict[str, Any]:
    if not isinstance(ends, list | tuple) or len(ends) < 2:
        raise InputError(f"goal {name}: the range is {quote(ends)}; give (low, high), or more levels")
    if len(ends) == 2:
        return {"low": ends[0], "high": ends[1], "levels": ()}
    return {"low": None, "high": None, "levels": ends}


def deviations(value: float, aspiration: float, anchor: float) -> dict[str, float]:
    """Z − d⁺ + d⁻ = y and y − e⁺ + e⁻ = the better end of the range, solved for the four deviations.

    These are `priority` (15) and (16), and their like for y.
    """
    return {
        "d_plus": max(0.0, value - aspiration),
        "d_minus": max(0.0, aspiration - value),
        "e_plus": max(0.0, aspiration - anchor),
        "e_minus": max(0.0, anchor - aspiration),
    }
