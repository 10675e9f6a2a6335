"""Published frames, against what their authors' own models give. docs/frames.md says how those were run."""

import functools
import tomllib
from pathlib import Path

import numpy as np
import pytest

import idacluster
from idacluster.buildings.frames import regressions
from idacluster.buildings.frames.catalog import INCH, profile
from idacluster.buildings.frames.frame import Frame
from idacluster.ida import prepare
from idacluster.solver.interface import Shaking

PUSHED = {"steel": (1.468, 1954, 0.6397), "concrete": (0.9165, 1057, 0.7131), "eight": (1.959, 3576, 0.8539)}
"""T1, the peak shear, and the roof displacement at which 80% of it is left."""
SHAKEN = [
    ("steel", "LOS000", 2.0, 1, [0.04579, 0.04589, 0.0426, 0.03066]),
    ("steel", "POE270", 2.0, 1, [0.01539, 0.01757, 0.02001, 0.02199]),
    ("concrete", "LOS000", 2.5, 2, [0.03951, 0.03872, 0.02962, 0.01443]),
    ("concrete", "POE270", 2.5, 1, [0.01554, 0.0179, 0.01605, 0.00578]),
]
STEEL = {"yield_stress": 379, "hinges": "lignos"}
BY_NAMES = {
    "columns": {"section": ["W24X103", "W24X103", "W24X103", "W24X62"], "doubler": 0.008, **STEEL},
    "beams": {
        "section": ["W21X73", "W21X73", "W21X57", "W21X57"],
        **{"rbs": True, "load": 31, "stiffness_ratio": 1.26, **STEEL},
    },
}


def published(name, **keys):
    text = (Path(__file__).parent / "data" / f"{name}-4-story.toml").read_text(encoding="utf-8")
    return Frame(**tomllib.loads(text)["buildings"][0] | keys)


@functools.cache
def structure(name):
    return prepare(published(name))


@functools.cache
def far_field():
    return idacluster.read_records("p695:far-field")


def errors(prepared, name):
    curve = prepared.pushover("first_mode", 0.1)
    peak = curve.base_shear.argmax()
    left = np.interp(-0.8 * curve.base_shear[peak], -curve.base_shear[peak:], curve.roof_displacement[peak:])
    return abs(np.divide([prepared.modes().periods[0], curve.base_shear[peak], left], PUSHED[name]) - 1)


def shaken(prepared, component, scale=2.0, substeps=1):
    record = next(each for each in far_field() if component in each.name)
    shaking = Shaking(record.acceleration, record.dt, substeps, 0, 0)
    return prepared.analyze([(shaking, scale)], collapse_drift=0.2)[0][0]


@pytest.mark.parametrize("name", ["steel", pytest.param("concrete", marks=pytest.mark.slow)])
def test_own_hinge_values_give_the_period_and_the_pushover(name):
    np.testing.assert_array_less(errors(structure(name), name), [0.02, 0.02, 0.05])


def test_section_names_alone_come_close():
    np.testing.assert_array_less(errors(prepare(published("steel", **BY_NAMES)), "steel"), [0.05, 0.08, 0.1])


@pytest.mark.slow
@pytest.mark.parametrize(("name", "component", "scale", "substeps", "drifts"), SHAKEN)
def test_own_hinge_values_give_the_peak_drifts(name, component, scale, substeps, drifts):
    assert shaken(structure(name), component, scale, substeps)["story_drift"] == pytest.approx(
        drifts, rel=0.05
    )


