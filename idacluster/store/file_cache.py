"""Sparing the system's file cache. Histories are gigabytes, and few of them are ever read."""

import ctypes
import os
import sys
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import IO

LARGE = 4 * 2**20
"""Bytes. Smaller files are left alone."""
_KEEP_SIZE = 1

_on_their_way: deque[Path] = deque()


def reserve(file: IO[bytes], size: int) -> None:
    """Room for the first `size` bytes of a large file, all at once. The system would else book each page on its own.

    Not by `os.posix_fallocate`, which writes to every page where a disk cannot do this, as on many a cluster.
    """
    with suppress(OSError, AttributeError):
        if sys.platform == "linux" and size >= LARGE:
            ctypes.CDLL(None).fallocate64(file.fileno(), _KEEP_SIZE, ctypes.c_int64(0), ctypes.c_int64(size))


def spare_file_cache(written: Path) -> None:
    """Have the system start to save a large file, and forget the one before it. The next then reuses that memory.

    One piece of advice does both in Linux: the first to pages that are not yet on the disk, the second to the others.
    """
    with suppress(OSError):
        if sys.platform == "linux" and written.stat().st_size >= LARGE:
            _let_go(written)
            _on_their_way.append(written)
            if len(_on_their_way) > 1:
                _let_go(_on_their_way.popleft())


def _let_go(path: Path) -> None:
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
