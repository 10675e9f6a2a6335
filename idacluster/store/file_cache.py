"""Keeping histories out of the system's file cache. They are gigabytes, and few of them are ever read."""

import os
import sys
from collections import deque
from contextlib import suppress
from pathlib import Path

LARGE = 4 * 2**20
"""Bytes. Smaller files are left alone."""

_on_their_way: deque[Path] = deque()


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
