import json
import os

import numpy as np
import pytest

from idacluster.text import rows_as_text


@pytest.fixture
def rows(cli):
    def ask(results, *arguments):
        outcome = cli("show", results.location, *arguments, "--json")
        assert outcome.code == 0, outcome.err
        return json.loads(outcome.out)

    return ask


def test_the_headline_prints_names_as_they_are(cli, stripes, awkward, persian):
    code, out, err = cli("show", stripes.location)
    assert code == 0
    assert [line.split("  ")[0] for line in out.splitlines()] == ["building", "plain", persian, awkward]
    assert "FEMA P695" in err


def test_a_name_cannot_steer_the_terminal():
    assert "\x1b" not in rows_as_text(["building"], [["a\x1b[2Jb"]])


@pytest.mark.slow
def test_every_group_can_be_shown(cli, stripes, sweep):
    for results in (stripes, sweep):
        for group in results.groups:
            code, out, _ = cli("show", results.location, group, "--limit", 2)
            assert code == 0
            assert any(name in out for name in results.tables[group].data_vars)


@pytest.mark.parametrize(
    ("options", "names"),
    [
        (["--building", "a-b-1-*"], ["1-0", "1-0.05"]),
        (["--building", "a-b-1-0", "--building", "a-b-0.4-0"], ["0.4-0", "1-0"]),
        (["--where", "period=0.60"], ["0.6-0", "0.6-0.05"]),
        (["--where", "period=0.4,1", "--where", "hysteresis.hardening=0"], ["0.4-0", "1-0"]),
        (["--where", "period=0.8..", "--building", "*5"], ["0.8-0.05", "1-0.05"]),
        (["modes", "--where", "period=..0.4"], ["0.4-0", "0.4-0.05"]),
    ],
)
def test_buildings_are_selected_by_name_and_by_swept_key(rows, sweep, options, names):
    assert [row["building"] for row in rows(sweep, *options)] == [f"a-b-{name}" for name in names]


def test_a_record_leads_to_its_own_factors_even_with_a_comma_in_its_name(rows, sweep):
    found = rows(sweep, "--record", "south, 2")
    expected = sweep.factors["behavior_factor"].sel(record="south, 2")
    assert [row["behavior_factor"] for row in found] == expected.values.tolist()


def test_a_collapse_keeps_its_row_and_padding_has_none(rows, sweep):
    found = rows(sweep, "runs", "--variable", "max_drift")
    assert (sweep.runs["status"] == 0).any()
    assert len(found) == (sweep.runs["status"] != 0).sum()
    assert {(row["status"], row["max_drift"] is None) for row in found} == {
        ("ok", False),
        ("collapsed", True),
    }


def test_rows_are_selected_by_a_variable_and_keep_their_level(rows, unconverged):
    (row,) = rows(unconverged, "runs", "--where", "status=not_converged")
    assert (row["building"], row["record"], row["level"], row["im"]) == ("plain", "north", 1, 1.0)


def test_a_history_has_the_peak_of_its_analysis(rows, stripes):
    found = rows(stripes, "history", "--building", "plain", "--record", "north", "--where", "im=1")
    peak = stripes.runs["roof_displacement"].sel(building="plain", record="north", level=1)
    assert np.abs([row["roof_displacement"] for row in found]).max() == pytest.approx(float(peak), rel=0.02)


def test_a_terminal_gets_lines_that_fit_and_is_told_of_further_rows(cli, sweep, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setattr("shutil.get_terminal_size", lambda fallback=None: os.terminal_size((110, 24)))
    _, out, err = cli("show", sweep.location, "runs")
    assert max(map(len, out.splitlines())) <= 110
    assert "energy_error" in out
    assert "first 200 rows" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sumary"], "Did you mean 'summary'"),
        (["--building", "a-b-0.4"], "Did you mean 'a-b-0.4-0'"),
        (["--where", "perod=1"], "Did you mean 'period'"),
        (["--where", "period=7"], "Choose from: 0.4, 0.6, 0.8, 1"),
        (["--where", "period=long"], "give a number"),
        (["--where", "period>=1"], "KEY=VALUE"),
        (["--where", "period=0.4", "--building", "a-b-1-0"], "no building meets"),
        (["--variable", "behaviour_factor"], "Did you mean 'behavior_factor'"),
        (["summary", "--variable", "R"], "summary has no variable 'R'. Choose from: im_limit"),
        (["summary", "--record", "north"], "These groups have it: runs"),
        (["history", "--record", "north"], "one analysis"),
    ],
)
def test_a_mistaken_query_names_the_mend(cli, sweep, arguments, message):
    code, out, err = cli("show", sweep.location, *arguments)
    assert (code, out) == (2, "")
    assert message in err
