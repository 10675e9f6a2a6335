"""Elastic and perfectly plastic, with a yield force for each side and an initial strain, as OpenSees's ElasticPP."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Point, Rule, Springs
from idacluster.simd import Lanes, maximum, minimum, step, where


class Parameters(NamedTuple):
    stiffness: Lanes
    forward: Lanes
    backward: Lanes
    offset: Lanes


class State(NamedTuple):
    plastic: Lanes


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    trial = deformation - law.offset - state.plastic
    elastic = minimum(maximum(trial, -law.backward), law.forward)
    return (
        law.stiffness * elastic,
        where(elastic == trial, law.stiffness, 0.0),
        State(state.plastic + (trial - elastic)),
    )


RULE = Rule(Parameters, State, respond, preloads=True, forgetful=True)


def springs(
    stiffness: ArrayLike, forward: ArrayLike, backward: ArrayLike, offset: ArrayLike = 0.0
) -> Springs:
    """`forward` and `backward` are the yield deformations, both positive. The force is zero at `offset`."""
    ahead, behind = np.add(forward, offset), np.subtract(backward, offset)
    # A side that yields under no force, or has yielded from the start, is slack and not damaged.
    yielding = (
        np.where(np.minimum(ahead, forward) > 0, ahead, np.inf),
        np.where(np.minimum(behind, backward) > 0, behind, np.inf),
    )
    weaker, stronger = np.minimum(forward, backward), np.maximum(forward, backward)
    strength = np.multiply(stiffness, np.where(weaker > 1e-3 * stronger, weaker, stronger))
    return Springs.of(
        RULE, Parameters(stiffness, forward, backward, offset), stiffness, strength, yielding=yielding
    )
