"""Holding a translation against OpenSees: periods, a pushover, and the strong part of one record."""

import importlib.util
import math
from typing import NamedTuple

import numpy as np

from idacluster.answers import kept
from idacluster.buildings.imported.opensees import OpenSees
from idacluster.errors import InputError
from idacluster.motions.p695 import read_set
from idacluster.opensees import pool
from idacluster.opensees.structure import OpenSeesStructure
from idacluster.solver.interface import Shaking, Status, Structure

TOLERANCES = {"periods": 0.01, "pushover": 0.03, "drifts": 0.05}
DRIFT = 0.025
"""The story drift up to which both are compared."""
PUSH_STEPS = 40
PATIENCE = 30
"""Failed attempts at a step after which OpenSees is spared the rest. On some models it would take many minutes."""
RECORD = "RSN960_NORTHR_LOS270"
PEAKS = np.geomspace(0.02, 4, 16)
"""The peak accelerations, in g, from which one is chosen."""


class Comparison(NamedTuple):
    differences: dict[str, float]
    """As ratios, by the names of `TOLERANCES`."""
    obstacle: str = ""
    """Why some or all were not measured."""

    @property
    def is_close(self) -> bool:
        return all(difference <= TOLERANCES[name] for name, difference in self.differences.items())

    def __str__(self) -> str:
        return ", ".join(f"{name} by {difference:.2%}" for name, difference in self.differences.items())


def compare(building: OpenSees, ours: Structure) -> Comparison:
    """Once for each model and each state of this program; the outcome is kept beside the compiled code."""
    if not importlib.util.find_spec("openseespy"):
        return Comparison({}, "OpenSeesPy is not installed (pip install openseespy)")
    differences: dict[str, float] = {}

    def measure() -> Comparison:
        return Comparison(differences, _measure(ours, OpenSeesStructure(building, PATIENCE), differences))

    try:
        return Comparison(*kept("comparisons", building.key(), measure))
    except InputError as error:  # not kept, since the user may mend it
        return Comparison(differences, str(error).removeprefix(f"{building.label}: "))
    finally:
        pool.close_idle()


def _measure(ours: Structure, theirs: OpenSeesStructure, differences: dict[str, float]) -> str:
    """Fills in the differences, up to the first that is too large. Gives what OpenSees could not do."""

    def differ(name: str, difference: float) -> bool:
        differences[name] = round(float(difference), 5) if math.isfinite(difference) else 1.0
        return differences[name] > TOLERANCES[name]

    pairs = zip(ours.modes().periods[:3], theirs.modes().periods, strict=False)
    if differ("periods", max(abs(own / other - 1) for own, other in pairs)):
        return ""

    # Only up to the peak: beyond it, where damage gathers depends on the size of the steps.
    pushover, obstacles = ours.pushover("triangular", DRIFT), []
    peak = int(np.argmax(pushover.base_shear))
    reach, forces = pushover.roof_displacement[peak], ours.masses * np.cumsum(ours.heights)
    if not peak and differ("pushover", math.inf):
        return ""
    floors, shears, _ = theirs.push(forces, reach / PUSH_STEPS, math.inf, PUSH_STEPS)
    if len(shears) <= PUSH_STEPS / 2:
        obstacles.append("the pushover")
    else:  # the last step is left out, as a sudden fall may come on either side of it
        expected = np.interp(floors[:-1, -1], pushover.roof_displacement, pushover.base_shear)
        if differ("pushover", abs(expected - shears[:-1]).max() / abs(shears).max()):
            return ""

    shaking = _strong_part(float(ours.modes().periods[0]))
    target = min(DRIFT, 2 * abs(pushover.story_drift[peak]).max())
    runs, _ = ours.analyze([(shaking, pga) for pga in PEAKS.tolist()], collapse_drift=4 * DRIFT)
    pga = float(PEAKS[max([*(runs["max_drift"] <= target), False].index(False) - 1, 0)])
    (own, (our_history,)), (other, (their_history,)) = (
        structure.analyze([(shaking, pga)], collapse_drift=4 * DRIFT, histories="stories")
        for structure in (ours, theirs)
    )
    if other["status"][0] == Status.FAILED:
        raise InputError("OpenSees broke down under the record")
    samples = min(len(our_history), len(their_history))
    if other["status"][0] == Status.NOT_CONVERGED:
        obstacles.append(
            f"the record, after {samples * shaking.dt:.1f} s of {shaking.samples * shaking.dt:.1f} s"
        )
    if own["status"][0] == Status.NOT_CONVERGED:
        differ("drifts", math.inf)
    elif samples > shaking.samples / 4:
        columns = slice(2, 2 + len(ours.heights))
        mine, others = (abs(history[:samples, columns]).max(0) for history in (our_history, their_history))
        differ("drifts", abs(mine - others).max() / others.max())
    return f"OpenSees stopped converging in {' and in '.join(obstacles)}" if obstacles else ""


def _strong_part(period: float) -> Shaking:
    """The three periods' length, from 3 s to 10 s, that has the most Arias intensity. Its peak is 1 g."""
    record = next(record for record in read_set("p695:far-field") if record.name == RECORD)
    length = round(np.clip(3 * period, 3, 10) / record.dt)
    start = int(np.argmax(np.convolve(record.acceleration**2, np.ones(length), "valid")))
    part = record.acceleration[start : start + length] * np.minimum(np.arange(length) * record.dt / 0.2, 1)
    return Shaking(part / abs(part).max(), record.dt, min(math.ceil(30 * record.dt / period), 4), 0, 0)
