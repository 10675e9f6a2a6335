import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pydantic import ValidationError

from idacluster.buildings.imported.backbone import fit_corners
from idacluster.buildings.imported.outline import outline_of
from idacluster.buildings.imported.pushover import ImportedPushover
from idacluster.buildings.sdof import Sdof
from idacluster.buildings.shear import Shear
from idacluster.ida import prepare
from idacluster.solver.interface import Shaking, Status

RECORD = json.loads((Path(__file__).parents[1] / "opensees/data/shaking.json").read_text(encoding="utf-8"))
SHAKING = Shaking(np.array(RECORD["acceleration"]), RECORD["dt"], 1, 500, 0)
FLOORS = {"name": "imported", "stories": 4, "height": 3.0, "mass": 100.0}
SMOOTH = np.linspace(0, 0.4, 500)
SMOOTH = SMOOTH, 1500 * np.tanh(SMOOTH / 0.04) * (1 - 3 * SMOOTH**2)


def imported(displacement, shear, **keys):
    curve = {"displacement": list(displacement), "base_shear": list(shear)}
    return ImportedPushover(**{**FLOORS, "curve": curve, **keys})


def shaken(building, scale):
    return prepare(building).analyze([(SHAKING, scale)], collapse_drift=0.1)[0][0]


def test_the_corners_of_a_broken_line_are_found_again():
    corners = np.array([[0, 0.0213, 0.06, 0.2, 0.3], [0, 800, 1100, 1200, 500]])
    at = np.union1d(np.linspace(0, 0.3, 700), corners[0])
    outline = outline_of(at, np.interp(at, *corners))
    assert np.array(fit_corners(outline, 6)) == pytest.approx(corners[:, 1:])
    assert (outline.first_yield_displacement, outline.first_yield_shear) == pytest.approx((0.0213, 800))


@pytest.mark.parametrize("p_delta", [True, False])
def test_pushing_the_model_gives_back_the_curve(p_delta):
    building = imported(*SMOOTH, p_delta=p_delta)
    curve = prepare(building).pushover("first_mode", 0.39 / 12)
    assert curve.base_shear == pytest.approx(np.interp(curve.roof_displacement, *SMOOTH), abs=0.025 * 1500)
    fit = building.fit()
    assert 0 < fit.error < 0.025
    assert fit.fitted.max() == pytest.approx(SMOOTH[1].max())
    fit.plot(axis := Figure().subplots())
    assert [line.get_label() for line in axis.lines] == ["Imported", "Fitted"]
    assert f"{fit.error:.1%}" in building.notes()[0]


@pytest.mark.slow
@settings(max_examples=20)
@given(seed=st.integers(0, 10**6), count=st.integers(3, 300), extrapolate=st.booleans())
def test_any_ragged_curve_gets_a_backbone_that_keeps_its_peak(seed, count, extrapolate):
    random = np.random.default_rng(seed)
    at = np.sort(np.append(random.uniform(0.001, 0.3, count), [0.01, 0.3]))
    shear = (
        1500
        * np.tanh(at / 0.03)
        * random.uniform(0.9, 1, len(at))
        * np.where(at > random.uniform(0.1, 0.4), 0.4, 1)
    )
    building = imported(at, shear, extrapolate=extrapolate)
    fit = building.fit()
    assert fit.fitted[np.isfinite(fit.imported)].max() == pytest.approx(
        building.curve.outline().shear.max(), rel=0.005
    )


def test_it_is_the_sdof_of_the_n2_method():
    # A straight shape over four equal floors has m* = 250 t and Γ = 4/3.
    building = imported([0.03, 0.6], [1200, 1200], p_delta=False)
    oscillator = Sdof(
        name="n2",
        period=2 * np.pi * np.sqrt(250 / 40000),
        strength_ratio=1200 * 0.75 / (250 * 9.80665),
        height=12.0,
        mass=250.0,
        hysteresis={"law": "clough"},
        p_delta=False,
    )
    ours, theirs = shaken(building, 1.0), shaken(oscillator, 1.0)
    assert ours["ductility"] > 2
    for response in ("roof_displacement", "base_shear"):
        assert ours[response] == pytest.approx(4 / 3 * theirs[response], rel=1e-5)


