"""The rows and tables that the solver shares with the functions that update fibers."""

from typing import Any

from numba import types

from idacluster.hysteresis.compiled import FORCE, SPRING_ROWS, TANGENT
from idacluster.simd import Lanes, multiply_add, step
from idacluster.simd.lanes import LANES
from idacluster.simd.memory import Numbers, Rows

Three = tuple[Lanes, Lanes, Lanes]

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
LARGEST_Y, LARGEST_Z = 12, 13
"""A fiber's weights: its arms, its size times their products, and the largest arms in its run."""
STIFFNESS, REACH, ELASTIC_SUMS, WEIGHTS = 14, 15, 16, 22
"""And if it can sleep: its stiffness; how far it may strain asleep, 0 if it is not watched, and −1 if never; and its
run's k₁₁, k₁₂, k₂₂, k₁₃, k₂₃ and k₃₃."""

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
def give_in_plane(
    axial: Rows, channel: Rows, forces: tuple[Lanes, Lanes], tangents: Three, adds: bool
) -> None:
    """To the section that has these first rows: its axial force and moment, and k₁₁, k₁₂ and k₂₂."""
    _give(axial, FORCE, forces[0], adds)
    _give(axial, SPRING_ROWS + FORCE, forces[1], adds)
    _give(axial, TANGENT, tangents[0], adds)
    _give(channel, COUPLING, tangents[1], adds)
    _give(axial, SPRING_ROWS + TANGENT, tangents[2], adds)


@step
def give_across(axial: Rows, channel: Rows, moment: Lanes, tangents: Three, adds: bool) -> None:
    """Likewise, its second moment, and k₁₃, k₂₃ and k₃₃."""
    _give(axial, 2 * SPRING_ROWS + FORCE, moment, adds)
    _give(channel, 2 * CHANNEL_ROWS + COUPLING, tangents[0], adds)
    _give(channel, CHANNEL_ROWS + COUPLING, tangents[1], adds)
    _give(axial, 2 * SPRING_ROWS + TANGENT, tangents[2], adds)


@step
def _give(rows: Rows, row: int, value: Lanes, adds: bool) -> None:
    rows[row] = rows[row] + value if adds else value
