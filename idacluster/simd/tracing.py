"""The branches and the loop that unrolled code can have, between its stretches of straight code."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba.core import cgutils

from idacluster.simd import instructions
from idacluster.simd.emission import Pointers, emit, row_at, width_at
from idacluster.simd.lanes import Mask
from idacluster.simd.memory import hidden
from idacluster.simd.symbols import ROW, Graph, Node, Symbol


class Trace:
    """The code of a step that is being emitted. `end` is the block after it."""

    def __init__(self, builder: Any, pointers: Pointers, end: Any) -> None:
        self.builder, self.pointers, self.end, self.graph = builder, pointers, end, Graph()
        self.known: dict[int, Any] = {}
        """Rows that hold a plain number, which is yet to be stored."""

    @contextmanager
    def forgetting(self) -> Iterator[None]:
        """What is written in here can be read up to the next branch, and is never stored."""
        self.graph.forgetting = True
        yield
        self.graph.forgetting = False

    def end_if(self, mask: Mask) -> None:
        """If it holds in any lane."""
        self.branch(mask, self.end, if_any=True)

    def end_unless(self, mask: Mask) -> None:
        self.branch(mask, self.end, if_any=False)

    @contextmanager
    def again_and_again(self, spare: int) -> Iterator["Loop"]:
        """A loop. From row `spare` on, there must be room for a copy of all rows up to the last that it writes."""
        self.flush()
        loop = Loop(self, spare)
        yield loop
        loop.close()

    def flush(self, wanted: Mask = np.False_) -> Any:
        """Emit the code so far, and give a mask's value."""
        graph, self.graph = self.graph, Graph(self.known)
        return emit(self.builder, graph, self.pointers, wanted)

    def branch(self, mask: Mask, target: Any, *, if_any: bool) -> Any:
        """Gives the mask's value."""
        value, onward = self.flush(mask), self.builder.append_basic_block()
        ways = (target, onward) if if_any else (onward, target)
        self.builder.cbranch(instructions.any_bit(self.builder, value), *ways)
        self.builder.position_at_end(onward)
        return value


class Loop:
    """Each round starts with a part that is done `tentatively`, and only that part may write to rows.

    It reads them from one copy and writes them to the other, and the two change places if it holds. So nothing has to
    wait in a register until that is known.
    """

    def __init__(self, trace: Trace, spare: int) -> None:
        self._trace, self._builder, builder = trace, trace.builder, trace.builder
        self._plain = trace.pointers
        self._copies = self._plain.rows, hidden(builder, row_at(builder, self._plain.rows, spare))
        self._before, self._after = (cgutils.alloca_once_value(builder, copy) for copy in self._copies)
        self._held = cgutils.alloca_once_value(builder, cgutils.false_bit)
        self._start, self._left = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(self._start)
        builder.position_at_end(self._start)

    @contextmanager
    def tentatively(self) -> Iterator[None]:
        """In here `any_lane` is taken to be false. If that is wrong in some lanes, this round has changed nothing in
        those, and the whole step ends. Plain numbers are stored only if a round has held in all lanes."""
        trace, builder, graph = self._trace, self._builder, self._trace.graph
        graph.objection = np.False_
        yield
        for row, value in list(graph.written.items()):
            if not isinstance(value, Symbol) and Node(ROW, detail=row) not in graph.nodes:
                trace.known[row] = graph.written.pop(row)
        before, after = builder.load(self._before), builder.load(self._after)
        trace.pointers = self._plain._replace(changing=set(graph.written), before=before, after=after)
        objecting = trace.branch(graph.objection, failed := builder.append_basic_block(), if_any=True)
        with builder.goto_block(failed):
            for row in sorted(graph.written):
                old, new = (builder.load(row_at(builder, copy, row)) for copy in (before, after))
                kept = instructions.select(builder, objecting, old, new)
                builder.store(kept, row_at(builder, self._plain.rows, row))
            self._store_known()
            builder.branch(trace.end)
        trace.pointers = trace.pointers._replace(before=after, after=before)
        builder.store(after, self._before)
        builder.store(before, self._after)
        builder.store(cgutils.true_bit, self._held)

    def leave_if(self, mask: Mask) -> None:
        """Go on after the loop, if it holds in any lane."""
        self._trace.branch(mask, self._left, if_any=True)

    def skip_unless(self, mask: Mask) -> None:
        """Go on with the next round, unless it holds in some lane."""
        self._trace.branch(mask, self._start, if_any=False)

    def close(self) -> None:
        trace, builder = self._trace, self._builder
        trace.flush()
        builder.branch(self._start)
        builder.position_at_end(self._left)
        first, second = self._copies
        with builder.if_then(builder.icmp_unsigned("==", builder.load(self._before), second)):
            for row in sorted(trace.pointers.changing):
                builder.store(builder.load(row_at(builder, second, row)), row_at(builder, first, row))
        self._store_known()
        trace.pointers, trace.known, trace.graph = self._plain, {}, Graph()

    def _store_known(self) -> None:
        builder, rows = self._builder, self._plain.rows
        with builder.if_then(builder.load(self._held)):
            for row, value in self._trace.known.items():
                builder.store(instructions.constant(float(value), width_at(rows)), row_at(builder, rows, row))
