"""Preparing every building once, to find those that cannot stand.

That is done on this machine's cores, before anything is written or any worker is started. But a large sweep for a
cluster is only sampled here, lest all its cores wait for ours.
"""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TYPE_CHECKING

from idacluster.buildings import Building, NativeBuilding
from idacluster.errors import log
from idacluster.ida import Properties, Study
from idacluster.tasks import structures
from idacluster.tasks.cores import Cores, DeathError
from idacluster.tasks.job import Job
from idacluster.tasks.preflight import forecast, time_text
from idacluster.tasks.watching import Step, Watch
from idacluster.workflow import Workflow
from idacluster.workflow.refusals import Finding, examine, refuse

if TYPE_CHECKING:
    from idacluster.tasks.pool import Pool

_PYTHON_PER_PROCESS = 0.5
"""Seconds of Python that make one more process worth its start and its memory."""
_LEAST_PYTHON = 1.5
"""With fewer seconds of it, a study is done before a process would be of use."""
_CORES_OF_A_GUEST = 4
"""Where the work runs elsewhere, this may be a login node."""
_MOST_AT_ONCE = 32
_MANY, _SAMPLE = 1000, 40
_MOST_FOR_A_GUEST = 200
"""Buildings. More take longer than a cluster takes to start."""
_DIED = Finding(None, [], str(DeathError()))


def useful_processes(workflow: Workflow, study: Study) -> int:
    """How many processes the Python of a run can keep busy. Kernels need only threads."""
    scripts = sum(not isinstance(building, NativeBuilding) for building in workflow.buildings)
    seconds = len(workflow.buildings) * (0.04 + 0.0015 * len(study.records)) + scripts
    return 1 if seconds < _LEAST_PYTHON else math.ceil(seconds / _PYTHON_PER_PROCESS)


@contextmanager
def own_cores(workflow: Workflow, processes: int, *, guest: bool) -> Iterator[Cores]:
    """Children start at once, while this process goes on."""
    from dask.system import CPU_COUNT

    count = min(CPU_COUNT, _CORES_OF_A_GUEST) if guest else workflow.cluster.workers or CPU_COUNT
    try:
        with Cores(count) as cores:
            cores.spread(processes)
            yield cores
    finally:
        structures.forget()


def examined(
    workflow: Workflow, study: Study, cores: Cores, watch: Watch, *, only_input: bool = False
) -> list[Properties | None]:
    """The modal properties of each building, after warnings of likely slips. Raises if any cannot stand.

    With `only_input`, a fault that is not the user's gives None, and is left for the run to report.
    """
    buildings = workflow.buildings
    _foretell(workflow, study, cores.count)
    findings: list[Finding] = []
    threads = ThreadPoolExecutor(cores.count)
    try:
        for future in [threads.submit(_on, cores, bundle) for bundle in _bundles(buildings, cores.count)]:
            while not wait([future], 0.25).done:
                watch(Step("checking", len(findings), len(buildings)))
            findings += future.result()
            watch(Step("checking", len(findings), len(buildings)))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
    refuse(workflow, findings, only_input=only_input)
    return [finding.properties for finding in findings]


def is_left_to_workers(workflow: Workflow, study: Study) -> bool:
    """Of a run on a cluster. Scripts need this machine's files, and a fault in the sample needs no cluster."""
    from dask.system import CPU_COUNT

    buildings = workflow.buildings
    if len(buildings) <= _MOST_FOR_A_GUEST or not all(isinstance(each, NativeBuilding) for each in buildings):
        return False
    if any(finding.fault for finding in _examine_all(_sample(buildings))):
        return False
    _foretell(workflow, study, CPU_COUNT)
    return True


def examined_by_workers(workflow: Workflow, pool: "Pool") -> list[Properties | None]:
    """As `examined` gives them for `only_input`."""
    buildings = workflow.buildings
    found = {each.name: finding for each, finding in pool.map_each(_as_task, _bundles(buildings, pool.cores))}
    findings = [found[each.name] or _DIED for each in buildings]
    refuse(workflow, findings, only_input=True)
    return [finding.properties for finding in findings]


def _bundles(buildings: Sequence[Building], cores: int) -> list[Sequence[Building]]:
    step = max(min(len(buildings) // (4 * cores), _MOST_AT_ONCE), 1)
    return [buildings[start : start + step] for start in range(0, len(buildings), step)]


def _sample(buildings: Sequence[Building]) -> list[Building]:
    """Steps of the golden ratio fall in with no period of a sweep."""
    return [buildings[int(number * 0.6180339887 % 1 * len(buildings))] for number in range(_SAMPLE)]


def _foretell(workflow: Workflow, study: Study, cores_here: int) -> None:
    """Whoever made a sweep too large should not wait until all of it is checked to learn that."""
    if (count := len(workflow.buildings)) <= _MANY:
        return
    log.info("Checking %s buildings.", f"{count:,}")
    sample = _sample(workflow.buildings)
    sound = [(each, found) for each in sample if (found := examine(each, structures.prepared).properties)]
    if forecasts := forecast(workflow, study, sound):
        seconds = count / len(forecasts) * sum(each.seconds for each in forecasts)
        log.info(
            "By a sample of them, all analyses take %s.", time_text(seconds, workflow, study, cores_here)
        )


def _on(cores: Cores, buildings: Sequence[Building]) -> list[Finding]:
    try:
        return cores.call(_examine_all, [buildings])
    except DeathError:
        return [_DIED] * len(buildings)


def _as_task(job: Job, buildings: Sequence[Building]) -> list[Finding]:
    job.go_on()
    return _examine_all(buildings)


def _examine_all(buildings: Sequence[Building]) -> list[Finding]:
    return [examine(building, structures.prepared) for building in buildings]
