"""Lognormal fragility by maximum likelihood, from capacities that are known exactly or between bounds.

A traced curve gives its capacity exactly, a curve that never got there gives a lower bound, and fixed levels
give the two levels on either side. Stripes with different records at each level are the case in which every
observation has one bound, and the likelihood is then the usual binomial one.
"""

from typing import NamedTuple

import numpy as np
import scipy  # which loads `special` only when it is used

from idacluster.assessment.formulas.statistics import interval, resamples
from idacluster.assessment.keys import Bootstrap
from idacluster.units import Floats

_MOST_ITERATIONS = 40


class Fit(NamedTuple):
    """NaN where the observations do not settle it."""

    median: float = np.nan
    dispersion: float = np.nan
    """The standard deviation of the logarithm."""
    median_low: float = np.nan
    median_high: float = np.nan
    resampled: Floats | None = None
    """For each resample, the lowest and the highest median that it allows, and its dispersion."""


def fit_lognormal(lower: Floats, upper: Floats, bootstrap: Bootstrap | None = None) -> Fit:
    """Each capacity lies above `lower` (maybe 0) and at or below `upper` (maybe inf); equal bounds are exact."""
    if len(lower) < 2:
        return Fit()
    order = np.lexsort((upper, lower))
    with np.errstate(divide="ignore"):
        lower, upper = np.log(lower[order]), np.log(upper[order])
    counts = np.ones((1, len(lower)))
    if bootstrap and len(lower) >= 3:
        counts = np.vstack([counts, resamples(len(lower), bootstrap)[1]])
    lowest, highest, dispersion = (_exact if np.all(lower == upper) else _bounded)(lower, upper, counts)
    if np.isnan(dispersion[0]):
        return Fit()
    fit = Fit(float(np.exp(lowest[0])), float(dispersion[0]))
    if not bootstrap or len(counts) == 1:
        return fit
    low, high = np.exp(interval(lowest[1:], highest[1:], bootstrap)).tolist()
    resampled = np.array([np.exp(lowest), np.exp(highest), np.nan_to_num(dispersion)])[:, 1:]
    return fit._replace(median_low=low, median_high=high, resampled=resampled)


def _exact(values: Floats, _: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    offsets = values - values.mean()
    shift = counts @ offsets / len(values)
    variance = np.maximum(counts @ offsets**2 / len(values) - shift**2, 0)
    return values.mean() + shift, values.mean() + shift, np.sqrt(variance)


def _bounded(lower: Floats, upper: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    """For each row of counts: bounds on the mean of the logarithm, equal if it is settled, and the dispersion."""
    # If one point lies within the bounds of every observation, a step there is likelier than any curve.
    lowest = np.where(counts > 0, lower, -np.inf).max(axis=1)
    highest = np.where(counts > 0, upper, np.inf).min(axis=1)
    dispersion = np.full(len(counts), np.nan)
    spread = lowest > highest
    if spread[0]:
        mean, dispersion[spread] = _maximize(lower, upper, counts[spread])
        lowest[spread] = np.where(np.isnan(mean), -np.inf, mean)
        highest[spread] = np.where(np.isnan(mean), np.inf, mean)
    return lowest, highest, dispersion


def _maximize(lower: Floats, upper: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Newton's method in z = slope·x − offset, where the log-likelihood is concave."""
    ends = np.concatenate([lower, upper])
    center, scale = ends[np.isfinite(ends)].mean(), ends[np.isfinite(ends)].std()
    lower, upper = (lower - center) / scale, (upper - center) / scale
    exact = lower == upper
    moments = counts[:, exact] @ lower[exact, None] ** np.arange(3)
    bounds, place = np.unique(np.column_stack([lower, upper])[~exact], axis=0, return_inverse=True)
    weights = counts[:, ~exact] @ (place.reshape(-1, 1) == np.arange(len(bounds)))

    offset, slope = np.zeros(len(counts)), np.ones(len(counts))
    settled = np.zeros(len(counts), bool)
    # The sample itself goes first, and the resamples start from its answer.
    for rows in (np.arange(1), np.arange(1, len(counts))):
        offset[rows], slope[rows] = offset[0], slope[0]
        for _ in range(_MOST_ITERATIONS):
            if not len(rows):
                break
            step = _newton_step(offset[rows], slope[rows], moments[rows], bounds, weights[rows])
            size = np.maximum(abs(step[0]) / 2, 2 * abs(step[1]) / slope[rows])
            offset[rows] += step[0] / np.maximum(size, 1)
            slope[rows] += step[1] / np.maximum(size, 1)
            settled[rows] = size < 1e-3  # the error after such a step is about its square
            rows = rows[~settled[rows]]
        if not settled[0]:
            break
    slope = np.where(settled, slope, np.nan)
    return center + scale * offset / slope, scale / slope


def _newton_step(offset: Floats, slope: Floats, moments: Floats, bounds: Floats, weights: Floats) -> Floats:
    x = np.where(np.isfinite(bounds), bounds, 0).T[:, None]  # by side, row and observation
    z = np.clip(slope[:, None] * bounds.T[:, None] - offset[:, None], -25, 25)
    side = np.where(z[0] > 0, -1, 1)  # far in the upper tail, the difference is taken in the lower one
    tails = scipy.special.ndtr(side * z)
    probability = np.maximum(side * (tails[1] - tails[0]), 1e-140)
    ratio = np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * probability)
    ratio[0] *= -1
    by_offset, by_slope, bend = -ratio.sum(axis=0), (ratio * x).sum(axis=0), z * ratio

    def total(terms: Floats) -> Floats:
        return np.einsum("ij,ij->i", weights, terms)

    count, first, second = moments.T
    gradient_offset = total(by_offset) + slope * first - offset * count
    gradient_slope = total(by_slope) + count / slope - slope * second + offset * first
    # Minus the Hessian.
    offsets = total(bend.sum(axis=0) + by_offset**2) + count
    mixed = total(by_offset * by_slope - (bend * x).sum(axis=0)) - first
    slopes = total((bend * x * x).sum(axis=0) + by_slope**2) + count / slope**2 + second
    determinant = np.maximum(offsets * slopes - mixed**2, 1e-100)
    steps = [
        slopes * gradient_offset - mixed * gradient_slope,
        offsets * gradient_slope - mixed * gradient_offset,
    ]
    return np.array(steps) / determinant
