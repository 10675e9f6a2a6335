"""Writing large files past Linux's file cache, while the solver goes on.

Histories are gigabytes, and few of them are ever read. Filling and emptying the cache would slow the run.
"""

import errno
import mmap
import os
import queue
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import IO, cast

LEAST, MOST = 4 * 2**20, 52 * 2**20
"""Bytes of content for which it pays, and that leave room in a buffer for whatever is packed with them."""
_BUFFER_BYTES = 64 * 2**20
_SECTOR = 4096

_spare: "queue.SimpleQueue[mmap.mmap]" = queue.SimpleQueue()


def suits(size: int) -> bool:
    return sys.platform == "linux" and LEAST <= size <= MOST


class Staged:
    """A file's content, in memory that is aligned for the disk and used again."""

    def __init__(self, writer: Callable[[IO[bytes]], object]) -> None:
        try:
            self._buffer = _spare.get_nowait()
        except queue.Empty:
            self._buffer = mmap.mmap(-1, _BUFFER_BYTES, access=mmap.ACCESS_COPY)
            with suppress(OSError, AttributeError):
                self._buffer.madvise(mmap.MADV_HUGEPAGE)
        self._buffer.seek(0)
        writer(cast(IO[bytes], self._buffer))

    def write_to(self, file: IO[bytes]) -> None:
        """Once, and to an empty file. What the disk does not take directly goes the usual way."""
        size, done = self._buffer.tell(), 0
        with memoryview(self._buffer) as content:
            try:
                done = _written_directly(file.fileno(), content[: size - size % _SECTOR])
            except OSError as error:
                if error.errno != errno.EINVAL:
                    raise
            file.seek(done)
            file.write(content[done:size])
        _spare.put(self._buffer)


def _written_directly(file: int, content: memoryview) -> int:
    """How many bytes were."""
    if sys.platform != "linux":
        return 0
    import fcntl

    usual = fcntl.fcntl(file, fcntl.F_GETFL)
    fcntl.fcntl(file, fcntl.F_SETFL, usual | os.O_DIRECT)
    try:
        return os.pwrite(file, content, 0)
    finally:
        fcntl.fcntl(file, fcntl.F_SETFL, usual)
