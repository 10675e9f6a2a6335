"""Letting cores that fall idle join in a kernel's work."""

import threading
from collections.abc import Callable

from idacluster.resources import cores_at_hand

LOOK_SECONDS = 0.1


def on_cores_at_hand(work: Callable[[], None], shares_left: Callable[[], int]) -> None:
    """Call `work` here, and in a further thread for each core that is free, or comes free, while shares are left.

    It must take its work from a common stock until that is empty.
    """
    if shares_left() < 2:
        return work()
    cores, done = cores_at_hand.get(), threading.Event()
    failures: list[Exception] = []

    def help_out() -> None:
        try:
            work()
        except Exception as error:
            failures.append(error)

    def recruit() -> None:
        helpers: list[threading.Thread] = []
        while not done.wait(LOOK_SECONDS):
            for _ in range(min(cores() - 1 - len(helpers), shares_left())):
                helpers.append(_started(help_out))
        for helper in helpers:
            helper.join()

    recruiter = _started(recruit)
    try:
        work()
    finally:
        done.set()
        recruiter.join()
    if failures:
        raise failures[0]


def _started(action: Callable[[], None]) -> threading.Thread:
    """An interrupted program does not wait for it."""
    thread = threading.Thread(target=action, daemon=True)
    thread.start()
    return thread
