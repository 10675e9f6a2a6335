"""Stand-ins for lanes and for memory, which note in a graph each thing that Python does with them."""

import operator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from idacluster.simd.elementary import power
from idacluster.simd.lanes import StandIn, any_lane, lane_bits, multiply_add, splat, where

LITERAL, NUMBER, ROW, STORE, GATHER, SCATTER = "literal", "number", "row", "store", "gather", "scatter"


class Node(NamedTuple):
    what: Any
    """A function on lanes, or one of the words above."""
    operands: tuple[int, ...] = ()
    detail: Any = None
    """A literal's value, a number's place, a row, or an array with the place in it."""


class Graph:
    """Straight code, as what it writes in terms of what was in memory before it."""

    def __init__(self, known: dict[int, Any] | None = None) -> None:
        self.nodes: dict[Node, int] = {}
        self.rows: dict[int, Any] = dict(known or {})
        """What reading gives, for the rows that were written."""
        self.written: dict[int, Any] = {}
        """Those of them that are to be stored."""
        self.forgetting = False
        self.objection: Any = None
        """The lanes in which an `any_lane` was wrongly taken to be false; None if it may not be called."""

    def add(self, what: Any, *operands: Any, detail: Any = None) -> "Symbol":
        node = Node(what, tuple(map(self.number_of, operands)), detail)
        return Symbol(self, self.nodes.setdefault(node, len(self.nodes)))

    def number_of(self, operand: Any) -> int:
        """A sum over nothing, as over the springs of a linear building, stays a plain number or truth value."""
        if isinstance(operand, Symbol):
            assert operand.graph is self, "only memory passes a branch"
            return operand.number
        is_truth = np.asarray(operand).dtype == bool
        return self.add(LITERAL, detail=bool(operand) if is_truth else float(operand).hex()).number


class Symbol(StandIn):
    __array_ufunc__ = None  # so that NumPy's numbers leave the operators to us

    def __init__(self, graph: Graph, number: int) -> None:
        self.graph, self.number = graph, number

    def apply(self, function: Any, *operands: Any) -> Any:
        known = [not isinstance(operand, Symbol) for operand in operands]
        if function in (any_lane, lane_bits):
            if self.graph.objection is None:
                raise TypeError("a step that is to be unrolled cannot branch on its lanes")
            self.graph.objection = self | self.graph.objection
            return False
        if function is splat:
            return self
        if function is where and known[0]:
            return _known_or_not(operands[1 if operands[0] else 2])
        if function in (operator.and_, operator.or_) and any(known):
            truth = np.bool_(operands[known.index(True)])
            return self if truth == (function is operator.and_) else truth
        if function is multiply_add and known[2] and operands[2] == 0:
            return operands[0] * operands[1]
        if function is operator.mul and any(known) and operands[known.index(True)] == 1:
            return self
        return self.graph.add(function, *operands)

    def __bool__(self) -> bool:
        raise TypeError("lanes cannot branch")

    __pow__ = power


def _give_operators() -> None:
    def give(name: str, function: Any) -> None:
        setattr(Symbol, f"__{name}__", lambda self, *other: self.apply(function, self, *other))
        setattr(Symbol, f"__r{name}__", lambda self, other: self.apply(function, other, self))

    for name in "add sub mul truediv neg and or xor invert lt le gt ge eq ne".split():  # noqa: SIM905
        give(name, getattr(operator, f"__{name}__"))
    give("abs", abs)


_give_operators()


def _known_or_not(lanes: Any) -> Any:
    """A number as NumPy's, whose comparisons give truth values that ``~`` turns around."""
    return lanes if isinstance(lanes, Symbol) else np.float64(lanes)


class Tracing(Protocol):
    graph: Graph
    """Of the code since the last branch."""


@dataclass(frozen=True)
class Memory:
    """Stands in for a pointer to rows."""

    trace: Tracing
    first: int = 0

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return Memory(self.trace, self.first + index.start)
        graph, row = self.trace.graph, self.first + index
        return graph.rows[row] if row in graph.rows else graph.add(ROW, detail=row)

    def __setitem__(self, index: int, lanes: Any) -> None:
        graph, row = self.trace.graph, self.first + index
        graph.rows[row] = _known_or_not(lanes)
        if not graph.forgetting:
            graph.written[row] = graph.rows[row]


@dataclass(frozen=True)
class Table:
    """Stands in for a pointer to numbers. Those that are `known` go into the code, and the others are read."""

    trace: Tracing
    first: int
    known: dict[int, float]

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return Table(self.trace, self.first + index.start, self.known)
        place = self.first + index
        return (
            np.float64(self.known[place])
            if place in self.known
            else self.trace.graph.add(NUMBER, detail=place)
        )


@dataclass(frozen=True)
class Array:
    """Stands in for a pointer to numbers among which each lane has a place of its own."""

    trace: Tracing
    which: int
    first: int = 0

    def __getitem__(self, places: Symbol | slice) -> Any:
        if isinstance(places, slice):
            return Array(self.trace, self.which, self.first + places.start)
        return self.trace.graph.add(GATHER, places, detail=(self.which, self.first))

    def __setitem__(self, places: Symbol, lanes: Any) -> None:
        self.trace.graph.add(SCATTER, places, lanes, detail=(self.which, self.first))
