"""The `cloud` group: responses to the unscaled records against their intensity, and the fragility from that."""

import math

import numpy as np
import scipy  # which loads `special` only when it is used

from idacluster.assessment.demands import Demands
from idacluster.assessment.formulas.cloud import Collapses, Exceedance, Line, regress, regress_collapses
from idacluster.assessment.formulas.damage import story_drift_factor
from idacluster.assessment.formulas.statistics import interval, resamples
from idacluster.assessment.groups.datasets import INTENSITY, Row, Variable, flag
from idacluster.assessment.groups.fragility import FITS, Estimate
from idacluster.assessment.groups.runs import SUMMARIZED
from idacluster.assessment.keys import Bootstrap
from idacluster.assessment.settings.assessment import COLLAPSE
from idacluster.assessment.settings.hazard import Hazard
from idacluster.units import Floats

RESPONSES = [name for name in SUMMARIZED if name != "energy_error"]

_SAME = 0.01
"""Two curves are taken for one if their fractiles agree to this share."""

VARIABLES = {
    "intercept": Variable("response", "1", "ln of the median response at an intensity of 1", "fit"),
    "slope": Variable("response", "1", "slope of ln(response) on ln(intensity)", "fit"),
    "slope_low": Variable("response", "1", "lower confidence bound on the slope", "fit"),
    "slope_high": Variable("response", "1", "upper confidence bound on the slope", "fit"),
    "dispersion": Variable("response", "1", "standard deviation of ln(response) about the line", "fit"),
    "fit": flag("response", "whether the analyses that stood settle a line", FITS),
    "im_min": Variable("", INTENSITY, "intensity of the weakest record"),
    "im_max": Variable("", INTENSITY, "intensity of the strongest record"),
    "collapsed": Variable("", "1", "records under which the building collapsed"),
    "collapse_intercept": Variable("", "1", "log-odds of collapse at an intensity of 1", "collapsed"),
    "collapse_slope": Variable("", "1", "slope of the log-odds of collapse on ln(intensity)", "collapsed"),
    "im": Variable("level", INTENSITY, "intensity"),
    "probability": Variable("limit_state level", "1", "probability of reaching the limit state"),
}


def assess(demands: Demands, hazard: Hazard | None, bootstrap: Bootstrap) -> tuple[Row, list[Estimate]]:
    """The row of `cloud`, and the fragility of each limit state."""
    x, collapsed, analyses = np.log(demands.im), demands.collapsed, demands.analyses
    counts = np.vstack([np.ones(len(x)), resamples(len(x), bootstrap)[1]])  # the sample itself goes first
    unanswered = np.isnan(demands.ratios[COLLAPSE])

    def line_through(values: Floats) -> tuple[str, Line]:
        """No analysis that stood is passed over, since one that lacks a logarithm is not a typical one."""
        causes = {
            "too_few_records": (~collapsed & ~unanswered).sum() < 3,
            "incomplete": unanswered.any(),
            "not_positive": not (values[~collapsed] > 0).all(),
        }
        if cause := next((word for word, holds in causes.items() if holds), None):
            return cause, Line(*np.full((3, len(counts)), np.nan))
        line = regress(x[~collapsed], np.log(values[~collapsed]), counts[:, ~collapsed])
        return "unsettled" if np.isnan(line.slope[0]) else "ok", line

    derived = {"story_drift_factor": story_drift_factor(analyses["story_drift"])}
    fits, lines = zip(
        *(line_through(derived[name] if name in derived else analyses[name]) for name in RESPONSES),
        strict=True,
    )
    collapses = regress_collapses(x, collapsed, counts)
    settled = collapses.settled[0] and not unanswered.any()
    collapse_fit = "incomplete" if unanswered.any() else "ok" if settled else "unsettled"
    levels = np.linspace(x[0] - 1.5, x[-1] + 1.5, 150)
    estimates, probabilities = [], []
    for name, ratio in demands.ratios.items():
        fit, line = (collapse_fit, None) if name == COLLAPSE else line_through(ratio)
        curves = _either_end(line, collapses)
        estimates.append(_estimate(curves, x, hazard, bootstrap) if fit == "ok" else Estimate(fit))
        known = estimates[-1].fit == "ok"
        probabilities.append(_of_the_sample(curves[1]).probability(levels)[0] if known else levels * np.nan)
    slope_low, slope_high = np.transpose([_interval(line.slope, line.slope, bootstrap) for line in lines])
    collapse_slope = 1 / collapses.width[0] if settled else math.nan
    row = {
        **{name: [getattr(line, name)[0] for line in lines] for name in Line._fields},
        "slope_low": slope_low,
        "slope_high": slope_high,
        "fit": list(map(FITS.index, fits)),
        "im_min": demands.im[0],
        "im_max": demands.im[-1],
        "collapsed": collapsed.sum(),
        "collapse_intercept": -collapses.latest[0] * collapse_slope,
        "collapse_slope": collapse_slope,
        "im": np.exp(levels),
        "probability": probabilities,
    }
    return row, estimates