def test_it_stands_for_the_building_that_was_pushed():
    real = Shear(
        **FLOORS,
        stiffness=1.5e5,
        strength=[1500, 1330, 990, 530],
        hysteresis={"law": "bilinear", "hardening": 0.1},
    )
    structure = prepare(real)
    curve, modes = structure.pushover("first_mode", 0.05), structure.modes()
    stand_in = imported(
        curve.roof_displacement,
        curve.base_shear,
        mode_shape=list(modes.shapes[0]),
        hysteresis=real.hysteresis,
    )
    found = prepare(stand_in)
    assert found.modes().periods[0] == pytest.approx(modes.periods[0])
    assert found.modes().participation[0] == pytest.approx(modes.participation[0])
    assert found.weight == pytest.approx(structure.weight)
    assert found.pushover("first_mode", 0.05).yield_shear == pytest.approx(curve.yield_shear, rel=0.02)
    assert shaken(stand_in, 0.05)["max_drift"] == pytest.approx(shaken(real, 0.05)["max_drift"], rel=0.1)
    assert shaken(stand_in, 1.0)["roof_displacement"] == pytest.approx(
        shaken(real, 1.0)["roof_displacement"], rel=0.1
    )


def test_nothing_is_assumed_past_the_end_of_the_curve_unless_asked():
    short = [0.03, 0.06], [1200, 1250]
    assert shaken(imported(*short), 1.0)["status"] == Status.COLLAPSED
    extended = shaken(imported(*short, extrapolate=True), 1.0)
    assert extended["roof_displacement"] > 0.08
    assert extended["base_shear"] == pytest.approx(1250)


def test_the_curve_is_held_by_content(tmp_path):
    def load(name, text, **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        keys = {**FLOORS, "curve": {"path": name, **options} if options else name}
        return ImportedPushover.model_validate(keys, context={"folder": tmp_path})

    first = load("a.csv", "0.03,1200\n0.2,1300\n")
    assert load("b.csv", "30,1200\n200,1300\n", length_unit="mm").key() == first.key()
    assert load("a.csv", "0.03,1200\n0.2,1301\n").key() != first.key()
    (tmp_path / "a.csv").unlink()
    assert ImportedPushover(**first.model_dump(mode="json")).key() == first.key()


@pytest.mark.parametrize(
    ("displacement", "shear", "keys", "cause"),
    [
        ([30, 200], [1200, 1300], {}, "length_unit"),
        ([0.03, 0.2], [1.2e6, 1.3e6], {}, "force_unit"),
        ([0.03, 0.06], [1200, 2400], {}, "until it yields"),
        ([0.03, 0.2], [1200], {}, "lists of one length"),
        ([0.03, 0.2], [1200, 1300], {"mode_shape": [1, 2]}, "mode_shape lists 2"),
        ([0.03, 0.2], [1200, 1300], {"mode_shape": [1, 0.8, 0.5, 0.2]}, "from the ground up"),
        (
            [0.03, 0.2],
            [1200, 1300],
            {"isolation": {"mass": 9, "stiffness": 4e3, "displacement_limit": 0.3}},
            "isolation cannot go",
        ),
    ],
)
def test_a_curve_that_does_not_fit_the_building_is_refused(displacement, shear, keys, cause):
    with pytest.raises(ValidationError, match=cause):
        imported(displacement, shear, **keys)


def test_its_effective_mass_is_that_of_the_first_mode():
    # A straight mode over four equal floors: (1 + 2 + 3 + 4)² / (1 + 4 + 9 + 16) / 4.
    building = imported(*SMOOTH, mode_shape=[0.25, 0.5, 0.75, 1.0])
    assert prepare(building).modes().mass_ratios[0] == pytest.approx(100 / 30 / 4)
