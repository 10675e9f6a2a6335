"""Keeping histories out of the system's file cache. They are gigabytes, and few of them are ever read.

Filling and emptying the cache takes about a fifth as long as solving a light building. Only Linux lets us pass it by.
"""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

LARGE = 2 * 2**20
"""Bytes. A file goes to the system in parts of this size, and a smaller one through the cache."""
_PAGE = 4096


@contextmanager
def created(path: Path) -> Iterator[IO[bytes]]:
    """A new file, to be written from its start to its end."""
    if sys.platform == "linux":
        with path.open("wb", buffering=0) as raw:
            direct: Any = _Direct(raw)
            yield direct
            direct.finish()
    else:
        with path.open("wb", buffering=LARGE) as file:
            yield file


class _Direct:
    """The system takes only whole pages this way, from memory that begins with one."""

    def __init__(self, file: io.FileIO) -> None:
        memory = np.empty(LARGE + _PAGE, np.uint8)
        self._file, self._part = file, memory[-memory.ctypes.data % _PAGE :][:LARGE].data
        self._size = 0

    def write(self, content: bytes | memoryview) -> int:
        rest = memoryview(content)
        while rest:
            filled = self._size % LARGE
            count = min(len(rest), LARGE - filled)
            self._part[filled : filled + count], rest = rest[:count], rest[count:]
            self._size += count
            if filled + count == LARGE:
                self._send(LARGE, direct=True)
        return len(content)

    def flush(self) -> None:
        pass

    def finish(self) -> None:
        if self._size < LARGE:
            self._send(self._size, direct=False)
        else:
            self._send(self._size % LARGE + -self._size % _PAGE, direct=True)
            self._file.truncate(self._size)

    def _send(self, count: int, *, direct: bool) -> None:
        import fcntl

        rest = self._part[:count]
        while rest:
            try:
                fcntl.fcntl(self._file, fcntl.F_SETFL, os.O_DIRECT if direct else 0)
                rest = rest[self._file.write(rest) :]
            except OSError as error:
                if not direct or error.errno != errno.EINVAL:
                    raise
                direct = False  # this file system has no such way, or other pages
