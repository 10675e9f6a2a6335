"""Stand-ins for lanes and for memory, which emit an instruction for each thing that Python does with them.

They stand for one register, so the code is run once for each half of a row.
"""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir

from idacluster.simd import instructions
from idacluster.simd.elementary import power
from idacluster.simd.instructions import PLAIN_AVX2, REGISTER, WIDTH, vector_type
from idacluster.simd.lanes import EMITTERS, Mask, StandIn, any_lane, multiply_add, where

COPIES = REGISTER if PLAIN_AVX2 else 1
"""Of each number in a `Table`. AVX2 would need an instruction more to spread one over a register."""


class Trace:
    """The code that is being emitted."""

    def __init__(self, builder: Any, end: Any) -> None:
        self.builder, self._end = builder, end
        self.held_back: dict[int, Any] = {}
        """What was written tentatively, by row."""
        self.objections: list[Mask] | None = None

    @contextmanager
    def tentatively(self) -> Iterator[None]:
        """In here nothing is written to memory, and `any_lane` is taken to be false.

        If that turns out wrong in some lane, the step ends here and has changed nothing. Otherwise it goes on, and can
        read what was written. That is lost when the step ends, unless it is written again.
        """
        self.objections = []
        yield
        objections, self.objections = self.objections, None
        if objections:
            objection = objections[0]
            for other in objections[1:]:
                objection = objection | other
            self.end_if(objection)
        # Rows are cheaper read again than kept, since there are too few registers to keep them in.
        self.builder.asm(ir.FunctionType(ir.VoidType(), []), "", "~{memory}", [], True)

    def end_if(self, mask: Mask) -> None:
        """If it holds in any lane."""
        self._go(self._end, mask, if_any=True)

    def end_unless(self, mask: Mask) -> None:
        self._go(self._end, mask, if_any=False)

    @contextmanager
    def again_and_again(self) -> Iterator[Callable[[Mask], None]]:
        """A loop, which only the step's end leaves. It gives a function that skips to the next round unless its mask
        holds in some lane. Nothing passes from round to round but through memory."""
        self.builder.branch(start := self.builder.append_basic_block())
        self.builder.position_at_end(start)
        yield lambda mask: self._go(start, mask, if_any=False)
        self.builder.branch(start)
        self.builder.position_at_end(self.builder.append_basic_block())

    def _go(self, target: Any, mask: Mask, *, if_any: bool) -> None:
        onward = self.builder.append_basic_block()
        ways = (target, onward) if if_any else (onward, target)
        self.builder.cbranch(instructions.any_bit(self.builder, _vector(mask)), *ways)
        self.builder.position_at_end(onward)


class Symbol(StandIn):
    __array_ufunc__ = None  # so that NumPy's numbers leave the operators to us

    def __init__(self, trace: Trace, value: Any) -> None:
        self.trace, self.value = trace, value

    def apply(self, function: Any, *operands: Any) -> Any:
        known = [not isinstance(operand, Symbol) for operand in operands]
        if function is any_lane:
            if self.trace.objections is None:
                raise TypeError("a step that is to be unrolled cannot branch on its lanes")
            self.trace.objections.append(self)
            return False
        if function is where and known[0]:
            return _known_or_not(operands[1 if operands[0] else 2])
        if function in (operator.and_, operator.or_) and any(known):
            truth = np.bool_(operands[known.index(True)])
            return self if truth == (function is operator.and_) else truth
        if function is multiply_add and known[2] and operands[2] == 0:
            return operands[0] * operands[1]
        return Symbol(self.trace, EMITTERS[function](self.trace.builder, *map(_vector, operands)))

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


def _vector(operand: Any) -> Any:
    """A sum over nothing, as over the springs of a linear building, stays a plain number or truth value."""
    if isinstance(operand, Symbol):
        return operand.value
    if np.asarray(operand).dtype == bool:
        return instructions.constant_mask(bool(operand), REGISTER)
    return instructions.constant(float(operand), REGISTER)


@dataclass(frozen=True)
class Memory:
    """Stands in for a pointer to rows. `base` points at one half of the first."""

    trace: Trace
    base: Any
    first: int = 0

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return Memory(self.trace, self.base, self.first + index.start)
        if self.first + index in self.trace.held_back:
            return self.trace.held_back[self.first + index]
        return Symbol(
            self.trace, self.trace.builder.load(_address(self.trace, self.base, self.first + index))
        )

    def __setitem__(self, index: int, lanes: Any) -> None:
        if self.trace.objections is not None:
            self.trace.held_back[self.first + index] = _known_or_not(lanes)
        else:
            self.trace.held_back.pop(self.first + index, None)
            self.trace.builder.store(_vector(lanes), _address(self.trace, self.base, self.first + index))


@dataclass(frozen=True)
class Table:
    """Stands in for a pointer to numbers. Those that are `known` go into the code, and the others are read."""

    trace: Trace
    base: Any
    first: int
    known: dict[int, float]

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return Table(self.trace, self.base, self.first + index.start, self.known)
        if self.first + index in self.known:
            return Symbol(self.trace, _vector(self.known[self.first + index]))
        builder = self.trace.builder
        if COPIES > 1:
            copies = builder.gep(self.base, [ir.IntType(64)(COPIES * (self.first + index))], inbounds=True)
            return Symbol(
                self.trace, builder.load(builder.bitcast(copies, vector_type(REGISTER).as_pointer()))
            )
        number = builder.load(builder.gep(self.base, [ir.IntType(64)(self.first + index)], inbounds=True))
        return Symbol(self.trace, instructions.spread(builder, number, REGISTER))


@dataclass(frozen=True)
class Array:
    """Stands in for a pointer to numbers among which each lane has a place of its own."""

    trace: Trace
    base: Any

    def __getitem__(self, places: Symbol | slice) -> Any:
        builder = self.trace.builder
        if isinstance(places, slice):
            return Array(self.trace, builder.gep(self.base, [ir.IntType(64)(places.start)]))
        return Symbol(self.trace, instructions.gather(builder, self.base, places.value))

    def __setitem__(self, places: Symbol, lanes: Any) -> None:
        instructions.scatter(self.trace.builder, self.base, places.value, _vector(lanes))


def _address(trace: Trace, base: Any, row: int) -> Any:
    return trace.builder.gep(base, [ir.IntType(64)(row * WIDTH // REGISTER)], inbounds=True)
