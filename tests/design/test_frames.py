"""The checks of a frame's members against statics and hand calculations, and the sizing that rests on them."""

import itertools
import math

import numpy as np
import pytest

from idacluster.buildings.frames.catalog import family, profile
from idacluster.design import CHECKS, failures
from idacluster.design.elastic import Elastic
from idacluster.design.frames import FrameSizer
from idacluster.design.lateral import Lateral
from idacluster.design.skeleton import Skeleton
from idacluster.errors import InputError

DMAX = {"code": "asce-7", "sds": 1.0, "sd1": 0.6}
IRAN = {"code": "standard-2800", "pga": 0.35, "site_class": "II"}
EUROPE = {"code": "eurocode-8", "pga": 0.3, "site_class": "C"}
STRESS = 345e3


def steel(section, **keys):
    return {"section": section, "yield_stress": 345, **keys}


def frame(columns="auto", beams="auto", stories=2, bays=(6, 6), r=8, system="steel-moment-frame", **keys):
    columns, beams = (steel(each) if isinstance(each, str) else each for each in (columns, beams))
    shape = {"stories": stories, "height": 4, "mass": 200, "bays": list(bays)}
    design = {"r": r, "system": system, "ry": 1}
    return {"type": "frame", **shape, "columns": columns, "beams": beams, "design": design, **keys}


def braced(pattern, section="auto", columns="auto", beams="auto", stories=3, **keys):
    braces = steel(section, bays=[1], pattern=pattern, **keys)
    beams = steel(beams, pinned=True, load=20)
    return frame(columns, beams, stories, [6], 6, "braced-frame", braces=braces, base="pinned")


def wall(kind, thickness="auto", columns=None, beams=None, stories=3):
    plates = {"bays": [1], "kind": kind, "thickness": thickness, "yield_stress": 240}
    columns, beams = columns or steel("auto", family="BOX"), beams or steel("auto", family="HE")
    return frame(columns, beams, stories, [4.5], 6.5, "plate-wall", plates=plates)


def ratio(found, kind, story, place, check):
    (member,) = (each for each in found.members if each[:3] == (kind, story, place))
    return member.ratios[CHECKS.index(check)]


@pytest.mark.parametrize(
    "table",
    [
        frame("W24X76", "W21X50", stories=3),
        braced("x", "HSS6X6X1/2", "W14X90", "W16X31"),
        braced("chevron", "HSS6X6X1/2", "W14X90", "W30X108"),
        wall("thin", 0.003, steel("BOX400x25"), steel("HEB300")),
    ],
    ids=["moment", "x", "chevron", "plates"],
)
def test_the_skeleton_deflects_as_the_analyzed_model_does(load, table):
    (building,) = load(table, DMAX).buildings
    skeleton = Skeleton(building)
    flexibility = Elastic(skeleton).solve(skeleton.members).flexibility
    np.testing.assert_allclose(flexibility, Lateral.of_system(building).flexibility, rtol=0.03)


def test_a_portal_on_pins_has_the_moments_of_statics(designed):
    table = frame("W14X132", steel("W24X76", load=30), stories=1, bays=[6], base="pinned")
    _, found = designed(table, DMAX)
    column, beam = profile("W14X132"), profile("W24X76")
    sway = found.forces.base_shear * found.forces.second_order[0] * 4 / 2
    gravity = 30 * 6**2 / (4 * (3 + 2 * beam.inertia * 4 / (column.inertia * 6)))  # Kleinlogel's frame
    at_face = 1.4 * gravity + sway * (6 - column.depth) / 6
    assert ratio(found, "beam", 1, 1, "strength") == pytest.approx(
        at_face / (0.9 * STRESS * beam.plastic_modulus)
    )

    euler = math.pi**2 * 2e8 / (4 / column.lateral_gyration) ** 2
    buckling = 0.9 * 0.658 ** (STRESS / euler) * STRESS * column.area
    axial, moment = 1.4 * 90 + 2 * sway / 6, 1.4 * gravity + sway
    expected = axial / buckling / 2 + moment / (0.9 * STRESS * column.plastic_modulus)
    assert ratio(found, "column", 1, 2, "strength") == pytest.approx(expected)


