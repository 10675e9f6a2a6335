"""Steel sections must give the same whether they sleep while they are elastic or not."""

import numpy as np
import pytest

from idacluster.hysteresis.fibers.sleeping import sleeping_weights
from idacluster.hysteresis.fibers.tables import FiberGroup
from idacluster.ida import prepare
from idacluster.simd import WIDTH
from idacluster.solver import queueing
from idacluster.solver.interface import RESPONSES, Status
from tests.opensees.scripts import read

COLUMN = """
import openseespy.opensees as ops
space, law, hardening = parameters["space"], parameters["law"], parameters["hardening"]
ops.model("basic", "-ndm", 2 + space, "-ndf", 3 + 3 * space)
ops.node(1, 0.0, 0.0, *[0.0] * space)
ops.node(2, 0.0, 3.0, *[0.0] * space)
ops.fix(1, *[1] * (3 + 3 * space))
ops.mass(2, 10.0, 0.0, 10.0 * space, *[0.0] * 3 * space)
for tag, strength in [(1, 350e3), (2, 200e3)]:
    corners = [strength, strength / 2e8, 1.3 * strength, 0.05]
    elastic = {"Steel01": [strength, 2e8], "Hardening": [2e8, strength], "Hysteretic": corners + [-x for x in corners]}
    ops.uniaxialMaterial(law, tag + 10 * bool(parameters["limit"]), *elastic[law], *hardening)
    if parameters["limit"]:
        ops.uniaxialMaterial("MinMax", tag, tag + 10, "-max", parameters["limit"] if tag == 2 else 1.0)
ops.uniaxialMaterial("Concrete01", 3, -30e3, -0.002, -15e3, -0.008)
ops.section("Fiber", 1, *["-GJ", 5e4] * space)
ops.patch("rect", 2, 6, 2, -0.12, -0.006, 0.12, 0.006)
ops.patch("rect", 1, 2, 4, -0.14, -0.1, -0.12, 0.1)
ops.patch("rect", 1, 2, 4, 0.12, -0.06, 0.14, 0.08)
if parameters["filled"]:
    ops.patch("rect", 3, 5, 2, -0.12, 0.006, 0.12, 0.06)
ops.beamIntegration("Lobatto", 1, 1, 5)
ops.geomTransf("Linear", 1, *[0.5, 0.0, 1.0] * space)
ops.element(parameters["element"], 1, 1, 2, 1, 1)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.load(2, 0.0, -parameters["load"], *[0.0] * (1 + 3 * space))
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.25)
ops.analysis("Static")
ops.analyze(4)
ops.rayleigh(0.8, 0.0, 0.0, 0.001)
floor_nodes, story_heights = [2], 3.0
"""
USUAL = {
    "space": 0,
    "law": "Steel01",
    "hardening": [0.02],
    "element": "forceBeamColumn",
    "load": 300.0,
    "filled": 0,
    "limit": 0,
}
CASES = {
    "plane": {},
    "space": {"space": 1},
    "a rule with a state": {"law": "Hardening", "hardening": [1e6, 3e6]},
    "pinched": {"law": "Hysteretic", "hardening": [0.8, 0.3, 0.0, 0.0, 0.2]},
    "a web that tears": {"limit": 0.004},
    "displacement-based": {"element": "dispBeamColumn"},
    "yielded under gravity": {"load": 2100.0},
    "with concrete": {"filled": 1},
}
SCALES = np.geomspace(0.01, 1.5, WIDTH + 3)


def column(folder, case):
    return prepare(read(folder, {"model.py": COLUMN}, solver="native", parameters=USUAL | CASES[case]))


def assert_as_if_none_slept(folder, case, jobs, monkeypatch):
    sleeping = column(folder, case)
    assert sleeping._runner.equations.bundles.fiber_groups[0].sleeps
    ours = sleeping.analyze(jobs, collapse_drift=0.5)[0]
    monkeypatch.setattr(FiberGroup, "sleeps", False)
    theirs = column(folder, case).analyze(jobs, collapse_drift=0.5)[0]
    assert set(ours["status"]) == {Status.OK}
    assert ours["ductility"].max() > 3
    for name in RESPONSES:
        np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-6, atol=1e-8, err_msg=name)
    return ours


@pytest.mark.parametrize("case", CASES)
def test_the_responses_are_the_same(tmp_path, shaking, monkeypatch, case):
    jobs = [(shaking(1, 50, 20), scale) for scale in SCALES]
    ours = assert_as_if_none_slept(tmp_path, case, jobs, monkeypatch)
    assert (ours["ductility"].min() > 1) == (case == "yielded under gravity")


def test_so_they_are_with_cut_steps(tmp_path, shaking, monkeypatch):
    monkeypatch.setattr(queueing, "MOST_ITERATIONS", 2)
    assert_as_if_none_slept(tmp_path, "plane", [(shaking(), 1.5)], monkeypatch)


@pytest.mark.parametrize("case", ["space", "a rule with a state"])
def test_a_lane_is_not_woken_by_its_neighbors(tmp_path, shaking, case):
    structure, jobs = column(tmp_path, case), [(shaking(), scale) for scale in SCALES]
    together = structure.analyze(jobs, collapse_drift=0.5)[0]
    for place, job in enumerate(jobs):
        alone = structure.analyze([job], collapse_drift=0.5)[0]
        for name in RESPONSES:
            np.testing.assert_array_equal(alone[name][0], together[name][place], err_msg=name)


def test_only_the_corners_of_each_steel_are_watched():
    arms = np.array([[y, z] for y in (-1.0, 0.0, 1.0) for z in (-1.0, 0.0, 1.0)])
    reach = np.full((9, 2), 0.002)
    reach[4] = 0.003, 0.001
    watched = sleeping_weights(arms, np.ones(9), np.ones(9), reach)[:, 1]
    assert watched.tolist() == [0.002, 0, 0.002, 0, 0.001, 0, 0.002, 0, 0.002]
