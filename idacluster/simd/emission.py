"""From a `Graph` to instructions, for whole rows or for one half of each."""

import operator
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from llvmlite import ir

from idacluster.simd import instructions
from idacluster.simd.instructions import PLAIN_AVX2, REGISTER, WIDTH, vector_type
from idacluster.simd.lanes import EMITTERS
from idacluster.simd.memory import hidden
from idacluster.simd.ordering import ordered
from idacluster.simd.symbols import GATHER, LITERAL, NUMBER, ROW, SCATTER, STORE, Graph, Node

COPIES = REGISTER if PLAIN_AVX2 else 1
"""Of each number in a `Table`. AVX2 would need an instruction more to spread one over a register."""

_KEPT_FOR = 30
"""Operations. A value in memory that has not been used for so many is read again, rather than hold a register."""


class Pointers(NamedTuple):
    numbers: Any
    arrays: Sequence[Any]
    rows: Any
    """To the first, or to one half of it."""
    changing: Collection[int] = ()
    """These rows are read from `before` and written to `after`, and not in place."""
    before: Any = None
    after: Any = None


def width_at(pointer: Any) -> int:
    return len(pointer.type.pointee)


def row_at(builder: Any, base: Any, row: int) -> Any:
    return builder.gep(base, [ir.IntType(64)(row * WIDTH // width_at(base))], inbounds=True)


def emit(builder: Any, graph: Graph, pointers: Pointers, wanted: Any) -> Any:
    """Emit all that the graph writes, and give the value of the symbol that is `wanted`."""
    stores = [graph.add(STORE, value, detail=row).number for row, value in graph.written.items()]
    last, nodes = graph.number_of(wanted), list(graph.nodes)
    operations = {number for number, node in enumerate(nodes) if node.operands}
    gathers, scatters = (
        [number for number, node in enumerate(nodes) if node.what == what] for what in (GATHER, SCATTER)
    )
    order = ordered(
        {number: operations.intersection(nodes[number].operands) for number in sorted(operations)},
        [*gathers, *stores, *scatters, *operations.intersection([last])],  # gathering takes longest
    )
    emitter = _Emitter(builder, graph, pointers, {last: len(order)})
    for time, number in enumerate(order):
        emitter.last_use.update((operand, time) for operand in nodes[number].operands if operand != last)
    for emitter.time, number in enumerate(order):
        emitter.operate(number)
    return emitter.value(last)


class _Emitter:
    def __init__(self, builder: Any, graph: Graph, pointers: Pointers, last_use: dict[int, int]) -> None:
        self.builder, self.graph, self.pointers, self.last_use = builder, graph, pointers, last_use
        self.nodes, self.time, self.width = list(graph.nodes), 0, width_at(pointers.rows)
        self.values: dict[int, Any] = {}
        self.used: dict[int, int] = {}
        self.homes = {
            number: (pointers.before if node.detail in pointers.changing else pointers.rows, node.detail)
            for number, node in enumerate(self.nodes)
            if node.what == ROW
        }
        """Where in the workspace a value can be read."""
        # Stores go through pointers that LLVM knows nothing of. It would otherwise undo the reading again.
        self.rows_out = hidden(builder, pointers.rows)
        self.after_out = hidden(builder, pointers.after) if pointers.changing else None

    def value(self, number: int) -> Any:
        node, builder = self.nodes[number], self.builder
        if node.what == LITERAL:
            if isinstance(node.detail, bool):
                return instructions.constant_mask(node.detail, self.width)
            return instructions.constant(float.fromhex(node.detail), self.width)
        if number not in self.values or self.time - self.used[number] > _KEPT_FOR:
            if node.what == NUMBER:
                self.values[number] = self._number(node.detail)
            elif number in self.homes:
                self.values[number] = builder.load(row_at(builder, *self.homes[number]))
        self.used[number] = self.time
        return self.values[number]

    def operate(self, number: int) -> None:
        node, builder = self.nodes[number], self.builder
        operands = [self.value(operand) for operand in node.operands]
        if node.what == STORE:
            self._store(node.operands[0], node.detail)
        elif node.what in (GATHER, SCATTER):
            which, first = node.detail
            array = builder.gep(self.pointers.arrays[which], [ir.IntType(64)(first)])
            self.values[number] = getattr(instructions, node.what)(builder, array, *operands)
        else:
            self.values[number] = EMITTERS[node.what](builder, *operands)
        if (
            node.what is operator.or_
        ):  # LLVM would move a chain of these to its end, and keep all operands till then
            self.values[number] = instructions.settled(builder, self.values[number])
        self.used[number] = self.time

    def _store(self, number: int, row: int) -> None:
        pointers, changing = self.pointers, row in self.pointers.changing
        old = self.graph.nodes.get(Node(ROW, detail=row))
        if old is not None and not changing and self.last_use.get(old, -1) > self.time:
            self.value(old)
            del self.homes[old]
        target = row_at(self.builder, self.after_out if changing else self.rows_out, row)
        self.builder.store(self.value(number), target)
        if self.nodes[number].operands:
            self.homes[number] = pointers.after if changing else pointers.rows, row

    def _number(self, place: int) -> Any:
        address = self.builder.gep(self.pointers.numbers, [ir.IntType(64)(COPIES * place)], inbounds=True)
        if COPIES > 1:
            copies = self.builder.load(self.builder.bitcast(address, vector_type(REGISTER).as_pointer()))
            return instructions.repeated(self.builder, copies, self.width)
        return instructions.spread(self.builder, self.builder.load(address), self.width)
