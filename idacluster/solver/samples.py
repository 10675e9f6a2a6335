"""What the kernel reads and writes at the samples of a record."""

from idacluster.simd import any_lane, splat, step, where
from idacluster.simd.memory import Numbers, Rows, gather, scatter, shifted
from idacluster.solver import workspace as row
from idacluster.solver.gauges import FIRST_DRIFT_GAUGE
from idacluster.solver.linear import combine
from idacluster.solver.program import Program


@step
def look_ahead(ground: Numbers, workspace: Rows) -> None:
    workspace[row.GROUND_AHEAD] = workspace[row.SCALE] * gather(shifted(ground, 2), workspace[row.SAMPLE])


@step
def add_to_history(program: Program, histories: Numbers, workspace: Rows) -> None:
    """Lanes that are not at a sample of their record write to the spare one at the end."""
    place = workspace[row.HISTORY_ORIGIN] + workspace[row.SAMPLE] * program.history_width
    place = where(workspace[row.SAMPLED] > 0, place, workspace[program.at.settings + row.SPARE_SAMPLE])
    for channel in range(program.history_width):
        scatter(shifted(histories, channel), place, combine(program.recorded, channel, workspace, splat(0.0)))


@step
def add_to_residual_drift(program: Program, workspace: Rows) -> None:
    averaging = (workspace[row.SAMPLED] > 0) & (workspace[row.SAMPLE] >= workspace[row.AVERAGE_FROM])
    if any_lane(averaging):
        for story in range(program.stories):
            drift = combine(program.gauges.readings, FIRST_DRIFT_GAUGE + story, workspace, splat(0.0))
            workspace[program.at.drift_sums + story] += where(averaging, drift, 0.0)
