"""Figures of `Results.members`: where a building yielded, and the loops of its parts."""

import math
from itertools import pairwise

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from idacluster.report.plots.drawing import ACCENT, FAINT, INK, given_or_new, literal, new_figure
from idacluster.report.plots.paper import Ink, Paper
from idacluster.report.plots.placing import panel_for
from idacluster.report.wording import named
from idacluster.schema import one_of

WEAKENED = 0.8
"""A part with less of its strength left is marked."""

_DUCTILITIES: tuple[float, ...] = (1, 2, 4, 8, 16, math.inf)
_ROTATIONS = (0, 0.01, 0.02, 0.04, 0.06, math.inf)
_COLORS = ("#f2c80f", "#fb9f1e", "#f56f1f", "#e8391f", "#b80f2e")
_ENDINGS = {"ok": "stood", "collapsed": "collapsed", "not_converged": "stopped converging"}


def mechanism(members: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The building at its collapse, or else at its largest story drift.

    Parts that have yielded are colored by their ductility or, if all are hinges and panel zones, by their rotation.
    """
    ax, factor = given_or_new(ax, panel_for(members)), _magnification(members)
    paper = Paper(members, ax, factor * members["shift"].values)
    paper.frame()
    paper.members("0.85", 0.6, at_rest=True)
    paper.members("0.25", 0.9)
    paper.supports()
    yielded, weakened = members["ductility"].values > 1, members["strength_left"].values < WEAKENED
    paper.parts(
        ~yielded & np.isin(members["kind"], ("plate", "infill", "brace", "damper", "isolator")), Ink(FAINT)
    )
    heading, demand, steps = "Ductility", members["ductility"].values, _DUCTILITIES
    if np.isin(members["kind"][yielded], ("hinge", "panel")).all():
        heading, demand, steps = (
            "Yielded; peak rotation (rad)",
            members["peak_deformation"].values,
            _ROTATIONS,
        )
    for number, ((low, high), color) in enumerate(zip(pairwise(steps), _COLORS, strict=True)):
        above, ink = yielded & (demand > low), Ink(color, filled=True, size=0.9 + 0.13 * number)
        paper.parts(above & (demand <= high) & ~weakened, ink)
        paper.parts(above & (demand <= high) & weakened, ink._replace(outlined=True))
        if above.any():
            paper.key(f"{low}–{high}" if high < math.inf else f"over {low}", ink)
    if weakened.any():
        paper.key("weakened", Ink(INK, outlined=True))
    paper.legend(heading)
    facts = members.attrs
    lines = [
        literal(facts["building"], 30),
        literal(described(members), 48),
        f"Drift {facts['drift']:.1%} in story {facts['drift_story']}"
        + f", drawn ×{factor:g}" * (factor != 1),
        *["Nothing has yielded"] * (not yielded.any()),
    ]
    ax.set_title("\n".join(lines), fontsize=8, y=1.0)
    return ax


def described(members: xr.Dataset) -> str:
    """Which analysis it is."""
    facts = members.attrs
    if "pushover" in facts:
        return f"{named(facts['pushover'])} pushover"
    return f"{facts['record']} ×{facts['scale_factor']:.3g}: {_ENDINGS[facts['status']]}"


def _magnification(members: xr.Dataset) -> float:
    """A round one, at which the worst story leans by a quarter at most."""
    height, furthest = float(members["story_height"].sum()), float(abs(members["shift"]).max())
    wanted = min(0.26 / max(members.attrs["drift"], 1e-9), 0.15 * height / max(furthest, 1e-9))
    return max(
        [1, *(each * 10**power for power in range(4) for each in (1, 2, 5) if each * 10**power <= wanted)]
    )


def member_loop(members: xr.Dataset, part: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The force of one part against its deformation. Left out: the part of the largest ductility."""
    names = by_demand(members)["part"].values
    own, ax = (
        members.sel(part=one_of("part", next(iter(names), "") if part is None else part, names)),
        given_or_new(ax),
    )
    ax.axhline(0, color=FAINT, linewidth=0.6)
    ax.axvline(0, color=FAINT, linewidth=0.6)
    ax.plot(own["deformation"], own["force"], color=ACCENT, linewidth=0.8)
    ax.plot(own["deformation"][-1], own["force"][-1], "o", color=INK, markerfacecolor="white", markersize=4)
    turns, ductility = own["deformation_unit"] == "rad", float(own["ductility"])
    ax.set(
        xlabel="Rotation (rad)" if turns else "Displacement (m)",
        ylabel="Moment (kN·m)" if turns else "Force (kN)",
    )
    ax.locator_params(nbins=5)
    heading = literal(own["part"].item(), 44) + f"\nductility {ductility:.3g}" * math.isfinite(ductility)
    ax.set_title(heading, fontsize=9, y=1.0)
    return ax


def loops(members: xr.Dataset) -> Figure:
    """Of all its parts, in their order."""
    count = members.sizes["part"]
    columns = min(count, 3)
    figure, axes = new_figure(math.ceil(count / columns), columns, panel=(3.0, 2.5))
    for part, ax in zip(members["part"].values, axes, strict=False):
        member_loop(members, part, ax=ax)
    for ax in axes[count:]:
        ax.remove()
    return figure


def by_demand(members: xr.Dataset) -> xr.Dataset:
    """By falling ductility. Those that cannot yield follow, by the work done on them."""
    return members.isel(part=np.lexsort((-members["work"].values, -members["ductility"].fillna(-1).values)))