@pytest.mark.slow
def test_section_names_alone_come_close_at_eight_stories():
    def sections(series, *weights):
        return [f"{series}X{weight}" for weight in weights]

    outer = {
        "section": sections("W24", 146, 146, *[131] * 4, 94, 94),
        "doubler": [0, 0.0015, 0.0015, *[0] * 5],
    }
    inner = {
        "section": sections("W24", 192, 192, 176, 176, 131, 131, 94, 94),
        "doubler": [0.0097, 0.0112, 0.016, 0.0079, 0.0142, 0.0112, 0.0142, 0.0079],
    }
    beams = [*sections("W30", 108, 116, 116), *sections("W27", 94, 94, 84, 84), "W21X68"]
    frame = published(
        "steel",
        stories=8,
        height=[4.572, *[3.9624] * 7],
        mass=[326.56, *[321.15] * 6, 303.41],
        weight=[3724.1, *[3696] * 6, 3280.3],
        columns=[{**keys, **STEEL, "splice": 1.98} for keys in (outer, {**inner, "lines": [2, 3]})],
        beams={**BY_NAMES["beams"], "section": beams},
    )
    prepared = prepare(frame)
    np.testing.assert_array_less(errors(prepared, "eight"), [0.05, 0.08, 0.1])
    roofs = [shaken(prepared, component)["roof_displacement"] for component in ("LOS000", "POE270")]
    assert roofs == pytest.approx([0.5572, 0.3455], rel=0.1)


def test_published_columns_have_the_rotations_of_reduced_beam_sections():
    """Which is why the frame from its section names drifts further than the published one near collapse."""
    column, height = profile("W24X103"), 169.4 * INCH
    as_a_beam = regressions.steel_beam(column, 379.2, height, height / 2, cut=0.25)
    as_a_beam = as_a_beam._replace(yield_moment=1914, law=as_a_beam.law | {"cap_ratio": 1.1})
    law = regressions.of_the_hinge(as_a_beam, height / (6 * 2e8 * column.inertia)).law
    found = law["plastic"], law["post_cap"], law["energy"]
    assert found == pytest.approx((0.022516, 0.24121, 1.3356), rel=0.005)


def test_derived_column_hinges_are_those_of_the_authors_own_formulas_for_columns():
    """Their routine, told that these are columns. It lets no cap ratio fall below 1.01."""
    columns = {**BY_NAMES["columns"], "yield_stress": 379.2, "axial_load": [191.83, 188.33, 188.33, 155.55]}
    entries = published("steel", columns=columns).hinge_schedule()
    found = {entry.story: entry for entry in entries if (entry.member, entry.end) == ("column", "foot")}
    for story, expected in [
        (1, (1903.2, 1.01, 0.02174, 0.11113, 0.46092, 0.15, 0.56794)),
        (2, (1929.1, 1.07888, 0.02635, 0.14092, 0.47128, 0.15, 0.73682)),
    ]:
        assert (*found[story].positive, found[story].energy) == pytest.approx(expected, rel=0.012)


def test_derived_beam_hinges_and_panel_zones_are_the_published_ones():
    beams = {**BY_NAMES["beams"], "yield_stress": 379.2}
    entries = published("steel", beams=beams).hinge_schedule()
    found = {(entry.member, entry.story, entry.place): entry for entry in entries}
    # The authors take 1.1 and 1.1 for the regression's 1.06 and 1.09, and Z without the fillets.
    for story, offset, plastic, post_cap, energy in [
        (1, 0.33369, 0.026799, 0.20647, 1.1975),
        (3, 0.30512, 0.024798, 0.20653, 1.0544),
    ]:
        hinge = found["beam", story, 2]
        derived = hinge.offset, hinge.positive.plastic, hinge.positive.post_cap, hinge.energy
        assert derived == pytest.approx((offset, plastic, post_cap, energy), rel=0.015)
    assert found["beam", 1, 2].stiffness / 1.26 == pytest.approx(1.5311e6 / 1.4, rel=0.02)
    zones = {zone[:2]: zone for zone in published("steel").layout(published("steel")).panel_zones}
    for place, angle, moments in [
        ((0, 0), 0.0026949, (876.9, 1109.9, 3830)),
        ((3, 1), 0.0028384, (1140.7, 1432.7, 4683.2)),
    ]:
        zone = zones[place]
        assert zone.yield_moment / zone.stiffness == pytest.approx(angle, rel=0.005)
        ratios = [1, *(force for _, force in zone.law.points)]
        assert np.multiply(zone.yield_moment, ratios) == pytest.approx(moments, rel=0.005)
