"""Origin-oriented hysteresis: off the backbone, the spring moves on the secant to its furthest point."""

from typing import Literal, NamedTuple

from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.hysteresis.clough import Backbone, furthest
from idacluster.hysteresis.law import Law, Point, Rule, Springs
from idacluster.schema import Number
from idacluster.simd import Lanes, maximum, step, where
from idacluster.simd.tuples import choose


class Peaks(NamedTuple):
    forward: Lanes
    backward: Lanes


@step
def respond(law: Backbone, peaks: Peaks, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, Peaks]:
    forward = deformation >= 0
    peak = furthest(law, maximum(where(forward, peaks.forward, peaks.backward), abs(deformation)))
    secant = peak.force / peak.deformation
    return (
        secant * deformation,
        where(abs(deformation) >= peak.deformation, law.hardening_stiffness, secant),
        choose(forward, Peaks(peak.deformation, peaks.backward), Peaks(peaks.forward, peak.deformation)),
    )


RULE = Rule(Backbone, Peaks, respond, steady=True, forgetful=True)


class OriginOriented(Law):
    """Unloads toward the origin and reloads on the same line, so only new peaks dissipate energy."""

    law: Literal["origin-oriented"] = "origin-oriented"
    hardening: Number = Field(0.0, ge=0, lt=1)
    """Stiffness after yield over the initial stiffness."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        return Springs.of(RULE, Backbone.of(stiffness, strength, self.hardening), stiffness, strength)
