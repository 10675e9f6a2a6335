import json
import shutil

import pytest

import idacluster
from tests.cluster.studies import ANALYSES, BUILDINGS, python, shear, stamps, write_study


@pytest.mark.slow
def test_a_run_prints_the_factors_and_a_rerun_loads_neither_dask_nor_matplotlib(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = cli("run", write_study(tmp_path), "--workers", 1)
    period = idacluster.open("study.zarr").modes["period"].sel(building="tall").isel(mode=0).item()
    assert done.code == 0
    assert [line.split()[1] for line in done.out.splitlines() if line.split()[:1] == ["tall"]] == [
        f"{period:#.3g}"
    ]
    assert "27 analyses on 1 core" in done.err
    assert (tmp_path / "study-ida.png").read_bytes().startswith(b"\x89PNG")
    before = stamps(tmp_path)
    with python("-X", "importtime", "-m", "idacluster", "run", "study.toml", "--json", cwd=tmp_path) as rerun:
        out, imports = rerun.communicate(timeout=120)
    assert [json.loads(out)[name] for name in ("computed", "reused", "failed")] == [0, ANALYSES, 0]
    assert not {"distributed", "matplotlib"} & {line.split("|")[-1].strip() for line in imports.splitlines()}
    assert stamps(tmp_path) == before


@pytest.mark.parametrize("command", ["run", "check"])
def test_all_buildings_that_cannot_stand_are_refused_before_any_work(tmp_path, cli, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    limp = [shear(name, stiffness=100.0) for name in ("limp", "slack")]
    done = cli(command, write_study(tmp_path, buildings=[*BUILDINGS, *limp]))
    assert done.code == 2
    assert all(word in done.err for word in ("study.toml", "'limp'", "'slack'"))
    assert not (tmp_path / "study.zarr").exists()


def test_a_run_that_will_not_fit_is_refused_before_any_analysis(tmp_path, cli, monkeypatch):
    usage = shutil.disk_usage(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=200_000))
    done = cli("run", write_study(tmp_path, histories="stories"), "--out", tmp_path / "study.zarr")
    assert done.code == 2
    assert '200 kB is free. Free some space, set ida.histories = "roof"' in done.err
    assert {path.name for path in tmp_path.glob("study.zarr/work/buildings/*/*")} <= {"properties.zip"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--workers", 2, "--scheduler", "x"), "Give one of them"),
        (("--workers", 0), "--workers"),
        (("--scheduler", "carrier-pigeon://127.0.0.1"), "is not a scheduler's address"),
        (("--scheduler", ""), "is not a scheduler's address"),
        (("--out", "nonsense://x"), "nonsense"),
    ],
)
def test_bad_flags_are_refused(tmp_path, cli, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    done = cli("run", write_study(tmp_path), *flags)
    assert done.code == 2
    assert message in done.err
