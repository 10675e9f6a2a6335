import json

import numpy as np
import pytest


def test_the_protocol_gives_a_row_for_each_cycle(cli):
    code, out, _ = cli("hysteresis", "bilinear", "--ductilities", "0.5,4", "--yield-deformation", 1)
    rows = [line.split() for line in out.splitlines()]
    assert code == 0
    assert [row[-2:] for row in rows[1:5]] == [
        ["0", "0.0%"],
        ["0", "0.0%"],
        ["11.5", "45.8%"],
        ["12", "47.7%"],
    ]
    assert rows[-1][-3:] == ["dissipated", "energy", "23"]


@pytest.mark.slow
def test_keys_are_given_as_in_a_workflow_but_need_no_quotes(cli):
    def extremes(*arguments):
        cycle = json.loads(cli("hysteresis", *arguments, "--ductilities", 3, "--json").out)["cycles"][0]
        return cycle["max_force"], cycle["min_force"]

    assert extremes("multilinear", "points=[[3,1.4]]") == pytest.approx((1.4, -1.4))
    assert extremes("park", "preset=origin-oriented", "hardening=.1") == pytest.approx((1.2, -1.2))
    imk = "imk-bilinear", "plastic=0.02", "post_cap=0.1", "cap_ratio=1", "negative.strength=0.8"
    assert extremes(*imk) == pytest.approx((1, -0.8))


@pytest.mark.slow
def test_a_history_from_a_test_rig_gives_a_table_and_a_figure(cli, tmp_path):
    history, table, figure = tmp_path / "test.csv", tmp_path / "new" / "loop.csv", tmp_path / "loop.png"
    history.write_text("Time (s);Displacement (mm);Load (kN)\n0;0;0\n1;2,5;9\n2;20;9\n3;-20;9\n", "utf-16")
    spring = "--yield-force", 80, "--yield-deformation", 5
    assert (
        cli("hysteresis", "clough", "--history", history, *spring, "--out", table, "--plot", figure).code == 0
    )
    loop = np.genfromtxt(table, delimiter=",", names=True)
    assert loop["force"][loop["sample"] > 0] == pytest.approx([0, 40, 80, -80])
    assert figure.read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_cycles_without_strength_give_valid_json(cli):
    out = cli("hysteresis", "imk-pinching", "plastic=0.01", "post_cap=0.01", "--json").out
    assert json.loads(out, parse_constant=pytest.fail)["cycles"][-1]["damping"] is None


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("takda", "Did you mean 'takeda'"),
        ("bilinear hardning=0.1", "Did you mean 'hardening'"),
        ("bilinear hardening=3", "hardening: 3 will not do"),
        ("bilinear hardening", "KEY=VALUE"),
        ("bilinear hardening=0 hardening=0.1", "twice"),
        ("bilinear hardening=0 hardening.a.b=0.1", "twice"),
        ("bilinear --ductilities 1,two", "--ductilities"),
        ("bilinear --ductilities 1e300", "ductilities"),
        ("bilinear --yield-force 0", "yield_force"),
        ("bilinear --yield-deformation 1e-320", "yield_deformation"),
        ("bilinear --plot loop.docx", ".png"),
        ("bilinear --out history.csv", "--force"),
        ("bilinear --out loop.xlsx", ".csv"),
        ("bilinear --out history.csv/loop.csv", "cannot be written"),
        ("bilinear --history history.csv", "needs the yield deformation"),
        ("bilinear --history history.csv --yield-deformation 1 --repeats 3", "not both"),
        ("bilinear --history history.csv --yield-deformation 1 --out history.csv", "overwrite"),
        ("bilinear --history missing.csv --yield-deformation 1", "missing.csv"),
        ("bilinear --history unnamed.csv --yield-deformation 1", "cannot tell which column"),
    ],
)
def test_bad_input_is_explained(cli, tmp_path, monkeypatch, arguments, told):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "history.csv").write_text("1\n-2\n3\n", "utf-8")
    (tmp_path / "unnamed.csv").write_text("0,1\n1,-2\n2,3\n", "utf-8")
    code, out, err = cli("hysteresis", *arguments.split())
    assert (code, out) == (2, "")
    assert told in err
    assert (tmp_path / "history.csv").read_text("utf-8") == "1\n-2\n3\n"