def test_strong_column_and_panel_zone_follow_the_hand_calculation(designed):
    _, found = designed(frame("W24X103", steel("W21X73", rbs=True), joints="krawinkler"), DMAX)
    column, beam = profile("W24X103"), profile("W21X73")
    offset = 0.625 * beam.width + 0.375 * beam.depth
    hinge = (
        1.15 * STRESS * (beam.plastic_modulus - 0.5 * beam.width * beam.flange * (beam.depth - beam.flange))
    )
    shear = 2 * hinge / (6 - column.depth - 2 * offset)
    centered = hinge + shear * (offset + column.depth / 2)
    assert ratio(found, "column", 1, 2, "strong_column") == pytest.approx(
        centered / (STRESS * column.plastic_modulus)
    )
    outer = column.plastic_modulus * (2 * STRESS - 3 * shear / column.area)
    assert ratio(found, "column", 1, 1, "strong_column") == pytest.approx(centered / outer)
    assert math.isnan(ratio(found, "column", 2, 2, "strong_column"))

    panel = 2 * (hinge + shear * offset) / (beam.depth - beam.flange) - 2 * centered / 4
    needed = (panel / (0.6 * STRESS) - 3 * column.width * column.flange**2 / beam.depth) / column.depth
    assert ratio(found, "column", 1, 2, "panel_zone") == pytest.approx(needed / column.web)
    assert "column, story 1, line 2 (W24X103) fails the check of panel zone" in str(list(failures(found)))


def test_a_diagonal_carries_the_story_shear_and_its_column_the_braces_full_strength(designed):
    _, found = designed(
        braced("diagonal", "HSS8X8X1/2", "W14X90", "W16X31", 1, hysteresis={"law": "bilinear"}), DMAX
    )
    brace, column, length = profile("HSS8X8X1/2"), profile("W14X90"), math.hypot(6, 4)
    force = found.forces.base_shear * found.forces.second_order[0] * length / 6
    assert ratio(found, "brace", 1, 1, "strength") == pytest.approx(force / (0.9 * STRESS * brace.area))
    euler = math.pi**2 * 2e8 / (4 / column.lateral_gyration) ** 2
    buckling = 0.9 * 0.658 ** (STRESS / euler) * STRESS * column.area
    compression = 1.4 * 60 + 1.4 * STRESS * brace.area * 4 / length
    assert ratio(found, "column", 1, 2, "capacity_design") == pytest.approx(compression / buckling)


def test_the_beam_over_a_chevron_carries_what_the_buckled_brace_no_longer_balances(designed):
    _, found = designed(braced("chevron", "HSS6X6X1/2", "W14X90", "W30X108", 1), DMAX)
    brace, beam = profile("HSS6X6X1/2"), profile("W30X108")
    euler = math.pi**2 * 2e8 / (5 / brace.lateral_gyration) ** 2
    unbalanced = STRESS * brace.area * (1 - 0.3 * 1.14 * 0.658 ** (STRESS / euler)) * 4 / 5
    moment = unbalanced * 6 / 4 + 1.4 * 20 * 6**2 / 8
    assert ratio(found, "beam", 1, 1, "capacity_design") == pytest.approx(
        moment / (0.9 * STRESS * beam.plastic_modulus)
    )


def test_a_thin_plate_resists_its_storys_shear_and_pulls_on_its_frame(designed):
    _, found = designed(wall("thin", 0.003, steel("BOX400x25"), steel("HEB400"), 1), IRAN)
    shear = found.forces.base_shear * found.forces.second_order[0]
    assert ratio(found, "plate", 1, 1, "strength") == pytest.approx(
        shear / (0.9 * 0.42 * 240e3 * 0.003 * 4.5)
    )
    moment = 240e3 * 0.003 / 2 * 4.5**2 / 8
    capacity = 0.9 * STRESS * profile("HEB400").plastic_modulus
    assert ratio(found, "beam", 1, 1, "capacity_design") == pytest.approx(moment / capacity)
    needed = 0.0031 * 0.003 * 4**4 / 4.5
    assert ratio(found, "column", 1, 1, "proportions") == pytest.approx(needed / profile("BOX400x25").inertia)


def test_members_that_are_not_of_steel_are_checked_for_strength_alone(designed):
    columns, beams = {"ei": 1e5, "ea": 1e9, "yield_moment": 500}, {"ei": 1e11, "yield_moment": 400}
    _, found = designed(frame(columns, beams, stories=1, bays=[6]), DMAX)
    moment = found.forces.base_shear * found.forces.second_order[0]
    assert ratio(found, "column", 1, 1, "strength") == pytest.approx(moment / (0.9 * 500), 1e-3)
    assert np.isnan([member.ratios[1:-2] for member in found.members]).all() and math.isnan(found.steel_mass)


@pytest.mark.parametrize(
    ("table", "spectrum"),
    [
        (frame(steel("auto", family="HE"), steel("auto", family="IPE", load=20), r=5), EUROPE),
        (frame([steel("auto", lines=[1, 3], family="W14"), steel("auto")], joints="skiadopoulos"), DMAX),
        (braced("x"), DMAX),
        (braced("chevron"), IRAN),
        (wall("thin"), IRAN),
        (wall("composite"), EUROPE),
    ],
    ids=["european", "groups", "x", "chevron", "thin", "composite"],
)
def test_a_sized_frame_passes_every_check_and_is_a_plain_building(designed, load, table, spectrum):
    building, found = designed(table, spectrum)
    assert not list(failures(found))
    assert max(member.ratios[member.governing] for member in found.members) > 0.85
    plain = building.model_dump(mode="json", exclude_none=True)
    assert "auto" not in str(plain) and load(plain, spectrum).buildings[0].key() == building.key()


