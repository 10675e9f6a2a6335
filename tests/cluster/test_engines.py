"""SSH against a server on loopback; the batch systems and the container recipes for form."""

import os
import re
import shutil
import signal
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import dask
import psutil
import pytest
import yaml

import idacluster
from idacluster.cluster import batch, jobs
from idacluster.cluster.connection import UNWATCHED
from idacluster.tasks import runner
from idacluster.workflow import load_workflow
from idacluster.workflow.cluster import ClusterSettings
from tests.cluster.stand_ins import loopback_interface, ssh_host, write_commands, write_slurm
from tests.cluster.studies import assert_undisturbed, write_study

DEPLOY = Path(__file__).parents[2] / "deploy"


@pytest.fixture
def node(tmp_path, monkeypatch):
    if os.name != "posix" or not shutil.which("ssh"):
        pytest.skip("needs an OpenSSH client and a POSIX shell")
    with ssh_host(tmp_path):
        monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
        yield


def run_on_the_node(folder, cores):
    table = f'[cluster]\nhosts = ["node"]\ncores = {cores}\ntimeout = 120'
    idacluster.run(write_study(folder, extra=table), folder / "study.zarr")


@pytest.mark.slow
def test_ssh_hosts_run_a_workflow_with_a_process_for_each_core(tmp_path, node, monkeypatch):
    def count_children(*_):
        for process in psutil.Process().children(recursive=True):  # the server is ours, and so is its worker
            with suppress(psutil.Error):
                children.extend(part for part in process.cmdline() if "idacluster.tasks.child" in part)

    children = []
    monkeypatch.setattr(runner, "useful_processes", lambda *_: 9)
    monkeypatch.setattr(runner.preflight, "require_room", count_children)
    run_on_the_node(tmp_path, cores=2)
    monkeypatch.undo()
    assert len(children) == 1
    assert_undisturbed(tmp_path / "study.zarr")


@pytest.mark.slow
def test_an_ssh_host_may_have_a_long_temporary_folder(tmp_path, node, monkeypatch):
    (scratch := tmp_path / ("scratch" * 16)).mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    run_on_the_node(tmp_path, cores=1)
    assert_undisturbed(tmp_path / "study.zarr")


@pytest.mark.slow
def test_an_ssh_host_replaces_a_worker_that_is_killed(tmp_path, node, monkeypatch):
    def kill_the_worker(run, surveys):
        if not killed:
            killed.extend(run.pool._client.run(os.getpid).values())
            psutil.Process(killed[0]).kill()
        solve(run, surveys)

    killed, solve = [], runner._Run._solve
    monkeypatch.setattr(runner._Run, "_solve", kill_the_worker)
    run_on_the_node(tmp_path, cores=1)
    monkeypatch.undo()
    assert len(killed) == 1
    assert_undisturbed(tmp_path / "study.zarr")


def test_hosts_that_were_reached_are_let_go_if_a_building_cannot_stand(tmp_path, node, monkeypatch):
    def refuse(*_, **__):
        reached.extend(each for each in psutil.Process().children() if each not in before)
        raise idacluster.InputError("it cannot stand")

    before, reached = psutil.Process().children(), []
    monkeypatch.setattr(runner, "examined", refuse)
    with pytest.raises(idacluster.InputError, match="cannot stand"):
        idacluster.run(
            write_study(tmp_path, extra='[cluster]\nhosts = ["node", "node"]'), tmp_path / "study.zarr"
        )
    assert len(reached) >= 2
    psutil.wait_procs(reached, timeout=30)
    assert not any(each.is_running() for each in reached)
    assert not (tmp_path / "study.zarr").exists()


def test_an_ssh_host_without_the_python_is_named(tmp_path, node):
    table = '[cluster]\nhosts = ["node"]\npython = "no-such-python"\ntimeout = 120'
    with pytest.raises(
        idacluster.RunError, match=r"the worker on node ended: .*no-such-python.*cluster\.python"
    ):
        idacluster.run(write_study(tmp_path, extra=table), tmp_path / "study.zarr")


@pytest.mark.parametrize(
    ("system", "directives"),
    [
        ("slurm", ["#SBATCH -p short", "#SBATCH --cpus-per-task=4", "#SBATCH -t 02:00:00"]),
        ("pbs", ["#PBS -q short", "ncpus=4", "#PBS -l walltime=02:00:00"]),
    ],
)
def test_a_batch_job_asks_for_what_the_table_says_and_uses_tls(tmp_path, system, directives):
    keys = {"cores": 4, "queue": "short", "walltime": "02:00:00", "setup": ["module load python"]}
    settings = ClusterSettings(type=system, interface=loopback_interface(), **keys)
    with batch.make_cluster(settings, tmp_path, tmp_path) as cluster:
        script = cluster.job_script()
    for expected in (
        *directives,
        "module load python",
        "tls://127.0.0.1:",
        "--tls-key",
        "--nthreads 4",
        "--lifetime 6900s",
    ):
        assert expected in script
    assert "PRIVATE KEY" not in script
    exported = dask.config.collect_env(dict(re.findall(r"export (\w+)=(\S+)", script)))
    assert {name: dask.config.get(name, config=exported) for name in UNWATCHED} == UNWATCHED


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
@pytest.mark.parametrize(
    ("sbatch", "code", "message"),
    [
        ("echo invalid partition >&2; exit 1", 2, "sbatch refused a job: invalid partition."),
        ("echo Submitted batch job 7", 1, "every job has ended"),
    ],
)
def test_jobs_that_are_refused_or_end_at_once_give_a_message(
    tmp_path, cli, monkeypatch, sbatch, code, message
):
    write_commands(tmp_path, sbatch=sbatch, squeue="", scancel="")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(jobs, "_QUEUE_SECONDS", 0)
    monkeypatch.setattr(batch.platformdirs, "user_log_dir", lambda *_, **__: tmp_path / "logs")
    table = f'[cluster]\ntype = "slurm"\ninterface = "{loopback_interface()}"'
    done = cli("run", write_study(tmp_path, extra=table), "--out", tmp_path / "study.zarr")
    assert done.code == code
    assert message in done.err
    assert not list((tmp_path / "logs").iterdir())  # the key is gone


