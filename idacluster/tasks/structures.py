"""The buildings that this process has prepared lately. To prepare one from a script can take seconds."""

import functools
import threading

from idacluster import ida
from idacluster.buildings import Building
from idacluster.solver.interface import Structure


class _Place:
    def __init__(self) -> None:
        self.structure: Structure | None = None
        self.preparing = threading.Lock()


_FINDING = threading.Lock()


@functools.lru_cache(maxsize=128)
def _place(name: str, key: str) -> _Place:
    """The name is in the structure's messages."""
    return _Place()


def prepared(building: Building) -> Structure:
    """One for all threads."""
    key = building.key()
    with _FINDING:
        place = _place(building.name, key)
    with place.preparing:
        place.structure = place.structure or ida.prepare(building)
        return place.structure


forget = _place.cache_clear
