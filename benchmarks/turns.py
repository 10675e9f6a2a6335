"""Commands that take turns on the machine, so that each meets the same load of a shared host.

That load moves the time of a run by a quarter, and lasts for tens of seconds. So runs that follow each other cannot be
compared closely, however many there is time for.
"""

import os
import secrets
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import psutil

MARK = "IDACLUSTER_BENCHMARK_RUN"
"""A run's processes are known by this variable, since a batch job is no child of its client."""


@dataclass
class Run:
    command: list[str] = field(default_factory=list)
    mark: str = field(default_factory=lambda: secrets.token_hex(8))
    seconds: float = 0.0
    """For which it has had the machine."""
    _first: subprocess.Popen | None = None
    _paused: list[psutil.Process] = field(default_factory=list)

    def go_on(self) -> None:
        if self._first is None:
            environment = {**os.environ, MARK: self.mark}
            self._first = subprocess.Popen(self.command, stdout=subprocess.DEVNULL, env=environment)
        self.resume()

    def resume(self) -> None:
        while self._paused:
            with suppress(psutil.NoSuchProcess):
                self._paused.pop().resume()

    def has_ended(self) -> bool:
        code = self._first.poll() if self._first else None
        assert not code, f"{self.command} ended with {code}"
        return code is not None

    def pause(self) -> None:
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get(MARK) == self.mark:
                    self._paused.append(process)
        for process in self._paused:
            with suppress(psutil.NoSuchProcess):
                process.suspend()


def in_turns(turns: Sequence[tuple[Sequence[Run], float]]) -> None:
    """Until all have ended. A turn is given by those that run together in it, and its seconds."""
    runs = [run for together, _ in turns for run in together]
    try:
        while not all(run.has_ended() for run in runs):
            for together, seconds in turns:
                _turn([run for run in together if not run.has_ended()], seconds)
    finally:
        for run in runs:
            run.resume()


def _turn(running: list[Run], seconds: float) -> None:
    start = time.perf_counter()
    for run in running:
        run.go_on()
    while running:
        time.sleep(0.01)
        is_over = time.perf_counter() - start > seconds
        for run in [run for run in running if is_over or run.has_ended()]:
            if not run.has_ended():
                run.pause()
            run.seconds += time.perf_counter() - start
            running.remove(run)
