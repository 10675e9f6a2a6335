"""What must hold for every law, on random paths."""

from typing import get_args

import numpy as np
import pytest

from idacluster.buildings.sdof import Sdof
from idacluster.hysteresis import AnyLaw
from idacluster.ida import prepare
from idacluster.solver.interface import Shaking
from tests.hysteresis.driving import Bench, forces, make, random_turns, subdivided, work

IMK_LAWS = ("imk-bilinear", "imk-peak-oriented", "imk-pinching")
IMK_LAWS += tuple(f"mod-{law}" for law in IMK_LAWS)
IMK = {"plastic": 0.02, "post_cap": 0.08, "cap_ratio": 1.2, "residual": 0.2, "energy": 1.5}
IMK_VARIANTS = {
    "": IMK,
    " exhausted": {**IMK, "energy": 0.15, "residual": 0.4, "exponent": 1.2},
    " softened": {**IMK, "energy": 0, "energy_unloading": 0.25},
    " spent": {**IMK, "post_cap": 0.015, "residual": 0.0},
    " fractured": {**IMK, "ultimate": 0.04, "negative": {"strength": 0.6, "ultimate": 0.03}},
}
PINCHING4 = {"plastic": [0.01, 0.025, 0.06], "forces": [1.3, 1.35, 0.3]}
SMOOTH = ("bouc-wen", "menegotto-pinto")
FALLING = [[2, 1.3], [3, 1.35], [5, 0.5], [7, 0.2]]
LAWS = {
    "elastic": {},
    "bilinear": {"hardening": 0.05},
    "bouc-wen": {"hardening": 0.05},
    "bouc-wen stiff": {"sharpness": 1, "beta": 0.9},
    "menegotto-pinto": {"hardening": 0.02},
    "masing": {"points": [[2, 1.3], [4, 1.5], [9, 1.6]]},
    "hysteretic": {
        "points": [[3, 1.3], [7, 0.4]],
        "negative": {"strength": 0.7, "points": [[5, 1.2]]},
        "pinch_force": 0.3,
        "pinch_deformation": 0.6,
    },
    "clough": {"hardening": 0.05},
    "takeda": {"hardening": 0.03},
    "takeda secant": {"hardening": 0.2, "unloading": 0.9},
    "origin-oriented": {"hardening": 0.1},
    "flag": {"hardening": 0.1, "dissipation": 0.7},
    "slip": {"hardening": 0.02},
    "multilinear": {"points": FALLING, "unloading": 0.5, "pinch_force": 0.2, "pinch_deformation": 0.7},
    "multilinear slack": {"points": [[2, 1.1], [6, 0]], "pinch_force": 0.0},
    "multilinear bulging": {"points": FALLING, "pinch_force": 0.8, "pinch_deformation": 0.0},
    "park": {"alpha": 2, "beta": 0.1, "gamma": 0.4, "hardening": 0.05},
    "park spent": {"preset": "severe", "ultimate_ductility": 8},
    **{
        f"park {name}": {"preset": name, "hardening": 0.02}
        for name in ("clough", "takeda", "origin-oriented")
    },
    "pinching4": PINCHING4,
    "pinching4 damaged": {
        **PINCHING4,
        "unloading_damage": {"deformation": 0.5, "wear": 0.2, "wear_exponent": 0.5},
        "reloading_damage": {"wear": 0.3},
        "strength_damage": {"wear": 0.5, "limit": 0.5},
        "negative": {"strength": 0.7, "forces": [1.2, 0.8, 0.5], "pinch_force": 0.1},
    },
    **{law + variant: keys for law in IMK_LAWS for variant, keys in IMK_VARIANTS.items()},
}
LAWS = {name: {"law": name.split()[0], **keys} for name, keys in LAWS.items()}
QUICK = ("bilinear", "takeda", "multilinear", "imk-bilinear", "imk-pinching")