@pytest.mark.parametrize(
    ("system", "walltime", "seconds"),
    [
        ("slurm", "30", 1620),
        ("slurm", "30:00", 1620),
        ("slurm", "1-2", 26 * 3600 - 300),
        ("slurm", "1-02:30", 26.5 * 3600 - 300),
        ("pbs", "30", 15),
        ("pbs", "100:00:00", 100 * 3600 - 300),
        ("slurm", "UNLIMITED", None),
        ("slurm", "0", None),
    ],
)
def test_a_worker_leaves_before_its_walltime_as_each_system_reads_that(system, walltime, seconds):
    assert jobs.lifetime(ClusterSettings(type=system, walltime=walltime)) == seconds


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("setsid"), reason="needs setsid")
def test_jobs_that_end_are_replaced_until_the_study_is_done(tmp_path, monkeypatch):
    write_slurm(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(Path(idacluster.__file__).parents[1]))
    monkeypatch.setattr(batch.platformdirs, "user_log_dir", lambda *_, **__: tmp_path / "logs")

    def submitted():
        return (tmp_path / "submitted").read_text(encoding="ascii").split()

    def after_the_walltime(run, surveys, solve=runner._Run._solve):
        with suppress(ProcessLookupError):
            os.killpg(int(submitted()[-1]), signal.SIGKILL)
        solve(run, surveys)

    monkeypatch.setattr(runner._Run, "_solve", after_the_walltime)
    table = f'[cluster]\ntype = "slurm"\ninterface = "{loopback_interface()}"\ntimeout = 300'
    with dask.config.set({"distributed.deploy.lost-worker-timeout": "0.1s"}):
        idacluster.run(write_study(tmp_path, extra=table), tmp_path / "study.zarr")
    monkeypatch.undo()
    assert len(submitted()) == 2
    assert_undisturbed(tmp_path / "study.zarr")


def test_jobs_that_achieve_nothing_are_not_replaced_for_ever(tmp_path, monkeypatch):
    def scale(jobs):
        numbers.append(len(numbers))
        cluster.workers["only"] = SimpleNamespace(job_id=f"job {numbers[-1]}", refusal="")

    def replace_one(achieved):
        cluster.workers.clear()
        kept.tend(achieved)
        kept.tend(achieved)

    monkeypatch.setattr(jobs, "_QUEUE_SECONDS", 0)
    numbers, cluster = [], SimpleNamespace(workers={}, scale=scale)
    kept = jobs.Jobs(cluster, ClusterSettings(type="slurm"), tmp_path)
    kept.submit()
    for achieved in (1, 2, 3, 4, 4):
        replace_one(achieved)
    with pytest.raises(idacluster.RunError, match=r"Raise cluster\.walltime"):
        replace_one(4)
    assert len(numbers) == 7


def test_a_missing_batch_system_is_named(tmp_path, cli, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    done = cli(
        "run", write_study(tmp_path, extra='[cluster]\ntype = "pbs"'), "--out", tmp_path / "study.zarr"
    )
    assert done.code == 2
    assert "needs the command qsub" in done.err


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("jobs = 4", 'jobs is for type = "slurm" or "pbs", not "local"'),
        ('type = "ssh"', "needs the key hosts"),
        ('hosts = ["-oProxyCommand=x"]', "hosts"),
        ('scheduler = "tls://head:1"\ntls = { ca = "none.pem", cert = "none.pem" }', "there is no file"),
    ],
)
def test_a_cluster_table_that_makes_no_sense_is_refused(tmp_path, table, message):
    with pytest.raises(idacluster.InputError, match=message):
        load_workflow(write_study(tmp_path, extra=f"[cluster]\n{table}"))


@pytest.mark.parametrize("name", ["slurm", "pbs", "ssh"])
def test_the_tables_in_deploy_are_valid(tmp_path, name):
    table = (DEPLOY / f"{name}.toml").read_text(encoding="utf-8")
    assert load_workflow(write_study(tmp_path, extra=table)).cluster.type == name


def test_compose_publishes_no_port():
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text(encoding="utf-8"))
    assert compose["networks"]["default"]["internal"]
    assert not any({"ports", "network_mode"} & service.keys() for service in compose["services"].values())


def test_kubernetes_keeps_the_scheduler_inside_the_cluster():
    documents = yaml.safe_load_all((DEPLOY / "kubernetes.yaml").read_text(encoding="utf-8"))
    kinds = {document["kind"]: document["spec"] for document in documents}
    assert kinds["DaskCluster"]["scheduler"]["service"]["type"] == "ClusterIP"
    assert kinds["NetworkPolicy"]["policyTypes"] == ["Ingress"]
