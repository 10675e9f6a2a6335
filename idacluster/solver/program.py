"""The tables that the time-history kernel walks through."""

from typing import NamedTuple

from idacluster.hysteresis.compiled import SPRING_ROWS, Laws
from idacluster.hysteresis.fibers.layout import CHANNEL_ROWS
from idacluster.hysteresis.fibers.tables import Fibers
from idacluster.simd import Lanes, multiply_add, splat, step
from idacluster.simd.memory import Numbers, Rows, shifted
from idacluster.simd.unrolling import Unrolled
from idacluster.solver.elimination import Elimination
from idacluster.solver.gauges import Gauges
from idacluster.solver.linear import Combinations, combine
from idacluster.solver.member_rows import Members
from idacluster.solver.workspace import DASHPOT_ROWS, TRACK_ROWS, Regions


class Program(NamedTuple):
    """Its springs are those of `Bundles`: the plain ones, and then the channels of the sections."""

    at: Regions
    stories: int
    isolated_story: int
    """−1 if there is none."""
    moving_count: int
    unknown_count: int
    """The members' forces come after those of the `elimination`."""
    plain_count: int
    spring_count: int
    section_count: int
    stiff_count: int
    """How many sections come before those of the `members`."""
    dashpot_count: int
    beside_count: int
    """How many have a linear stiffness beside them: all the plain ones or none."""
    history_width: int
    """How many of the `recorded` channels are kept."""
    influence: Numbers
    excited_mass: Numbers
    size: Numbers
    scale: Numbers
    """Turns a spring's stroke into its deformation."""
    lever: Numbers
    """Turns its force into the force on its stroke."""
    beside: Numbers
    """Turns its deformation into twice the force on its stroke of the linear stiffness beside it."""
    initial_stiffness: Numbers
    inverse_strength: Numbers
    inverse_length: Numbers
    """Turns a deformation into a drift, a rotation or the largest strain of a fiber."""
    viscosity_share: Numbers
    first_channel: Numbers
    channel_count: Numbers
    """Of each section."""
    flexible: Numbers
    first_column: Numbers
    """For each spring, the first column of the factor that its tangent, or its section's, bears on."""
    laws: Laws
    fibers: Fibers
    members: Members
    elimination: Elimination
    matrix: Combinations
    """The entries of K + Bᵀ k B + AᵀF⁻¹A + (2/Δt) C + (4/Δt²) M."""
    momentum: Combinations
    """M u̇."""
    step_load: Combinations
    """What gravity and the rest of K add to the residual at the start of a step."""
    unbalance: Combinations
    """What the springs add to it."""
    strokes: Combinations
    """What the correction does to the springs, but for their `scale`."""
    damping: Combinations
    """The lower triangle of C, doubled off the diagonal, applied to the increment."""
    gauges: Gauges
    recorded: Combinations
    """The channels of a history: the gauges, unless members are being looked into."""
    at_rest: Numbers
    """The kept rows of a lane before the ground moves."""
    unrolled: Unrolled


@step
def spring_rows(program: Program, workspace: Rows, spring: int) -> tuple[Rows, Rows]:
    """The rows that a spring's law uses, and those that the solver keeps for it."""
    at = program.at
    return shifted(workspace, at.springs + spring * SPRING_ROWS), shifted(
        workspace, at.tracks + spring * TRACK_ROWS
    )


@step
def corrected_by(program: Program, workspace: Rows, spring: int) -> Lanes:
    """What the correction adds to a spring's deformation."""
    return program.scale[spring] * combine(program.strokes, spring, workspace, splat(0.0))


@step
def unbalance_of(program: Program, spring: int, forces: Lanes, deformation: Lanes) -> Lanes:
    """What a spring adds to the residual by a sum of its forces, and the stiffness beside it by a deformation."""
    unbalance = program.lever[spring] * forces
    if spring < program.beside_count:
        return multiply_add(program.beside[spring], deformation, unbalance)
    return unbalance


@step
def channel_rows(program: Program, workspace: Rows, spring: int) -> Rows:
    """The further rows of a spring that is a section's channel."""
    return shifted(workspace, program.at.channels + (spring - program.plain_count) * CHANNEL_ROWS)


@step
def dashpot_rows(program: Program, workspace: Rows, spring: int) -> Rows:
    return shifted(workspace, program.at.dashpots + spring * DASHPOT_ROWS)