def _either_end(ratio: Line | None, collapses: Collapses) -> list[Exceedance]:
    """The most fragile curve that the collapses allow, and the least."""
    return [Exceedance(ratio, center, collapses.width) for center in (collapses.earliest, collapses.latest)]


def _of_the_sample(curve: Exceedance) -> Exceedance:
    ratio = curve.ratio and Line(*(each[:1] for each in curve.ratio))
    return Exceedance(ratio, curve.center[:1], curve.width[:1])


def _estimate(curves: list[Exceedance], x: Floats, hazard: Hazard | None, bootstrap: Bootstrap) -> Estimate:
    """The curve is not lognormal. Its dispersion is half the distance between its 16% and 84% fractiles."""
    early, late = (_of_the_sample(curve).quantiles(*scipy.special.ndtr([-1, 0, 1]))[:, 0] for curve in curves)
    if not np.isfinite([early, late]).all():
        return Estimate("unsettled")
    bounds = math.exp(early[1]), math.exp(late[1])
    if (late - early).max() > _SAME:
        return Estimate("unsettled", bounds=bounds)
    lowest, highest = (curve.quantiles(0.5)[0] for curve in curves)
    low, high = np.exp(_interval(lowest, highest, bootstrap))
    if curves[0].ratio is None and math.isnan(high):  # so few collapses that resamples often have none
        return Estimate("unsettled")
    estimate = Estimate("ok", bounds[1], (late[2] - late[0]) / 2, (low, high), bounds)
    if hazard is None:
        return estimate
    (most, _), (least, beyond) = (_frequency(curve, x, hazard) for curve in curves)
    return estimate._replace(frequency=(least[0], beyond[0] / least[0], *_interval(least, most, bootstrap)))


def _frequency(curve: Exceedance, x: Floats, hazard: Hazard) -> tuple[Floats, Floats]:
    """λ = ∫ λ(im) dP(im), and the part of it from beyond the ends of the hazard curve.

    Toward zero a logistic curve can fall more slowly than an extended hazard curve rises. So the probability that
    is left below both the records and the hazard curve is taken at the lowest of their intensities.
    """
    known = np.log(hazard.intensity)
    edges = np.linspace(min(x[0], known[0]), max(x[-1], known[-1]) + 3, 500)
    rates, outside = hazard.frequency(np.exp(np.r_[edges[0], (edges[:-1] + edges[1:]) / 2]), 0.0)
    outside[0] = 1
    steps = np.diff(curve.probability(edges), prepend=0)
    return steps @ rates, steps @ (rates * outside)


def _interval(lowest: Floats, highest: Floats, bootstrap: Bootstrap) -> tuple[float, float]:
    """A resample that settles nothing could lie anywhere."""
    lowest, highest = np.fmax(lowest[1:], -np.inf), np.fmin(highest[1:], np.inf)
    return interval(lowest, highest, bootstrap)