def laws(keep=lambda name: True):
    cases = (
        pytest.param(LAWS[name], id=name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in LAWS
    )
    return pytest.mark.parametrize("law", [case for case in cases if keep(case.id)])


def test_every_law_is_tried_here():
    names = {cls.model_fields["law"].default for cls in get_args(get_args(AnyLaw)[0])}
    assert names == {law["law"] for law in LAWS.values()}


@laws(lambda name: name != "masing")  # it reloads on the later, stronger lines of its backbone
def test_the_force_stays_inside_the_monotonic_envelope(law):
    paths = subdivided(random_turns(1), 10)
    force = forces(law, paths)
    # The smooth laws tend to the bilinear one, and reload above their own first loading.
    bounding = {"law": "bilinear", "hardening": law.get("hardening", 0)} if law["law"] in SMOOTH else law
    push = np.linspace(0, 40, 2001)
    for side in (1, -1):
        backbone = side * Bench(bounding, len(push)).trial(side * push)[0]
        reached = np.maximum(np.maximum.accumulate(side * paths), 1)
        assert (side * force <= np.interp(reached, push, np.maximum.accumulate(backbone)) + 0.01).all()
        if not law["law"].endswith("imk-bilinear"):  # its falling line flattens as it deteriorates
            further = side * paths == reached
            assert (side * force <= np.interp(reached - 0.02, push, backbone) + 0.03)[further].all()


@laws(lambda name: make(LAWS[name]).springs(1e4, 1.0).rule.steady)
def test_a_law_that_calls_itself_steady_keeps_its_strength_after_any_history(law):
    turns = random_turns(9, turns=6)
    ends = np.outer([100, 200], np.ones(turns.shape[1]))
    far, further = forces(law, np.vstack([turns, ends]))[-2:]
    assert (far > 0.999).all() and (further > far - 1e-9).all()


@laws()
def test_no_history_gives_back_more_work_than_it_took(law):
    paths = subdivided(random_turns(2), 60)
    assert work(paths, forces(law, paths)).min() > -2e-3


@laws()
def test_no_closed_cycle_creates_energy(law):
    random, steps = np.random.default_rng(3), 50
    before = random_turns(3, turns=8)
    swing = random.uniform(-4, 4, before.shape[1])
    paths = subdivided(np.vstack([before, *[before[-1] + swing, before[-1]] * 10]), steps)
    force = forces(law, paths)
    returns = slice(len(before) * steps, None, 2 * steps)
    closed = abs(np.diff(force[returns], axis=0)) < 1e-3
    energy = np.diff(np.vstack([0 * swing, work(paths, force)])[returns], axis=0)
    assert closed.mean() > 0.2
    assert energy[closed].min() > -2e-3


@laws()
def test_subdividing_the_path_changes_nothing_of_note(law):
    turns = random_turns(4, turns=16)
    # Park's law sums its energy by the trapezoidal rule, so its steps must not be much longer than yield.
    # The hysteretic law misses a reversal if one step leads from there to a peak.
    few, many = (60, 240) if law["law"] in ("park", "hysteretic") else (1, 37)
    coarse, fine = (forces(law, subdivided(turns, steps))[::steps] for steps in (few, many))
    assert abs(coarse - fine).max() < (0.01 if law["law"] in ("park", "bouc-wen") else 1e-8)


@laws()
def test_the_force_is_continuous_in_the_trial_or_drops(law):
    paths = subdivided(random_turns(5, turns=12), 2)
    bench = Bench(law, paths.shape[1])
    for deformation in paths:
        last, _ = bench.move(deformation)
        for nudge in (-1e-9, 0, 1e-9):
            assert abs(bench.trial(deformation + nudge)[0] - last).max() < 1e-6
        # Close in on the steepest rise.
        low, width = deformation - 6, 12
        for parts in (100, 10, 10, 10, 10, 10):
            width /= parts
            rises = np.diff([bench.trial(low + i * width)[0] for i in range(parts + 1)], axis=0)
            low = low + width * rises.argmax(axis=0)
        assert rises.max() < 1e-4


@laws()
def test_the_tangent_is_the_slope_of_the_force(law):
    paths = subdivided(random_turns(6, turns=12), 2)
    bench = Bench(law, paths.shape[1])
    for deformation in paths:
        bench.move(deformation)
        for offset in (-4.1, -1.3, -0.21, 0.23, 1.1, 4.3):
            force, tangent = bench.trial(deformation + offset)
            slope = (bench.trial(deformation + offset + 1e-7)[0] - force) / 1e-7
            assert abs(slope - tangent).max() < (0.02 if law["law"] == "bouc-wen" else 1e-5)


@laws(lambda name: not name.startswith(SMOOTH))
def test_the_tangent_never_changes_before_yield(law):
    bench = Bench(law, 40)
    path = np.random.default_rng(6).uniform(-0.59, 0.59, (200, 40))
    tangents = np.array([bench.move(deformation)[1] for deformation in path])
    assert np.unique(tangents) == pytest.approx([1.0])


@laws(lambda name: not name.startswith(("imk", "mod-imk", "pinching4", "bouc-wen stiff")))
@pytest.mark.parametrize("n", [10, 500])
def test_a_hinge_in_series_with_its_member_has_the_law(law, n):
    in_hinge = subdivided(random_turns(7, springs=6, turns=12), 200)
    force = forces(make(law).in_hinge(n), in_hinge, stiffer=n + 1)
    in_member = in_hinge + force * n / (n + 1)
    assert abs(forces(law, in_member) - force).max() < 0.01


@laws(lambda name: " " not in name or "exhausted" in name)
def test_analyses_that_share_a_vector_do_not_influence_each_other(law):
    structure = prepare(Sdof(name="a", period=0.6, strength_ratio=0.2, height=5, hysteresis=law))
    random = np.random.default_rng(8)
    jobs = [(Shaking(random.normal(0, 0.2, 600), 0.02, 2, 0, 0), scale) for scale in np.linspace(0.1, 3, 16)]
    together, _ = structure.analyze(jobs, collapse_drift=0.1)
    for place in (0, 5, 9):
        alone, _ = structure.analyze(jobs[place : place + 1], collapse_drift=0.1)
        for name in ("status", "max_drift", "dissipated_energy"):
            np.testing.assert_array_equal(alone[name][0], together[name][place])
