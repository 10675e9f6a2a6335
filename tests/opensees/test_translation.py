"""What the translator refuses, what it removes, and what it gives beyond OpenSees's nodes. None needs OpenSees."""

import numpy as np
import pytest

from idacluster.buildings.building import Damping
from idacluster.opensees.arguments import Untranslatable
from idacluster.opensees.translation import Probe, structure
from idacluster.solver.interface import Shaking
from tests.opensees.models import DT, PULSES, Model, hinge, portal, steel_section


def frame():
    model = portal()
    for tag, start, end in [(1, 1, 3), (2, 2, 4), (3, 3, 4)]:
        model.element("elasticBeamColumn", tag, start, end, 6e-3, 2e8, 7e-5, 1)
    return model


def brace_in_pieces(model):
    model.geomTransf("Corotational", 3)
    model.node(5, 2.5, 1.5)
    for tag, ends in ((4, (1, 5)), (5, (5, 4))):
        model.element("elasticBeamColumn", tag, *ends, 1e-3, 2e8, 1e-6, 3)


def bowed_post(model):
    model.node(5, 0.003, 1.5)
    for tag, ends in ((4, (1, 5)), (5, (5, 3))):
        model.element("elasticBeamColumn", tag, *ends, 1e-3, 2e8, 1e-6, 1)


def with_hinges(hinge_length, section):
    def add(model):
        model.section("Elastic", 1, 2e8, 6e-3, 7e-5)
        steel_section(model, 2)
        model.beamIntegration("HingeRadau", 1, 2, hinge_length, 2, hinge_length, section)
        model.element("forceBeamColumn", 9, 1, 3, 1, 1)

    return add


