"""Figures across buildings and records, all against period."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from pydantic import TypeAdapter

from idacluster.errors import InputError
from idacluster.motions import DesignSpectrum
from idacluster.report.plots.drawing import ACCENT, ALARM, given_or_new, legend, line_styles, literal, title
from idacluster.report.plots.records import plot_spectra
from idacluster.report.selection import Condition
from idacluster.report.wording import axis_label, named, rounded
from idacluster.schema import one_of

if TYPE_CHECKING:
    from idacluster.results import Results

_MOST_LINES = 8
_MOST_MARKED = 25


def against_period(
    results: "Results",
    variable: str = "force_amplification",
    *,
    statistic: str = "mean",
    buildings: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A variable of `summary` against each building's T₁. Force amplification has the design spectrum beside it.

    The buildings of a sweep are joined by a line along the swept key that has the most values.
    """
    summary = results.summary
    if buildings is not None:
        patterns = (buildings,) if isinstance(buildings, str) else tuple(buildings)
        summary = summary.isel(building=Condition("building", patterns).holds(summary["building"]).values)
    choices = [name for name, each in summary.items() if each.dims == ("building", "statistic")]
    values = summary[one_of("variable", variable, choices)]
    values = values.sel(statistic=one_of("statistic", statistic, summary["statistic"].values))
    ax, periods = given_or_new(ax), summary["t1"].values
    given = {building["name"]: building for building in results.workflow["buildings"]}
    families = _families([given[name] for name in summary["building"].values])
    if len(families) > _MOST_LINES:
        ax.plot(periods, values, "o", color=ACCENT, markersize=2, label=f"{len(periods):,} buildings")
    else:
        for ((label, joined), places), style in zip(families.items(), line_styles(), strict=False):
            places.sort(key=lambda place: periods[place])
            if not joined:
                style["linestyle"] = "none"
            elif len(places) > _MOST_MARKED:
                style["marker"] = ""
            ax.plot(periods[places], values.values[places], label=literal(label, 52), **style)
    ax.set_xlim(0, 1.05 * np.nanmax(periods, initial=0) or 1)
    if variable == "force_amplification" and "design_amplification" in results.records:
        design = results.records["design_amplification"]
        ax.plot(
            design["period"],
            design,
            color=ALARM,
            linewidth=2.5,
            alpha=0.55,
            label="Design spectrum",
            zorder=1,
        )
    ax.set(xlabel="Period T₁ (s)", ylabel=axis_label(values), ylim=_from_zero(ax))
    title(ax, named(statistic))
    legend(ax, below=True)
    return ax


def _from_zero(ax: Axes) -> tuple[float, float]:
    return 0, 1.1 * max(ax.dataLim.y1, 0) or 1


def _families(buildings: Sequence[dict[str, Any]]) -> dict[tuple[str, bool], list[int]]:
    """The places of the buildings under each label, and whether a line may join them."""
    entries: dict[tuple[str, bool], list[int]] = defaultdict(list)
    for place, building in enumerate(buildings):
        swept = building.get("swept", {})
        added = sum(1 + _as_named(value).count("-") for value in swept.values())
        entries[building["name"].rsplit("-", added)[0], bool(swept)].append(place)
    families: dict[tuple[str, bool], list[int]] = defaultdict(list)
    for (entry, is_sweep), places in entries.items():
        swept = [buildings[place].get("swept", {}) for place in places]
        numeric = [key for key in swept[0] if not any(isinstance(each.get(key), str) for each in swept)]
        along = max(numeric, key=lambda key: len({each.get(key) for each in swept}), default=None)
        for place, values in zip(places, swept, strict=True):
            others = [
                f"{key.rpartition('.')[2]} {rounded(value)}" for key, value in values.items() if key != along
            ]
            families[", ".join([entry, *others]), is_sweep and along is not None].append(place)
    return families


def _as_named(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def inelastic_spectra(
    results: "Results",
    variable: str = "reduction_factor",
    *,
    series: str | None = None,
    statistic: str = "mean",
    ax: Axes | None = None,
) -> Axes:
    """R against period at each ductility; or `ductility_demand` or `displacement_ratio` at each strength."""
    if "spectra" not in results.groups:
        raise InputError("these results have no inelastic spectra. Add [inelastic_spectra] to the workflow")
    spectra = results.spectra
    choices = [name for name, each in spectra.items() if "statistic" in each.dims]
    series = one_of("series", series, spectra["series"].values)
    statistic = one_of("statistic", statistic, spectra["statistic"].values)
    own = spectra[one_of("variable", variable, choices)].sel(series=series)
    values = own.sel(statistic=statistic).isel(period=own.sel(statistic="count").notnull().values.any(axis=1))
    dim, symbol = ("ductility", "μ") if "ductility" in values.dims else ("reduction", "R")
    ax = given_or_new(ax)
    for value, style in zip(values[dim].values, line_styles(), strict=False):
        if values.sizes["period"] > _MOST_MARKED:
            style["marker"] = ""
        ax.plot(values["period"], values.sel({dim: value}), label=f"{symbol} = {value:g}", **style)
    ax.set(xlabel="Period (s)", ylabel=axis_label(values), xlim=(0, None), ylim=_from_zero(ax))
    title(ax, f"{named(statistic)}: {literal(series, 100)}")
    legend(ax, below=True)
    return ax


def record_spectra(results: "Results", *, ax: Axes | None = None) -> Axes:
    """The spectra of the records as they were read, unscaled, with their mean and any design spectrum."""
    spectrum = results.workflow.get("spectrum")
    design: Any = spectrum and TypeAdapter(DesignSpectrum).validate_python(spectrum)
    longest = max(4.0, np.ceil(1.5 * np.nanmax(results.summary["t1"].values, initial=0)))
    ax = given_or_new(ax)
    plot_spectra(ax, results.motions(), design=design, periods=np.geomspace(0.02, longest, 120))
    return ax
