import numpy as np
import pytest
from scipy import sparse

from idacluster.solver.dense import factorize_dense, invert_dense, solve_dense
from idacluster.solver.elimination import plan_elimination
from idacluster.solver.factors import stable_factors, work_of
from idacluster.solver.linear import Combinations, factorize, solve


@pytest.mark.parametrize("node", [1, 2, 3, 5])
@pytest.mark.parametrize("density", [0.0, 0.08, 0.3])
def test_a_sparse_system_has_the_solution_of_the_dense_one(density, node):
    random, size = np.random.default_rng(1), 30
    coupled = np.kron(random.random((size // node,) * 2) < density, np.ones((node, node)))
    lower = np.tril(random.normal(size=(size, size)) * coupled, -1)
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
    assert density < 0.3 or set(plan.together) == {0, 1, 2, 3}


@pytest.mark.parametrize("size", [3, 5])
def test_a_small_matrix_is_solved_and_inverted(size):
    random, lower = np.random.default_rng(1), np.tril_indices(size)
    root, loads = random.normal(size=(size, size)), random.normal(size=size)
    matrix, (factor, inverse) = root @ root.T, np.zeros((2, len(lower[0])))
    factorize_dense(matrix[lower], factor, size)
    solve_dense(factor, values := loads.copy(), size)
    invert_dense(factor, inverse, size)
    np.testing.assert_allclose(values, np.linalg.solve(matrix, loads), rtol=1e-10)
    np.testing.assert_allclose(inverse, np.linalg.inv(matrix)[lower], rtol=1e-10)


def test_the_work_of_a_factorization_grows_with_the_square_of_its_band():
    size, band = 2000, 20
    matrix = sparse.diags_array(
        [100.0, *[-1.0] * 2 * band], offsets=[0, *range(1, band + 1), *range(-band, 0)], shape=(size, size)
    )
    assert work_of(stable_factors(sparse.csr_array(matrix))) == pytest.approx(size * band**2 / 2, rel=0.2)
