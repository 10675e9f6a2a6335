"""Notes on analyses that gave no answer and on limits that were not reached, with what that leaves unknown."""

from collections.abc import Iterator

import numpy as np

from idacluster.assessment.formulas.statistics import BOUNDS
from idacluster.assessment.groups.datasets import Tables, meanings
from idacluster.assessment.notes.phrases import note, state_name
from idacluster.assessment.settings.assessment import COLLAPSE, DRIFT_LIMIT

_TOLERABLE_ENERGY_ERROR = 0.05
_CREDIBLE_OVERSTRENGTH = 50
_USUAL_RESERVE = 4
"""The most overstrength that is usual beyond first yield."""

GO_HIGHER = "Raise ida.max_intensity, or add higher levels."
GO_FINER = "Try more ida.substeps."


def on_earlier_tables(tables: Tables) -> Iterator[str]:
    summary = tables["summary"]
    if BOUNDS[0] in summary["statistic"]:
        return
    counts = summary["behavior_factor"].sel(statistic=["count", "left_out"])
    unanswered = summary["analyses"].sel(status=["not_converged", "failed"])
    unpaired = "coefficients" in tables and tables["coefficients"]["left_out"].any()
    if (counts > 0).all("statistic").any() or unanswered.any() or unpaired:
        yield (
            "An earlier version made these tables. It left out the records that lack a value, so its statistics "
            "are biased. Run the workflow again, which repeats no analysis."
        )


def on_analyses(tables: Tables) -> Iterator[str]:
    summary = tables["summary"]
    yield from note(summary, summary["t1"].isnull(), "Could not be analyzed at all: {}.")
    neither = "They count neither as collapses nor as survivals."
    for status, what in (("not_converged", "did not converge"), ("failed", "failed")):
        found = summary["analyses"].sel(status=status)
        yield from note(summary, found, f"Some analyses {what}: {{}}. {neither}", "run")
    yield from note(
        summary,
        summary["max_energy_error"] > _TOLERABLE_ENERGY_ERROR,
        "The energy balance is off by more than 5% in some analyses of {}. See energy_error, and raise ida.substeps.",
    )


def on_factors(tables: Tables) -> Iterator[str]:
    factors = tables["factors"]
    outcome, analyzed = meanings(factors["limit_outcome"]), factors["t1"].notnull().to_numpy()
    unknown = "The mean factors are unknown without those records"
    for word, text in (
        (
            "censored",
            f"The drift limit was not reached for {{}}. {unknown}, which tend to have the highest R. {GO_HIGHER}",
        ),
        ("solver_failure", f"The solver failed below the drift limit for {{}}. {unknown}. {GO_FINER}"),
        (
            "collapsed",
            "Collapse came before the drift limit for {}. Their factors are those just short of it.",
        ),
    ):
        yield from note(factors, (outcome == word) & analyzed[:, None], text, "record")
    yield from note(
        factors,
        (meanings(factors["elastic_status"]) != "ok") & analyzed[:, None],
        "The elastic analysis failed for {}. Those records have no Rμ or R, which leaves their statistics unknown.",
        "record",
    )
    yield from note(
        factors,
        (meanings(factors["design_base_shear_source"]) == "undefined") & analyzed,
        "The pushover of {} shows no first yield under lateral load, so there is no overstrength or behavior factor. "
        "Give design_base_shear.",
    )
    yield from note(
        factors,
        (meanings(factors["design_base_shear_source"]) == "first_yield")
        & (factors["overstrength"].min("record") > _USUAL_RESERVE),
        f"The base shear of {{}} grows to over {_USUAL_RESERVE} times that at first yield, as where a backbone begins "
        "with cracking. Rs and R over that are too high to design by: give design_base_shear.",
    )
    yield from note(
        factors,
        factors["overstrength"] > _CREDIBLE_OVERSTRENGTH,
        f"The overstrength of {{}} is above {_CREDIBLE_OVERSTRENGTH}. Check that its strength and design_base_shear "
        "are forces in kN, not coefficients.",
    )


def on_collapse(tables: Tables) -> Iterator[str]:
    collapse = tables["fragility"].sel(limit_state=COLLAPSE)
    censored, bracketed = collapse["censored"].to_numpy(), collapse["bracketed"].to_numpy() > 0
    fit = meanings(collapse["fit"])
    if "precision" in collapse.attrs:
        bracketed[:] = False
        yield (
            "The curves were traced coarsely: a collapse is the top of a bracket of about 3%, and a lower one can "
            'be missed. Before you publish, run again with ida.precision = "fine", which reuses these analyses.'
        )
    yield from note(
        collapse,
        censored,
        "No collapse up to the highest intensity that was run: {}. Such a curve is censored: it ranks above "
        "that intensity in the median, and leaves the mean unknown.",
        "record",
    )
    yield from note(
        collapse,
        2 * censored >= collapse.sizes["record"],
        "Half of the records or more gave no collapse for {}, so the median is unknown, and any fitted one is "
        f"extrapolated. {GO_HIGHER}",
    )
    yield from note(
        collapse,
        bracketed & (fit == "ok"),
        "The analyses only bracket collapse for {}. The median given is that of a lognormal fit to the "
        "brackets; im_collapse is the upper end of each bracket.",
    )
    yield from note(
        collapse,
        bracketed & np.isin(fit, ("too_few_records", "unsettled")),
        "The analyses only bracket collapse for {}, too coarsely for a median. Add levels, or remove ida.levels.",
    )
    yield from note(
        collapse,
        collapse["left_out"],
        "The solver failed below any collapse for {}. A statistic of collapse, or its fragility, is given only if "
        f"those records cannot change it. {GO_FINER}",
        "record",
    )


def on_undefined_responses(tables: Tables) -> Iterator[str]:
    fragility = tables["fragility"]
    undefined = (meanings(fragility["outcome"]) == "undefined").any(axis=2)
    for name, found in zip(fragility["limit_state"].to_numpy(), undefined.T, strict=True):
        yield from note(fragility, found, f"{state_name(name)}: its response is not defined for {{}}.")


def on_limit_states(tables: Tables) -> Iterator[str]:
    fragility = tables["fragility"]
    for name in fragility["limit_state"].to_numpy():
        if name in (DRIFT_LIMIT, COLLAPSE):
            continue
        state, start = fragility.sel(limit_state=name), f"{state_name(name)}:"
        outcome, fit = meanings(state["outcome"]), meanings(state["fit"])
        undefined = (outcome == "undefined").any(axis=1)
        yield from note(state, outcome == "censored", start + " not reached for {}.", "record")
        yield from note(
            state, outcome == "solver_failure", start + " the solver failed below it for {}.", "record"
        )
        unfitted = np.isin(fit, ("too_few_records", "unsettled")) & ~undefined
        yield from note(state, unfitted, start + " too few distinct results for a fragility of {}.")
