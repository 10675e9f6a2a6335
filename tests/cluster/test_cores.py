"""Tasks in child processes."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest

import idacluster
from idacluster import ida
from idacluster.errors import log
from idacluster.ida import tracing
from idacluster.tasks import memory, runner
from idacluster.tasks.cores import Cores, DeathError
from tests.cluster.studies import ANALYSES, assert_undisturbed, python, write_study

SCRIPT = """
import idacluster
from idacluster.tasks import cores, runner

print("started")
runner.useful_processes = lambda *_: 2
cores.Cores._take = only_children
print(idacluster.run("study.toml").counts["computed"])
"""
ONLY_CHILDREN = """
def only_children(cores):
    with cores._changed:
        cores._changed.wait_for(lambda: cores._idle or not cores._children)
        return cores._idle.pop()
"""


def chatty(report):
    print("a library's noise")
    log.warning("100% sure")
    report(7)
    sockets = psutil.Process().net_connections() if os.name == "posix" else []  # Wine cannot list them
    return os.getpid(), sockets


def die_once(mark):
    if not mark.exists():
        mark.touch()
        os._exit(1)
    return os.getpid()


def only_in(pid):
    if os.getpid() != pid:
        raise LookupError("set up elsewhere")
    return "here"


@contextmanager
def with_this_process_busy():
    """Two cores, of which only the child's is free. Also gives what frees the other."""
    busy, free = threading.Event(), threading.Event()
    with Cores(2) as cores, ThreadPoolExecutor(1) as thread:
        cores.spread(2)
        thread.submit(cores.call, lambda: (busy.set(), free.wait()), [])
        busy.wait()
        try:
            yield cores
        finally:
            free.set()


@pytest.mark.slow
def test_a_child_passes_on_reports_and_warnings_has_no_socket_and_ends(caplog):
    reports = []
    with with_this_process_busy() as cores:
        pid, sockets = cores.call(chatty, [], reports.append)
        assert cores.call(only_in, [os.getpid()]) == "here"
        with pytest.raises(LookupError):
            cores.call(only_in, [0])
    assert pid != os.getpid()
    assert (reports, sockets, caplog.messages) == ([7], [], ["100% sure"])
    assert not psutil.pid_exists(pid)


@pytest.mark.slow
def test_a_task_whose_child_dies_is_tried_in_one_more(tmp_path):
    with with_this_process_busy() as cores:
        assert cores.call(die_once, [tmp_path / "mark"]) != os.getpid()
        with pytest.raises(DeathError):
            cores.call(os._exit, [1])
        assert cores.call(os.getpid, []) == os.getpid()


@pytest.mark.parametrize("lacking", ["python", "memory"])
def test_without_children_this_process_has_every_core(monkeypatch, lacking):
    if lacking == "python":
        monkeypatch.setattr("idacluster.tasks.cores._START", "print('not our program')")
    together = threading.Barrier(3)
    with Cores(3, memory=1 if lacking == "memory" else None) as cores, ThreadPoolExecutor(3) as threads:
        cores.spread(3)
        assert sorted(threads.map(lambda _: cores.call(lambda: together.wait(60), []), range(3))) == [0, 1, 2]


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/job/step", {"job/step/memory.max": "max", "job/memory.max": "12345"}),
        ("5:cpu:/other\n4:memory:/job", {"memory/job/memory.limit_in_bytes": "12345"}),
        ("0::/hidden/by/a/container", {"memory.max": "12345"}),
    ],
)
def test_the_memory_of_a_batch_job_or_a_container_is_its_limit(tmp_path, monkeypatch, membership, files):
    for name, text in {**files, "membership": membership}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n", encoding="ascii")
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    assert memory.room() == 12345


@pytest.mark.slow
def test_a_script_without_a_main_guard_gets_the_same_results_from_children(tmp_path):
    write_study(tmp_path, extra="[cluster]\nworkers = 2")
    (tmp_path / "script.py").write_text(ONLY_CHILDREN + SCRIPT, encoding="utf-8")
    with python("script.py", cwd=tmp_path) as process:
        assert process.communicate(timeout=600) == (f"started\n{ANALYSES}\n", "")
    assert_undisturbed(tmp_path / "study.zarr")


def test_a_small_study_starts_no_process_prepares_each_building_once_and_searches_each_curve_once(
    tmp_path, monkeypatch
):
    prepared, searched, prepare, tracer = [], [], ida.prepare, tracing._Tracer
    monkeypatch.setattr(ida, "prepare", lambda building: prepared.append(building.name) or prepare(building))
    monkeypatch.setattr(tracing, "_Tracer", lambda plan, known: searched.append(plan) or tracer(plan, known))
    monkeypatch.delattr("idacluster.tasks.cores._Child")
    idacluster.run(write_study(tmp_path), tmp_path / "study.zarr")
    assert sorted(prepared) == ["low", "tall", "weak"]
    assert len(searched) == len(set(searched)) == 9


@pytest.mark.slow
def test_tables_from_routes_are_those_from_searching_again(tmp_path, monkeypatch):
    workflow = write_study(tmp_path, levels=None)
    followed = idacluster.run(workflow, tmp_path / "study.zarr")
    (tmp_path / "study.zarr/work/inventory.json").unlink()
    monkeypatch.setattr(runner._Run, "_note", lambda *_: None)
    searched = idacluster.run(workflow, tmp_path / "study.zarr")
    assert searched.finished > followed.finished
    assert all(followed.tables[group].identical(searched.tables[group]) for group in followed.groups)
