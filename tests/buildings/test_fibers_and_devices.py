"""What the comparisons with OpenSees leave out: closed forms, limits, refusals and the sketch."""

import numpy as np
import pytest
from pydantic import ValidationError

import idacluster
from idacluster.assessment import headline
from idacluster.buildings.frames.catalog import profile
from idacluster.buildings.frames.fibers import steel_layers
from idacluster.buildings.shear import Shear
from idacluster.errors import InputError
from idacluster.ida import prepare
from idacluster.solver.interface import Shaking, Status
from tests.buildings.test_frame import BAR, BEAM, BOX, PINNED, frame

WALL = {"bays": [1], "thickness": 0.15, "modulus": 2500, "shear_strength": 0.25}
DAMPER = {"bays": [1], "coefficient": 100}
ISOLATORS = {"mass": 100, "stiffness": 4e3, "displacement_limit": 0.3}
FIBERS = {"section": "HEB300", "yield_stress": 300, "hinges": "fiber"}


def shear(**keys):
    stiff = {"stories": 2, "height": 3, "mass": 150, "stiffness": 1e8, "strength": 1e6}
    return Shear(name="shear", **stiff | keys)


@pytest.mark.parametrize("name", ["W24X103", "HEB300", "HSS8X8X1/2", "HSS10.750X0.500", "BOX450x45"])
def test_layers_have_the_tabulated_properties(name):
    section = profile(name)
    heights, areas = steel_layers(section)
    found = areas.sum(), areas @ heights**2, areas @ abs(heights)
    assert found == pytest.approx((section.area, section.inertia, section.plastic_modulus), rel=0.015)


@pytest.mark.parametrize("squash_share", [0, 0.5])
def test_axial_force_lowers_the_strength_of_fibers(squash_share):
    """A rectangle keeps 1 − (P/Py)² of its plastic moment."""
    bar = {"shape": "rectangle", "depth": 0.2, "modulus": 2e6, "yield_stress": 300, "hinges": "fiber"}
    columns = {
        **bar,
        "axial_load": squash_share * 12_000,
        "hysteresis": {"law": "bilinear", "hardening": 1e-6},
    }
    curve = prepare(frame(columns=columns, beams=PINNED, weight=2e4)).pushover("uniform", 0.03)
    assert curve.base_shear[-1] == pytest.approx(2 * 600 * (1 - squash_share**2) / 3, rel=0.005)


def test_fibers_between_joints_and_pins_are_as_stiff_as_an_elastic_member():
    def period(**keys):
        members = {**FIBERS, **keys}
        chevron = {**BAR, "ea": 1e4, "pattern": "chevron", "buckling_force": 100}
        beams = [members, {**members, "bays": [1], "pinned": True}]
        building = frame(
            bays=[4, 5], columns=members, beams=beams, braces=chevron, base="pinned", joints="krawinkler"
        )
        return prepare(building).modes().periods[0]

    assert period() == pytest.approx(period(hinges="lignos"), rel=0.005)


def test_isolated_block_has_the_period_of_its_isolators_whatever_its_weight():
    periods = prepare(shear(isolation=ISOLATORS)).modes().periods
    assert len(periods) == 3
    assert periods[0] == pytest.approx(2 * np.pi * np.sqrt(400 / 4e3), rel=1e-4)


def test_isolators_collapse_at_their_own_limit_and_not_at_the_drift_limit():
    structure = prepare(shear(isolation=ISOLATORS))
    step = Shaking(np.ones(200), 0.01, 1, 0, 0)
    scales = np.array([0.28, 0.32]) / (2 * 400 * 9.80665 / 4e3)  # undamped, it goes twice as far as at rest
    (within, beyond), _ = structure.analyze([(step, scale) for scale in scales], collapse_drift=0.02)
    assert (within["status"], beyond["status"]) == (Status.OK, Status.COLLAPSED)
    assert within["story_drift"][0] == pytest.approx(0.28, rel=0.002)
    assert within["max_drift"] < 1e-4
    curve = structure.pushover("uniform", 0.02)
    assert curve.roof_displacement[-1] == pytest.approx(0.3, rel=0.02)


