"""The symbolic half of a sparse LDLᵀ factorization: the order of elimination and the list of operations."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from idacluster.simd.memory import ROW_BYTES, Numbers, offsets

Graph = list[set[int]]
"""For each degree of freedom, those that it is coupled to."""
Columns = dict[int, set[int]]
"""Each degree of freedom in the order of elimination, with those it is coupled to by then."""

_MOST_TOGETHER = 3
"""As many as `factorize` can take."""
_MOST_PRODUCTS_FOR_FILL = 300_000
"""Beyond these, counting the fill takes seconds."""


class Elimination(NamedTuple):
    """Entries of the factor go column by column in the order of elimination, each column's pivot first.

    Tables of entries and of degrees of freedom hold them as `offsets`.
    """

    size: int
    column_start: Numbers
    parent: Numbers
    """For each column, the first that is worked out from it; `size` if none is."""
    entry_dof: Numbers
    """The row of each entry; for a pivot, its degree of freedom."""
    together: Numbers
    """For an entry that leads others, as a node's first often does, how many they are with it. Each of their products
    lies just after that of the one before, and is not listed."""
    product_start: Numbers
    product_entry: Numbers
    """For each entry, those to its left in whose columns its pivot's row has an entry too..."""
    product_dof: Numbers
    """...and the degrees of freedom of these columns."""

    @property
    def order(self) -> Numbers:
        """The degree of freedom of each column."""
        return self.entry_dof[self.column_start[:-1]] // ROW_BYTES

    @property
    def products(self) -> int:
        return int(np.diff(self.product_start) @ self.together)

    def first_columns(self, matrix: sparse.sparray) -> Numbers:
        """For each row of a matrix on the degrees of freedom, the first column of these; `size` if it has none."""
        first, entries = np.full(matrix.shape[0], self.size, np.int32), matrix.tocoo()
        np.minimum.at(first, entries.row, np.argsort(self.order)[entries.col])
        return first


def plan_elimination(
    size: int, couplings: Iterable[tuple[int, int]]
) -> tuple[Elimination, dict[tuple[int, int], int]]:
    """The plan for a symmetric matrix, and the entry that each (row, column) of its lower triangle goes to."""
    columns = _cheapest_order(size, couplings)
    place = {dof: column for column, dof in enumerate(columns)}
    entry: dict[tuple[int, int], int] = {}
    left: dict[int, list[int]] = {dof: [] for dof in columns}
    for pivot, below in columns.items():
        for dof in (pivot, *sorted(below, key=place.__getitem__)):
            entry[dof, pivot] = len(entry)
        for dof in below:
            left[dof].append(pivot)
    products = [[(entry[dof, k], k) for k in left[pivot] if dof in columns[k]] for dof, pivot in entry]
    together = _grouped(products, [dof == pivot for dof, pivot in entry])
    products = [own if count else [] for own, count in zip(products, together, strict=True)]
    plan = Elimination(
        size,
        _starts([1 + len(below) for below in columns.values()]),
        np.array([min(map(place.__getitem__, below), default=size) for below in columns.values()], np.int32),
        offsets([dof for dof, _ in entry]),
        np.array(together, np.int8),
        _starts([len(own) for own in products]),
        offsets([other for own in products for other, _ in own]),
        offsets([k for own in products for _, k in own]),
    )
    return plan, entry


def _grouped(products: list[list[tuple[int, int]]], pivots: list[bool]) -> list[int]:
    """`Elimination.together`, with 0 for those that follow."""
    together, leader = [1] * len(products), 0
    for entry, own in enumerate(products):
        gap = entry - leader
        apart = pivots[entry] or pivots[leader] or gap == _MOST_TOGETHER
        if apart or own != [(other + gap, k) for other, k in products[leader]]:
            leader = entry
        else:
            together[leader], together[entry] = gap + 1, 0
    return together


def _cheapest_order(size: int, couplings: Iterable[tuple[int, int]]) -> Columns:
    """By least degree or by least fill. The second nearly halves the work in some frames, and loses in others."""
    graph: Graph = [set() for _ in range(size)]
    for row, column in couplings:
        if row != column:
            graph[row].add(column)
            graph[column].add(row)
    by_degree = _greedy_order(graph, _degree)
    if _products(by_degree) > _MOST_PRODUCTS_FOR_FILL:
        return by_degree
    return min(by_degree, _greedy_order(graph, _fill), key=_products)


def _degree(graph: Graph, dof: int) -> tuple[int, ...]:
    return (len(graph[dof]),)


def _fill(graph: Graph, dof: int) -> tuple[int, ...]:
    """Twice the couplings that eliminating it would add; then its degree."""
    neighbors = graph[dof]
    return sum(len(neighbors - graph[other]) - 1 for other in neighbors), len(neighbors)


def _products(columns: Columns) -> int:
    return sum(len(below) * (len(below) + 1) // 2 for below in columns.values())


def _greedy_order(original: Graph, cost: Callable[[Graph, int], tuple[int, ...]]) -> Columns:
    """This condenses hinges first. Among equals the one that has waited longest goes first, so a chain is taken
    from both ends in turn and the processor can overlap the two.

    Twins, which have the same couplings as a node's often do, go one after the other. So their entries go `together`.
    """
    twins = defaultdict(list)
    for dof, neighbors in enumerate(original):
        twins[frozenset(neighbors | {dof})].append(dof)
    graph, clock = list(original), count()
    costs = [cost(graph, dof) for dof in range(len(graph))]
    queue = [(each, next(clock), dof) for dof, each in enumerate(costs)]
    heapq.heapify(queue)
    columns: Columns = {}
    while queue:
        queued, _, dof = heapq.heappop(queue)
        if dof in columns or queued != costs[dof]:
            continue
        alike = twins[frozenset(original[dof] | {dof})]
        for twin in alike:
            columns[twin] = graph[twin]
            for other in columns[twin]:
                graph[other] = (graph[other] | graph[twin]) - {other, twin}
        for other in sorted(columns[alike[-1]]):
            costs[other] = cost(graph, other)
            heapq.heappush(queue, (costs[other], next(clock), other))
    return columns


def _starts(lengths: Sequence[int]) -> Numbers:
    return np.fromiter(accumulate(lengths, initial=0), np.int32)
