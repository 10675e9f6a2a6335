"""A building as it is modeled: its members, sections, supports and parts, and its mode shapes."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from idacluster.errors import InputError
from idacluster.report.plots.drawing import ACCENT, FAINT, INK, given_or_new, literal, new_figure, title
from idacluster.report.plots.paper import LOOKS, Ink, Paper
from idacluster.report.plots.placing import extent, panel_for, projected
from idacluster.results import Results
from idacluster.schema import one_of

if TYPE_CHECKING:
    from idacluster.buildings import Building

_SMALLEST_FONT = 3.5
_MODE_SIZE = 0.7


def elevation(
    study: Any, building: str | None = None, *, mode: int | None = None, ax: Axes | None = None
) -> Axes:
    """A building of a workflow or of results: its members and parts or, with `mode` (from 1), a mode shape."""
    if isinstance(study, Results):
        model = study.model(building)
    else:
        from idacluster.workflow import load_workflow

        buildings = {each.name: each for each in load_workflow(study).buildings}
        model = model_of(buildings[one_of("building", building, buildings)])
    if mode is None:
        return draw_members(model, ax=given_or_new(ax, panel_for(model)))
    if mode not in range(1, model.sizes["mode"] + 1):
        raise InputError(f"mode = {mode!r}: give a number from 1 to {model.sizes['mode']}")
    return draw_mode(model, mode, ax=given_or_new(ax, panel_for(model)))


def model_of(building: "Building") -> xr.Dataset:
    from idacluster.assessment.geometry import vibrating
    from idacluster.ida import prepare

    return vibrating(prepare(building)).assign_attrs(building=building.name)


def sheet(model: xr.Dataset, modes: int) -> Figure:
    """The members, and the first modes beside those of a tall building, or below those of a wide one."""
    count, (width, height) = min(modes, model.sizes["mode"]), panel_for(model)
    figure, (ax,) = new_figure(panel=(width, height))
    if count and width < 1.2 * height:
        figure.set_figwidth(width * (1 + _MODE_SIZE * count))
        cells = figure.add_gridspec(1, 1 + count, width_ratios=[1, *[_MODE_SIZE] * count])
        main, *others = (cells[place] for place in range(1 + count))
    else:
        below = 0.6 + min(_MODE_SIZE, 1 / count) * (height - 1) if count else 1e-3
        figure.set_figheight(height + below)
        cells = figure.add_gridspec(2, max(count, 1), height_ratios=[height - 1, below])
        main, others = cells[0, :], [cells[1, place] for place in range(count)]
    ax.set_subplotspec(main)
    draw_members(model, ax=ax)
    for mode, cell in enumerate(others, 1):
        draw_mode(model, mode, ax=figure.add_subplot(cell))
    return figure


def draw_members(model: xr.Dataset, *, ax: Axes) -> Axes:
    paper = Paper(model, ax)
    paper.frame()
    paper.members(INK, 1.0)
    paper.supports()
    paper.pins()
    marked = ~paper.are_members()
    for kind, look in LOOKS.items():
        if (own := marked & (model["kind"].values == kind)).any():
            paper.parts(own, Ink(look.color))
            paper.key(look.name, Ink(look.color, filled=look.spans and look.marker == "s"), look.marker)
    _label(paper)
    paper.legend()
    title(ax, literal(model.attrs["building"]))
    return ax


def draw_mode(model: xr.Dataset, mode: int, *, ax: Axes) -> Axes:
    own = model.isel(mode=mode - 1)
    shift, heights = own["shift"].values, model["story_height"].values
    size = min(0.12 * heights.sum(), 1.2 * heights.mean())
    paper = Paper(model, ax, shift * size / abs(shift).max())
    low, high = extent(model, projected(model))  # alike for all modes
    ax.set(xlim=(low[0] - size, high[0] + size), ylim=(low[1], high[1] + 0.3 * size), aspect="equal")
    paper.members(FAINT, 0.6, at_rest=True)
    paper.members(ACCENT, 1.1)
    paper.parts(np.isin(model["kind"], ("brace", "damper")), Ink(ACCENT))
    paper.supports()
    ax.set_axis_off()
    ax.set_title(
        f"Mode {mode}: {float(own['period']):#.3g} s\n{float(own['mass_ratio']):.0%} of the mass", fontsize=8
    )
    return ax


def _label(paper: Paper) -> None:
    """Each name along its member, as large as fits."""
    for (start, end), label in zip(
        paper.points[paper.model["ends"].values], paper.model["label"].values, strict=True
    ):
        run, rise = end - start
        size = min(7.0, paper.scale * math.hypot(run, rise) / (0.62 * len(label) + 1.5))
        if label and size >= _SMALLEST_FONT:
            angle = 90 - (90 - round(math.degrees(math.atan2(rise, run)))) % 180
            across = 1.5 * np.array([-math.sin(math.radians(angle)), math.cos(math.radians(angle))])
            look: Any = {
                "rotation": angle,
                "rotation_mode": "anchor",
                "ha": "center",
                "va": "bottom",
                "fontsize": size,
            }
            text = paper.ax.annotate(
                literal(label), (start + end) / 2, across, textcoords="offset points", **look
            )
            text.set_in_layout(False)
