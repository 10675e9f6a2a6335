"""Skipping the start of an analysis, for as long as the building stays elastic.

Until a spring yields, the responses to a record are in proportion to its scale. So one *pilot* for each record, without
gravity and too weak to yield, stands for all scales. It is stopped at a few samples. An analysis starts from the last
stop before it would yield, and one that never does is not run at all. That stop depends only on the record and the
scale, so a result does not depend on its batch. A pilot also stands for the building kept elastic.
"""

from dataclasses import dataclass
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from idacluster.hysteresis.compiled import LAST_DEFORMATION, LAST_FORCE, SPRING_ROWS
from idacluster.hysteresis.elastic_range import NEARLY
from idacluster.solver import workspace as row
from idacluster.solver.equations import Equations
from idacluster.solver.gauges import FIRST_DRIFT_GAUGE
from idacluster.solver.interface import Shaking, Status
from idacluster.solver.program import Program
from idacluster.solver.programming import readings_at_rest
from idacluster.solver.queueing import Limits, Places, Queue
from idacluster.solver.static import Equilibrium
from idacluster.solver.workspace import span
from idacluster.units import Floats

_SHARES = 3.0 ** np.arange(-5, 0)
"""Of a record's Arias intensity, at the stops between its ends. Most analyses yield while it builds up."""
_STOPS = len(_SHARES) + 2
_PILOT_SCALE = 2.0**-40
"""Its histories still fit single precision."""
_ENERGIES = [row.POWER, row.INPUT_ENERGY, row.PEAK_INPUT_ENERGY, row.DAMPED_ENERGY]


def elastic_room(equations: Equations, rest: Equilibrium) -> Floats | None:
    """How far each spring can go from where gravity left it, forward and backward; None if some has no such range."""
    if equations.bundles.fiber_groups:
        return None
    reach = np.hstack([np.empty((2, 0)), *rest.elastic_ranges(equations.springs.groups)])
    return reach - rest.deformation * [[1], [-1]] if np.all(reach > 0) else None


@dataclass
class _Pilot:
    """One record's, as far as it has been needed. Its arrays go by stop."""

    samples: Places
    stops: Floats
    """The rows of its lane, up to those of the laws."""
    highest: Floats
    """The scale from which on an analysis has yielded or collapsed by then; 0 for a stop that is of no use."""
    history: NDArray[np.float32]
    reached: int = 0


def _stops_of(shaking: Shaking) -> Places:
    intensity = np.cumsum(np.square(shaking.acceleration[::8]))
    return np.concatenate([[0], 8 * intensity.searchsorted(_SHARES * intensity[-1]), [shaking.samples - 1]])


