import io
import math
import re
import sys

import pytest

from idacluster.cli import main
from idacluster.solver.native import NativeStructure
from tests.cluster.studies import shear, stamps, write_record, write_study


def test_check_lists_records_periods_and_analyses_without_running_anything(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for method in ("pushover", "analyze"):
        monkeypatch.delattr(NativeStructure, method)
    workflow = write_study(tmp_path, buildings=[shear("one", stories=1, p_delta=False), shear("two")])
    before = stamps(tmp_path)
    done = cli("check", workflow)
    assert done.code == 0
    assert "3 records" in done.out
    assert re.search(rf"one +shear +1 +{2 * math.pi * math.sqrt(100 / 4e4):.3f}", done.out)
    assert "Analyses: 18 " in done.out
    assert stamps(tmp_path) == before


@pytest.mark.slow
def test_the_disk_that_check_expects_is_what_the_run_takes(tmp_path, cli):
    for seed in range(3):
        write_record(tmp_path / f"motions/{seed}.txt", seed, samples=6000)
    workflow = write_study(tmp_path, histories="stories", levels=[0.05, 0.1, 0.2])
    expected = float(re.search(r"Disk: +about ([\d.]+) MB", cli("check", workflow).out)[1]) * 1e6
    cli("run", workflow, "--out", tmp_path / "study.zarr")
    assert sum(path.stat().st_size for path in stamps(tmp_path / "study.zarr")) == pytest.approx(
        expected, rel=0.1
    )


@pytest.mark.parametrize(
    ("keys", "levels", "told"),
    [
        ({"height": 300.0}, [0.5], "300 cm"),
        ({"stiffness": 4e7}, [0.5], "stiffness"),
        ({"mass": 1e5, "stiffness": 4e7, "strength": 4e5}, [0.5], "100000 kg"),
        ({"design_base_shear": 0.12}, [0.5], "not a coefficient"),
        ({}, [100, 981], "It is in g"),
    ],
)
def test_a_likely_slip_of_units_earns_a_warning(tmp_path, cli, keys, levels, told):
    done = cli("check", write_study(tmp_path, buildings=[shear("one", **keys)], levels=levels))
    assert (done.code, done.err.count("Warning")) == (0, 1)
    assert told in done.err


def test_an_ordinary_building_earns_no_warning(tmp_path, cli):
    workflow = write_study(tmp_path, buildings=[shear("one", design_base_shear=200.0)])
    assert "Warning" not in cli("check", workflow).err


def test_a_store_below_a_file_is_refused(tmp_path, cli):
    workflow = write_study(tmp_path)
    done = cli("run", workflow, "--out", workflow / "study.zarr")
    assert done.code == 2
    assert "is a file, not a folder" in done.err
    assert cli("show", workflow / "study.zarr").code == 2


def test_a_workflow_named_in_place_of_its_store_leads_to_the_store(tmp_path, cli):
    (tmp_path / "study.zarr").mkdir()
    assert "Did you mean study.zarr?" in cli("show", write_study(tmp_path)).err


def test_a_code_page_without_greek_gets_the_nearest_letters(tmp_path, monkeypatch):
    monkeypatch.setattr(
        sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252", write_through=True)
    )
    with pytest.raises(SystemExit):
        main(["check", str(write_study(tmp_path, buildings=[shear("μ+σ ب")]))])
    assert b"u+s ?" in written.getvalue()


def test_check_expects_time_in_proportion_to_the_work_and_the_cores(tmp_path, cli, monkeypatch):
    def hours(cluster, **ida):
        done = cli("check", write_study(tmp_path, extra=f"[cluster]\n{cluster}", **ida))
        return float(re.search(r"Time: +roughly (\d+) h on", done.out)[1])

    monkeypatch.setattr("idacluster.ida.plan.Plan.steps", 10**11)
    monkeypatch.setattr(
        "idacluster.ida.Properties.cost", property(lambda _: 2e-8, lambda *_: None), raising=False
    )
    monkeypatch.setattr("idacluster.tasks.preflight.pace", lambda: 2)
    assert hours("workers = 1") == 40  # on a machine that is half as fast
    monkeypatch.setattr("idacluster.tasks.preflight.pace", lambda: 1)
    assert hours("workers = 1") == 20  # 9 curves of 3 levels and an elastic analysis, each of 2,000 s
    assert hours("workers = 1", levels=[0.2]) == 10
    assert hours('type = "slurm"\njobs = 2\ncores = 2') == 5
    assert hours('type = "slurm"\njobs = 100') == 2  # only 9 have a curve


def test_coarse_tracing_is_suggested_only_for_a_run_of_hours(tmp_path, cli, monkeypatch):
    assert "set precision" not in cli("check", write_study(tmp_path, levels=None)).out
    monkeypatch.setattr("idacluster.ida.plan.Plan.steps", 10**12)
    assert 'set precision = "coarse"' in cli("check", write_study(tmp_path, levels=None)).out
    assert "set precision" not in cli("check", write_study(tmp_path, levels=None, precision="coarse")).out


def test_a_large_sweep_is_estimated_from_a_sample_before_all_of_it_is_checked(tmp_path, cli, monkeypatch):
    monkeypatch.setattr("idacluster.tasks.examination._MANY", 2)
    done = cli("check", write_study(tmp_path))
    assert re.match(r"Checking 3 buildings.\n(.*\n)?By a sample of them, all analyses take roughly", done.err)
