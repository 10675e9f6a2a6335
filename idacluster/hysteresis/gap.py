"""A gap that closes on a bilinear spring, which resists in one direction only, as OpenSees's ElasticPPGap."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis import slip
from idacluster.hysteresis.law import Point, Rule, Springs
from idacluster.simd import Lanes, maximum, step, where


class Parameters(NamedTuple):
    spring: slip.Parameters
    direction: Lanes
    gap: Lanes
    recenters: Lanes


class State(NamedTuple):
    slack: Lanes
    """What yielding has added to the gap."""


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    closure = law.direction * deformation - law.gap
    force, tangent, slack = slip.pull(law.spring, state.slack, closure)
    slack = where((law.recenters > 0) & (force < 0) & (closure > 0), closure, slack)
    return law.direction * maximum(force, 0.0), where(force >= 0, tangent, 0.0), State(slack)


RULE = Rule(Parameters, State, respond, preloads=True)


def springs(
    stiffness: ArrayLike,
    strength: ArrayLike,
    gap: ArrayLike,
    hardening: ArrayLike = 0.0,
    *,
    damage: bool = True,
) -> Springs:
    """The strength and the gap are negative for a gap that closes backward.

    With `damage`, the gap grows by what has yielded. Without, the slack is taken up as the spring goes back.
    """
    direction, size = np.sign(strength), np.abs(strength)
    law = Parameters(slip.Parameters(stiffness, size, hardening), direction, direction * gap, not damage)
    initial = np.where(law.gap > 0, 0.0, stiffness)
    return Springs.of(RULE, law, stiffness, size, yielding=(np.inf, np.inf), initial_tangent=initial)
