"""What a run will take, foreseen before any work."""

import functools
import math
import timeit
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from idacluster.buildings import Building
from idacluster.errors import InputError
from idacluster.ida import Plan, Properties, Study
from idacluster.store.sizes import curve_bytes, table_bytes
from idacluster.store.store import Store
from idacluster.tasks.solving import Piece, Survey
from idacluster.text import counted, duration_text, size_text
from idacluster.units import Floats
from idacluster.workflow import Workflow

_FIXED, _PER_BUILDING, _PER_ANALYSIS = 6.0, 0.25, 7e-5
"""Seconds outside the solver's kernel, at a `pace` of 1."""
_PROBE_SECONDS = 1e-4
"""What the probe of `pace` takes on the machine to which these and `Structure.cost` were fitted."""


class Forecast(NamedTuple):
    """What is known of a building without any pushover or time history."""

    building: Building
    stories: int
    periods: Floats
    analyses: int
    size: int
    """In bytes, in a new store."""
    seconds: float
    """On one core."""


def forecast(
    workflow: Workflow, study: Study, buildings: Iterable[tuple[Building, Properties]]
) -> list[Forecast]:
    """Buildings whose periods are within 2% take like time steps, and so share their plans."""
    forecasts, alike = [], {}
    for building, properties in buildings:
        limits, periods = workflow.limits(building, properties), properties.modes.periods
        stories = len(properties.heights)
        kind = len(limits), stories, *(round(50 * math.log(t)) for t in periods[:3])
        if kind not in alike:
            plans = study.plans(building, properties, limits)
            size = sum(curve_bytes(plan, stories) for plan in plans) + table_bytes(plans, stories)
            alike[kind] = sum(plan.expected_analyses for plan in plans), size, plans
        analyses, size, plans = alike[kind]
        forecasts.append(
            Forecast(building, stories, periods, analyses, size, seconds_of(plans, properties.cost))
        )
    return forecasts


@functools.cache
def pace() -> float:
    """How many times longer work takes here than on that machine. To time a kernel would mean compiling it."""
    times = timeit.repeat(lambda: sum(i * i % 7 for i in range(1000)), number=1, repeat=400)
    return min(times) / _PROBE_SECONDS


def seconds_of(plans: Sequence[Plan], cost: float) -> float:
    """On one core, for curves of one building whose `Structure.cost` is given."""
    counts = [plan.expected_analyses + 1 for plan in plans]  # with the elastic one
    steps = sum(count * plan.steps for count, plan in zip(counts, plans, strict=True))
    return pace() * (cost * steps + _PER_BUILDING + _PER_ANALYSIS * sum(counts))


def duration(seconds: float, curves: int, cores: int) -> float:
    """Of a whole run that has so many seconds of work. A curve keeps no more than one core busy."""
    return pace() * _FIXED + seconds / max(min(cores, curves), 1)


def cores_of(workflow: Workflow, cores_here: int) -> int:
    """Of its cluster; 1 if that is not known."""
    return cores_here if workflow.cluster.type == "local" else workflow.cluster.total_cores or 1


def time_text(seconds: float, workflow: Workflow, study: Study, cores_here: int) -> str:
    """For so many seconds of work on the workflow's own cluster."""
    cores, curves = cores_of(workflow, cores_here), len(workflow.buildings) * len(study.records)
    return f"roughly {duration_text(duration(seconds, curves, cores))} on {counted(cores, 'core')}"


def disk_needed(surveys: Sequence[Survey], tasks: Sequence[Sequence[Piece]]) -> int:
    """For the new blocks and the new tables."""
    stories = {survey.building: survey.stories for survey in surveys}
    pieces = (piece for task in tasks for piece in task)
    blocks = sum(curve_bytes(plan, stories[piece.building]) for piece in pieces for plan in piece.plans)
    return blocks + sum(table_bytes(survey.plans, survey.stories) for survey in surveys)


def require_room(store: Store, needed: int, workflow: Workflow) -> None:
    free = store.folder.free_bytes()
    if free is not None and needed > free:
        fewer = {
            "stories": 'set ida.histories = "roof", ',
            "roof": 'set ida.histories = "none", ',
            "none": "",
        }
        raise InputError(
            f"{store.location}: this run needs about {size_text(needed)} of disk space, and {size_text(free)} is "
            f"free. Free some space, {fewer[workflow.ida.histories]}or choose another disk with --out"
        )
