"""Smooth Bouc–Wen hysteresis, as OpenSees's BoucWen without degradation.

    force = α·k·u + (1 − α)·F_y·z,    u_y·dz/du = 1 − |z|ⁿ·(β·sign(z·du) + γ),    β + γ = 1

so that z runs from −1 to 1, and the force tends to that of the bilinear law.
"""

from typing import Literal, NamedTuple

from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.hysteresis.law import Law, NoState, Point, Rule, Springs
from idacluster.schema import Number
from idacluster.simd import Lanes, any_lane, floor, maximum, minimum, sign, step, where

MOST_SUBSTEPS = 4000
"""More than the sharpest law in the stiffest hinge needs to go from z = −1 to 1."""


class Parameters(NamedTuple):
    stiffness: Lanes
    yield_force: Lanes
    hardening: Lanes
    sharpness: Lanes
    beta: Lanes
    series: Lanes
    """`Law.series` times the member's 1 − α. With it, a hinge gives its member the equation above."""


@step
def _power(base: Lanes, exponent: Lanes) -> Lanes:
    """Much faster than ``**`` for whole exponents, which are the usual ones."""
    if any_lane(exponent != floor(exponent)):
        return base**exponent
    result = base
    while any_lane(exponent > 1):
        result, exponent = where(exponent > 1, result * base, result), exponent - 1
    return result


@step
def _yielding(law: Parameters, z: Lanes) -> Lanes:
    """|z|ⁿ·(β·sign(z·du) + γ), for du > 0."""
    return _power(abs(z), law.sharpness) * where(z > 0, 1.0, 1 - 2 * law.beta)


@step
def _rate(law: Parameters, z: Lanes) -> Lanes:
    yielding = _yielding(law, z)
    return (1 - yielding) / (1 + law.series * maximum(yielding, 0.0))


@step
def _advance(law: Parameters, z: Lanes, travel: Lanes) -> Lanes:
    """Integrate z by Runge–Kutta. Only the last substep depends on the travel, so z is continuous in it."""
    for _ in range(MOST_SUBSTEPS):
        moving = (travel > 0) & (z < 1 - 1e-12)
        if not any_lane(moving):
            break
        slowness = 1 + law.series * maximum(_yielding(law, z), 0.0)
        length = minimum(travel, 0.1 * slowness * (abs(z) + 1 / (1 + law.series)) / law.sharpness)
        first = _rate(law, z)
        second = _rate(law, z + 0.5 * length * first)
        third = _rate(law, z + 0.5 * length * second)
        fourth = _rate(law, z + length * third)
        z = where(moving, z + length * (first + 2 * (second + third) + fourth) * (1 / 6), z)
        travel = where(moving, travel - length, 0.0)
    return z


@step
def respond(law: Parameters, state: NoState, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, NoState]:
    hardening_stiffness = law.hardening * law.stiffness
    reach = (1 - law.hardening) * law.yield_force
    movement = deformation - last.deformation
    direction = where(movement == 0, sign(last.force), sign(movement))
    z = direction * (last.force - hardening_stiffness * last.deformation) / reach
    z = _advance(law, z, abs(movement) * law.stiffness / law.yield_force)
    force = hardening_stiffness * deformation + direction * reach * z
    return force, hardening_stiffness + (law.stiffness - hardening_stiffness) * _rate(law, z), state


RULE = Rule(Parameters, NoState, respond, steady=True)


class BoucWen(Law):
    """Yields gradually, and does not degrade."""

    law: Literal["bouc-wen"] = "bouc-wen"
    hardening: Number = Field(0.0, ge=0, lt=1)
    """Stiffness long after yield over the initial stiffness."""
    sharpness: Number = Field(2.0, ge=1, le=25)
    """The exponent n. The larger it is, the closer the law is to bilinear. Whole numbers run fastest."""
    beta: Number = Field(0.5, ge=0.5, le=1)
    """β, with γ = 1 − β. Unloading from full yield starts at 2β times the initial stiffness. Below 0.5 the
    law would create energy."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        series = self.series * (1 - self.hardening) / (1 + self.series * self.hardening)
        parameters = Parameters(stiffness, strength, self.hardening, self.sharpness, self.beta, series)
        return Springs.of(RULE, parameters, stiffness, strength)
