"""The headline says what it rests on."""

import numpy as np
import pytest

from idacluster import assessment

pytestmark = pytest.mark.slow

P695 = {"category": "Dmax", "design_requirements": "B", "test_data": "B", "modeling": "B"}
FALLING = {"law": "multilinear", "points": [[2, 1], [4, 0.2]]}


@pytest.fixture(scope="module")
def tables(analyze, sdof):
    buildings = [
        sdof("hard", hysteresis={"law": "bilinear", "hardening": 0.3}, p_delta=False, design_base_shear=0.5),
        sdof("leaning", period=0.5, height=1.0),
        sdof("level", hysteresis={"law": "multilinear", "points": [[2, 1]]}, p_delta=False),
        sdof("falling", hysteresis=FALLING),
        sdof("giant", hysteresis=FALLING, period=3.0, strength_ratio=1.0, height=100.0),
    ]
    return analyze(buildings, records=3, p695=P695).tables()


def sentence(sentences, words):
    (found,) = [each for each in sentences if words in each]
    return found


def concerned(tables, words):
    said = sentence(assessment.headline(tables).notes, words)
    return [name for name in tables["summary"].building.values if name in said]


def test_the_legend_gives_the_drift_limit_and_each_design_base_shear_with_its_origin(tables):
    legend = assessment.headline(tables).legend
    assert sentence(legend, "by IDA").endswith("under 3 records, at a story drift of 2% to 2.5%.")
    assert sentence(legend, "was given").endswith("hard (0.500 kN).")
    assert "leaning (" in sentence(legend, "first yield")
    assert "10%" in sentence(legend, "counted")
    assert sentence(legend, "no FEMA P695 verdict") and sentence(legend, "R from the pushover differs")


def test_the_low_side_of_r_stands_beside_its_mean(tables):
    low = [row["behavior_factor_p16"] for row in assessment.headline(tables).rows]
    np.testing.assert_allclose(low, np.percentile(tables["factors"].behavior_factor, 16, axis=1))


def test_a_collapse_that_is_not_simulated_is_named_and_so_is_a_verdict_on_it(tables):
    assert "hard" in (cut_off := concerned(tables, "only a cut-off")) and set(cut_off) <= {"hard", "level"}
    assert concerned(tables, "No law ever loses strength") == ["hard", "leaning"]
    assert concerned(tables, "loses no strength") == ["level"]
    assert concerned(tables, "asks for a simulated collapse") == ["hard", "leaning", "level"]


def test_unusual_scale_factors_are_named(tables):
    scales = (tables["runs"].scale_factor.where(tables["runs"].status == 2)).min("level")
    np.testing.assert_allclose(tables["factors"].scale_factor, scales)
    assert concerned(tables, "scaled by more than 20") == ["giant"]
    assert f"up to {float(scales.max()):.0f} times" in sentence(
        assessment.headline(tables).notes, "scaled by"
    )
