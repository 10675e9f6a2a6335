"""A rule's shortcut must not show: whether it is taken depends on the other lanes."""

import itertools

import numpy as np
import pytest

from idacluster.hysteresis import kent_park, menegotto_pinto, popovics, yassin
from idacluster.hysteresis.concrete import Concrete
from idacluster.hysteresis.isotropic import NO_GROWTH
from idacluster.hysteresis.law import Point, Stretch
from idacluster.hysteresis.rebar import Steel
from idacluster.simd.tuples import choose, flatten, load_fields

ONE, STEEL = np.ones(1), Steel(yield_stress=400)
CONCRETE = Concrete(strength=30)
FIBERS = {
    "concrete": (CONCRETE.springs(ONE, CONCRETE.envelope(0.01 * ONE, STEEL)), 0.01),
    "rebar": (STEEL.springs(ONE), 0.1),
    "kent-park": (kent_park.springs(30, 0.002, 6, 0.01), 0.01),
    "popovics": (popovics.springs(27e3, 30, 0.002, 0.01, tensile_strength=3, open_strain=0.002), 0.01),
    "yassin": (yassin.springs(30, 0.002, 6, 0.01, tensile_strength=3, softening=1500), 0.01),
    "yassin, its focus in compression": (
        yassin.springs(30, 0.002, 28, 0.003, tensile_strength=3, softening=1500),
        0.004,
    ),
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


@pytest.mark.parametrize("rounding", [(20, 0.925, 0.15), (9, 0.5, 0.02), (50, 0.0, 1.0)])
def test_gliding_steel_does_not_show_it_and_follows_the_rule_that_cannot_glide(rounding):
    given = menegotto_pinto.parameters(2e5, 400, 0.02, menegotto_pinto.Rounding(*rounding), NO_GROWTH)
    rule, full, lanes, steps = menegotto_pinto.RULE, menegotto_pinto.FULL_RULE, 200, 600
    zeros, random, glided = np.zeros(lanes), np.random.default_rng(0), 0
    state, other = (load_fields(each.state, [zeros] * 5) for each in (rule, full))
    last = their_last = Point(zeros, zeros)
    speed = zeros
    for _ in range(steps):
        speed = (
            0.5 * speed
            - 0.02 * last.deformation
            + random.normal(size=lanes) * np.geomspace(1e-5, 5e-4, lanes)
        )
        strain = last.deformation + speed
        *short, turns, origin = rule.glide(given.curve, state, last, strain)
        force, tangent, after = rule.respond(given.curve, state, last, strain)
        shortened = (*short, *flatten(state._replace(origin=origin)))
        for ours, theirs in zip((force, tangent, *flatten(after)), shortened, strict=True):
            np.testing.assert_array_equal((ours + zeros)[~turns], (theirs + zeros)[~turns])
        their_force, _, other = full.respond(given, other, their_last, strain)
        np.testing.assert_allclose(force, their_force, atol=1e-8)
        state, last, their_last = after, Point(strain, force), Point(strain, their_force)
        glided += np.sum(~turns)
    assert 0.1 < glided / (lanes * steps) < 0.95


@pytest.mark.parametrize("name", [name for name in FIBERS if name != "rebar"])
def test_a_rule_stays_on_its_stretch_and_its_state_can_catch_up(name):
    (springs, reach), lanes, steps = FIBERS[name], 200, 400
    rule, zeros, random = springs.rule, np.zeros(lanes), np.random.default_rng(0)
    law = load_fields(rule.parameters, springs.parameters[0])
    last, speed, (held, curved) = Point(zeros, zeros), zeros, (0, 0)
    state = lagging = rule.respond(law, load_fields(rule.state, [zeros] * 20), last, zeros)[2]
    piece, origin, slope = Stretch(zeros + np.inf, zeros, zeros, zeros), last, zeros
    for _ in range(steps):
        kick = random.normal(size=lanes) * np.geomspace(1e-3, 0.1, lanes) * reach
        speed = 0.8 * speed - 0.03 * last.deformation + kick
        strain = last.deformation + speed
        on = (piece.lowest < strain) & (strain < piece.highest) & (speed * piece.way >= 0)
        with np.errstate(all="ignore"):
            force, tangent, after = rule.respond(law, state, last, strain)
            caught_up = rule.respond(law, lagging, last, last.deformation)[2]
            found = rule.stretch(law, state, last, strain)
        np.testing.assert_allclose([*flatten(caught_up)], [*flatten(state)], rtol=1e-12)
        gone = strain - origin.deformation
        np.testing.assert_allclose(
            (origin.force + (slope + piece.bend * gone) * gone)[on], force[on], atol=1e-11
        )
        np.testing.assert_allclose((slope + 2 * piece.bend * gone)[on], tangent[on], atol=1e-8)
        assert np.all(tangent[on & (piece.way == 0)] >= 0)
        held, curved = held + on.sum(), curved + np.sum(on & (piece.bend != 0))
        lagging, last, state = choose(on, lagging, state), Point(strain, force), after
        piece, origin, slope = (
            choose(on, piece, found),
            choose(on, origin, last),
            np.where(on, slope, tangent),
        )
    assert 0.6 < held / (lanes * steps) < 0.98
    assert curved > 100 or name in ("concrete", "popovics")