def test_dashpot_damps_the_isolators():
    structure = prepare(shear(isolation={**ISOLATORS, "dashpot": 0.2 * 2 * np.sqrt(4e3 * 400)}))
    (run,), _ = structure.analyze([(Shaking(np.ones(200), 0.01, 1, 0, 0), 0.1)], collapse_drift=0.02)
    overshoot = np.exp(-np.pi * 0.2 / np.sqrt(1 - 0.2**2))
    assert run["story_drift"][0] == pytest.approx(0.0980665 * (1 + overshoot), rel=0.002)


def test_isolated_building_has_only_the_modes_of_its_own_stories_to_damp():
    with pytest.raises(InputError, match="names mode 3, but the building has only 2"):
        prepare(shear(isolation=ISOLATORS, damping={"modes": [1, 3]}))


def test_sketch_names_every_spring_and_follows_the_floors():
    keys = {"stories": 2, "bays": [4, 4, 4], "joints": "krawinkler", "columns": BOX, "beams": FIBERS}
    fillings = {"infills": WALL, "dampers": DAMPER, "braces": {**BOX, "bays": [2], "pattern": "chevron"}}
    plates = {"bays": [3], "kind": "thin", "thickness": 0.003, "yield_stress": 240}
    system = prepare(frame(**keys, **fillings, plates=plates, isolation={**ISOLATORS, "strength": 90})).system
    parts = [part for each in system.springs for part in each.parts]
    assert len(parts) == len(system.springs) == len({part.name for part in parts})
    assert {part.kind for part in parts} == {
        *("hinge", "spring", "section", "panel", "brace", "plate", "infill", "damper", "isolator")
    }
    assert {line.label for line in system.sketch.lines} == {"", "BOX200x10", "HEB300"}
    heights = np.array([place.up for place in system.sketch.places])
    leaning = system.floors.T @ np.cumsum(system.heights)
    assert (system.sketch.motions @ leaning)[::2] == pytest.approx(heights)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"infills": {**WALL, "thickness": 150}}, "infills: in story 1, thickness is not in m"),
        ({"infills": {**WALL, "shear_strength": 250}}, "Give both in MPa"),
        ({"infills": WALL, "braces": {**BOX, "bays": [1]}}, "already filled by braces"),
        ({"dampers": {**DAMPER, "stories": [3]}}, "dampers.stories names story 3"),
        ({"dampers": [DAMPER, DAMPER]}, r"already filled by dampers\[1\]"),
        ({"beams": {**FIBERS, "rbs": True}}, "Remove rbs"),
        ({"beams": {**BEAM, "hinges": "fiber"}}, "needs a section or a shape"),
        ({"isolation": {**ISOLATORS, "displacement_limit": 300}}, "not in m"),
        ({"isolation": {**ISOLATORS, "hysteresis": {"law": "flag"}}}, "needs strength"),
        ({"isolation": ISOLATORS, "design": {"r": 2}}, "no rules for isolated buildings"),
    ],
)
def test_impossible_device_is_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        frame(**keys)


@pytest.mark.slow
def test_the_headline_says_that_the_isolators_limit_is_a_collapse(tmp_path):
    workflow = {
        "records": {"sources": [{"path": "p695:far-field", "first": 1}], "trim": [0.001, 0.5]},
        "ida": {"precision": "coarse", "histories": "none"},
        "cluster": {"workers": 1},
        "buildings": [shear(stiffness=2e5, strength=900, isolation=ISOLATORS).model_dump(mode="json")],
    }
    results = idacluster.run(workflow, tmp_path / "b.zarr")
    assert "a collapse too: shear (0.3 m)" in "\n".join(headline(results.tables).legend)
