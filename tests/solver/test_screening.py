"""Fibers must give the same whether they are screened or all visited."""

import numpy as np
import pytest

from idacluster.hysteresis.fibers.tables import FiberGroup
from idacluster.ida import prepare
from idacluster.simd import WIDTH
from idacluster.solver import queueing
from idacluster.solver.interface import RESPONSES, Shaking, Status
from tests.opensees.scripts import read

COLUMN = """
import openseespy.opensees as ops
space = parameters["space"]
ops.model("basic", "-ndm", 2 + space, "-ndf", 3 + 3 * space)
ops.node(1, 0.0, 0.0, *[0.0] * space)
ops.node(2, 0.0, 3.0, *[0.0] * space)
ops.fix(1, *[1] * (3 + 3 * space))
ops.mass(2, 25.0, 0.0, 25.0 * space, *[0.0] * 3 * space)
for tag, strength in [(1, -30e3), (2, -36e3)]:
    limits = parameters["limits"]
    ops.uniaxialMaterial(parameters["law"], tag + 10 * bool(limits), strength, *parameters["beyond"])
    if limits:
        ops.uniaxialMaterial("MinMax", tag, tag + 10, "-min", limits[0] * tag**3, "-max", limits[1])
ops.uniaxialMaterial("Steel01", 3, 450e3, 2e8, 0.02)
ops.section("Fiber", 1, *["-GJ", 5e4] * space)
ops.patch("rect", 2, parameters["layers"], 3, -0.17, -0.15, 0.17, 0.15)
for side in (-1, 1):
    ops.patch("rect", 1, 1, 3, min(0.17 * side, 0.2 * side), -0.15, max(0.17 * side, 0.2 * side), 0.15)
    ops.layer("straight", 3, 3, 6e-4, 0.16 * side, -0.14, 0.16 * side, 0.14)
ops.beamIntegration("Lobatto", 1, 1, 4)
ops.geomTransf("Linear", 1, *[0.5, 0.0, 1.0] * space)
ops.element("forceBeamColumn", 1, 1, 2, 1, 1)
if parameters["idle"]:
    ops.node(3, 1.3, 3.2, *[0.7] * space)
    ops.element("forceBeamColumn", 2, 2, 3, 1, 1)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.load(2, 0.0, -600.0, *[0.0] * (1 + 3 * space))
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.5)
ops.analysis("Static")
ops.analyze(2)
ops.rayleigh(0.8, 0.0, 0.0, 0.0)
floor_nodes, story_heights = [2], 3.0
"""
LAWS = {
    "Concrete02 that jumps": [-0.003, -28e3, -0.009, 0.1, 2.4e3, 1.2e6],
    "Concrete01": [-0.002, -15e3, -0.008],
    "Concrete02": [-0.002, -15e3, -0.008, 0.3, 2.4e3, 1.2e6],
    "Concrete04": [-0.0025, -0.5, 2.7e7, 2e3, 0.004],
}


def column(folder, law="Concrete02", space=0, layers=7, limits=(), idle=False):
    parameters = {
        "idle": idle,
        "space": space,
        "layers": layers,
        "law": law.split()[0],
        "beyond": LAWS[law],
        "limits": list(limits),
    }
    return prepare(read(folder, {"model.py": COLUMN}, solver="native", parameters=parameters))


def assert_as_if_all_were_visited(make, jobs, monkeypatch):
    screened = make()
    assert [group.screened for group in screened._runner.equations.bundles.fiber_groups] == [True, False]
    ours = screened.analyze(jobs, collapse_drift=0.2)[0]
    monkeypatch.setattr(FiberGroup, "screened", False)
    theirs = make().analyze(jobs, collapse_drift=0.2)[0]
    assert set(ours["status"]) == {Status.OK}
    assert ours["ductility"].max() > 5
    for name in RESPONSES:
        np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-6, atol=1e-8, err_msg=name)
    return ours


@pytest.mark.parametrize(("law", "space"), [*((law, 0) for law in LAWS), ("Concrete02", 1)])
def test_the_responses_are_the_same(tmp_path, shaking, monkeypatch, law, space):
    jobs = [(shaking(1, 50, 20), scale) for scale in np.linspace(0.1, 1.5, WIDTH + 3)]
    assert_as_if_all_were_visited(lambda: column(tmp_path, law, space), jobs, monkeypatch)


@pytest.mark.parametrize("limits", [(-0.003, 1.0), (-1.0, 0.02)], ids=["spalling", "torn"])
def test_so_they_are_with_fibers_that_break(tmp_path, shaking, monkeypatch, limits):
    jobs = [(shaking(1, 50, 20), scale) for scale in np.linspace(0.1, 1.2, WIDTH + 3)]
    whole = column(tmp_path).analyze(jobs, collapse_drift=0.2)[0]
    ours = assert_as_if_all_were_visited(lambda: column(tmp_path, limits=limits), jobs, monkeypatch)
    change = abs(ours["dissipated_energy"] / whole["dissipated_energy"] - 1)
    assert change[0] < 1e-9 and change.max() > 0.01


def test_so_they_are_with_cut_steps(tmp_path, shaking, monkeypatch):
    """No fiber is on the axis. After a cut, one there would not move, and rounding would choose its tangent."""
    monkeypatch.setattr(queueing, "MOST_ITERATIONS", 4)
    assert_as_if_all_were_visited(lambda: column(tmp_path, layers=8), [(shaking(), 1.5)], monkeypatch)


def test_a_lane_keeps_nothing_of_its_last_job_or_of_its_neighbors(tmp_path, shaking):
    structure, whole = column(tmp_path), shaking()
    broken = Shaking(
        np.where(np.arange(700) == 200, np.nan, np.resize(whole.acceleration, 700)), whole.dt, 1, 0, 0
    )
    jobs = [(record, scale) for scale in np.geomspace(0.1, 20, WIDTH + 1) for record in (whole, broken)]
    together = structure.analyze(jobs, collapse_drift=0.1, histories="roof")
    assert set(together[0]["status"]) == {Status.OK, Status.COLLAPSED, Status.NOT_CONVERGED}
    for job, history in zip(jobs, together[1], strict=True):
        alone = structure.analyze([job], collapse_drift=0.1, histories="roof")[1][0]
        np.testing.assert_array_equal(alone, history)


@pytest.mark.parametrize("law", ["Concrete01", "Concrete02"])
def test_so_they_do_beside_a_member_whose_strains_are_only_rounding(tmp_path, shaking, monkeypatch, law):
    jobs = [(shaking(1, 50, 20), scale) for scale in (0.1, 0.7)]
    assert_as_if_all_were_visited(lambda: column(tmp_path, law, idle=True), jobs, monkeypatch)
