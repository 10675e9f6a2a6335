"""Where the built-in records, the section tables and the example workflows are, and the user's cache."""

import os
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).parent


def data_folder(name: Literal["records", "sections", "workflows"]) -> Path:
    """A wheel carries these folders inside the package; a checkout has them at its top."""
    installed = _PACKAGE / "_data" / name
    return installed if installed.is_dir() else _PACKAGE.parent / name


def cache_folder() -> Path:
    import platformdirs

    return Path(
        os.environ.get("IDACLUSTER_CACHE") or platformdirs.user_cache_dir("idacluster", appauthor=False)
    )


cores_at_hand: ContextVar[Callable[[], int]] = ContextVar("cores_at_hand", default=lambda: 1)
"""Tells how many cores the running task may use just now, its own included."""
