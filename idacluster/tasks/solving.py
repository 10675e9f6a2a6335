"""The tasks that run analyses. Each may run twice, or be cut off anywhere, without harm."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from idacluster.buildings import Building
from idacluster.errors import cause_of
from idacluster.ida import (
    Curve,
    Plan,
    Properties,
    Study,
    find_properties,
    modal_properties,
    properties_key,
    replay,
    trace,
)
from idacluster.solver.interface import Status
from idacluster.store.block import DamageError, is_intact
from idacluster.tasks.fallible import Fallible
from idacluster.tasks.job import Job
from idacluster.tasks.routes import Route, route_of
from idacluster.tasks.saving import Saver
from idacluster.tasks.structures import prepared


class Failure(NamedTuple):
    building: int
    cause: str


@dataclass(frozen=True)
class Survey:
    """What there is to do for one building, which goes by its place in the workflow."""

    building: int
    key: str
    stories: int
    cost: float
    plans: list[Plan]
    unfinished: list[Plan]
    finished_levels: list[int]
    """The number of runs of each finished curve."""
    routes: list[Route | None] = field(default_factory=list)
    """For each of the plans."""


class Piece(NamedTuple):
    """Some curves of one building."""

    building: int
    key: str
    plans: list[Plan]
    pushes: bool = False
    """Whether this piece finds the building's pushovers. They hold the GIL, so they are best done while other
    threads are in their kernels."""


class Solved(NamedTuple):
    building: int
    computed: int
    supporting: int
    levels: int
    """The most runs that any curve has."""
    cause: str | None
    routes: Sequence[Route | None] = ()
    """For each plan of the piece."""


def probe(job: Job) -> None:
    """Raise unless this worker sees the store and may write to it."""
    job.go_on()
    job.folder.write(f"{job.staging}/probe-{secrets.token_hex(4)}", b"")


def discard_damaged(job: Job, paths: Sequence[str]) -> list[str]:
    job.go_on()
    damaged = [path for path in paths if not is_intact(job.folder, path)]
    for path in damaged:
        job.folder.remove(path)
    return damaged


def survey(job: Job, buildings: Sequence[tuple[int, Properties | None]]) -> list[Survey | Failure]:
    """Each building is given by its place, with its modal properties if they could be found."""
    return [_survey(job, *building) for building in buildings]


def _survey(job: Job, place: int, modal: Properties | None) -> Survey | Failure:
    job.go_on()
    workflow, study = job.load()
    building = workflow.buildings[place]
    key = properties_key(building, study.settings)
    try:
        properties = job.work.properties(key)
    except DamageError:
        try:
            properties = modal or modal_properties(prepared(building))
        except Exception as error:
            return Failure(place, cause_of(error))
    plans = study.plans(building, properties, workflow.limits(building, properties))
    known = job.work.analyses(key, {plan.key for plan in plans})
    curves = [replay(plan, known[plan.key]) if plan.key in known else None for plan in plans]
    unfinished = [plan for plan, curve in zip(plans, curves, strict=True) if curve is None]
    levels = [len(curve.runs) for curve in curves if curve]
    routes = [route_of(curve) if curve else None for curve in curves]
    no_piece_will_push = not unfinished and not properties.pushovers
    if no_piece_will_push and (cause := _save_properties(job, key, building)):
        return Failure(place, cause)
    return Survey(place, key, len(properties.heights), properties.cost, plans, unfinished, levels, routes)


def _save_properties(job: Job, key: str, building: Building) -> str | None:
    """Gives the cause if they cannot be found."""
    if not job.work.has_properties(key):
        settings = job.load()[1].settings
        try:
            properties = find_properties(prepared(building), settings)
        except Exception as error:
            return cause_of(error)
        job.work.save_properties(key, properties)
    return None


def solve(job: Job, pieces: Sequence[Piece], report: Callable[[int], None]) -> list[Solved]:
    """`report` is told how many analyses have been saved."""
    return [_solve(job, piece, report) for piece in pieces]


def _solve(job: Job, piece: Piece, report: Callable[[int], None]) -> Solved:
    job.go_on()
    workflow, study = job.load()
    building = workflow.buildings[piece.building]
    try:
        structure = Fallible(prepared(building))
    except Exception as error:
        return Solved(piece.building, 0, 0, 0, cause_of(error))
    if piece.pushes and (cause := _save_properties(job, piece.key, building)):
        return Solved(piece.building, 0, 0, 0, cause)
    saver = Saver(job, piece.key, report)
    curves = finish_curves(job, study, piece, structure, saver.keep)
    saver.finish()
    computed = sum(curve.computed - int(np.sum(curve.runs["status"] == Status.FAILED)) for curve in curves)
    levels = max(len(curve.runs) for curve in curves)
    return Solved(
        piece.building, computed, saver.saved - computed, levels, structure.cause, list(map(route_of, curves))
    )


def finish_curves(job: Job, study: Study, piece: Piece, structure: Any, keep: Any = None) -> list[Curve]:
    known = job.work.analyses(piece.key, {plan.key for plan in piece.plans})
    return trace(structure, piece.plans, {record.key: record for record in study.records}, known, keep)
