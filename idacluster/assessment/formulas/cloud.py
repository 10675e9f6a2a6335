"""Cloud analysis with collapses, after Jalayer and others.

A line through the analyses that stand gives ln(demand) from ln(intensity), and a logistic regression over all of
them gives the probability of collapse P_C. Then
P(demand > capacity) = (1 − P_C)·Φ(ln(median demand / capacity) / σ) + P_C.

Here x is ln(intensity). `counts` says how often each record is drawn, with a row for each resample, and every
result has a value for each row.
"""

from typing import NamedTuple

import numpy as np
import scipy  # which loads `special` only when it is used
from numpy.typing import NDArray

from idacluster.units import Floats

_SHARP = 1e-9
"""The width of a step, in x."""
_REACH = 30.0
"""No intensity lies beyond this x."""
_MOST_ITERATIONS = 60


class Line(NamedTuple):
    """NaN without three points, or if they all have one intensity."""

    intercept: Floats
    slope: Floats
    dispersion: Floats


class Collapses(NamedTuple):
    """P_C = 1 / (1 + exp(−(x − center) / width)). NaN unless collapses grow likelier with the intensity.

    If every collapse lies above every survival, the likeliest curve is a step anywhere between the two, so the
    center is known only to lie from `earliest` to `latest`. Without any collapse both are inf.
    """

    earliest: Floats
    latest: Floats
    width: Floats

    @property
    def settled(self) -> NDArray[np.bool_]:
        return self.width > _SHARP


class Exceedance(NamedTuple):
    """The fragility of a state that is reached by collapse, or where the line of ln(demand / capacity) passes 0."""

    ratio: Line | None
    center: Floats
    width: Floats

    def probability(self, x: Floats) -> Floats:
        """By resample and by the last axis of x."""
        collapse = scipy.special.expit((x - self.center[:, None]) / self.width[:, None])
        if self.ratio is None:
            return collapse
        intercept, slope, dispersion = (each[:, None] for each in self.ratio)
        rising = np.where(slope > 0, slope, np.nan)
        return collapse + (1 - collapse) * scipy.special.ndtr(
            (intercept + rising * x) / np.maximum(dispersion, _SHARP)
        )

    def quantiles(self, *probabilities: float) -> Floats:
        """The x at which each is reached, by probability and resample; inf if never."""
        x = np.zeros((len(self.center), len(probabilities)))
        for halving in range(1, 46):
            x += np.sign(np.subtract(probabilities, self.probability(x))) * _REACH / 2**halving
        return np.where(abs(x) > _REACH - 1, np.copysign(np.inf, x), x).T


def regress(x: Floats, y: Floats, counts: Floats) -> Line:
    """Least squares, with σ = √(Σ residual² / (n − 2))."""
    size = counts.sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean_x, mean_y = counts @ x / size, counts @ y / size
        dx, dy = x - mean_x[:, None], y - mean_y[:, None]
        spread = (counts * dx * dx).sum(axis=1)
        slope = np.where((size > 2) & (spread > 1e-12), (counts * dx * dy).sum(axis=1) / spread, np.nan)
        squares = (counts * (dy - slope[:, None] * dx) ** 2).sum(axis=1)
        return Line(mean_y - slope * mean_x, slope, np.sqrt(squares / (size - 2)) + 0 * slope)


def regress_collapses(x: Floats, collapsed: NDArray[np.bool_], counts: Floats) -> Collapses:
    """By maximum likelihood."""

    def extreme(sign: int, kind: NDArray[np.bool_]) -> Floats:
        return sign * np.where((counts > 0) & kind, sign * x, -np.inf).max(axis=1)

    last_survival, first_collapse = extreme(1, ~collapsed), extreme(-1, collapsed)
    apart = last_survival <= first_collapse
    center, width = np.full(len(counts), np.nan), np.where(apart, _SHARP, np.nan)
    mixed = ~apart & (extreme(-1, ~collapsed) < extreme(1, collapsed))
    if mixed.any():
        center[mixed], width[mixed] = _logistic(x, collapsed, counts[mixed])
    earliest = np.where(np.isinf(first_collapse), np.inf, last_survival)
    return Collapses(np.where(apart, earliest, center), np.where(apart, first_collapse, center), width)


def _logistic(x: Floats, collapsed: NDArray[np.bool_], counts: Floats) -> tuple[Floats, Floats]:
    """Newton's method, on a log-likelihood that is concave."""
    basis = np.column_stack([np.ones_like(x), (x - x.mean()) / x.std()])
    products = basis[:, :, None] * basis[:, None]
    coefficients, rows = np.zeros((len(counts), 2)), np.arange(len(counts))
    for _ in range(_MOST_ITERATIONS):
        chance = scipy.special.expit(coefficients[rows] @ basis.T)
        gradient = (counts[rows] * (collapsed - chance)) @ basis
        curvature = np.tensordot(counts[rows] * chance * (1 - chance), products, 1) + 1e-12 * np.eye(2)
        step = np.linalg.solve(curvature, gradient[..., None])[..., 0]
        size = abs(step).max(axis=1) / (1 + abs(coefficients[rows]).max(axis=1))
        coefficients[rows] += step / np.maximum(size, 1)[:, None]
        if not len(rows := rows[size > 1e-7]):
            break
    coefficients[rows] = np.nan
    intercept, slope = coefficients.T
    width = x.std() / np.where(slope > 1e-9, slope, np.nan)
    return x.mean() - intercept * width, width
