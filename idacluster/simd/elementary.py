"""exp, log and powers of lanes, to within a few units in the last place.

LLVM would call the C library once for each lane, which made a power cost more than the rest of a fiber's step.
"""

import math
import operator
from typing import Any

import numpy as np
from numba.extending import overload

from idacluster.simd.jit import step
from idacluster.simd.lanes import (
    LANES,
    Lanes,
    binary_exponent,
    floor,
    maximum,
    minimum,
    multiply_add,
    two_to,
    where,
)

_LN2 = math.log(2)
_LN2_HIGH = 0.693147180369123816490
_LN2_LOW = 1.90821492927058770002e-10
"""ln 2 in two parts, the first so short that its multiples are exact."""
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_ATANH_SERIES = tuple(2 / n for n in range(21, 0, -2))


@step
def _polynomial(coefficients: tuple[float, ...], value: Lanes) -> Lanes:
    total = multiply_add(coefficients[0], value, coefficients[1])
    for place in range(2, len(coefficients)):
        total = multiply_add(total, value, coefficients[place])
    return total


@step
def exp(value: Lanes) -> Lanes:
    """eˣ = 2ⁿ·eʳ, with r so small that a short series gives eʳ."""
    bounded = minimum(709.0, maximum(-708.0, value))
    doublings = floor(multiply_add(bounded, 1 / _LN2, 0.5))
    rest = multiply_add(doublings, -_LN2_LOW, multiply_add(doublings, -_LN2_HIGH, bounded))
    result = _polynomial(_EXP_SERIES, rest) * two_to(doublings)
    return where(value < -708, 0.0, where(value > 709, np.inf, result))


@step
def log(value: Lanes) -> Lanes:
    """ln(2ⁿ·m) = n·ln 2 + 2·atanh((m − 1)/(m + 1)), with m near 1."""
    doublings = binary_exponent(value * math.sqrt(2))
    near_one = value * two_to(-doublings)
    ratio = (near_one - 1) / (near_one + 1)
    result = multiply_add(ratio, _polynomial(_ATANH_SERIES, ratio * ratio), doublings * _LN2)
    return where(value > 1e-300, where(value < 1e300, result, np.inf), where(value >= 0, -np.inf, np.nan))


@step
def power(base: Lanes, exponent: Lanes) -> Lanes:
    """``base ** exponent``, for a base that is not negative."""
    return exp(where(exponent == 0, 0.0, exponent * log(base)))


@overload(operator.pow, jit_options={"forceinline": True}, strict=False)
def _power(base: Lanes, exponent: Lanes) -> Any:
    return power if base == LANES else None
