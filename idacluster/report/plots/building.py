"""Figures of one building: its pushover, drift profile, factors and response history."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from idacluster.assessment.formulas.capacity import RESIDUAL_STRENGTH
from idacluster.assessment.formulas.statistics import STATISTICS, Sample, summarize
from idacluster.assessment.groups.datasets import meanings, method_of, units_of
from idacluster.errors import InputError
from idacluster.report.plots.drawing import (
    ACCENT,
    ALARM,
    FAINT,
    INK,
    given_or_new,
    legend,
    literal,
    remark,
    title,
)
from idacluster.report.selection import is_traced, of_building
from idacluster.report.wording import axis_label, named, plotted
from idacluster.schema import one_of
from idacluster.units import Floats

if TYPE_CHECKING:
    from idacluster.results import Results

_ENDINGS = {
    "strength_loss": "20% of strength lost",
    "drift": "Ultimate drift",
    "not_converged": "Stopped converging",
}


def pushover_curve(
    results: "Results",
    building: str | None = None,
    *,
    pattern: str = "first_mode",
    idealization: str = "equal_energy",
    ax: Axes | None = None,
) -> Axes:
    """Base shear against roof displacement, with an idealization. The other load patterns are drawn faintly."""
    pushovers = of_building(results.pushover, building)
    pattern = one_of("pattern", pattern, pushovers["pattern"].values)
    idealization = one_of("idealization", idealization, pushovers["idealization"].values)
    own, ax = pushovers.sel(pattern=pattern, idealization=idealization), given_or_new(ax)
    ax.plot(
        own["roof_displacement"], own["base_shear"], color=INK, linewidth=1.6, label=named(pattern), zorder=3
    )
    for other, dashes in zip(
        [each for each in pushovers["pattern"].values if each != pattern], ("-.", ":"), strict=False
    ):
        curve = pushovers.sel(pattern=other)
        if not np.array_equal(curve["base_shear"], own["base_shear"], equal_nan=True):
            look = {"color": "0.55", "linewidth": 0.9, "linestyle": dashes}
            ax.plot(curve["roof_displacement"], curve["base_shear"], label=named(other), **look)  # type: ignore[arg-type]
    end, at, shear = (
        float(own[name]) for name in ("ultimate_displacement", "yield_displacement", "yield_shear")
    )
    if at > 0:
        last = shear * (1 + float(own["post_yield_ratio"]) * (end / at - 1))
        label = f"{named(idealization)}, μ = {float(own['ductility']):.3g}"
        ax.plot(
            [0, at, end], [0, shear, last], color=ACCENT, linestyle="--", linewidth=1.3, label=label, zorder=4
        )
    _mark(ax, own["first_yield_displacement"], own["first_yield_shear"], "First yield", "o")
    if end > 0:
        curve, ending = own[["roof_displacement", "base_shear"]].dropna("step"), str(meanings(own["ending"]))
        reached = np.interp(
            end, np.maximum.accumulate(curve["roof_displacement"].values), curve["base_shear"]
        )
        if ending == "strength_loss":  # which may be on a drop at one displacement
            reached = np.maximum(reached, RESIDUAL_STRENGTH * float(own["peak_shear"]))
        _mark(ax, end, reached, _ENDINGS[ending], "x" if ending == "not_converged" else "s")
    if "target" in results.groups:
        targets = of_building(results.target, building).sel(pattern=pattern)
        for code, marker in zip(targets["code"].values, "v^", strict=False):
            target = targets.sel(code=code)
            _mark(ax, target["displacement"], target["base_shear"], f"Target, {named(code)}", marker)
    ax.set(xlabel="Roof displacement (m)", ylabel="Base shear (kN)", xlim=(0, None), ylim=(0, None))
    title(ax, literal(pushovers["building"].item()))
    legend(ax, below=True)
    return ax


def _mark(ax: Axes, x: Any, y: Any, label: str, marker: str) -> None:
    if math.isfinite(float(x) + float(y)):
        color = ALARM if marker == "x" else INK
        ax.plot(x, y, marker, color=color, markerfacecolor="white", markersize=4.5, label=label, zorder=5)


def drift_profile(
    results: "Results", building: str | None = None, *, level: int | None = None, ax: Axes | None = None
) -> Axes:
    """The peak drift of each story where each record reaches the drift limit, or at one of the fixed levels."""
    factors = of_building(results.factors, building)
    if level is None:
        drifts, where = factors["story_drift"], "at the drift limit"
        statistics = of_building(results.summary, building)["story_drift"]
    else:
        stripe, where = _at_level(results, building, level)
        drifts, statistics = stripe["story_drift"], _over_records(stripe)
    ax = given_or_new(ax)
    stories = max(int(of_building(results.modes, building)["story_height"].count()), 1)
    known = [row[:stories] for row in plotted(drifts) if np.isfinite(row).any()]

    def profile(values: Floats, label: str | None, **look: Any) -> None:
        if np.isfinite(values).any():
            ax.plot(values, np.arange(1, stories + 1), marker="|" * (stories == 1), label=label, **look)

    count = f"{len(known)} of {len(drifts)}" if len(known) < len(drifts) else len(known)
    for place, row in enumerate(known):
        profile(row, None if place else f"Records ({count})", color=FAINT, linewidth=0.5)
    for statistic, label in (("median", "Median"), ("p16", "16% and 84%"), ("p84", None)):
        look = (
            {"color": INK, "linewidth": 1.8}
            if statistic == "median"
            else {"color": ACCENT, "linestyle": "--"}
        )
        if len(known) >= 3:
            profile(
                plotted(statistics.sel(statistic=statistic))[:stories], label, **{"linewidth": 1.2, **look}
            )
    if not known:
        remark(ax, f"No record has a result {where}")
    ax.yaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    ax.set(xlabel=f"Story drift {where} (%)", ylabel="Story", xlim=(0, None), ylim=(0.5, stories + 0.5))
    title(ax, literal(factors["building"].item()))
    legend(ax, below=True)
    return ax


def _at_level(results: "Results", building: str | None, level: int) -> tuple[xr.Dataset, str]:
    """The analyses at one level of `curves`, and words for that."""
    if is_traced(results):
        raise InputError("a traced curve has levels of its own, so records share none. Leave level out")
    runs = of_building(results.runs, building)[["im", "status", "story_drift"]].load()
    levels = of_building(results.curves, building)["im"]
    if not -len(levels) <= level < len(levels):
        raise InputError(f"level = {level}: give a position from 0 to {len(levels) - 1}")
    if math.isnan(im := float(levels[level])):
        return runs.isel(level=0), "as recorded"
    record, place = (xr.DataArray(each, dims="run") for each in np.nonzero(runs["im"].values == im))
    return runs.isel(record=record, level=place), f"at intensity {im:g} {units_of(levels)}".rstrip()


def _over_records(stripe: xr.Dataset) -> xr.DataArray:
    """As in the summarized curves, a collapse ranks above every drift."""
    ranked = np.where(meanings(stripe["status"]) == "collapsed", np.inf, stripe["story_drift"].values.T)
    return xr.DataArray(
        summarize(Sample.of(ranked)), {"statistic": list(STATISTICS)}, ("statistic", "story"), "story_drift"
    )


def behavior_factors(results: "Results", building: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The behavior factor by IDA, and by every idealization and method from the first-mode pushover."""
    summary, ax = of_building(results.summary, building), given_or_new(ax)
    pushover = of_building(results.pushover, building).sel(pattern="first_mode")
    by_ida = {"behavior_factor": "IDA", "behavior_factor_paulay_priestley": "IDA, pushover's Rμ"}
    by_ida = by_ida if method_of(results.tables) == "ida" else {}
    for row, name in enumerate(by_ida):
        low, mean, high = summary[name].sel(statistic=["p16", "mean", "p84"]).values
        ax.plot([low, high], [row, row], color=INK, linewidth=1, marker="|")
        ax.plot(mean, row, "D", color=INK, markersize=4.5, label=None if row else "Mean, 16% to 84%")
        if np.isnan(mean):
            least = float(summary[name].to_series().get("mean_at_least", np.nan))
            ax.plot(
                least, row, ">", color=INK, markersize=4.5, label="The mean is higher" if least > 0 else None
            )
    relations = pushover["relation"].values
    rows = len(by_ida) + np.arange(len(relations))
    for place, (idealization, marker) in enumerate(zip(pushover["idealization"].values, "os^", strict=False)):
        own, offset = pushover.sel(idealization=idealization), 0.22 * (place - 1)
        within, look = meanings(own["validity"]) == "within_range", {"color": ACCENT, "markersize": 4}
        factors = own["behavior_factor"].values
        ax.plot(factors[within], rows[within] + offset, marker, label=f"{named(idealization)} fit", **look)  # type: ignore[arg-type]
        ax.plot(factors[~within], rows[~within] + offset, marker, markerfacecolor="white", **look)  # type: ignore[arg-type]
    if (np.isfinite(pushover["behavior_factor"]) & (pushover["validity"] != 0)).any():
        ax.plot([], [], "o", color=ACCENT, markerfacecolor="white", markersize=4, label="Open: out of range")
    for row in rows[pushover["behavior_factor"].isnull().all("idealization").values]:
        ax.text(
            0.02, row, "undefined", transform=ax.get_yaxis_transform(), va="center", fontsize=7, color="0.4"
        )
    labels = [*by_ida.values(), *map(named, relations)]
    ax.set_yticks(range(len(labels)), labels)
    ax.axhline(len(by_ida) - 0.5, color=FAINT, linewidth=0.6)
    ax.set(xlabel="Behavior factor R", xlim=(0, 1.08 * ax.dataLim.x1), ylim=(len(labels) - 0.5, -0.5))
    title(ax, literal(summary["building"].item()))
    legend(ax, below=True)
    return ax


def response_history(
    history: xr.Dataset, response: str = "roof_displacement", *, against: str = "time", ax: Axes | None = None
) -> Axes:
    """One series of `Results.history` against time, or against another series for hysteresis loops."""
    series = [name for name, variable in history.variables.items() if variable.dims == ("time",)]
    x, y = (history[one_of("series", name, series)] for name in (against, response))
    ax = given_or_new(ax)
    ax.axhline(0, color=FAINT, linewidth=0.6)
    ax.plot(plotted(x), plotted(y), color=ACCENT, linewidth=0.7)
    if (status := history.attrs["status"]) != "ok" and len(x):
        _mark(ax, plotted(x)[-1], plotted(y)[-1], named(status), "o" if status == "collapsed" else "x")
        legend(ax)
    ax.set(xlabel=axis_label(x, named(against)), ylabel=axis_label(y, named(response)))
    ax.margins(x=0.01 if against == "time" else 0.05)
    title(ax, f"{literal(history.attrs['building'], 20)}, {literal(history.attrs['record'], 26)}")
    return ax
