import json
import re

import numpy as np
import pytest

STIFFNESS, ULTIMATE, ENERGY = 17600.37, 0.281, 451.78
WORKED = ("--period", 0.986, "--damping", 0.065, "--overstrength", 2.5)


def worked_curve(displacement):
    """Straight to 0.09 m, a peak at 0.2 m, and 80% of it at δ_max, with the paper's energy up to there."""
    first = 0.09 * STIFFNESS
    peak = (ENERGY - first * 0.045 - first * 0.03) / (0.03 + 0.05 + 0.9 * 0.081)
    corners = [0, 0.09, 0.15, 0.2, ULTIMATE, 0.35], [0, first, peak, peak, 0.8 * peak, 0.6 * peak]
    return np.interp(displacement, *corners)


@pytest.fixture
def factors(cli, tmp_path):
    def run(displacement, shear, *flags, header="displacement,base shear"):
        path = tmp_path / "curve.csv"
        np.savetxt(path, np.column_stack([displacement, shear]), delimiter=",", header=header, comments="")
        return cli("factors", path, *flags)

    return run


@pytest.fixture
def result(factors):
    def run(displacement, shear, *flags, **options):
        done = factors(displacement, shear, "--json", *(flags or WORKED), **options)
        assert done.code == 0, done.err
        return json.loads(done.out, parse_constant=pytest.fail)

    return run


DENSE = np.linspace(0, 0.35, 351)
CORNERS = np.array([0, 0.09, 0.15, 0.2, ULTIMATE, 0.35])


@pytest.mark.parametrize(
    ("displacement", "shift"),
    [(CORNERS, 0), (DENSE, 0), (CORNERS[1:], 0), (DENSE[9:], 0), (DENSE, 0.004), (DENSE[9:], 0.004)],
    ids=["corners", "dense", "corners without origin", "late start", "swayed by gravity", "both"],
)
def test_the_worked_example_of_salemi_and_gholami(result, displacement, shift):
    found = result(displacement + shift, worked_curve(displacement))
    values = [found[key] for key in ("yield_displacement", "ductility", "deflection_amplification")]
    values += [
        found[key][method]
        for key in ("ductility_factor", "behavior_factor")
        for method in ("newmark_hall", "miranda_bertero")
    ]
    assert values == pytest.approx([0.1147, 2.449, 6.122, 2.435, 2.968, 6.452, 7.865], rel=0.002)
    assert found["ductility_factor"]["equal_energy"] == pytest.approx(np.sqrt(2 * 2.449 - 1), rel=0.002)


@pytest.mark.parametrize("seed", range(5))
def test_noise_moves_the_result_little_and_is_mentioned(result, seed):
    found = result(
        DENSE, worked_curve(DENSE) + (DENSE > 0) * np.random.default_rng(seed).normal(0, 20, len(DENSE))
    )
    assert found["ductility"] == pytest.approx(2.449, rel=0.03)
    assert "scatters" in found["notes"][0]


def test_displacements_rounded_to_millimeters_keep_the_stiffness(result):
    displacement = np.linspace(0, 0.35, 334)
    assert result(displacement.round(3), worked_curve(displacement))["ductility"] == pytest.approx(
        2.449, rel=0.01
    )


def test_a_smooth_curve_is_idealized_at_its_initial_tangent_and_ends_at_its_last_point(result):
    found = result(DENSE, 2000 * np.tanh(DENSE / 0.1))
    energy = 200 * np.log(np.cosh(3.5))
    assert found["yield_displacement"] == pytest.approx(0.35 - np.sqrt(0.35**2 - energy / 10_000), rel=1e-3)
    assert found["ultimate_displacement"] == pytest.approx(0.35)
    assert "never falls to 80%" in found["notes"][0]


def test_overstrength_is_measured_from_first_yield_or_the_design_shear(result):
    curve = DENSE, worked_curve(DENSE)
    assert result(*curve, "--period", 1)["overstrength"] == pytest.approx(0.1147 / 0.09, rel=0.002)
    given = result(*curve, "--period", 1, "--design-base-shear", 500, "--frame-lines", 2)
    assert given["overstrength"] == pytest.approx(0.1147 * STIFFNESS / 500, rel=0.002)
    assert given["behavior_factor_asd"]["newmark_hall"] == pytest.approx(1.4 * 0.71 * 0.281 * STIFFNESS / 500)


def test_a_design_shear_in_tonnes_is_questioned_and_can_be_given_so(result):
    slip, meant = (
        result(DENSE, worked_curve(DENSE), "--period", 1, "--design-base-shear", shear)
        for shear in (80, "80 tonf")
    )
    assert 'write "80 tonf"' in slip["notes"][-1] and meant["notes"] == slip["notes"][:-1]
    assert meant["overstrength"] == pytest.approx(slip["overstrength"] / 9.80665)


def test_units_come_from_the_header(result):
    found = result(1000 * DENSE, 1000 * worked_curve(DENSE), header="Displacement (mm),Base shear (N)")
    assert found["initial_stiffness"] == pytest.approx(STIFFNESS)


def test_what_a_relation_cannot_give_is_null_and_explained(result):
    found = result([0, 0.01, 0.2], [0, 100, 100], "--period", 1, "--damping", 0.3)
    assert found["behavior_factor"]["miranda_bertero"] is None
    assert found["behavior_factor"]["newmark_hall"] == pytest.approx(1.5 * 20)
    assert all(words in " ".join(found["notes"]) for words in ("has no value", "up to 8", "2% to 20%"))


def test_a_straight_curve_gives_no_overstrength(result):
    found = result([0, 0.01, 0.02], [0, 100, 200], "--period", 1)
    assert (found["ductility"], found["overstrength"]) == (1, None)


def test_the_table_sets_the_idealizations_side_by_side(factors):
    done = factors(DENSE, worked_curve(DENSE), *WORKED)
    (ductility,) = re.findall(r"^ductility +([\d.]+) +[\d.]+ +[\d.]+$", done.out, re.MULTILINE)
    assert float(ductility) == pytest.approx(2.449, rel=0.002)
    assert "Paulay-Priestley" in done.out and "Warning" not in done.out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--period", 0), "--period"),
        (("--period", "nan"), "--period"),
        (("--period", 1, "--damping", 5), "5% is 0.05"),
        (("--period", 1, "--overstrength", -1), "--overstrength"),
        (("--period", 1, "--design-base-shear", "80 m"), "not a unit of force"),
        (("--period", 1, "--site", "clay"), "alluvium"),
        (("--period", 1, "--site", "soft"), "--site-period"),
        (("--period", 1, "--frame-lines", 1), "--frame-lines"),
        (("--period", 1, "--initial-stiffness", 100), "rises above its initial tangent"),
    ],
)
def test_bad_options_are_refused_by_name(factors, flags, words):
    done = factors(DENSE, worked_curve(DENSE), *flags)
    assert (done.code, done.out) == (2, "")
    assert words in done.err
