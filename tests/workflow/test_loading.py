import tomllib

import numpy as np
import pytest

from idacluster.errors import InputError
from idacluster.workflow import load_workflow

TEXT = """\
[records]
sources = ["p695:far-field"]

[ida]
levels = [0.1, 0.2]

[[buildings]]
name = "tower"
type = "shear"
stories = 3
height = 3.0
mass = [300.0, 300.0, 250.0]  # café
stiffness = 2e5
strength = 2000.0
hysteresis = { law = "bilinear", hardening = 0.03 }
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(text=TEXT, encoding="utf-8"):
        (tmp_path / "study.toml").write_bytes(text.encode(encoding))
        return load_workflow(tmp_path / "study.toml")

    return write_and_load


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("stiffness", "stifness", r"building 'tower': unknown key 'stifness'\. Did you mean 'stiffness'\?"),
        ("[ida]", "[IDA]", r"unknown key 'IDA'\. Did you mean 'ida'\?"),
        ("hardening", "hardning", r"hysteresis: unknown key 'hardning'\. Did you mean 'hardening'"),
        ("300.0, 250.0", "250.0", r"mass lists 2 values, but stories = 3"),
        ("250.0]", "-250.0]", r"mass\[3\]: -250.0 will not do\. Give a number above 0"),
        ("height = 3.0", "", r"'tower': height: is missing"),
        ("height = 3.0", "height = true", r"height: must be a number"),
        ("height = 3.0", "height = nan", r"height: nan will not do"),
        ("stories = 3", "stories = [3, 4]", r"stories: .*sweep = "),
        ('"shear"', '"sheer"', r"type = 'sheer' is not known\. Did you mean 'shear'\?"),
        ('type = "shear"', "", r"the key 'type' is missing"),
        ('"bilinear"', '"Bilinear"', r"hysteresis: law = 'Bilinear' .*Did you mean 'bilinear'"),
        ('{ law = "bilinear", hardening = 0.03 }', '"bilinear"', r"hysteresis: .* such as hysteresis = \{"),
        ("0.03", "3", r"hysteresis\.hardening: 3 will not do.*5% is 0\.05"),
        ("levels = [0.1, 0.2]", "levels = []", r"ida\.levels: .*at least 1"),
        ("levels = [0.1, 0.2]", 'intensity = "PGA"', r"ida\.intensity: .*Did you mean 'pga'"),
        (
            "levels = [0.1, 0.2]",
            "levels = { start = 2, stop = 1, step = 1 }",
            r"ida\.levels: stop = 1 is below",
        ),
        ("height = 3.0", "height = 3,5", r"line 11: write decimals with a point"),
        ("height = 3.0", "height = 3.0 m", r"line 11: put a number with its unit in quotes"),
        ("[300.0, 300.0", "[3e2, 3e5 kg", r"line 12: put a number with its unit in quotes"),
        ('"tower"', "tower", r"line 8: put text in quotes"),
        ('"tower"', "“tower”", r"line 8: these quotes come from a word processor"),
        ("height = 3.0", "height = 3.0\nheight = 4.0", r"line 12: a key or table is given twice"),
        ("p695:far-field", r"C:\Users\me\*.AT2", r"line 2: .*forward slashes"),
        ("p695:far-field", r"records\tabas.AT2", r"line 2: .*forward slashes"),
        (
            "stories = 3",
            "sweep = { stories = 3 }",
            r"building 'tower': sweep\.stories: must give each key a list",
        ),
        ("stories = 3", "sweep = { stories = [3, 3] }", r"2 have the name 'tower-3'"),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_its_mend(load, old, new, message):
    with pytest.raises(InputError, match=r"study\.toml.*" + message):
        load(TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("levels", "warnings"), [("[1,5, 2,3]", 1), ("[1,2,3,5]", 0), ("[1, 2] # [1,5, 2,3]", 0)]
)
def test_decimal_commas_in_a_list_earn_a_warning(load, caplog, levels, warnings):
    load(TEXT.replace("[0.1, 0.2]", levels))
    assert caplog.text.count("[1,5, 2,3] is read as 4 whole numbers") == len(caplog.records) == warnings


def test_all_faults_are_told_at_once_and_each_once(load):
    with pytest.raises(InputError) as refusal:
        load(TEXT.replace("3.0\n", "0\nsweep = { strength = [1, 2, 3] }\n").replace("0.2]", "-1]"))
    assert [line.split(": ")[-2] for line in str(refusal.value).splitlines()] == ["ida.levels[2]", "height"]


def test_a_pattern_that_matches_no_file_is_refused(load):
    with pytest.raises(InputError, match=r"(?s)study\.toml.*mine/\*\.AT2"):
        load(TEXT.replace("p695:far-field", "mine/*.AT2")).study()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad_reads_the_same(load, encoding):
    assert load(TEXT.replace("\n", "\r\n"), encoding).resolved() == load().resolved()


def test_persian_digits_are_numbers_but_names_keep_them(load):
    (building,) = load(TEXT.replace("3.0\n", "۳٫۵\n").replace("tower", "برج ۳")).buildings
    assert (building.name, building.height) == ("برج ۳", 3.5)


def test_the_name_is_the_files_unless_given(load):
    assert (load().name, load('name = "mine"\n' + TEXT).name) == ("study", "mine")


def test_a_file_that_notepad_gave_a_second_extension_is_pointed_out(tmp_path):
    (tmp_path / "study.toml.txt").touch()
    with pytest.raises(InputError, match=r"Did you mean .*study\.toml\.txt"):
        load_workflow(tmp_path / "study.toml")


def test_a_sweep_gives_a_building_for_every_combination(load):
    sweep = 'sweep = { strength = { start = 1, stop = 2, step = 1 }, hysteresis.hardening = [0.1, "none"] }\n'
    buildings = load(TEXT + sweep).buildings
    assert [building.name for building in buildings] == [
        "tower-1-0.1",
        "tower-1-none",
        "tower-2-0.1",
        "tower-2-none",
    ]
    assert [(b.strength, b.hysteresis.hardening) for b in buildings] == [(1, 0.1), (1, 0), (2, 0.1), (2, 0)]
    assert buildings[2].swept == {"strength": 2, "hysteresis.hardening": 0.1}


def test_a_resolved_workflow_loads_as_itself(load):
    workflow = load(TEXT + 'sweep = { hysteresis = [{ law = "elastic" }, { law = "clough" }] }\n')
    again = load_workflow(workflow.resolved())
    assert again.buildings == workflow.buildings
    assert len({building.key() for building in again.buildings}) == 2


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (TEXT + "limit_drift = 0.02", r"'limit_drift' belongs under \[factors\]"),
        (TEXT.replace("[ida]", ""), r"'levels' belongs under \[ida\]"),
        (TEXT.replace("[records]", ""), r"'sources' belongs under \[records\]"),
    ],
    ids=["in a building", "in another table", "at the top"],
)
def test_a_key_under_the_wrong_heading_is_told_where_it_belongs(load, text, told):
    with pytest.raises(InputError, match=told):
        load(text)


@pytest.mark.parametrize(
    "text",
    [TEXT + "soil = 150", TEXT + 'damage = "yes"', 'spectrum = "2800"\n' + TEXT, "p695 = true\n" + TEXT],
    ids=["soil", "damage", "spectrum", "p695"],
)
def test_a_value_in_place_of_a_table_is_refused_with_the_form_of_one(load, text):
    with pytest.raises(InputError, match=r"Give a table, as in \{ key = value \}"):
        load(text)


def test_an_array_serves_as_a_list_of_stories():
    listed, arrayed = tomllib.loads(TEXT), tomllib.loads(TEXT)
    arrayed["buildings"][0] |= {"mass": np.array([300, 300, 250]), "height": np.float64(3)}
    assert load_workflow(arrayed).buildings[0].key() == load_workflow(listed).buildings[0].key()
