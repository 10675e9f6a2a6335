"""The `factors` and `summary` groups: behavior factors by IDA (Golpayegani and Gholhaki), and amplifications."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from idacluster import motions
from idacluster.assessment.capacities import OUTCOMES, Capacities
from idacluster.assessment.case import Case
from idacluster.assessment.formulas import statistics
from idacluster.assessment.formulas.capacity import paulay_priestley
from idacluster.assessment.formulas.reduction import newmark_hall
from idacluster.assessment.formulas.statistics import BOUNDS, ESTIMATES, INTERVALS, STATISTICS, Sample
from idacluster.assessment.groups.datasets import INTENSITY, Row, Variable, flag
from idacluster.assessment.groups.pushover import design_shear, usable_capacity
from idacluster.assessment.groups.runs import STATUSES
from idacluster.assessment.groups.target import design_acceleration
from idacluster.assessment.settings.assessment import Assessment
from idacluster.assessment.strength import STRENGTH_LOSSES, strength_loss
from idacluster.ida import Crossing, Curve, Outcome
from idacluster.motions import Record
from idacluster.units import Floats

SUMMARY_STATISTICS = (*ESTIMATES, *INTERVALS, "standard_2800", *BOUNDS)

_AT_LIMIT = "limit_outcome design_base_shear_source elastic_status"
_BY_RECORD = {
    "im_limit": Variable(
        "record", INTENSITY, "lowest intensity that reaches the drift limit", "limit_outcome"
    ),
    "im_collapse": Variable("record", INTENSITY, "lowest intensity that collapsed", "collapse_outcome"),
    "base_shear": Variable("record", "kN", "peak base shear at the drift limit", "limit_outcome"),
    "elastic_base_shear": Variable("record", "kN", "the same of the building kept elastic", _AT_LIMIT),
    "overstrength": Variable("record", "1", "overstrength factor", _AT_LIMIT),
    "ductility_factor": Variable("record", "1", "ductility factor", _AT_LIMIT),
    "behavior_factor": Variable("record", "1", "behavior factor", _AT_LIMIT),
    "behavior_factor_asd": Variable("record", "1", "behavior factor for allowable stress", _AT_LIMIT),
    "behavior_factor_paulay_priestley": Variable(
        "record", "1", "behavior factor with the ductility factor of the pushover", _AT_LIMIT
    ),
    "force_amplification": Variable(
        "record", "1", "elastic base shear over weight, per g of peak ground acceleration", "elastic_status"
    ),
    "displacement_amplification": Variable(
        "record", "1", "elastic roof displacement over peak ground displacement", "elastic_status"
    ),
}
_BY_BUILDING = {
    "t1": Variable("", "s", "fundamental period"),
    "limit_drift": Variable("", "1", "story drift at which the factors are taken"),
    "design_base_shear": Variable("", "kN", "design base shear", "design_base_shear_source"),
    "design_base_shear_source": flag(
        "", "where the design base shear is from", ("undefined", "given", "first_yield", "design")
    ),
    "ductility_factor_paulay_priestley": Variable(
        "", "1", "ductility factor of the first-mode pushover up to the drift limit"
    ),
}
_PROFILE = "peak drift at the drift limit"
VARIABLES = {
    **_BY_RECORD,
    "story_drift": Variable("record story", "1", _PROFILE, "limit_outcome"),
    "im_collapse_lower": Variable("record", INTENSITY, "intensity up to which the building stood"),
    "limit_outcome": flag("record", "how the search for the drift limit ended", OUTCOMES),
    "collapse_outcome": flag("record", "how the search for collapse ended", OUTCOMES),
    "elastic_status": flag("record", "how the analysis of the building kept elastic ended", STATUSES),
    "scale_factor": Variable("record", "1", "largest scale factor that a result rests on"),
    "strength_loss": flag("", "whether the building can lose strength", STRENGTH_LOSSES),
    **_BY_BUILDING,
}
SUMMARY_VARIABLES = {
    **{name: variable._replace(dims="statistic", why="") for name, variable in _BY_RECORD.items()},
    "story_drift": Variable("statistic story", "1", _PROFILE),
    **_BY_BUILDING,
    "analyses": Variable("status", "1", "number of analyses"),
    "max_energy_error": Variable("", "1", "largest error of the energy balance in any analysis that stood"),
}
SPECTRUM_VARIABLES = {
    "design_amplification": Variable("", "1", "design spectrum at T1 over the design ground acceleration")
}


class GroundPeaks(NamedTuple):
    """Of each record as it was read."""

    acceleration: Floats
    displacement: Floats

    @classmethod
    def of(cls, records: Sequence[Record]) -> "GroundPeaks":
        return cls(*np.array([(motions.pga(record), motions.pgd(record)) for record in records]).T)


def factors_row(case: Case, at_limit: Sequence[Crossing], ground: GroundPeaks, assessment: Assessment) -> Row:
    """R_s = V_dyn,u / V_d, R_μ = V_dyn,e / V_dyn,u and R = R_s·R_μ (eq. 11 to 14), at the drift limit."""
    settings, period = assessment.factors, case.properties.period
    limit, collapse = Capacities.of(at_limit), Capacities.of(case.collapses)
    base_shear = np.array([crossing.response("base_shear") for crossing in at_limit])
    unit_elastic_shear = case.elastic("base_shear")
    elastic_shear = unit_elastic_shear * limit.im / case.unit_intensity
    design = design_shear(case, case.properties.pushovers["first_mode"])
    overstrength, ductility_factor = base_shear / design, elastic_shear / base_shear
    behavior = overstrength * ductility_factor
    static = _static_ductility_factor(case, settings.drift_limit(period))
    return {
        "im_limit": limit.im,
        "im_collapse": collapse.im,
        "base_shear": base_shear,
        "elastic_base_shear": elastic_shear,
        "overstrength": overstrength,
        "ductility_factor": ductility_factor,
        "behavior_factor": behavior,
        "behavior_factor_asd": settings.allowable_stress * behavior,
        "behavior_factor_paulay_priestley": overstrength * static,
        "force_amplification": unit_elastic_shear / case.properties.weight / ground.acceleration,
        "displacement_amplification": case.elastic("roof_displacement") / ground.displacement,
        "story_drift": np.array([_profile(*pair) for pair in zip(case.curves, at_limit, strict=True)]),
        "im_collapse_lower": collapse.lower,
        "limit_outcome": limit.outcome,
        "collapse_outcome": collapse.outcome,
        "elastic_status": case.elastic("status"),
        "scale_factor": _highest_intensity(case, limit, collapse) / case.unit_intensity,
        "strength_loss": STRENGTH_LOSSES.index(strength_loss(case)),
        "t1": period,
        "limit_drift": settings.drift_limit(period),
        "design_base_shear": design,
        "design_base_shear_source": _design_shear_source(case, design),
        "ductility_factor_paulay_priestley": static,
    }


def summary_row(
    case: Case, factors: Row, runs: Row, limit: Capacities, collapse: Capacities, assessment: Assessment
) -> Row:
    samples = _samples(case, factors, limit, collapse, assessment.factors.allowable_stress)
    together = Sample(*map(np.array, zip(*samples.values(), strict=True)))
    further = [
        [*statistics.intervals(sample, assessment.bootstrap), statistics.standard_2800(factors[name])]
        for name, sample in samples.items()
    ]
    summary = np.insert(statistics.summarize(together), len(ESTIMATES), np.transpose(further), axis=0)
    # The statistics are of the lowest intensity that collapsed, but their bounds allow for the gap below it.
    bounds = statistics.summarize(collapse.enclosure())[-len(BOUNDS) :]
    summary[-len(BOUNDS) :, list(samples).index("im_collapse")] = bounds
    profile = np.full((len(SUMMARY_STATISTICS), factors["story_drift"].shape[1]), np.nan)
    given = [SUMMARY_STATISTICS.index(name) for name in STATISTICS]
    profile[given] = statistics.summarize(Sample.of(factors["story_drift"].T))
    analyses = np.bincount(runs["status"].ravel(), minlength=len(STATUSES))
    row = {
        **factors,
        **dict(zip(samples, summary.T, strict=True)),
        "story_drift": profile,
        "analyses": analyses[1:],
        "max_energy_error": np.fmax.reduce(abs(runs["energy_error"]), axis=None),
    }
    if spectrum := assessment.spectrum:
        sa = design_acceleration(spectrum, factors["t1"])
        row["design_amplification"] = sa / spectrum.peak_ground_acceleration
    return row


def _design_shear_source(case: Case, shear: float) -> int:
    if case.design_base_shear:
        return 1 if case.building.design_base_shear else 3
    return 0 if math.isnan(shear) else 2


def _highest_intensity(case: Case, limit: Capacities, collapse: Capacities) -> Floats:
    """That of collapse; without one, the highest level, or on a traced curve that of the drift limit."""
    levels = [curve.plan.settings.fixed_levels for curve in case.curves]
    standing = [own[-1] if own else im for own, im in zip(levels, limit.im, strict=True)]
    return np.where(collapse.reached, collapse.upper, standing)


def _samples(
    case: Case, factors: Row, limit: Capacities, collapse: Capacities, allowable_stress: float
) -> dict[str, Sample]:
    """R = V_dyn,e / V_d grows in proportion to the intensity, so it is bounded as that is. R_s and R_μ are not."""
    samples = {name: Sample.of(factors[name]) for name in _BY_RECORD}
    shear = case.elastic("base_shear") / case.unit_intensity
    behavior = shear / factors["design_base_shear"]
    for name, slope in (
        ("elastic_base_shear", shear),
        ("behavior_factor", behavior),
        ("behavior_factor_asd", allowable_stress * behavior),
    ):
        samples[name] = Sample.of(factors[name], slope * limit.lower, slope * limit.upper)
    return samples | {"im_limit": limit.sample(), "im_collapse": collapse.sample()}


def _profile(curve: Curve, crossing: Crossing) -> Floats:
    """The story drifts between the analyses on either side of the limit, or of the last that stood short of it."""
    drifts = curve.analyses["story_drift"]
    if math.isnan(crossing.response("max_drift")):
        return np.full(drifts.shape[1], np.nan)
    im = curve.analyses["scale_factor"] * curve.plan.unit_intensity
    below = drifts[im.searchsorted(crossing.lower)] if crossing.lower else np.zeros(drifts.shape[1])
    if crossing.outcome != Outcome.REACHED:
        return below
    share = (crossing.im - crossing.lower) / (crossing.upper - crossing.lower)
    return below + share * (drifts[im.searchsorted(crossing.upper)] - below)


def _static_ductility_factor(case: Case, drift: float) -> float:
    """Newmark and Hall's R_μ for the ductility of Paulay and Priestley's idealization."""
    curve, ending = usable_capacity(case.properties.pushovers["first_mode"], drift)
    if ending == "not_converged" or not curve.energy > 0:
        return math.nan
    return newmark_hall(curve.end / paulay_priestley(curve).yield_displacement, case.properties.period).value
