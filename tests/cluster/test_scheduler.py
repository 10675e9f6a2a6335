"""Separate `dask scheduler` and `dask worker` processes on loopback."""

import json
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import psutil
import pytest
from distributed import Client, Security

import idacluster
from idacluster.tasks import examination
from idacluster.workflow import Workflow
from tests.cluster.studies import (
    ANALYSES,
    BUILDINGS,
    assert_undisturbed,
    blocks,
    python,
    shear,
    until,
    write_record,
    write_study,
)

ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def running(folder, module, *arguments):
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with python("-m", f"distributed.cli.{module}", *ON_LOOPBACK, *arguments, cwd=folder, **silent) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def scheduler(folder, *arguments):
    file = folder / "scheduler.json"
    with running(folder, "dask_scheduler", "--port", 0, "--scheduler-file", file, *arguments) as process:
        until(lambda: file.exists() and file.read_text(encoding="utf-8").endswith("}"))
        yield process, json.loads(file.read_text(encoding="utf-8"))["address"]


def worker(folder, address, *arguments):
    return running(folder, "dask_worker", address, "--nthreads", 1, "--no-nanny", *arguments)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Gives a client, with at least so many workers. They work in a folder of their own."""
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:
        _, address = stack.enter_context(scheduler(folder))
        client = stack.enter_context(Client(address, set_as_default=False))

        def with_workers(count):
            for _ in range(count - len(client.nthreads())):
                stack.enter_context(worker(folder, address))
            client.wait_for_workers(count, timeout=120)
            return client

        yield with_workers


@pytest.mark.slow
def test_a_scheduler_without_workers_gives_a_message(tmp_path, cli):
    workflow = write_study(tmp_path, extra="[cluster]\ntimeout = 1")
    with scheduler(tmp_path) as (_, address):
        done = cli("run", workflow, "--out", tmp_path / "study.zarr", "--scheduler", address)
    assert done.code == 1
    assert f"no workers for 1 s. Start some with `dask worker {address}`" in done.err


@pytest.mark.slow
def test_workers_need_none_of_the_users_files_and_the_scheduler_no_idacluster(
    tmp_path, cli, cluster, monkeypatch
):
    client, read = cluster(2), Workflow.study

    def read_and_remove(workflow):
        study = read(workflow)
        shutil.rmtree("motions")
        return study

    write_study(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Workflow, "study", read_and_remove)
    done = cli("run", "study.toml", "--scheduler", client.scheduler.address, "--json")
    monkeypatch.undo()
    assert (done.code, json.loads(done.out)["computed"]) == (0, ANALYSES)
    assert_undisturbed(tmp_path / "study.zarr")
    assert not client.run_on_scheduler(eval, "'idacluster' in __import__('sys').modules", {})


@pytest.mark.parametrize(
    ("spoil", "mend", "message"),
    [
        ("worker.RELEASE += '?'", "worker.RELEASE = worker.RELEASE[:-1]", "Install the same on both"),
        (
            "sys.kept, sys.modules['idacluster.tasks'] = sys.modules['idacluster.tasks'], None",
            "sys.modules['idacluster.tasks'] = sys.kept",
            "cannot import idacluster",
        ),
    ],
    ids=["another release", "none"],
)
@pytest.mark.slow
def test_a_worker_without_this_idacluster_is_named_before_any_work(tmp_path, cluster, spoil, mend, message):
    client = cluster(2)
    odd = min(client.nthreads())
    client.run(exec, f"import sys; from idacluster.tasks import worker; {spoil}", {}, workers=[odd])
    try:
        with pytest.raises(idacluster.RunError, match=f"1 of 2 workers.*\n  worker {odd}: .*{message}"):
            idacluster.run(write_study(tmp_path), tmp_path / "study.zarr", client)
    finally:
        client.run(
            exec, f"import sys; worker = sys.modules['idacluster.tasks.worker']; {mend}", {}, workers=[odd]
        )
    assert not list(tmp_path.glob("study.zarr/work/buildings"))


@pytest.mark.slow
def test_workers_that_do_not_see_the_store_are_told_apart_before_any_work(tmp_path, cluster):
    with pytest.raises(idacluster.RunError, match=r"2 of 2 workers(.|\n)*does not see the store memory://"):
        idacluster.run(write_study(tmp_path), f"memory://{tmp_path.name}.zarr", cluster(2))


@pytest.fixture
def prepared_here(monkeypatch):
    """Three buildings are a large sweep, and its sample is the first. Gives the names of those that are prepared."""
    names, examine = [], examination.examine

    def noted(building, prepare):
        names.append(building.name)
        return examine(building, prepare)

    for name, value in {"_MOST_FOR_A_GUEST": 2, "_SAMPLE": 1, "examine": noted}.items():
        monkeypatch.setattr(examination, name, value)
    return names


@pytest.mark.slow
def test_the_workers_prepare_a_large_sweep(tmp_path, cluster, prepared_here):
    idacluster.run(write_study(tmp_path), tmp_path / "study.zarr", cluster(2))
    assert prepared_here == ["low"]
    assert_undisturbed(tmp_path / "study.zarr")


@pytest.mark.parametrize("place", [0, 2])
@pytest.mark.slow
def test_a_building_of_a_large_sweep_that_cannot_stand_is_refused(tmp_path, cluster, prepared_here, place):
    buildings = [*BUILDINGS[:place], shear("limp", stiffness=10.0), *BUILDINGS[place:]]
    with pytest.raises(idacluster.InputError, match="building 'limp'"):
        idacluster.run(write_study(tmp_path, buildings=buildings), tmp_path / "study.zarr", cluster(2))
    is_sampled = place == 0
    assert ("limp" in prepared_here, (tmp_path / "study.zarr").exists()) == (is_sampled, not is_sampled)
    assert not blocks(tmp_path / "study.zarr")


@pytest.mark.slow
def test_a_killed_worker_costs_only_its_unsaved_work(tmp_path, cluster):
    client = cluster(2)
    doomed = min(client.nthreads())
    order = "from tests.cluster.saboteur import *; arm(kill, BLOCK, 1)"
    client.run(exec, order, {}, workers=[doomed])
    results = idacluster.run(write_study(tmp_path), tmp_path / "study.zarr", client)
    assert client.status == "running"  # one that is given stays open
    assert doomed not in client.nthreads()
    assert (results.counts["computed"], results.counts["failed"]) == (ANALYSES, 0)
    assert_undisturbed(tmp_path / "study.zarr")


@pytest.mark.slow
def test_a_building_that_kills_its_workers_stops_no_other(tmp_path, cluster):
    client = cluster(3)  # it kills one, and a second when it is tried alone
    client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))
    order = """
