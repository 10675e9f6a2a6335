"""A rule's shortcut must not show: whether it is taken depends on the other lanes."""

import itertools

import numpy as np
import pytest

from idacluster.hysteresis import kent_park, popovics, yassin
from idacluster.hysteresis.concrete import Concrete
from idacluster.hysteresis.law import Point
from idacluster.hysteresis.rebar import Steel
from idacluster.simd.tuples import flatten, load_fields

ONE, STEEL = np.ones(1), Steel(yield_stress=400)
CONCRETE = Concrete(strength=30)
FIBERS = {
    "concrete": (CONCRETE.springs(ONE, CONCRETE.envelope(0.01 * ONE, STEEL)), 0.01),
    "rebar": (STEEL.springs(ONE), 0.1),
    "kent-park": (kent_park.springs(30, 0.002, 6, 0.01), 0.01),
    "popovics": (popovics.springs(27e3, 30, 0.002, 0.01, tensile_strength=3, open_strain=0.002), 0.01),
    "yassin": (yassin.springs(30, 0.002, 6, 0.01, tensile_strength=3, softening=1500), 0.01),
}


@pytest.mark.parametrize("name", FIBERS)
def test_where_no_corner_is_turned_the_whole_rule_gives_the_same_bits_and_keeps_its_state(name):
    (springs, reach), lanes, steps = FIBERS[name], 64, 200
    rule, zeros = springs.rule, np.zeros(lanes)
    law = load_fields(rule.parameters, springs.parameters[0])
    state, last = load_fields(rule.state, list(itertools.repeat(zeros, 20))), Point(zeros, zeros)
    paths = np.random.default_rng(0).normal(size=(steps, lanes)) * np.linspace(0, reach / 2, steps)[:, None]
    coasted = 0
    for strain in paths:
        with np.errstate(all="ignore"):
            *short, turns = rule.coast(law, state[0], last, strain)
            force, tangent, after = rule.respond(law, state, last, strain)
        for ours, theirs in zip((force, tangent, *flatten(after)), (*short, *flatten(state)), strict=True):
            np.testing.assert_array_equal(ours[~turns], theirs[~turns])
        state, last, coasted = after, Point(strain, force), coasted + np.sum(~turns)
    assert 0.1 < coasted / paths.size < 0.95
