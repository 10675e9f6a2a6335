"""Stripes and clouds as they are drawn and told, beside a building that could not be analyzed."""

from types import SimpleNamespace

import numpy as np
import pytest

from idacluster import assessment, figures
from idacluster.report.plots.drawing import new_figure, rendered

STUDIES = {
    "stripes": {"sources": [{"path": "p695:far-field", "first": 4, "level": level} for level in (0.2, 0.6)]},
    "cloud": {"ida": {"levels": "unscaled"}},
}


@pytest.mark.slow
@pytest.mark.parametrize("method", STUDIES)
def test_each_analysis_that_stood_is_a_point_and_a_broken_building_is_blank(analyze, sdof, method):
    workflow, study, cases = analyze([sdof(), sdof("broken")], **STUDIES[method])
    tables = assessment.with_blanks(
        assessment.tabulate(cases[:1], study, workflow), workflow.buildings, workflow
    )
    results = SimpleNamespace(**tables, tables=tables, groups=list(tables), workflow=workflow.resolved())
    figure, axes = new_figure(1, 3)
    figures.ida_curves(results, "one", ax=axes[0])
    figures.ida_curves(results, "broken", ax=axes[1])
    figures.fragility_curves(results, "one", ax=axes[2])
    stood = tables["runs"].isel(building=0, level=0).dropna("record", subset=["max_drift"])
    np.testing.assert_allclose(axes[0].lines[0].get_data(), [100 * stood.max_drift, stood.im])
    assert b"No analysis gave an answer" in rendered(figure, "svg")
    assert assessment.headline(tables).notes[0] == "Could not be analyzed at all: broken."
