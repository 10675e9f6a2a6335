"""What the rest of the program asks of a building, and what it gets back."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from idacluster.units import Floats

SOLVER_VERSION = 1
"""Part of the key of every stored result. Raise it with any change, in any layer, that changes one beyond rounding."""

Pattern: TypeAlias = Literal["first_mode", "uniform", "triangular"]
PATTERNS: tuple[Pattern, ...] = ("first_mode", "uniform", "triangular")

Histories: TypeAlias = Literal["none", "roof", "stories"]
HISTORIES: tuple[Histories, ...] = ("none", "roof", "stories")
"""Each includes those before it."""


class Status(IntEnum):
    NOT_RUN = 0
    OK = 1
    COLLAPSED = 2
    NOT_CONVERGED = 3
    FAILED = 4


class Response(NamedTuple):
    units: str
    long_name: str
    per_story: bool = False


RESPONSES = {
    "max_drift": Response("1", "peak story drift, without rigid rocking"),
    "max_total_drift": Response("1", "peak story drift, with rigid rocking"),
    "roof_displacement": Response("m", "peak roof displacement relative to the ground"),
    "base_shear": Response("kN", "peak resisting force at the base"),
    "floor_acceleration": Response("g", "peak absolute floor acceleration"),
    "residual_drift": Response("1", "largest residual story drift"),
    "ductility": Response("1", "largest ductility demand"),
    "dissipated_energy": Response("kN m", "energy dissipated by hysteresis"),
    "park_ang": Response("1", "Park-Ang damage index of the building"),
    "energy_error": Response("1", "error of the energy balance over the input energy"),
    "story_drift": Response("1", "peak drift, without rigid rocking", per_story=True),
    "story_total_drift": Response("1", "peak drift, with rigid rocking", per_story=True),
    "story_shear": Response("kN", "peak resisting shear", per_story=True),
    "story_acceleration": Response("g", "peak absolute acceleration of the floor above", per_story=True),
    "story_residual_drift": Response("1", "residual drift", per_story=True),
    "story_ductility": Response("1", "largest ductility demand in the story", per_story=True),
    "story_dissipated_energy": Response("kN m", "energy dissipated in the story", per_story=True),
    "story_park_ang": Response("1", "Park-Ang damage index of the story", per_story=True),
}
"""What an analysis gives. All are NaN unless its status is OK."""

HISTORY_CHANNELS = {
    "roof_displacement": Response("m", "roof displacement relative to the ground"),
    "base_shear": Response("kN", "resisting force at the base"),
    "story_drift": Response("1", "drift, without rigid rocking", per_story=True),
    "story_shear": Response("kN", "resisting shear", per_story=True),
    "story_acceleration": Response("g", "absolute acceleration of the floor above", per_story=True),
}
"""The columns of a history, in order. ``"roof"`` has the first two."""

Analyses: TypeAlias = NDArray[Any]
"""A structured array with a row for each analysis; see `new_analyses`."""


def new_analyses(count: int, stories: int) -> Analyses:
    """Rows that have not been run. Every field is a float64, so that the table can be viewed as a matrix.

    Beside the `RESPONSES` they have `scale_factor`, `status` (a `Status`), `elastic` (1 if the building was kept
    elastic) and `histories` (the place in `HISTORIES` of what was recorded).
    """
    row = _row_type(stories)
    table = np.full(count * row.itemsize // 8, np.nan).view(row)
    table["status"] = table["elastic"] = table["histories"] = 0
    return table


@functools.cache
def _row_type(stories: int) -> np.dtype:
    fields: list[Any] = [(name, "f8") for name in ("scale_factor", "status", "elastic", "histories")]
    fields += [(name, "f8", (stories,) if variable.per_story else ()) for name, variable in RESPONSES.items()]
    return np.dtype(fields)


def concatenated(parts: Sequence[Analyses]) -> Analyses:
    """Joined as plain numbers, since NumPy is slow with arrays of many fields."""
    return np.concatenate([np.ascontiguousarray(part).view(np.float64) for part in parts]).view(
        parts[0].dtype
    )


def taken(rows: Analyses, places: Sequence[int]) -> Analyses:
    """``rows[places]``, but copied whole and not field by field."""
    return rows.take(np.asarray(places, np.intp))


def history_width(histories: Histories, stories: int) -> int:
    return {"none": 0, "roof": 2, "stories": 2 + 3 * stories}[histories]


@dataclass(frozen=True, eq=False)
class Shaking:
    """A record as one building is to be run through it."""

    acceleration: Floats
    """In g, unscaled, linear between samples."""
    dt: float
    substeps: int
    rest: int
    """Samples of free vibration after the record."""
    averaged: int
    """Residual drift is the mean drift over this many last samples; with 0, the drift at the very end."""

    @property
    def samples(self) -> int:
        return len(self.acceleration) + self.rest


@dataclass(frozen=True)
class Modes:
    """Undamped modes, longest first, with P-Δ and the foundation."""

    periods: Floats
    shapes: Floats
    """Floor displacements by mode and story; the largest of each mode is 1."""
    participation: Floats
    """Γ for these shapes."""
    mass_ratios: Floats
    """Effective modal mass over the total."""


@dataclass(frozen=True)
class Pushover:
    roof_displacement: Floats
    base_shear: Floats
    story_drift: Floats
    """By step and story."""
    yield_displacement: float
    yield_shear: float
    """At first yield; NaN if nothing yields."""
    ending: str
    """Why it stopped: "drift" (a story reached the drift asked for), "strength" (lost) or "not_converged"."""


class Structure(Protocol):
    """A building that is ready to be analyzed."""

    heights: Floats
    masses: Floats
    weight: float
    cost: float
    """A rough guess at the seconds that one step of one analysis takes, for dividing the work."""
    lanes: int
    """How many analyses it runs at once."""

    def modes(self) -> Modes: ...

    def pushover(self, pattern: Pattern, drift: float) -> Pushover:
        """Push until a story reaches this drift, or the strength is gone."""

    def analyze(
        self,
        jobs: Sequence[tuple[Shaking, float]],
        *,
        collapse_drift: float,
        histories: Histories = "none",
        elastic: bool = False,
    ) -> tuple[Analyses, list[NDArray[np.float32]]]:
        """Run records at scale factors. Gives a row for each, and its history by record sample and channel,
        which ends where the analysis did. With `elastic`, nothing yields and nothing collapses."""
