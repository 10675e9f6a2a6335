import numpy as np
import pytest
from scipy import sparse

from idacluster.buildings.elements.beam_columns import lobatto
from idacluster.buildings.matrices import local_null_space, normalized


@pytest.mark.parametrize("count", [2, 3, 5, 10])
def test_the_modes_of_a_force_based_member_each_take_in_a_few_neighboring_sections(count):
    compatibility = np.hstack(
        [
            weight * np.array([[1, 0], [0, at - 1], [0, at]])
            for at, weight in zip(*lobatto(count), strict=True)
        ]
    )
    modes = local_null_space(compatibility)
    assert modes.shape[1] == np.linalg.matrix_rank(modes) == 2 * count - 3
    assert abs(compatibility @ modes).max() < 1e-14
    assert all(np.ptp(np.flatnonzero(mode) // 2) <= 2 for mode in modes.T)


@pytest.mark.parametrize(
    "matrix", [[[1, 1, 0, 2, 2], [0, 0, 0, 1, 1]], [[1, 0], [0, 1]], [[1, 2, 3, 4], [2, 4, 6, 9]]]
)
def test_repeated_and_empty_columns_give_a_whole_null_space_too(matrix):
    modes = local_null_space(np.array(matrix, float))
    assert modes.shape == (len(matrix[0]), len(matrix[0]) - 2)
    assert abs(matrix @ modes).max(initial=0) < 1e-13
    assert not modes.size or np.linalg.matrix_rank(modes) == modes.shape[1]


def test_rows_over_their_largest_entry_are_whole_where_only_rounding_differs():
    scale, unit = normalized(sparse.csr_array([[0.1 + 0.2, -0.3], [0, 0], [-4.0, 1.0]]))
    assert scale == pytest.approx([0.3, 1, 4])
    assert unit.toarray().tolist() == [[1, -1], [0, 0], [-1, 0.25]]
