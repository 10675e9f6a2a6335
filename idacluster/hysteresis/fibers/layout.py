"""The rows and tables that the solver shares with the functions that update fibers."""

from typing import Any

from numba import types

from idacluster.simd import multiply_add, step
from idacluster.simd.lanes import LANES
from idacluster.simd.memory import Numbers, Rows

(
    MOVED,
    COUPLING,
    USED_COUPLING,
    CHANGE,
    COUPLED_VISCOSITY,
    JOINT_COUPLING,
    CHANNEL_ROWS,
) = range(7)
"""The further rows of a section's channel: how far the last pass took it for good, and its tangent with the next
channel of the section, or for the third with the first. The others are the solver's."""

TWICE_WORK, HIGHEST, LOWEST, TRACK_ROWS = range(4)
"""What is kept of a fiber that can yield."""

KEPT_FORCE, TRIAL_FORCE, OWN_STATE = range(3)
"""What is kept of every fiber."""

(
    ACCEPTED,  # 1 if the fibers have yet to take over their last trial
    LEAST_TANGENT,  # that a fiber is to give
    STEPS,  # that have been accepted
    HANDOVER,  # 1 if the lane's job is about to start or has ended, −1 if it has none, else 0
    CONTROL_ROWS,
) = range(5)

ADDRESS, FIRST_RUN, LAST_RUN, FIBER_COUNT, FIRST_FIBER, STATE, SCRATCH, TRACKS, ENTRY = range(9)
"""A group's entry. A run is the fibers of one group in one section."""

CHANNEL, END, FIRST_WEIGHT, ADDS, RUN_ENTRY = range(5)
"""A run's: its section's first channel, the fiber after its last, where its weights start, and whether an earlier
run has given its section forces and tangents, to which it adds."""

LAW, WEIGHT, RUN, OWN_CHANNEL, FIBER_ENTRY = range(5)
"""A fiber's: where its parameters and its weights start, and its run, within its group, and that one's channel."""

Y, Z, SIZE, SIZE_Y, SIZE_YY, SIZE_YYY, SIZE_Z, SIZE_YZ, SIZE_ZZ, SIZE_YYZ, SIZE_YZZ, SIZE_ZZZ = range(12)
LARGEST_Y, LARGEST_Z, WEIGHTS = range(12, 15)
"""A fiber's weights: its arms, its size times their products, and the largest arms in its run."""

_ROWS, _INDICES, _FLOATS = types.CPointer(LANES), types.CPointer(types.int32), types.CPointer(types.float64)
SIGNATURE = types.void(
    types.CPointer(types.int64),
    *[_INDICES] * 2,
    *[_FLOATS] * 2,
    types.CPointer(types.float32),
    *[_ROWS] * 6,
    types.boolean,
)
"""A group's entry, the other tables of `Fibers`, and the arguments of `update_fibers`."""


@step
def strain_of(weight: Numbers, rows: Rows, row: int, stride: int, space: bool) -> Any:
    """From that row of each of its section's channels."""
    strain = multiply_add(weight[Y], rows[row + stride], rows[row])
    return multiply_add(weight[Z], rows[row + 2 * stride], strain) if space else strain


@step
def give(rows: Rows, row: int, value: Any, adds: bool) -> None:
    """To a section's force or tangent."""
    rows[row] = rows[row] + value if adds else value