class HeadStarts:
    """For queues of one building, kind of history and set of limits. Pilots last as long as their records."""

    def __init__(self, program: Program, room: Floats) -> None:
        self._program, self._room = program, room
        self._pilots: WeakKeyDictionary[Shaking, _Pilot] = WeakKeyDictionary()
        at, count = program.at, program.spring_count
        self._deformations, self._forces = (
            span(at.springs + each, count, SPRING_ROWS) for each in (LAST_DEFORMATION, LAST_FORCE)
        )
        moving = [
            np.arange(at.displacement, at.springs),
            self._deformations,
            self._forces,
            span(at.tracks + row.UNBALANCE, count, row.TRACK_ROWS),
            *(
                span(at.dashpots + each, program.dashpot_count, row.DASHPOT_ROWS)
                for each in (row.SPEED, row.VISCOUS_FORCE, row.PREVIOUS_DEFORMATION)
            ),
            np.arange(at.peaks, at.fiber_tracks),
            [row.PEAK_DRIFT],
        ]
        self._in_proportion = np.isin(np.arange(at.state), np.concatenate(moving))
        self._unloaded = program.at_rest.copy()
        self._unloaded[: at.state][self._in_proportion] = self._unloaded[row.LOADED] = 0

    def give(self, queue: Queue) -> Places:
        """Bring the lanes and histories of a new queue to the samples from which they must be run, and give those."""
        which, scales = queue.jobs.which, queue.jobs.scales
        scales = np.where((scales > 0) & (scales < np.inf), scales, np.inf)
        lowest = np.full(len(queue.jobs.shakings), np.inf)
        np.minimum.at(lowest, which, scales)
        pilots = self._flown(queue, queue.program, lowest)
        highest = np.reshape([pilot.highest for pilot in pilots], (-1, _STOPS))
        chosen = which * _STOPS + np.sum(scales[:, None] < highest[which, 1:], axis=1)
        first = np.array([pilot.samples for pilot in pilots], np.int64).ravel()[chosen]
        stops = np.reshape([pilot.stops for pilot in pilots], (-1, self._program.at.state))
        times = np.where(first > 0, scales, 0) / _PILOT_SCALE
        self._move(queue.lanes, stops[chosen], times[:, None])
        if width := self._program.history_width:
            readings = readings_at_rest(self._program)[:width]
            at_rest = readings if abs(readings).max() > 1e-9 else None  # a gauge has only rounding
            factors = times.astype(np.float32)[:, None, None]
            for start, end in pairwise(np.flatnonzero(np.diff(chosen, prepend=-1, append=-1)).tolist()):
                samples = slice(1, first[start] + 1)
                skipped = queue.alike(start, end)[:, samples]
                np.multiply(pilots[which[start]].history[samples], factors[start:end], out=skipped)
                if at_rest is not None:
                    skipped += at_rest
        return first

    def extrapolate(self, queue: Queue, flyer: Program) -> bool:
        """Bring the lanes of a new queue to their ends, as if nothing yielded. False if that cannot be done for all.

        `flyer` is the pilots' program, since the queue's keeps no histories.
        """
        which, scales = queue.jobs.which, queue.jobs.scales
        pilots = self._flown(queue, flyer, np.zeros(len(queue.jobs.shakings)))
        if not (np.all((scales > 0) & (scales < np.inf)) and all(pilot.highest[-1] > 0 for pilot in pilots)):
            return False
        ends = np.reshape([pilot.stops[-1] for pilot in pilots], (-1, self._program.at.state))
        self._move(queue.lanes, ends[which], scales[:, None] / _PILOT_SCALE)
        return True

    def _flown(self, served: Queue, flyer: Program, lowest: Floats) -> list[_Pilot]:
        """The records' pilots, each up to the first stop that is of no use to its lowest scale."""
        program, shakings = flyer._replace(at_rest=self._unloaded), served.jobs.shakings
        kept = program.at.state
        for shaking in shakings:
            if shaking not in self._pilots:
                stops, highest = np.zeros((_STOPS, kept)), np.zeros(_STOPS)
                stops[0], highest[0] = self._unloaded[:kept], np.inf
                history = np.empty((shaking.samples, program.history_width), np.float32)
                self._pilots[shaking] = _Pilot(_stops_of(shaking), stops, highest, history)
        pilots = [self._pilots[shaking] for shaking in shakings]

        def is_needed(place: int) -> bool:
            pilot = pilots[place]
            return pilot.reached < _STOPS - 1 and lowest[place] < pilot.highest[pilot.reached]

        if not (flying := list(filter(is_needed, range(len(pilots))))):
            return pilots
        jobs = served.jobs._replace(which=np.arange(len(pilots)), scales=np.full(len(pilots), _PILOT_SCALE))
        queue = Queue(program, jobs, served.limits)
        queue.lanes[:, row.JOB_ROWS : kept] = [pilot.stops[pilot.reached, row.JOB_ROWS :] for pilot in pilots]
        while flying:
            stretches = np.array([pilots[place].samples[pilots[place].reached :][:2] for place in flying])
            queue.run(np.array(flying), *stretches.T)
            stops = queue.lanes[flying, :kept]
            for place, stop, bound in zip(flying, stops, self._highest(stops, served.limits), strict=True):
                pilot = pilots[place]
                if program.history_width:
                    flown = slice(pilot.samples[pilot.reached] + 1, pilot.samples[pilot.reached + 1] + 1)
                    pilot.history[flown] = queue.alike(place, place + 1)[0, flown]
                pilot.reached += 1
                pilot.stops[pilot.reached], pilot.highest[pilot.reached] = stop, bound
            flying = list(filter(is_needed, flying))
        return pilots

    def _highest(self, stops: Floats, limits: Limits) -> Floats:
        program, at = self._program, self._program.at
        forward, backward = (
            stops[:, at.tracks + each : at.channels : row.TRACK_ROWS] for each in (row.HIGHEST, row.LOWEST)
        )
        used = np.maximum(forward / self._room[0], -backward / self._room[1]).max(axis=1, initial=0)
        used = np.maximum(used, stops[:, row.PEAK_DRIFT] / (NEARLY * limits.drift))
        if program.isolated_story >= 0:
            drift = stops[:, at.peaks + FIRST_DRIFT_GAUGE + program.isolated_story]
            used = np.maximum(used, drift / (NEARLY * limits.isolation))
        sound = (stops[:, row.OUTCOME] == Status.OK) & np.isfinite(stops).all(axis=1) & (used < 1e-3)
        return np.where(sound, _PILOT_SCALE / np.maximum(used, 1e-200), 0.0)

    def _move(self, lanes: Floats, moved: Floats, times: Floats) -> None:
        """Move lanes at rest so many times as far as the pilots have `moved`, which is used up."""
        at, at_rest = self._program.at, self._program.at_rest
        moved *= times
        lanes[:, _ENERGIES] = times * moved[:, _ENERGIES]
        work, highest, lowest = (
            slice(at.tracks + each, at.channels, row.TRACK_ROWS)
            for each in (row.TWICE_WORK, row.HIGHEST, row.LOWEST)
        )
        lanes[:, work] = (2 * at_rest[self._forces] + moved[:, self._forces]) * moved[:, self._deformations]
        lanes[:, highest] = np.maximum(at_rest[self._deformations] + moved[:, highest], 0)
        lanes[:, lowest] = np.minimum(at_rest[self._deformations] + moved[:, lowest], 0)
        moved *= self._in_proportion
        lanes[:, : at.state] += moved
