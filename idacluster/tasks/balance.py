"""Dividing the work into tasks of like cost."""

import bisect
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from idacluster.ida import Plan
from idacluster.tasks.solving import Piece, Survey

T = TypeVar("T")

TASKS_PER_CORE = 6
"""Costs are rough guesses, so each core gets several tasks, and the last ones even out the error."""
LONGEST_TASK = 4.0
"""In seconds, unless the lanes need more. It is long enough to make the scheduler's cost negligible."""
_PARTS_OF_THE_LAST = 6
CURVES_THAT_FILL_THE_LANES = 10
_COARSE_CURVES_FOR_ONE = 4
"""A coarse curve asks for one analysis a round, and a fine one for about four."""


class _Waiting(NamedTuple):
    """The curves of a building that are in no task yet, from the shortest on."""

    survey: Survey
    plans: list[Plan]
    seconds: list[float]


def solving_tasks(surveys: Sequence[Survey], cores: int) -> list[list[Piece]]:
    """The unfinished curves, in tasks of equal cost and as many for each core.

    Buildings are laid end to end, the heaviest first, and cut wherever a task is full. A curve comes up once,
    even where buildings or records have the same content.
    """
    seen: set[Plan] = set()
    waiting = []
    for survey in sorted(surveys, key=lambda survey: survey.cost):
        plans = [plan for plan in dict.fromkeys(survey.unfinished) if plan not in seen]
        plans.sort(key=lambda plan: plan.steps)
        seen.update(plans)
        if plans:
            each = survey.cost * plans[0].expected_analyses
            waiting.append(_Waiting(survey, plans, [each * plan.steps for plan in plans]))
    costs = [seconds for building in waiting for seconds in building.seconds]
    is_coarse = any(building.plans[0].settings.precision == "coarse" for building in waiting)
    filling = CURVES_THAT_FILL_THE_LANES * (_COARSE_CURVES_FOR_ONE if is_coarse else 1)
    left, tasks = sum(costs), []
    for remaining in range(_task_count(costs, cores, filling), 0, -1):
        room = left / remaining if remaining > 1 else math.inf
        task, seconds = _filled(waiting, room)
        left -= seconds
        tasks.append(task)
    tasks = [task for task in tasks if task]
    return tasks[:-cores] + [part for task in tasks[-cores:] for part in _in_parts(task)]


def _in_parts(task: list[Piece]) -> list[list[Piece]]:
    """Of a core's last task, lest the others wait long for it. Parts of only a few pieces would be too unequal."""
    if len(task) < _PARTS_OF_THE_LAST:
        return [task]
    return list(bundled(((piece, 1) for piece in task), math.ceil(len(task) / _PARTS_OF_THE_LAST)))


def _task_count(costs: Sequence[float], cores: int, filling: int) -> int:
    """`filling` is the number of curves that fill the lanes."""
    if not costs:
        return 0
    share = sum(costs) / cores
    typical_curve = sum(cost**2 for cost in costs) / sum(costs)  # of those that the time goes into
    wished = max(TASKS_PER_CORE, share / LONGEST_TASK)
    return min(cores * max(int(min(wished, share / (filling * typical_curve))), 1), len(costs))


def _filled(waiting: list[_Waiting], room: float) -> tuple[list[Piece], float]:
    """Take curves from the last building on, each time the longest that still fits."""
    task: list[Piece] = []
    taken = 0.0
    while waiting:
        survey, plans, seconds = waiting[-1]
        place = max(bisect.bisect(seconds, room - taken) - 1, 0)
        if task and seconds[place] > 2 * (room - taken):
            break
        if not task or task[-1].building != survey.building:
            task.append(Piece(survey.building, survey.key, []))
        task[-1].plans.append(plans.pop(place))
        taken += seconds.pop(place)
        if not plans:
            task[-1] = task[-1]._replace(pushes=True)
            waiting.pop()
    return task, taken


def bundled(items: Iterable[tuple[T, float]], most: float) -> Iterator[list[T]]:
    """Neighbors together, while their costs add up to no more than `most`."""
    bundle: list[T] = []
    total = 0.0
    for item, cost in items:
        if bundle and total + cost > most:
            yield bundle
            bundle, total = [], 0.0
        bundle.append(item)
        total += cost
    if bundle:
        yield bundle