from idacluster.solver.native import NativeStructure
from tests.cluster.saboteur import kill
sound = NativeStructure.analyze
NativeStructure.analyze = lambda self, *args, **keys: kill() if len(self.heights) == 3 else sound(self, *args, **keys)
"""
    client.run(exec, order, {})
    write_record(tmp_path / "motions/a.txt", seed=0)
    workflow = write_study(tmp_path)
    results = idacluster.run(workflow, tmp_path / "study.zarr", client)
    assert list(results.failures) == ["tall"]
    assert "died" in results.failures["tall"]
    assert (results.counts["computed"], results.counts["failed"]) == (6, 3)
    assert idacluster.run(workflow, tmp_path / "study.zarr").counts["computed"] == 3


def test_an_unreachable_scheduler_gives_a_message(tmp_path, cli):
    workflow = write_study(tmp_path, extra="[cluster]\ntimeout = 0.5")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        done = cli("run", workflow, "--out", tmp_path / "study.zarr", "--scheduler", address)
    assert done.code == 1
    assert f"cannot reach a dask scheduler at {address}" in done.err


def certificate(folder, name):
    security = Security.temporary()
    (folder / f"{name}.pem").write_text(security.tls_client_cert, encoding="ascii")
    (folder / f"{name}.key").write_text(security.tls_client_key, encoding="ascii")


@pytest.mark.slow
def test_tls_admits_only_the_right_certificate_and_a_lost_scheduler_is_reported(tmp_path, cli, monkeypatch):
    certificate(tmp_path, "ours")
    certificate(tmp_path, "theirs")
    tls = (
        "--protocol",
        "tls",
        "--tls-ca-file",
        "ours.pem",
        "--tls-cert",
        "ours.pem",
        "--tls-key",
        "ours.key",
    )
    store = tmp_path / "study.zarr"

    def run(name, timeout, **ida):
        files = f'tls = {{ ca = "ours.pem", cert = "{name}.pem", key = "{name}.key" }}'
        table = f'[cluster]\nscheduler = "{address}"\ntimeout = {timeout}\n{files}'
        return cli("run", write_study(tmp_path, extra=table, **ida), "--out", store)

    with scheduler(tmp_path, *tls) as (process, address), worker(tmp_path, address, *tls):
        refused, admitted = run("theirs", 0.5), run("ours", 120)
        assert (refused.code, admitted.code) == (1, 0)
        assert "cannot reach a dask scheduler at tls://" in refused.err
        assert_undisturbed(store)
        secret = (tmp_path / "ours.key").read_bytes().splitlines()[1]
        for content in (
            admitted.err.encode(),
            *(path.read_bytes() for path in store.rglob("*") if path.is_file()),
        ):
            assert secret not in content
            assert b"ours.key" not in content

        monkeypatch.setattr("idacluster.tasks.preflight.require_room", lambda *_: process.kill())
        lost = run("ours", 2, levels=[0.3])
        assert lost.code == 1
        assert "the scheduler was lost" in lost.err


def test_the_embedded_cluster_listens_on_loopback_only(tmp_path, monkeypatch):
    def listening():
        return {
            link.laddr for link in psutil.Process().net_connections() if link.status == psutil.CONN_LISTEN
        }

    before, during = listening(), set()
    monkeypatch.setattr("idacluster.tasks.preflight.require_room", lambda *_: during.update(listening()))
    idacluster.run(write_study(tmp_path), tmp_path / "study.zarr")
    assert {address.ip for address in during - before} == {"127.0.0.1"}
    assert listening() == before
