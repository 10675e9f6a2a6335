"""Where a building's places and parts fall on paper. A model in space is seen obliquely.

A `model` has the variables of `assessment.geometry`.
"""

from collections import defaultdict

import numpy as np
import xarray as xr

from idacluster.units import Floats

MARGINS = np.array([1.0, 1.7])
"""In inches, what the title, the axes and the legend take."""

_VIEW = np.array([[1, 0], [0, 1], [0.35, 0.2]])


def projected(model: xr.Dataset) -> Floats:
    return model["position"].values @ _VIEW


def is_stick(model: xr.Dataset) -> bool:
    return not np.ptp(projected(model)[:, 0])


def extent(model: xr.Dataset, points: Floats) -> tuple[Floats, Floats]:
    """The corners of a view of these points, in m."""
    room = np.array([0.3, 0.2]) * float(model["story_height"].mean())
    if is_stick(model):
        room[0] = max(room[0], 0.2 * float(model["story_height"].sum()))
    return points.min(axis=0) - room, points.max(axis=0) + room


def panel_for(model: xr.Dataset) -> tuple[float, float]:
    """A size in inches at which its members can be told apart."""
    low, high = extent(model, projected(model))
    per_story, most = (0.5, (8.5, 5)) if is_stick(model) else (1.0, (8.5, 12))
    inches = (high - low) * min(per_story / float(model["story_height"].mean()), *(most / (high - low)))
    width, height = np.maximum(inches + MARGINS, (3.2, 3.4))
    return float(width), float(height)


class Marks:
    """Places for the marks of parts, when the building's places are at `points`. They keep `clear` m off the joints."""

    def __init__(self, model: xr.Dataset, points: Floats, clear: float) -> None:
        self._at_rest, self._points, self._clear = projected(model), points, clear
        self._neighbors: dict[int, list[int]] = defaultdict(list)
        for start, end in model["ends"].values.tolist():
            if self.are_apart([start, end]):
                self._neighbors[start].append(end)
                self._neighbors[end].append(start)

    def are_apart(self, places: list[int]) -> bool:
        return bool(np.ptp(self._at_rest[places], axis=0).max() > 1e-6)

    def on_member(self, places: list[int], share: float = 0.5) -> Floats:
        """A hinge lies at its joint, among others. So it is drawn a little way along the member that it belongs to."""
        if self.are_apart(places):
            return self._between(places[0], places[-1], share)
        ending = [place for place in places if self._neighbors[place]]
        if not ending:
            return self._points[places[0]]
        # Where only two members meet, the order tells: scripts name the joint first, and then the member's end.
        place = min(reversed(ending), key=lambda place: len(self._neighbors[place]))
        furthest = max(self._neighbors[place], key=lambda other: self._distance(place, other))
        return self._between(place, furthest, 0.0)

    def _between(self, start: int, end: int, share: float) -> Floats:
        least = min(0.25, self._clear / self._distance(start, end))
        share = min(max(share, least), 1 - least)
        return (1 - share) * self._points[start] + share * self._points[end]

    def _distance(self, start: int, end: int) -> float:
        return float(np.linalg.norm(self._at_rest[end] - self._at_rest[start]))
