import pytest

import idacluster
from tests.cluster.studies import shear, write_study


@pytest.mark.slow
@pytest.mark.parametrize("factors", ["", "[factors]\nultimate_drift = 0.02"], ids=["left out", "set"])
@pytest.mark.usefixtures("unrendered")
def test_pushover_factors_at_the_collapse_drift_come_with_a_warning(tmp_path, cli, factors):
    workflow = write_study(tmp_path, buildings=[shear("low", p_delta=False)], extra=factors)
    store, caution, expected = tmp_path / "study.zarr", "Set factors.ultimate_drift", not factors
    idacluster.run(workflow, store)
    assert (caution in cli("show", store, "pushover").err) == expected
    assert (caution in cli("export", store, "pushover", "--format", "netcdf").err) == expected
    assert caution not in cli("show", store, "summary").err
    cli("export", store, "headline")
    assert (caution in (tmp_path / "study-tables/notes.csv").read_text("utf-8")) == expected
    cli("report", store)
    assert (caution in (tmp_path / "study-report.html").read_text("utf-8")) == expected


@pytest.mark.slow
def test_a_strength_given_as_a_coefficient_is_questioned(tmp_path):
    law = {"hysteresis.law": "bilinear", "hysteresis.hardening": 0.05}
    buildings = [shear("slip", strength=0.25, **law), shear("sound", **law)]
    workflow = write_study(tmp_path, buildings=buildings, levels=[1.0, 4.0])
    assert "overstrength of slip is above" in repr(idacluster.run(workflow, tmp_path / "study.zarr"))


@pytest.mark.slow
def test_a_first_yield_far_below_the_strength_is_no_basis_for_design(tmp_path):
    cracking = {"strength": 40.0, "hysteresis.law": "bilinear", "hysteresis.hardening": 0.3}
    buildings = [
        shear("wood", **cracking),
        shear("given", design_base_shear=40.0, **cracking),
        shear("sound"),
    ]
    workflow = write_study(tmp_path, buildings=buildings, levels=[1.0, 4.0, 16.0])
    assert "The base shear of wood grows" in repr(idacluster.run(workflow, tmp_path / "study.zarr"))
