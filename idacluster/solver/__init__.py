"""Modes, pushover and time histories of the general system."""

import importlib
from typing import Any

from idacluster.solver.interface import Structure

__all__ = ["Structure"]


def __getattr__(name: str) -> Any:
    """`prepare` was released under this package. It also chooses OpenSees, and so lives above it."""
    if name == "prepare":
        return importlib.import_module("idacluster.ida").prepare
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
