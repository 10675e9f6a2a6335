"""Two strips that take tension only, one for each direction: the tension fields of a thin steel plate.

Each is OpenSees's ElasticPPGap with damage. What a strip has yielded stays as slack, which the next cycle
must take up before it meets any force, so the loops are fully pinched.
"""

from typing import Literal, NamedTuple

from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.hysteresis.law import Law, Point, Rule, Springs
from idacluster.schema import Number
from idacluster.simd import Lanes, maximum, minimum, step, where


class Parameters(NamedTuple):
    stiffness: Lanes
    yield_force: Lanes
    hardening: Lanes


class Slack(NamedTuple):
    forward: Lanes
    backward: Lanes


@step
def pull(law: Parameters, slack: Lanes, stretch: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Force, tangent and new slack of a bar that yields in tension and is elastic in compression."""
    hardening_stiffness = law.hardening * law.stiffness
    elastic = law.stiffness * (stretch - slack)
    force = minimum(elastic, (1 - law.hardening) * law.yield_force + hardening_stiffness * stretch)
    tangent = where(force == elastic, law.stiffness, hardening_stiffness)
    return force, tangent, slack + (elastic - force) / law.stiffness


@step
def respond(law: Parameters, state: Slack, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, Slack]:
    forward = deformation >= 0
    tension, tangent, slack = pull(law, where(forward, state.forward, state.backward), abs(deformation))
    force = where(forward, 1.0, -1.0) * maximum(tension, 0.0)
    new_state = Slack(where(forward, slack, state.forward), where(forward, state.backward, slack))
    return force, where(tension >= 0, tangent, 0.0), new_state


RULE = Rule(Parameters, Slack, respond, steady=True)


class Slip(Law):
    """Bilinear when first loaded, then slack up to where it last unloaded in each direction."""

    law: Literal["slip"] = "slip"
    hardening: Number = Field(0.0, ge=0, lt=1)
    """Stiffness after yield over the initial stiffness."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        return Springs.of(RULE, Parameters(stiffness, strength, self.hardening), stiffness, strength)
