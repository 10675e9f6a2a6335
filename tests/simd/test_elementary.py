import numpy as np
import pytest

from idacluster.simd import WIDTH, exp, kernel, log
from idacluster.simd.memory import rows
from idacluster.simd.references import pointers


@kernel
def evaluate(count, arrays):
    table = pointers(arrays)
    for i in range(0, 5 * count, 5):
        table[i + 2], table[i + 3], table[i + 4] = exp(table[i]), log(table[i]), table[i] ** table[i + 1]


def computed(values, exponents):
    table = rows(5 * len(values) // WIDTH)
    table[0::5], table[1::5] = np.reshape(values, (-1, WIDTH)), np.reshape(exponents, (-1, WIDTH))
    evaluate(len(table) // 5, table)
    return [table[i::5].ravel() for i in (2, 3, 4)]


def test_exp_log_and_powers_agree_with_the_c_library():
    values, exponents = np.geomspace(1e-20, 700, 4096), np.random.default_rng(0).uniform(-3, 8, 4096)
    exponential, logarithm, power = computed(values, exponents)
    np.testing.assert_allclose(exponential, np.exp(values), rtol=1e-15)
    np.testing.assert_allclose(computed(-values, exponents)[0], np.exp(-values), rtol=1e-15)
    np.testing.assert_allclose(logarithm, np.log(values), rtol=1e-15)
    np.testing.assert_allclose(power, values**exponents, rtol=2e-13)


@pytest.mark.parametrize(
    ("base", "exponent", "power"),
    [
        (0, 0, 1),
        (0, 2, 0),
        (1, 7.3, 1),
        (5, 0, 1),
        (0.5, np.inf, 0),
        (np.inf, -1, 0),
        (-1, 0.5, np.nan),
        (np.nan, 1, np.nan),
    ],
)
def test_powers_at_the_edges(base, exponent, power):
    np.testing.assert_array_equal(computed([base] * WIDTH, [exponent] * WIDTH)[2], power)