REFUSALS = {
    "forceBeamColumn 9: .* negative flexibility": with_hinges(0.55, 1),
    "forceBeamColumn 9: .* a nonlinear section a weight": with_hinges(0.4, 2),
    "element ShellMITC4 9: this element": lambda m: m.element("ShellMITC4", 9, 1, 2, 3, 4, 1),
    "uniaxialMaterial Novel 7: this material": lambda m: (
        m.uniaxialMaterial("Novel", 7),
        m.element("truss", 9, 1, 4, 1.0, 7),
    ),
    "truss 9: '-damp 1' is not understood": lambda m: m.element("truss", 9, 1, 4, 1.0, 1, "-damp", 1),
    "setParameter -val: this command": lambda m: m.setParameter("-val", 1.0, "-ele", 1, "E"),
    "there is no node 77": lambda m: m.element("truss", 9, 1, 77, 1.0, 1),
    "changed after its gravity": lambda m: (
        m.gravity(("load", 3, 0.0, -1.0, 0.0)),
        m.element("truss", 9, 1, 4, 1.0, 1),
    ),
    "leaves a load of this form off a dispBeamColumn": lambda m: (
        m.section("Elastic", 1, 2e8, 6e-3, 7e-5),
        m.beamIntegration("Legendre", 1, 1, 2),
        m.element("dispBeamColumn", 9, 3, 4, 2, 1),
        m.gravity(("eleLoad", "-ele", 9, "-type", "-beamUniform", -1.0, 0.0, 0.2, 0.7)),
    ),
    "in spite of its release": lambda m: (
        m.element("elasticBeamColumn", 9, 3, 4, 6e-3, 2e8, 7e-5, 2, "-release", 1),
        m.gravity(("eleLoad", "-ele", 9, "-type", "-beamUniform", -1.0, 0.0, 0.2, 0.7)),
    ),
    "shares of the length": lambda m: m.gravity(
        ("eleLoad", "-ele", 3, "-type", "-beamUniform", -1.0, 0.0, 1.0, 4.0)
    ),
    "InitStressMaterial 8: .* never reaches": lambda m: (
        m.uniaxialMaterial("ElasticPP", 7, 2e8, 1e-3),
        m.uniaxialMaterial("InitStressMaterial", 8, 7, 3e5),
        m.element("truss", 9, 1, 4, 1.0, 8),
    ),
    "around another": lambda m: (
        m.uniaxialMaterial("InitStrainMaterial", 7, 1, 4e-3),
        m.uniaxialMaterial("InitStrainMaterial", 8, 7, -1e-3),
        m.element("truss", 9, 1, 4, 1.0, 8),
    ),
    "a SelfCentering inside it": lambda m: (
        m.uniaxialMaterial("SelfCentering", 6, 2e8, 1e7, 1e5, 0.7),
        m.uniaxialMaterial("Parallel", 7, 1, 6),
        m.uniaxialMaterial("InitStrainMaterial", 8, 7, 2e-3),
        m.element("truss", 9, 1, 4, 1.0, 8),
    ),
    "ElasticTimoshenkoBeam 9: .* joint offsets": lambda m: (
        m.geomTransf("Linear", 3, "-jntOffset", 0.2, 0.0, -0.2, 0.0),
        m.element("ElasticTimoshenkoBeam", 9, 3, 4, 2e8, 8e7, 6e-3, 7e-5, 1e-3, 3),
    ),
    "may miss that stress": lambda m: (
        m.uniaxialMaterial("MultiLinear", 7, 1e-3, 1e5, 4e-3, 1.3e5),
        m.uniaxialMaterial("InitStressMaterial", 8, 7, 1.2e5),
        m.element("truss", 9, 1, 4, 1.0, 8),
    ),
    "imposed displacement": lambda m: m.gravity(("sp", 3, 2, -0.01)),
    "both fixed and tied": lambda m: m.equalDOF(3, 1, 1),
    "already tied": lambda m: (m.equalDOF(1, 4, 2), m.equalDOF(3, 4, 2)),
    "elasticBeamColumn 4: .* buckle": brace_in_pieces,
    "elasticBeamColumn 4: .* can buckle": bowed_post,
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_what_would_be_translated_wrongly_is_refused_with_its_line(reason):
    model = frame()
    REFUSALS[reason](model)
    with pytest.raises(Untranslatable, match=rf"^line \d+ of model.py: .*{reason}"):
        model.translated()


def test_what_is_defined_but_not_used_does_no_harm():
    model, period = frame(), frame().translated().modes().periods[0]
    model.uniaxialMaterial("Novel", 7, 1.0)
    model.section("Unheard", 3)
    model.nDMaterial("ElasticIsotropic", 1, 1.0, 0.3)
    assert model.translated().modes().periods[0] == period


def test_a_mechanism_is_left_to_opensees():
    model = portal()
    model.element("truss", 1, 1, 3, 1e-3, 1)
    with pytest.raises(Untranslatable, match="mechanism"):
        model.translated()


def cantilever(*loads, element="forceBeamColumn"):
    model = Model(floor_nodes=[2], heights=4.0)
    model.node(1, 0.0, 0.0)
    model.node(2, 0.0, 4.0, "-mass", 10.0, 0.0, 0.0)
    model.fix(1, 1, 1, 1)
    model.geomTransf("PDelta", 1)
    model.section("Elastic", 1, 2e8, 0.01, 1e-4)
    model.beamIntegration("Lobatto", 1, 1, 5)
    model.element(element, 1, 1, 2, 1, 1)
    model.gravity(*loads)
    return model


@pytest.mark.parametrize("element", ["forceBeamColumn", "dispBeamColumn"])
def test_a_cantilever_has_its_closed_forms(element):
    leaning = cantilever(("load", 2, 0.0, -900.0, 0.0), element=element)
    assert Probe(leaning.commands).eigenvalues(1) == pytest.approx([(3 * 2e4 / 4**3 - 900 / 4) / 10])
    probe = Probe(cantilever(("eleLoad", "-ele", 1, "-type", "-beamUniform", -3.0), element=element).commands)
    assert probe.displacement(2)[0] == pytest.approx(3 * 4**4 / (8 * 2e4))
    assert probe.reaction(1) == pytest.approx([-12, 0, 24], abs=1e-9)
    assert probe.eigenvector(2, 1)[0] ** 2 * 10 == pytest.approx(1)


def stick():
    model = Model(1, floor_nodes=[1, 2], heights=3000.0, meters=0.001, kilonewtons=0.001)
    model.node(0, 0.0)
    model.fix(0, 1)
    for floor, strength in ((1, 7e5), (2, 4e5)):
        model.node(floor, 0.0, "-mass", 90.0)
        model.uniaxialMaterial("Steel01", floor, strength, 8e4, 0.02)
        model.element("zeroLength", floor, floor - 1, floor, "-mat", floor, "-dir", 1, "-doRayleigh", 1)
    return model


@pytest.mark.parametrize("stiffness", ["initial", "tangent"])
def test_a_script_in_newtons_and_millimeters_gives_all_that_the_native_building_does(stiffness):
    from idacluster.buildings.shear import Shear
    from idacluster.ida import prepare

    model, damping = stick(), Damping(ratio=0.03, stiffness=stiffness)
    model.rayleigh(5.0, 0.0, 0.1, 0.0)  # which the workflow's damping replaces
    keys = {"stories": 2, "height": 3.0, "mass": 90.0, "stiffness": 8e4, "strength": [700.0, 400.0]}
    native = Shear(
        name="b", **keys, hysteresis={"law": "bilinear", "hardening": 0.02}, p_delta=False, damping=damping
    )
    both = model.translated(damping=damping), prepare(native)
    jobs = [(Shaking(PULSES, DT, 2, 100, 50), 0.8)]
    ours, expected = (each.analyze(jobs, collapse_drift=0.1)[0].view(float) for each in both)
    assert np.isfinite(expected).sum() > 25
    np.testing.assert_allclose(ours, expected, rtol=1e-7)
    ours, expected = (each.pushover("triangular", 0.03) for each in both)
    assert ours.yield_shear == pytest.approx(expected.yield_shear) == pytest.approx(600)
    np.testing.assert_allclose(ours.base_shear, expected.base_shear, rtol=1e-7)


def test_a_model_without_gravity_or_prestress_has_its_modes_without_compiling_its_laws(monkeypatch):
    monkeypatch.setattr("idacluster.hysteresis.compiled._update_of", None)
    assert stick().translated().modes().periods[0] == pytest.approx(2 * np.pi / 0.618034 * (90 / 8e4) ** 0.5)


def with_stiff_links():
    model = portal()
    hinge(model, 2, 60.0, 2e5)
    model.uniaxialMaterial("Elastic", 3, 1e11)
    for tag, place in enumerate([(0.3, 3.0), (0.3, 3.0), (4.7, 3.0), (4.7, 3.0), (0.0, 1.5)], 5):
        model.node(tag, *place)
    for tag, ends in enumerate([(3, 5), (8, 4)], 10):
        model.element("elasticBeamColumn", tag, *ends, 10.0, 2e8, 1.0, 2)
    for tag, ends in enumerate([(5, 6), (7, 8)], 20):
        model.element("zeroLength", tag, *ends, "-mat", 3, 3, 2, "-dir", 1, 2, 6)
    for tag, ends in enumerate([(1, 9), (9, 3), (2, 4), (6, 7)], 1):
        model.element("elasticBeamColumn", tag, *ends, 2e-3, 2e8, 2e-4, 1)
    model.gravity(("load", 9, 0.0, -100.0, 0.0), ("load", 5, 0.0, -100.0, 0.0))
    model.rayleigh(0.3, 0.0, 0.002, 0.0)
    return model


@pytest.mark.slow
def test_stiff_links_and_linear_nodes_are_removed_and_nothing_changes(monkeypatch):
    model = with_stiff_links()
    size, (row, lean) = len(model.translated().system.gravity), model.ours(0.6)
    monkeypatch.setattr(structure, "condensed", lambda system: system)
    whole_row, whole = model.ours(0.6)
    # Three at each head, one at each hinge, and the sway of node 9, whose P-Δ is not damped as its stiffness is.
    assert size == 9 and len(model.translated().system.gravity) == 21
    assert row["ductility"] > 5 and abs(lean - whole).max() < 1e-3 * abs(whole).max()
    assert row["base_shear"] == pytest.approx(whole_row["base_shear"], rel=1e-3)


def on_links(stiffness):
    """A cantilever of two halves, with a link between them and one at its foot. It stands on a short stiff stub."""
    model = Model(floor_nodes=[6], heights=3.0)
    for tag, height in enumerate([-1e-3, 0.0, 0.0, 1.5, 1.5, 3.0], 1):
        model.node(tag, 0.0, height)
    model.fix(1, 1, 1, 1)
    model.mass(6, 20.0, 0.0, 0.0)
    model.geomTransf("Linear", 1)
    model.uniaxialMaterial("Elastic", 1, stiffness)
    for tag, start in enumerate((1, 3, 5), 1):
        model.element("elasticBeamColumn", tag, start, start + 1, 6e-3, 2e8, 7e-5, 1)
    for tag, start in ((4, 2), (5, 4)):
        model.element("zeroLength", tag, start, start + 1, "-mat", 1, 1, 1, "-dir", 1, 2, 3, "-doRayleigh", 1)
    model.gravity(("load", 6, 2.0, -100.0, 0.0))
    model.rayleigh(0.3, 0.0, 0.002, 0.0)
    return model


@pytest.mark.parametrize("stiffness", [1e12, 1e16, 1e20, 1e30])
def test_links_that_would_drown_the_rest_in_rounding_are_as_good_as_rigid(stiffness):
    model, of_column = on_links(stiffness), 3 * 2e8 * 7e-5 / 3.001**3
    probe = Probe(model.commands)
    assert probe.eigenvalues(1) == pytest.approx([of_column / 20], rel=2e-5)
    assert probe.element_force(5)[:3] == pytest.approx([-2.0, 100.0, 3.0], rel=1e-5)
    assert model.translated().modes().periods == pytest.approx(
        [2 * np.pi * (20 / of_column) ** 0.5], rel=1e-3
    )


@pytest.mark.parametrize("damping", [(0.3, 0.0, 0.002, 0.0), (0.3, 0.0, 0.0, 0.002)])
@pytest.mark.slow
def test_sections_give_what_their_fibers_give_one_by_one_and_in_any_batch(monkeypatch, damping):
    model = portal()
    steel_section(model, 1)
    model.beamIntegration("Lobatto", 1, 1, 3)
    for tag, ends in enumerate([(1, 3), (2, 4), (3, 4)], 1):
        model.element("forceBeamColumn", tag, *ends, 1, 1)
    model.gravity(("load", 3, 0.0, -300.0, 0.0))
    model.rayleigh(*damping)
    jobs = [(Shaking(PULSES[: 260 - 9 * i], DT, 2, 0, 0), 0.3 + 0.02 * i) for i in range(20)]
    together = model.translated().analyze(jobs, collapse_drift=0.2)[0]
    alone = model.translated().analyze(jobs[17:18], collapse_drift=0.2)[0]
    np.testing.assert_allclose(alone.view(float), together[17:18].view(float), rtol=1e-12)
    monkeypatch.setattr("idacluster.buildings.system.SpringSet.is_section", False)
    one_by_one = model.translated().analyze(jobs, collapse_drift=0.2)[0]
    assert together["ductility"].min() > 2
    np.testing.assert_allclose(together.view(float), one_by_one.view(float), rtol=1e-4, atol=1e-7)
