import numpy as np
import pytest

from idacluster.simd.ordering import ordered


def most_alive(operands, order):
    last_use = {operand: time for time, operation in enumerate(order) for operand in operands[operation]}
    return max(sum(last_use.get(each, 0) > time for each in order[: time + 1]) for time in range(len(order)))


@pytest.mark.parametrize("seed", range(5))
def test_what_the_results_need_comes_once_and_after_its_operands(seed):
    random = np.random.default_rng(seed)
    operands = {
        number: set(random.integers(number, size=random.integers(4)).tolist()) if number else set()
        for number in range(200)
    }
    results = random.choice(200, 12).tolist()
    needed = set(results)
    for number in reversed(operands):
        needed |= operands[number] if number in needed else set()
    order = ordered(operands, results)
    assert sorted(order) == sorted(needed) and len(needed) < 200
    assert all(operands[operation] <= set(order[:place]) for place, operation in enumerate(order))


def test_stages_over_many_springs_are_done_spring_by_spring():
    springs, stages = 30, 20
    operands = {
        number: {number - springs} if number >= springs else set() for number in range(springs * stages)
    }
    assert most_alive(operands, list(operands)) == springs
    assert most_alive(operands, ordered(operands, list(operands)[-springs:])) == 1
