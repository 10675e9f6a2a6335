import numpy as np
import pytest

from idacluster.solver.elimination import plan_elimination
from idacluster.solver.linear import Combinations, factorize, solve


@pytest.mark.parametrize("density", [0.0, 0.08, 0.3])
def test_a_sparse_system_has_the_solution_of_the_dense_one(density):
    random, size = np.random.default_rng(1), 30
    lower = np.tril(random.normal(size=(size, size)) * (random.random((size, size)) < density), -1)
    matrix = lower + lower.T
    matrix += np.diag(1 + abs(matrix).sum(axis=1))
    plan, entries = plan_elimination(size, map(tuple, np.argwhere(matrix).tolist()))
    terms = Combinations(
        np.arange(len(entries) + 1), np.zeros(len(entries), int), [matrix[at] for at in entries]
    )
    factor, loads = np.zeros(len(entries)), random.normal(size=size)
    factorize(plan, terms, np.ones(1), factor, *np.zeros((3, size)))
    solve(plan, factor, values := loads.copy())
    np.testing.assert_allclose(values, np.linalg.solve(matrix, loads), rtol=1e-12)
