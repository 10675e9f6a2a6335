"""A force-based member must give the same whether its forces or its modes are solved for."""

import dataclasses

import numpy as np
import pytest

from idacluster.ida import prepare
from idacluster.solver import queueing
from idacluster.solver.interface import RESPONSES, Status
from idacluster.solver.native import NativeStructure
from tests.opensees.scripts import read

PORTAL = """
import openseespy.opensees as ops
space = parameters["space"]
ops.model("basic", "-ndm", 2 + space, "-ndf", 3 + 3 * space)
for tag, x, y in [(1, 0.0, 0.0), (2, 5.0, 0.0), (3, 0.0, 3.0), (4, 5.0, 3.4)]:
    ops.node(tag, x, y, *[0.3 * x * y / 3] * space)
for tag in (1, 2):
    ops.fix(tag, *[1] * (2 + 3 * space), int(tag != parameters["pinned"]))
    ops.mass(tag + 2, 15.0, *[0.0] * (2 + 3 * space))
ops.uniaxialMaterial("Steel01", 1, 350e3, 2e8, parameters["hardening"])
ops.section("Fiber", 1, *["-GJ", 5e3] * space)
ops.patch("rect", 1, 6, 3, -0.09, -0.02, 0.09, 0.03)
ops.uniaxialMaterial("Elastic", 2, 4e4)
ops.section("Aggregator", 2, 2, "Vy", *[2, "Vz"] * space, "-section", 1)
ops.beamIntegration(parameters["rule"], 1, parameters["section"], 5)
ops.geomTransf("Linear", 1, *[0.1, 0.0, 1.0] * space)
for tag, ends in enumerate([(1, 3), (2, 4), (3, 4)], 1):
    ops.element("forceBeamColumn", tag, *ends, 1, 1)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.eleLoad("-ele", 3, "-type", "-beamUniform", -15.0, *[1.0] * space)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.5)
ops.analysis("Static")
ops.analyze(2)
ops.rayleigh(0.3, 0.0, *parameters["damping"])
floor_nodes, story_heights = [3], 3.0
"""
CASES = {
    "plane": (0, 0.02, [0.002, 0.0]),
    "no hardening": (0, 0.0, [0.0, 0.0]),
    "tangent damping": (0, 0.02, [0.0, 0.004]),
    "a pinned base": (0, 0.02, [0.002, 0.0], 2),
    "no section at the ends": (0, 0.02, [0.002, 0.0], 0, "Legendre"),
    "elastic shear": (1, 0.02, [0.0, 0.004], 0, "Lobatto", 2),
    "space": (1, 0.02, [0.002, 0.0]),
    "space and tangent damping": (1, 0.02, [0.0, 0.004]),
}


def by_forces_and_by_modes(folder, case):
    parameters = {"pinned": 0, "rule": "Lobatto", "section": 1}
    parameters |= zip(
        ("space", "hardening", "damping", "pinned", "rule", "section"), CASES[case], strict=False
    )
    mixed = prepare(read(folder, {"model.py": PORTAL}, solver="native", parameters=parameters))
    springs = tuple(dataclasses.replace(each, member=-1) for each in mixed.system.springs)
    plain = NativeStructure(mixed._building, dataclasses.replace(mixed.system, springs=springs))
    programs = mixed._runner.program, plain._runner.program
    assert programs[0].flexible.all()
    assert not programs[1].flexible.any()
    assert programs[0].elimination.size <= programs[1].elimination.size - 12
    return mixed, plain


@pytest.mark.parametrize("case", CASES)
def test_the_responses_are_the_same(tmp_path, shaking, case):
    jobs = [(shaking(1, 50, 20), scale) for scale in (0.1, 0.4, 0.7)]
    ours, theirs = (
        each.analyze(jobs, collapse_drift=0.2)[0] for each in by_forces_and_by_modes(tmp_path, case)
    )
    assert set(ours["status"]) == {Status.OK}
    assert ours["ductility"].max() > 3
    for name in RESPONSES:
        np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-6, atol=1e-8, err_msg=name)


def test_so_they_are_with_cut_steps(tmp_path, shaking, monkeypatch):
    structures, jobs = by_forces_and_by_modes(tmp_path, "tangent damping"), [(shaking(), 2.0)]
    whole = structures[0].analyze(jobs, collapse_drift=0.2)[0]["max_drift"]
    monkeypatch.setattr(queueing, "MOST_ITERATIONS", 2)
    ours, theirs = (each.analyze(jobs, collapse_drift=0.2)[0]["max_drift"] for each in structures)
    assert abs(ours / whole - 1) > 1e-5
    np.testing.assert_allclose(ours, theirs, rtol=1e-6)


def test_a_look_into_an_analysis_has_the_modes_too(tmp_path, shaking):
    ours, theirs = (
        each.inspect(shaking(), 2.0, collapse_drift=0.2).displacement
        for each in by_forces_and_by_modes(tmp_path, "plane")
    )
    np.testing.assert_allclose(ours, theirs, atol=1e-6 * abs(theirs).max())
