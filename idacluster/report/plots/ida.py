"""IDA curves."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from idacluster.assessment.groups.datasets import meanings, method_of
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
from idacluster.report.plots.scatter import draw_cloud, draw_stripes
from idacluster.report.selection import is_traced
from idacluster.report.wording import axis_label, intensity_label, plotted
from idacluster.schema import one_of
from idacluster.units import Floats

if TYPE_CHECKING:
    from idacluster.results import Results

_MARKS: dict[str, dict[str, Any]] = {
    "Last before collapse": {"marker": "o", "markersize": 2, "color": "0.3"},
    "Stood above collapse": {"marker": "o", "markersize": 2.5, "color": "0.5", "markerfacecolor": "none"},
    "Never collapsed": {"marker": "^", "markersize": 3.5, "color": "0.3", "markerfacecolor": "white"},
    "Solver gave no answer": {"marker": "x", "markersize": 5, "color": ALARM, "zorder": 5},
}


def ida_curves(
    results: "Results", building: str | None = None, *, response: str = "max_drift", ax: Axes | None = None
) -> Axes:
    """Intensity against a response: every record, the median, and the 16% and 84% fractiles.

    Of stripes or a cloud, each analysis is a point.
    """
    ax = draw_curves(results, building, response, given_or_new(ax))
    legend(ax, below=True)
    return ax


def draw_curves(results: "Results", building: str | None, response: str, ax: Axes) -> Axes:
    building = one_of("building", building, results.runs["building"].values)
    responses = [name for name in results.curves.data_vars if name in results.runs and name != "im"]
    response = one_of("response", response, responses)
    runs = results.runs[["im", "status", response]].sel(building=building)
    answered = np.isin(meanings(runs["status"]), ("ok", "collapsed")).any()
    match method_of(results.tables):
        case "stripes" if answered:
            draw_stripes(ax, runs, response, results.curves.sel(building=building))
        case "cloud" if answered:
            draw_cloud(ax, runs, response, results.cloud.sel(building=building))
        case _:
            _draw_ida(ax, runs, response, results)
    if not answered:
        remark(ax, "No analysis gave an answer")
    ax.set(xlabel=axis_label(runs[response]), ylabel=intensity_label(results))
    title(ax, literal(building))
    return ax


def _draw_ida(ax: Axes, runs: xr.Dataset, response: str, results: "Results") -> None:
    im, status, values = runs["im"].values, meanings(runs["status"]), plotted(runs[response])
    if response == "max_drift" and (status == "collapsed").any():
        edge = 1.2 * 100 * results.workflow["ida"]["collapse_drift"]  # with room for the flatlines
    else:
        edge = 1.1 * np.nanmax(values, initial=0) or 1.0
    _draw_records(ax, im, status, values, edge)
    if len(im) >= 3:
        _draw_fractiles(ax, results.curves.sel(building=runs["building"]), response, is_traced(results))
    ax.set(xlim=(0, edge), ylim=(0, 1.06 * ax.dataLim.y1 if ax.dataLim.y1 > 0 else 1))


def _draw_records(ax: Axes, im: Floats, status: np.ndarray, values: Floats, edge: float) -> None:
    """A curve ends at its lowest collapse, in a flatline. It has a gap where an analysis gave no answer."""
    curves, flatlines = [], []
    marks: dict[str, list[Any]] = {name: [] for name in _MARKS}
    for levels, endings, response in zip(im, status, values, strict=True):
        ran = endings != "not_run"
        points = np.column_stack([np.r_[0, response[ran]], np.r_[0, levels[ran]]])
        endings = np.r_[["ok"], endings[ran]]
        stood, place = endings == "ok", np.arange(len(endings))
        collapse = place[endings == "collapsed"].min(initial=len(place))
        last_survivor = np.maximum.accumulate(np.where(stood, place, 0))
        curves.append(points[:collapse])
        if collapse < len(place):
            start, height = points[last_survivor[collapse]], points[collapse, 1]
            flatlines.append([start, (start[0], height), (edge, height)])
            marks["Last before collapse"].append(start)
            marks["Stood above collapse"] += list(points[stood & (place > collapse)])
        elif stood[-1] and ran.any():
            marks["Never collapsed"].append(points[-1])
        unanswered = place[~stood & (endings != "collapsed")]
        marks["Solver gave no answer"] += [(points[last_survivor[i], 0], points[i, 1]) for i in unanswered]
    ax.add_collection(LineCollection(curves, colors=FAINT, linewidths=0.5, label=f"Records ({len(im)})"))
    if flatlines:
        dotted = {"colors": "0.35", "linewidths": 0.6, "linestyles": [(0, (1.5, 3))]}
        ax.add_collection(LineCollection(flatlines, label="Collapse", **dotted))  # type: ignore[arg-type]
    for name, spots in marks.items():
        if spots:
            look = {"linestyle": "none", "markeredgewidth": 0.7, "clip_on": False, **_MARKS[name]}
            ax.plot(*np.transpose(spots), label=name, **look)


def _draw_fractiles(ax: Axes, curves: xr.Dataset, response: str, traced: bool) -> None:
    def line(statistic: str) -> tuple[Floats, Floats]:
        if traced and response == "max_drift":
            return 100 * curves["drift"].values, curves["im_at_drift"].sel(statistic=statistic).values
        return np.r_[0, plotted(curves[response].sel(statistic=statistic))], np.r_[0, curves["im"].values]

    for statistic, label in (("median", "Median"), ("p16", "16% and 84%"), ("p84", None)):
        color, dashes, width = (INK, "-", 1.8) if statistic == "median" else (ACCENT, "--", 1.3)
        ax.plot(*line(statistic), color=color, linestyle=dashes, linewidth=width, label=label, zorder=4)
    if "median_at_least" in curves["statistic"]:
        least, most = np.array(line("median_at_least")), np.array(line("median_at_most"))
        if (abs(most - least) > 0).any():
            gap = np.full((2, 1), np.nan)
            ax.plot(
                *np.hstack([least, gap, most]),
                color=INK,
                linewidth=0.7,
                label="Bounds of the median",
                zorder=4,
            )
