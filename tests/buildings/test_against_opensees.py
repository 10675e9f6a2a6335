"""Frames, plate walls and tall systems against the results that tests/opensees/make_{frames,details,tall}.py stored."""

import functools
import json
from pathlib import Path

import numpy as np
import pytest
from pydantic import TypeAdapter

from idacluster.buildings import AnyBuilding
from idacluster.ida import prepare
from idacluster.solver.interface import Shaking, Status


def stored(name):
    return json.loads((Path(__file__).parents[1] / "opensees" / "data" / f"{name}.json").read_text("utf-8"))


CASES = stored("frames") | stored("details") | stored("tall")
TUBES, SQUAT_TUBES = stored("tubes"), stored("squat-tubes")
NAMES = [
    *stored("frames"),
    *stored("tall"),
    *(pytest.param(name, marks=pytest.mark.slow) for name in stored("details")),
]
"""Each of the details has laws of its own to compile."""
ANY_BUILDING = TypeAdapter(AnyBuilding)


@functools.cache
def structure(name):
    keys = (CASES | TUBES | SQUAT_TUBES)[name]["building"]
    return prepare(ANY_BUILDING.validate_python({"name": name, **keys}))


@pytest.mark.parametrize("name", NAMES)
def test_periods(name):
    # The reference's confined concrete is Concrete01, whose initial modulus is not quite ours.
    allowed = 0.01 if name == "concrete fibers" else 0.005
    assert structure(name).modes().periods[:3] == pytest.approx(CASES[name]["periods"], rel=allowed)


@pytest.mark.parametrize("name", NAMES)
def test_pushover(name):
    displacement, shear = np.transpose(CASES[name]["pushover"])
    curve = structure(name).pushover("uniform", 0.08)
    assert curve.yield_displacement < displacement[-1] <= curve.roof_displacement[-1]
    assert np.interp(displacement, curve.roof_displacement, curve.base_shear) == pytest.approx(
        shear, rel=0.02
    )


@pytest.mark.parametrize("name", NAMES)
def test_peak_drift_of_every_story(name):
    record = stored("shaking")
    shaking = Shaking(np.array(record["acceleration"]), record["dt"], substeps=1, rest=0, averaged=0)
    (analysis,), _ = structure(name).analyze([(shaking, CASES[name]["scale"])], collapse_drift=0.2)
    assert analysis["status"] == Status.OK
    assert analysis["ductility"] > 1.5
    assert analysis["story_total_drift"] == pytest.approx(CASES[name]["drifts"], rel=0.02)


@pytest.mark.parametrize("name", TUBES)
def test_tube_has_the_periods_of_its_space_frame(name):
    """The tube is a reduced model of the space frame, and the shorter waves of its second mode show it."""
    periods, (first, second) = structure(name).modes().periods, TUBES[name]["periods"]
    assert periods[0] == pytest.approx(first, rel=0.005)
    assert periods[1] == pytest.approx(second, rel=0.01)


@pytest.mark.parametrize(("name", "error"), [("8 stories", 0.021), ("flanges four times the webs", -0.015)])
def test_tube_outside_its_range_errs_as_much_as_the_manual_says(name, error):
    period = structure(name).modes().periods[0]
    assert period / SQUAT_TUBES[name]["periods"][0] - 1 == pytest.approx(error, abs=0.001)
