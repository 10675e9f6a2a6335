"""What the numbers of the headline rest on."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from idacluster.assessment.groups.datasets import Tables, meanings
from idacluster.assessment.notes.phrases import note, percent
from idacluster.assessment.settings.assessment import COLLAPSE
from idacluster.text import cell_text, counted

_DESIGN_SHEARS = {
    "given": "the design_base_shear that was given",
    "design": "the code's base shear",
    "first_yield": "the base shear at first yield",
}
_STILL_RISING = 1.1
"""As `last_rise`, which is 1.25 for a straight line and 1 for a flat one."""
_USUAL_SCALE = 20


def of_factors(tables: Tables) -> Iterator[str]:
    summary, pushover = tables["summary"], tables["pushover"].sel(pattern="first_mode")
    yield (
        "Rs, Rμ, R: overstrength, ductility and behavior factors by IDA under "
        f"{counted(tables['factors'].sizes['record'], 'record')}, at a story drift of {_span(summary['limit_drift'])}."
    )
    shear, source = summary["design_base_shear"].to_numpy(), meanings(summary["design_base_shear_source"])
    for word, origin in _DESIGN_SHEARS.items():
        text = f"Rs and R are over Vd, {origin}: {{}}."
        yield from note(summary, source == word, text, lambda place: f"{cell_text(shear[place])} kN")
    yield "R at a drift limit is no FEMA P695 verdict: a building with a high R may still collapse too soon."
    if pushover["behavior_factor"].notnull().any():
        yield (
            "R from the pushover differs: it takes Rμ from a formula and one load pattern, "
            f"at a story drift of {_span(abs(pushover['story_drift']).max('story'))}."
        )


def is_fitted(tables: Tables) -> xr.DataArray:
    """Whether the headline's median collapse is that of a fit. Coarse tracing brackets closely enough to count."""
    fragility = tables["fragility"]
    return (fragility["bracketed"].sel(limit_state=COLLAPSE) > 0) & ("precision" not in fragility.attrs)


def of_collapse(tables: Tables) -> Iterator[str]:
    fitted = is_fitted(tables)
    how = (
        "by a fitted curve"
        if fitted.all()
        else "as counted, or fitted where collapse is only bracketed"
        if fitted.any()
        else "as counted"
    )
    yield (
        f"Median collapse: the {tables['fragility'].attrs['intensity_name']} at which half of the records have "
        f"reached a story drift of {percent(_collapse_drift(tables))}, {how}."
    )
    yield from _of_isolators(tables)


def of_fragilities(tables: Tables) -> Iterator[str]:
    records, measure = tables["fragility"].sizes["record"], tables["fragility"].attrs["intensity_name"]
    source = "the cloud of {} as recorded" if "cloud" in tables else "the stripes of {}"
    yield (
        f"The median {measure} of each limit state, and the dispersion β from record to record, "
        f"fitted to {source.format(counted(records, 'record'))}."
    )
    yield (
        f"Drift limit: a story drift of {_span(tables['summary']['limit_drift'])}. "
        f"Collapse: one of {percent(_collapse_drift(tables))}. Behavior factors need traced curves."
    )
    yield from _of_isolators(tables)


def of_amplifications(tables: Tables) -> Iterator[str]:
    yield "B: base shear over weight, per g of PGA. D: roof displacement over PGD."


def of_margins(tables: Tables) -> Iterator[str]:
    yield "ACMR: adjusted collapse margin ratio of FEMA P695. An archetype passes if it has what is needed."


def on_what_collapse_is(tables: Tables) -> Iterator[str]:
    """Where it is the work of a limit that the user chose, or of a model that cannot show it."""
    if "strength_loss" not in tables["factors"]:
        return
    collapse = tables["fragility"].sel(limit_state=COLLAPSE)
    names = collapse["building"].to_numpy()
    judged = np.zeros(len(names), bool)
    if "p695" in tables:
        judged = meanings(tables["p695"]["verdict"].sel(building=names)) != "undetermined"
    concerned = judged | (collapse["located"] + collapse["bracketed"] > 0).to_numpy()
    loss = meanings(tables["factors"]["strength_loss"])
    doubts = {
        "Collapse is only a cut-off for {}: the curves still rise, so it moves with ida.collapse_drift.": (
            tables["curves"]["last_rise"].sel(building=names).to_numpy() > _STILL_RISING
        ),
        "No law ever loses strength in {}. Real members do, and collapse sooner: take a law that does.": loss
        == "no_law",
        "The pushover of {} loses no strength up to its end. Check that the model can.": loss
        == "not_in_pushover",
    }
    for text, holds in doubts.items():
        yield from note(collapse, holds & concerned, text)
    text = "FEMA P695: the verdict on {} rests on that, while P695 asks for a simulated collapse."
    yield from note(collapse, judged & np.any(list(doubts.values()), axis=0), text)


def on_scale_factors(tables: Tables) -> Iterator[str]:
    if "scale_factor" in tables["factors"]:
        scales = tables["factors"]["scale_factor"]
        beyond, highest = (scales > _USUAL_SCALE).sum("record").to_numpy(), scales.max("record").to_numpy()
        yield from note(
            tables["factors"],
            beyond,
            f"Records are scaled by more than {_USUAL_SCALE}, which no longer gives a real motion, for {{}}. "
            "Prefer stronger ones.",
            lambda place: f"{beyond[place]} of them, up to {highest[place]:.0f} times",
        )


def _of_isolators(tables: Tables) -> Iterator[str]:
    if "isolator_limit" in tables["curves"]:
        limits = tables["curves"]["isolator_limit"].to_numpy()
        text = "Isolators that reach their limit are a collapse too: {}."
        yield from note(tables["curves"], np.isfinite(limits), text, lambda place: f"{limits[place]:g} m")


def _collapse_drift(tables: Tables) -> float:
    return float(tables["curves"]["drift"][-1])


def _span(drifts: xr.DataArray) -> str:
    return " to ".join(dict.fromkeys(map(percent, (float(drifts.min()), float(drifts.max())))))
