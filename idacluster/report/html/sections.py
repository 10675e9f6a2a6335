"""Which tables each section of a report has."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from idacluster.assessment.groups.datasets import Tables, meanings, method_of
from idacluster.assessment.settings.assessment import COLLAPSE, DRIFT_LIMIT
from idacluster.report.html.grids import Grid, bounds_of, grid_of, titled
from idacluster.report.wording import named
from idacluster.text import cell_text

_MOST_LISTED = 200


def section_grids(tables: Tables) -> dict[str, list[Grid]]:
    """By section. Those of groups that the study lacks are empty."""
    writers = {
        "trials": _trials,
        "design": _design,
        "ida": _stripes_and_clouds,
        "pushover": _pushover,
        "fragility": _fragility,
        "factors": _factors,
        "p695": _p695,
        "target": _target,
        "amplification": _amplification,
        "records": _records,
        "caveats": _caveats,
    }
    return {section: [grid for grid in write(tables) if grid.rows] for section, write in writers.items()}


def _stripes_and_clouds(tables: Tables) -> Iterator[Grid]:
    if "stripes" in tables:
        titles = {"im": "Intensity", "analyses": "Records", "exceeded": "Reached it", "left_out": "No answer"}
        yield grid_of("Records that reached each limit state", titled(tables["stripes"], **titles))
    if "cloud" in tables:
        titles = {"intercept": "Intercept", "slope": "Slope", "slope_low": "Low", "slope_high": "High"}
        columns = titled(tables["cloud"], **titles, dispersion="σ", fit="Fit")
        yield grid_of(
            "ln(response) on ln(intensity), with the confidence interval of the slope",
            columns,
            columns["Fit"] == 0,
        )


def _pushover(tables: Tables) -> Iterator[Grid]:
    pushover = tables["pushover"].sel(pattern="first_mode", idealization="equal_energy")
    columns = titled(
        pushover,
        first_yield_shear="First yield",
        peak_shear="Peak shear",
        yield_shear="Vy",
        yield_displacement="δy",
        ultimate_displacement="δmax",
        ending="Ended by",
        ductility="μ",
        overstrength="RΩ",
        deflection_amplification="Cd",
    )
    yield grid_of("First-mode pushover, idealized by equal energy", columns, pushover["yielding"] > 0)


def _fragility(tables: Tables) -> Iterator[Grid]:
    fragility = tables["fragility"]
    columns = titled(
        fragility,
        im_median="Fitted median",
        im_median_low="Low",
        im_median_high="High",
        dispersion="β",
        annual_frequency="Annual frequency",
        annual_frequency_low="Frequency, low",
        annual_frequency_high="Frequency, high",
        fit="Fit",
    )
    if method_of(tables) == "ida":
        columns |= titled(fragility, located="Located", bracketed="Bracketed", censored="Censored")
    else:
        columns |= titled(fragility, bracketed="Reached it", censored="Did not")
    columns["No answer"] = fragility["left_out"]
    columns |= bounds_of(fragility, "im_median", "Median")
    caption = "Fits, with the confidence interval of the median and the records behind each"
    yield grid_of(caption, columns, fragility["censored"] < fragility.sizes["record"])


def _factors(tables: Tables) -> Iterator[Grid]:
    summary, factor = tables["summary"], tables["summary"]["behavior_factor"]
    titles = {
        "mean": "R mean",
        "mean_low": "Low",
        "mean_high": "High",
        "p16": "16%",
        "median": "Median",
        "p84": "84%",
    }
    columns = titled(
        summary, limit_drift="Drift limit", design_base_shear="Vd", design_base_shear_source="Vd from"
    )
    columns |= {title: factor.sel(statistic=name) for name, title in titles.items()}
    columns |= bounds_of(factor.to_dataset("statistic"), "mean", "R mean")
    columns["By Standard 2800"] = factor.sel(statistic="standard_2800")
    means = summary.sel(statistic="mean")
    columns |= titled(
        means,
        behavior_factor_asd="Allowable stress",
        behavior_factor_paulay_priestley="With the pushover's Rμ",
    )
    columns["Records"] = factor.sel(statistic="count").fillna(0).astype(int)
    yield grid_of("By IDA, with the confidence interval of the mean", columns, columns["Records"] > 0)
    pushover = tables["pushover"].sel(pattern="first_mode")
    factors = pushover["behavior_factor"]
    marked = np.vectorize(lambda value, word: cell_text(value) + "*" * (word == "extrapolated"), [object])
    text = factors.copy(data=marked(factors.values, meanings(pushover["validity"])))
    columns = titled(pushover, ductility="μ", overstrength="RΩ")
    columns |= {named(name): text.sel(relation=name) for name in text["relation"].values}
    caption = "R from the first-mode pushover, by each relation for Rμ; * marks one used outside its range"
    grid = grid_of(caption, columns, factors.notnull())
    yield grid._replace(numeric=[place > 1 for place in range(len(grid.headings))])


def _design(tables: Tables) -> Iterator[Grid]:
    if "design" in tables:
        design = tables["design"]
        largest = {name: design[name].max("story", keep_attrs=True) for name in ("drift", "stability")}
        titles = {"r": "R", "cd": "Cd", "period": "T", "coefficient": "V/W", "base_shear": "V"}
        titles |= {"drift": "Largest drift", "drift_limit": "Allowed drift", "stability": "Largest θ"}
        yield grid_of("", titled(design.assign(largest), **titles, steel_mass="Steel", governs="Governs"))


def _trials(tables: Tables) -> Iterator[Grid]:
    if "trials" in tables:
        trials = tables["trials"]
        titles = {"acmr": "Mean ACMR", "acmr_low": "From", "acmr_high": "To", "acmr_10": "Acceptable"}
        titles |= {"failed": "Archetypes that fail", "verdict": "Verdict", "overstrength": "Mean Ω"}
        columns = titled(trials, **titles, behavior_factor="R by IDA", unchanged="Designs unchanged")
        yield grid_of("By trial R", columns, trials["archetypes"] > 0)
        titles = {"largest_r": "Largest R", "largest_r_low": "From", "largest_r_high": "To"}
        yield grid_of("The largest R that passes", titled(trials, **titles, omega="Ω0", cd="Cd"))


def _p695(tables: Tables) -> Iterator[Grid]:
    if "p695" not in tables:
        return
    columns = titled(
        tables["p695"],
        code_period="T",
        overstrength="Ω",
        ductility="μT",
        s_ct="ŜCT",
        s_mt="SMT",
        cmr="CMR",
        ssf="SSF",
        acmr="ACMR",
        beta_total="βTOT",
        acmr_20="Acceptable",
        verdict="Verdict",
    )
    yield grid_of("Archetypes", columns | bounds_of(tables["p695"], "acmr", "ACMR"))
    if "performance_groups" in tables:
        titles = {
            "archetypes": "Archetypes",
            "overstrength": "Mean Ω",
            "acmr": "Mean ACMR",
            "acmr_10": "Acceptable",
        }
        columns = titled(
            tables["performance_groups"], **titles, failed="Archetypes that fail", verdict="Verdict"
        )
        yield grid_of(
            "Performance groups", columns | bounds_of(tables["performance_groups"], "acmr", "Mean ACMR")
        )


def _target(tables: Tables) -> Iterator[Grid]:
    if "target" in tables:
        target = tables["target"].sel(pattern="first_mode")
        columns = titled(target, effective_period="Te", sa="Sa", c0="C0", c1="C1", c2="C2", c3="C3")
        columns |= titled(
            target, displacement="δt", base_shear="Base shear", max_drift="Drift", validity="Validity"
        )
        yield grid_of("Target displacement, first-mode pattern", columns)
    if "coefficients" in tables:
        pairs = tables["coefficients"]
        columns = titled(
            pairs, reference="Reference", im="Intensity", roof_displacement="Mean roof displacement"
        )
        for name in ("c1", "c2"):
            columns[f"{name.upper()} measured"] = pairs[name]
            columns |= {
                f"{name.upper()} {named(code)}": pairs[f"{name}_code"].sel(code=code)
                for code in pairs["code"].values
            }
        yield grid_of(
            "C1 and C2 as measured, beside the codes'", columns | titled(pairs, left_out="Left out")
        )


def _amplification(tables: Tables) -> Iterator[Grid]:
    summary = tables["summary"]
    columns = titled(summary, t1="T1", design_amplification="B of the design spectrum")
    for name, symbol in (("force_amplification", "B"), ("displacement_amplification", "D")):
        for statistic, word in (("mean", "mean"), ("mean_plus_sigma", "mean+σ")):
            columns[f"{symbol} {word}"] = summary[name].sel(statistic=statistic)
    yield grid_of("", columns)


def _records(tables: Tables) -> Iterator[Grid]:
    records = tables["records"]
    columns = titled(records, event="Event", station="Station", dt="Step", duration="Duration")
    columns |= titled(records, pga="PGA", pgv="PGV", pgd="PGD")
    if (records["processing"] != "none").any():
        columns["Processing"] = records["processing"]
    yield grid_of("The records as they were read", columns)


def _caveats(tables: Tables) -> Iterator[Grid]:
    analyses, fragility = tables["summary"]["analyses"], tables["fragility"]
    counts = {
        "Analyses not converged": analyses.sel(status="not_converged"),
        "Analyses failed": analyses.sel(status="failed"),
        "Records without an answer": fragility["left_out"].max("limit_state"),
    }
    if method_of(tables) == "ida":
        counts["Records short of the drift limit"] = fragility["censored"].sel(limit_state=DRIFT_LIMIT)
        counts["Records without collapse"] = fragility["censored"].sel(limit_state=COLLAPSE)
    concerned = np.any([each.values for each in counts.values()], axis=0)
    yield grid_of("Buildings concerned", counts, xr.DataArray(concerned, dims="building"))
    unanswered = np.flatnonzero(analyses.sel(status=["not_converged", "failed"]).sum("status"))
    if len(unanswered):
        runs = tables["runs"].isel(building=unanswered[: _MOST_LISTED + 1])
        where = xr.DataArray(
            np.isin(meanings(runs["status"]), ("not_converged", "failed")), dims=runs["status"].dims
        )
        columns = titled(runs, im="Intensity", scale_factor="Scale factor", status="Status")
        yield grid_of("Analyses that gave no answer", columns, where, _MOST_LISTED)
