"""From the final state of each lane to the responses of its analysis."""

import numpy as np
from scipy import sparse

from idacluster.buildings.building import Damage
from idacluster.hysteresis.compiled import LAST_FORCE, SPRING_ROWS
from idacluster.hysteresis.fibers import layout as fibers
from idacluster.solver import workspace as row
from idacluster.solver.batch import Batch, Runner
from idacluster.solver.damage import SpringDemands, story_damage, undamaged
from idacluster.solver.equations import Equations
from idacluster.solver.gauges import FIRST_DRIFT_GAUGE, ROOF_GAUGE
from idacluster.solver.interface import RESPONSES, Analyses, Status, new_analyses
from idacluster.solver.program import Program
from idacluster.solver.workspace import span
from idacluster.units import Floats


def responses_of(batch: Batch, runner: Runner, damage: Damage | None) -> Analyses:
    """`damage` is None for an extrapolated batch, whose springs did not yield however far they went."""
    program, equations = runner.program, runner.equations
    at, final, stories = program.at, batch.final, program.stories
    status = final[:, row.OUTCOME].copy()
    status[(status == Status.OK) & ~np.isfinite(final[:, : at.state]).all(axis=1)] = Status.FAILED
    analyses = new_analyses(len(final), stories)
    analyses["status"] = status
    survived = status == Status.OK
    final = final[survived]

    peaks = final[:, at.peaks : at.drift_sums] * program.gauges.scale
    drift, shear, acceleration, *total = (
        peaks[:, i : i + stories] for i in range(FIRST_DRIFT_GAUGE, program.gauges.total, stories)
    )
    demands = spring_demands(final, program, equations)
    stories_of_springs = np.flatnonzero((springs := program.gauges.drift_spring) >= 0)
    drift[:, stories_of_springs] = np.maximum(demands.forward, demands.backward)[
        :, springs[stories_of_springs]
    ]
    found = {
        "roof_displacement": peaks[:, ROOF_GAUGE],
        "base_shear": shear[:, 0],
        "story_drift": drift,
        "story_total_drift": total[0] if total else drift,
        "story_shear": shear,
        "story_acceleration": acceleration,
        "story_residual_drift": abs(final[:, at.drift_sums : at.fiber_tracks])
        / batch.averaged[survived, None],
        "energy_error": _energy_error(final, runner, demands.work),
        **(
            undamaged(len(final), stories)
            if damage is None
            else story_damage(demands, equations.springs, stories, damage)
        ),
    }
    for name, of_stories in _LARGEST_OF_THE_STORIES.items():
        counted = np.arange(stories) != (-1 if name == "floor_acceleration" else program.isolated_story)
        found[name] = np.fmax.reduce(found[of_stories][:, counted], axis=1)
    for name in RESPONSES:
        analyses[name][survived] = found[name]
    return analyses


_LARGEST_OF_THE_STORIES = {
    "max_drift": "story_drift",
    "max_total_drift": "story_total_drift",
    "floor_acceleration": "story_acceleration",
    "residual_drift": "story_residual_drift",
    "ductility": "story_ductility",
}


def spring_demands(final: Floats, program: Program, equations: Equations) -> SpringDemands:
    """Of each spring of the `SpringTable`. Of fibers that cannot yield, only a section's sum of work is known."""
    at, bundles, springs = program.at, equations.bundles, equations.springs
    tracks, plain = final[:, at.tracks : at.channels], bundles.plain
    highest, lowest, work = np.zeros((3, len(final), len(springs)))
    for values, own in ((highest, row.HIGHEST), (lowest, row.LOWEST), (work, row.TWICE_WORK)):
        values[:, :plain] = tracks[:, own :: row.TRACK_ROWS][:, :plain]
    groups = bundles.fiber_groups
    counts = [len(group.size) for group in groups]
    tracked = np.repeat(np.array([group.tracked for group in groups], bool), counts)
    for values, own in ((highest, fibers.HIGHEST), (lowest, fibers.LOWEST), (work, fibers.TWICE_WORK)):
        values[:, plain + np.flatnonzero(tracked)] = final[
            :, at.fiber_tracks + own : at.state : fibers.TRACK_ROWS
        ]
    work *= springs.size / 2

    section = np.concatenate([np.empty(0, int), *(group.channel for group in groups)])
    pool, untracked = np.arange(len(springs)), np.flatnonzero(~tracked)
    sections, first, which = np.unique(section[untracked], return_index=True, return_inverse=True)
    pool[plain + untracked] = plain + untracked[first][which]
    channel_work = tracks[:, row.TWICE_WORK :: row.TRACK_ROWS][:, plain:] / 2
    for start, fiber in zip(sections.tolist(), untracked[first].tolist(), strict=True):
        whole = channel_work[:, start : start + (2 if bundles.partner[start + 1] < 0 else 3)].sum(axis=1)
        work[:, plain + fiber] = whole - work[:, plain + np.flatnonzero(section == start)].sum(axis=1)

    strides = np.repeat(np.array([group.rows_each for group in groups], int), counts)
    forces = np.append(
        span(at.springs + LAST_FORCE, plain, SPRING_ROWS), at.fiber_state + np.cumsum(strides) - strides
    )
    pooling = sparse.csr_array((np.ones(len(pool)), (np.arange(len(pool)), pool)), (len(pool),) * 2)
    return SpringDemands(highest, -lowest, work, final[:, forces], program.at_rest[forces], pooling)


def _energy_error(final: Floats, runner: Runner, spring_work: Floats) -> Floats:
    """Input energy less kinetic, damped, spring and potential energy at the end, over the largest input."""
    at, equations = runner.program.at, runner.equations

    def potential(lanes: Floats) -> Floats:
        displacement = runner.displacements @ lanes.T
        return np.sum(
            ((equations.stiffness @ displacement).T / 2 - equations.gravity) * displacement.T, axis=-1
        )

    velocity, moving = final[:, at.velocity : at.acceleration], equations.moving
    kinetic = np.sum((equations.mass[:moving, :moving] @ velocity.T).T * velocity, axis=1) / 2
    stored = potential(final) - potential(runner.program.at_rest)
    spent = kinetic + stored + final[:, row.DAMPED_ENERGY] + spring_work.sum(axis=1)
    return abs(final[:, row.INPUT_ENERGY] - spent) / np.maximum(final[:, row.PEAK_INPUT_ENERGY], 1e-300)
