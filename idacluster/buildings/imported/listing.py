"""What an OpenSees script built, as plain data. It is read once; all analyses start from it, never from the script."""

import base64
import functools
import json
import zlib
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from pydantic import Field

from idacluster.errors import InputError
from idacluster.schema import Positive, Spec, content_key

Argument: TypeAlias = int | float | str


class Command(NamedTuple):
    """One call, in OpenSeesPy's spelling whichever language made it."""

    name: str
    arguments: tuple[Argument, ...]
    place: str = ""
    """Such as ``line 12 of frame.tcl``."""


HOLD = "hold"
"""The one command that is ours. It stands for a gravity analysis, and its arguments are pairs: the tag of a load
pattern, and the factor at which that pattern is held from then on. A pattern that is never held is not applied.
Without arguments, it only brings prestress to rest."""

_MOST_BYTES = 500_000_000


class Listing(Spec):
    """A script's model, in the script's units, and what was decided about it."""

    source: str
    """A hash of the script and the keys from which it was made."""
    packed: str = Field(repr=False)
    """The commands; see `pack`."""
    floor_nodes: tuple[int, ...]
    story_heights: tuple[Positive, ...]
    floor_masses: tuple[Positive, ...] | None = None
    vertical: int | None = None
    """The axis, from 0, along which the floors rise, if the nodes have elevations."""
    cut_depth: Positive | None = None
    """How far below the first floor the base shear is taken, if not at the supports."""
    solver: Literal["native", "opensees"] = "opensees"
    notes: tuple[str, ...] = ()
    """What was found, left out and checked, in sentences."""
    cautions: tuple[str, ...] = ()
    """What may make the results differ from those that the script's author expects."""
    differences: dict[str, float] = Field(default_factory=dict)
    """Of the translation from OpenSees, as ratios. Empty if they were not measured."""

    @property
    def commands(self) -> tuple[Command, ...]:
        return _unpacked(self.packed)[0]

    def key(self) -> str:
        """Of the model alone: a comment that is added to the script changes nothing."""
        used = {"floor_nodes", "story_heights", "floor_masses", "solver"}
        used |= {"cut_depth"} if self.cut_depth else set()
        return content_key(_unpacked(self.packed)[1], self.model_dump(mode="json", include=used))


def pack(commands: Iterable[Command]) -> str:
    """As JSON, compressed and in base 64, since the store's root file holds those of every building."""
    return base64.b64encode(zlib.compress(json.dumps(list(commands)).encode())).decode()


@functools.lru_cache(maxsize=16)
def _unpacked(packed: str) -> tuple[tuple[Command, ...], str]:
    """The commands, and a hash of them without their places."""
    try:
        rows = json.loads(zlib.decompressobj().decompress(base64.b64decode(packed), _MOST_BYTES))
        commands = tuple(Command(name, tuple(arguments), place) for name, arguments, place in rows)
    except (ValueError, TypeError, zlib.error):
        raise InputError("the listing of a script is damaged. Remove the key `listing`") from None
    return commands, content_key([command[:2] for command in commands])
