"""Separation of limited-memory subset-row cuts on three customers, by enumeration.

The cuts are from Jepsen, Petersen, Spoorendonk and Pisinger (2008), and limited memory from Pecin, Pessoa,
Poggi and Uchoa (2017). For memory on arcs see Sadykov, Uchoa and Pessoa (2021, equation 7).
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from routefront.instances.network import Floats, Ints
from routefront.kernels.columns import Columns
from routefront.solvers.routes.master_rows import Row, SubsetRowCut

LEAST_VIOLATION = 0.03
MOST_NEW_CUTS_PER_CUSTOMER = 3
TRIPLES_CONSIDERED = 3000
LONG_ROUTE = 13


def subset_row_cuts(
    columns: Columns, shares: Floats, size: int, known: Sequence[Row], most: int, *, with_memory: bool
) -> list[Row]:
    """The most violated cuts, with only a few on any one customer."""
    long_routes = bool(size / shares.sum() > LONG_ROUTE)
    fractional = shares < 1 - 1e-6
    columns, shares = columns[fractional], shares[fractional]
    tours = [visits for _, visits in columns.tours(with_pauses=False)]
    serves = np.zeros((size, len(columns)))
    serves[columns.visits, np.repeat(np.arange(len(columns)), columns.sizes)] = 1.0
    memories = {
        row.members: row.memory for row in known if isinstance(row, SubsetRowCut) and row.memory is not None
    }
    uses: Counter[int] = Counter()
    cuts: list[Row] = []
    for members in _violated_triples(serves, shares):
        if len(cuts) < most and all(uses[customer] < MOST_NEW_CUTS_PER_CUSTOMER for customer in members):
            memory = None
            if with_memory:
                counted = [tours[at] for at in np.flatnonzero(serves[list(members)].sum(axis=0) > 1)]
                memory = _memory(members, counted, size + 1, by_arcs=long_routes)
                memory = np.union1d(memory, memories.get(members, memory))
            cuts.append(SubsetRowCut(members, memory))
            uses.update(members)
    return cuts


def _violated_triples(serves: Floats, shares: Floats) -> list[tuple[int, ...]]:
    """The left-hand side for i, j, k is pair(i, j) + pair(i, k) + pair(j, k) − 2 × all_three(i, j, k)."""
    weighted = serves * shares
    pairs = weighted @ serves.T
    found: list[tuple[float, int, int, int]] = []
    for first in np.flatnonzero(serves.any(axis=1)).tolist():
        routes, rest = serves[first] > 0, slice(first + 1, None)
        all_three = weighted[rest, routes] @ serves[rest, routes].T
        weight = np.triu(
            pairs[first, rest, None] + pairs[first, None, rest] + pairs[rest, rest] - 2 * all_three, 1
        )
        seconds, thirds = np.nonzero(weight > 1 + LEAST_VIOLATION)
        found += zip(
            (-weight[seconds, thirds]).round(6).tolist(),
            [first] * len(seconds),
            (seconds + first + 1).tolist(),
            (thirds + first + 1).tolist(),
            strict=True,
        )
    return [triple[1:] for triple in sorted(found)[:TRIPLES_CONSIDERED]]


def _memory(members: tuple[int, ...], tours: Sequence[tuple[int, ...]], nodes: int, *, by_arcs: bool) -> Ints:
    """A memory that keeps these routes' coefficients: their arcs between two members, both ways.

    Unless `by_arcs`, it has all arcs among the customers passed. Such a node memory covers more future
    columns, but is affordable only when routes are short.
    """
    arcs = np.zeros((nodes, nodes), bool)
    passed = set(members)
    for visits in tours:
        positions = [position for position, customer in enumerate(visits) if customer in members]
        subpath = min((visits[start : end + 1] for start, end in pairwise(positions)), key=len)
        arcs[subpath[:-1], subpath[1:]] = arcs[subpath[1:], subpath[:-1]] = True
        passed.update(() if by_arcs else subpath)
    arcs[np.ix_(list(passed), list(passed))] = True
    return np.flatnonzero(arcs)