@pytest.mark.slow
def test_sizing_comes_within_a_few_percent_of_the_lightest_of_all_designs(designed):
    def table(columns, beams):
        return frame(columns, beams, stories=1, bays=[6, 6], r=4)

    found = designed(table(steel("auto", family="HEB"), steel("auto", family="IPE")), DMAX)[1]
    pairs = sorted(
        itertools.product(family("HEB"), family("IPE")), key=lambda pair: pair[0].mass + pair[1].mass
    )
    reviews = (
        designed(table(column.name, beam.name), DMAX)[1] for column, beam in pairs if beam.depth > 0.25
    )
    lightest = next(each for each in reviews if not list(failures(each)))
    assert lightest.steel_mass <= found.steel_mass <= 1.05 * lightest.steel_mass


def test_columns_and_beams_may_be_given_by_one_dict(load):
    shared = steel("auto")
    (building,) = load(frame(shared, shared, stories=1), DMAX).buildings
    assert building.columns.section != building.beams.section and shared == steel("auto")


def test_sizing_is_repeated_only_for_another_question_or_a_damaged_answer(load, tmp_path, monkeypatch):
    searches, search = [], FrameSizer.sizes
    monkeypatch.setattr(FrameSizer, "sizes", lambda self: searches.append(self) or search(self))

    def sized(family="HEB", spectrum=DMAX, **keys):
        table = frame(steel("auto", family=family), steel("auto", family="IPE"), 1, [6], **keys)
        return load({**table, "mass": 50, "joints": "krawinkler"}, spectrum).buildings[0].key()

    first = sized()
    assert sized(name="other") == first and len(searches) == 1
    (path,) = (tmp_path / "cache/sizes").iterdir()
    path.write_bytes(path.read_bytes()[:20])
    assert sized() == first and len(searches) == 2
    assert first not in (sized(family="HEM"), sized(r=1), sized(spectrum={**DMAX, "sds": 2.0, "sd1": 1.5}))


def test_r_changes_a_design_only_until_drift_governs(designed):
    (low, strong), (high, light), (higher, _) = (designed(frame(r=r), DMAX) for r in (2, 9, 12))
    assert (strong.governs, light.governs) == (
        "strength",
        "drift",
    ) and strong.steel_mass > 1.2 * light.steel_mass
    assert low.key() != high.key() == higher.key()


def test_our_design_is_near_the_published_four_story_frame(designed):
    """Elkady and Lignos's special moment frame, designed for R = 8 in category Dmax."""

    def table(columns, beams):
        return {
            "type": "frame",
            "stories": 4,
            "height": [4.572, 3.962, 3.962, 3.962],
            "mass": [327, 321, 321, 303],
            "weight": [3724, 3696, 3696, 3280],
            "bays": [6.096] * 3,
            "joints": "skiadopoulos",
            "columns": {"yield_stress": 379, "hinges": "lignos", **columns},
            "beams": {"section": beams, "yield_stress": 379, "hinges": "lignos", "rbs": True, "load": 31},
            "design": {"r": 8, "cd": 5.5, "system": "steel-moment-frame"},
        }

    columns = {"section": ["W24X103"] * 3 + ["W24X62"], "doubler": 0.008}
    published = designed(table(columns, ["W21X73"] * 2 + ["W21X57"] * 2), DMAX)[1]
    ours = designed(table({"section": "auto"}, "auto"), DMAX)[1]
    assert ours.steel_mass == pytest.approx(published.steel_mass, 0.2)
    assert ours.lateral.period == pytest.approx(published.lateral.period, 0.2)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            frame(steel("auto", family="W6"), steel("auto", family="W6")),
            r"the drift of story \d is .* times the limit",
        ),
        (
            frame("W8X67", steel("auto", family="W24"), mass=50),
            r"column, story 1.*\(W8X67\) fails the check of strong col",
        ),
        (frame(steel("auto", family="W14X90")), "columns: no section of family = 'W14X90'.*compactness"),
        (frame(steel("auto", family="Q")), "columns: 'Q' is no family of sections"),
        (frame(steel("auto", family=24)), "family must be a name"),
        (frame(steel("W24X76", family="W24")), 'family is what section = "auto" chooses from'),
        (frame(steel("auto", ei=1e5)), 'section = "auto" sets ei'),
        (frame({"section": "auto"}), "columns: has no strength"),
        (
            {key: value for key, value in frame().items() if key != "design"},
            'section = "auto" is sized for a design',
        ),
    ],
)
def test_a_design_that_cannot_be_met_is_refused_with_the_cause(load, table, message):
    with pytest.raises(InputError, match=f"building 'b'.*{message}"):
        load(table, DMAX)
