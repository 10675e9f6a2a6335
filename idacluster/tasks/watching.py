"""How far a command has come, for whoever shows it."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

WAITING = "waiting for a worker"


class Step(NamedTuple):
    stage: str
    done: int = 0
    total: int = 0
    """0 if it is not known."""
    unit: str = "buildings"


Watch: TypeAlias = Callable[[Step], None]
"""Is called a few times a second."""


def unwatched(step: Step) -> None:
    pass
