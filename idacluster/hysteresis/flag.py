"""Flag-shaped hysteresis of a self-centering system, as OpenSees's SelfCentering without slip or bearing."""

from typing import Literal, NamedTuple

from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.hysteresis.law import Law, NoState, Point, Rule, Springs
from idacluster.schema import Fraction, Number
from idacluster.simd import Lanes, maximum, minimum, sign, step, where


class Parameters(NamedTuple):
    stiffness: Lanes
    yield_force: Lanes
    hardening: Lanes
    dissipation: Lanes


@step
def respond(law: Parameters, state: NoState, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, NoState]:
    """The force moves elastically between the flag's two edges, and never above its pole."""
    direction = sign(deformation)
    pole = law.stiffness * abs(deformation)
    reach = (1 - law.hardening) * law.yield_force
    upper = law.hardening * pole + reach
    lower = upper - law.dissipation * reach
    elastic = direction * (last.force + law.stiffness * (deformation - last.deformation))
    in_flag = minimum(maximum(elastic, lower), upper)
    on_edge = (in_flag != elastic) & (in_flag < pole)
    return direction * minimum(in_flag, pole), where(on_edge, law.hardening, 1.0) * law.stiffness, state


RULE = Rule(Parameters, NoState, respond, steady=True, forgetful=True)


class Flag(Law):
    """Returns to the origin after every cycle, like a rocking wall or a post-tensioned joint."""

    law: Literal["flag"] = "flag"
    hardening: Number = Field(0.0, ge=0, lt=1)
    """Stiffness after yield over the initial stiffness."""
    dissipation: Fraction = 0.5
    """β: unloading is elastic until the force has fallen by β times the yield force. 0 dissipates nothing."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        parameters = Parameters(stiffness, strength, self.hardening, self.dissipation)
        return Springs.of(RULE, parameters, stiffness, strength)
