"""The end of a pass: in the lanes that have converged, the trial becomes the state, and the responses are noted."""

from idacluster.hysteresis.compiled import DEFORMATION, FORCE, LAST_DEFORMATION, LAST_FORCE
from idacluster.simd import Lanes, Mask, maximum, minimum, multiply_add, splat, step, where
from idacluster.simd.memory import Rows, shifted
from idacluster.solver import workspace as row
from idacluster.solver.dashpots import commit_dashpots
from idacluster.solver.gauges import FIRST_DRIFT_GAUGE, ROOF_GAUGE
from idacluster.solver.linear import combine
from idacluster.solver.program import Program, spring_rows, unbalance_of


@step
def move_by_correction(program: Program, workspace: Rows) -> None:
    at, share, starting = program.at, workspace[row.SHARE], workspace[row.STARTING] > 0
    for dof in range(program.unknown_count):
        so_far = where(starting, 0.0, workspace[at.increment + dof])
        workspace[at.increment + dof] = multiply_add(share, workspace[at.correction + dof], so_far)


@step
def end_step(program: Program, workspace: Rows, converged: Mask, stale: Mask) -> None:
    """`stale` are the lanes whose matrix has changed."""
    workspace[row.ITERATION] = where(converged, 0.0, workspace[row.ITERATION] + 1)
    workspace[row.STARTING] = where(converged, 1.0, 0.0)
    _tick(workspace, converged)  # first, since the next step starts from the clock
    _commit_springs(program, workspace, converged)
    workspace[row.STALE] = where(stale | (commit_dashpots(program, workspace, converged) != 0), 1.0, 0.0)
    _commit_motion(program, workspace, converged)
    _read_gauges(program, workspace)


@step
def collapsed_lanes(program: Program, workspace: Rows) -> Mask:
    collapsed = workspace[row.PEAK_DRIFT] >= workspace[program.at.settings + row.DRIFT_LIMIT]
    if program.isolated_story >= 0:
        peak = workspace[program.at.peaks + FIRST_DRIFT_GAUGE + program.isolated_story]
        collapsed |= peak >= workspace[program.at.settings + row.ISOLATION_LIMIT]
    return collapsed


@step
def _commit_springs(program: Program, workspace: Rows, converged: Mask) -> None:
    for i in range(program.plain_count):
        spring, track = spring_rows(program, workspace, i)
        trial_force, expected = spring[FORCE], track[row.EXPECTED]
        last_force, last_deformation = spring[LAST_FORCE], spring[LAST_DEFORMATION]
        force = where(converged, trial_force, last_force)
        deformation = where(converged, spring[DEFORMATION], last_deformation)
        # A new step starts from the force that was in equilibrium, so that mismatches do not add up over steps.
        forces = trial_force + where(converged, expected, -expected)
        track[row.UNBALANCE] = unbalance_of(program, i, forces, where(converged, deformation, 0.0))
        track[row.TWICE_WORK] = multiply_add(
            force + last_force, deformation - last_deformation, track[row.TWICE_WORK]
        )
        track[row.HIGHEST] = maximum(deformation, track[row.HIGHEST])
        track[row.LOWEST] = minimum(deformation, track[row.LOWEST])
        spring[LAST_DEFORMATION], spring[LAST_FORCE] = deformation, force


@step
def _commit_motion(program: Program, workspace: Rows, converged: Mask) -> None:
    at, increment = program.at, shifted(workspace, program.at.increment)
    rate, ground_sum = workspace[row.RATE], workspace[row.GROUND] + workspace[row.TRIAL_GROUND]
    momentum = damped = splat(0.0)
    for dof in range(program.unknown_count):
        last = workspace[at.displacement + dof]
        workspace[at.displacement + dof] = where(converged, last + increment[dof], last)
    for dof in range(program.elimination.size):
        damped = multiply_add(increment[dof], combine(program.damping, dof, workspace, splat(0.0)), damped)
        if dof < program.moving_count:
            last_velocity, last_acceleration = workspace[at.velocity + dof], workspace[at.acceleration + dof]
            velocity = where(converged, multiply_add(rate, increment[dof], -last_velocity), last_velocity)
            with_ground = multiply_add(program.influence[dof], ground_sum, -last_acceleration)
            acceleration = multiply_add(rate, velocity - last_velocity, with_ground)
            workspace[at.velocity + dof] = velocity
            workspace[at.acceleration + dof] = where(converged, acceleration, last_acceleration)
            momentum = multiply_add(program.excited_mass[dof], velocity, momentum)
    workspace[row.GROUND] = ground = where(converged, workspace[row.TRIAL_GROUND], workspace[row.GROUND])
    _count_energy(workspace, converged, -ground * momentum, damped * rate)


@step
def _count_energy(workspace: Rows, converged: Mask, power: Lanes, twice_damped: Lanes) -> None:
    """The input is integrated from the power at the ends of each step, not by the rule that the method conserves.

    So the balance shows the error of the time step as well as any lack of equilibrium.
    """
    supplied = workspace[row.INPUT_ENERGY]
    supplied = where(
        converged, multiply_add(workspace[row.POWER] + power, workspace[row.HALF_STEP], supplied), supplied
    )
    workspace[row.POWER], workspace[row.INPUT_ENERGY] = power, supplied
    workspace[row.PEAK_INPUT_ENERGY] = maximum(supplied, workspace[row.PEAK_INPUT_ENERGY])
    damped = workspace[row.DAMPED_ENERGY]
    workspace[row.DAMPED_ENERGY] = where(converged, multiply_add(0.5, twice_damped, damped), damped)


@step
def _tick(workspace: Rows, stepped: Mask) -> None:
    """Move the clocks on, and mark the lanes that have arrived at a sample of their record."""
    phase = where(stepped, workspace[row.PHASE] + workspace[row.STRIDE], workspace[row.PHASE])
    sampled = phase >= workspace[row.SUBSTEPS]
    workspace[row.PHASE] = where(sampled, 0.0, phase)
    workspace[row.SAMPLED] = where(sampled, 1.0, 0.0)
    workspace[row.SAMPLE] += workspace[row.SAMPLED]
    workspace[row.GROUND_BEFORE] = where(sampled, workspace[row.GROUND_AFTER], workspace[row.GROUND_BEFORE])
    workspace[row.GROUND_AFTER] = where(sampled, workspace[row.GROUND_AHEAD], workspace[row.GROUND_AFTER])


@step
def _read_gauges(program: Program, workspace: Rows) -> None:
    """The peaks of the responses, from the committed state. The base shear is the first story's."""
    _read_gauge(program, workspace, ROOF_GAUGE)
    largest = workspace[row.PEAK_DRIFT]
    for story in range(program.stories):
        if program.gauges.drift_spring[story] >= 0:
            spring, _ = spring_rows(program, workspace, program.gauges.drift_spring[story])
            drift = abs(spring[LAST_DEFORMATION])
        else:
            drift = _read_gauge(program, workspace, FIRST_DRIFT_GAUGE + story)
        if story != program.isolated_story:
            largest = maximum(drift, largest)
    workspace[row.PEAK_DRIFT] = largest
    for gauge in range(FIRST_DRIFT_GAUGE + program.stories, program.gauges.total):
        _read_gauge(program, workspace, gauge)


@step
def _read_gauge(program: Program, workspace: Rows, gauge: int) -> Lanes:
    peak = shifted(workspace, program.at.peaks + gauge)
    reading = abs(combine(program.gauges.relative, gauge, workspace, splat(0.0)))
    peak[0] = maximum(reading, peak[0])
    return reading
