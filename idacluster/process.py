"""What is done only in a process that is ours alone, and never in a user's script or notebook."""

import atexit
import ctypes
import functools
import gc
import os
import sys
from contextlib import suppress
from types import FrameType
from typing import Any, NoReturn

_GLIBC_THRESHOLDS = {-1: 64 * 2**20, -3: 32 * 2**20}
"""`M_TRIM_THRESHOLD` and `M_MMAP_THRESHOLD`, as high as it would raise them by itself."""


@functools.cache
def own() -> None:
    """To be called before the numerical libraries are imported."""
    # Collecting garbage among the libraries' objects would take a second as they load, and another at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for library in ("OPENBLAS", "MKL", "OMP"):  # each would start a thread for every core
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    _keep_freed_memory()
    sys.meta_path.insert(0, _NoDaskArrays())


def _keep_freed_memory() -> None:
    """Each batch would else be given new pages by glibc, above all on a dask worker, which asks it to keep none."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            for setting, size in _GLIBC_THRESHOLDS.items():
                ctypes.CDLL(None).mallopt(setting, size)


class _NoDaskArrays:
    """We make none, but xarray would take half a second to import them, only to see whether it was given one."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> None:
        if name == "dask.array" and is_called_from("xarray.namedarray.pycompat", sys._getframe()):
            raise ImportError(name)


def is_called_from(module: str, frame: FrameType | None) -> bool:
    while frame and frame.f_globals.get("__name__") != module:
        frame = frame.f_back
    return frame is not None


def leave(code: int) -> NoReturn:
    """Clean up and exit, without waiting for a kernel or the compiler, which cannot be interrupted."""
    try:
        with suppress(AttributeError):
            atexit._run_exitfuncs()
        for stream in (sys.stdout, sys.stderr):
            with suppress(AttributeError, OSError, ValueError):
                stream.flush()
    finally:
        os._exit(code)
