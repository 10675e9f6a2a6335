"""All groups of a store: those that each building gives by itself, and those that need every building or none."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import xarray as xr

from idacluster.assessment.capacities import Capacities
from idacluster.assessment.case import Case
from idacluster.assessment.demands import Demands
from idacluster.assessment.formulas.capacity import IDEALIZATIONS
from idacluster.assessment.formulas.static_factors import RELATIONS
from idacluster.assessment.formulas.statistics import STATISTICS
from idacluster.assessment.groups import (
    cloud,
    design,
    fragility,
    hinges,
    p695,
    pairs,
    pushover,
    runs,
    spectra,
    stripes,
    target,
)
from idacluster.assessment.groups import factors as dynamic_factors
from idacluster.assessment.groups.datasets import Row, Tables, Variable, reindexed, stack
from idacluster.assessment.groups.factors import GroundPeaks
from idacluster.assessment.groups.records import records_table
from idacluster.assessment.groups.trials import Trials
from idacluster.assessment.keys import Target
from idacluster.assessment.settings.assessment import COLLAPSE, DRIFT_LIMIT, Assessment
from idacluster.assessment.settings.oscillators import is_oscillator
from idacluster.buildings import Building
from idacluster.design import CHECKS, review
from idacluster.ida import Study
from idacluster.solver.interface import PATTERNS

GROUPS = (
    "runs", "modes", "pushover", "curves", "factors", "summary", "fragility", "records",
    "stripes", "cloud",
    "target", "pairs", "coefficients", "p695", "performance_groups", "oscillators", "spectra",
    "design", "checks", "trials", "hinges",
)  # fmt: skip
"""Those after `records` exist only if the workflow asks for them."""


def tabulate(cases: Sequence[Case], study: Study, assessment: Assessment) -> dict[str, xr.Dataset]:
    """The groups that have a row for each building, for any run of buildings. See `join`."""
    ground = GroundPeaks.of(study.records)
    buildings, rows = defaultdict(list), defaultdict(list)
    for case in cases:
        case = replace(case, design=review(case.building, assessment.spectrum, case.properties))
        for group, row in _rows(case, ground, study, assessment).items():
            buildings[group].append(case.building)
            rows[group].append(row)
    variables, units = _variables(assessment), study.settings.intensity_units
    tables = {
        group: stack(
            variables[group], buildings[group], rows[group], _labels(group, study, assessment), units
        )
        for group in rows
    }
    attrs = {"intensity": study.settings.intensity, "intensity_name": study.settings.intensity_name}
    for table in tables.values():
        table.attrs.update(attrs)
    if study.settings.precision == "coarse":
        tables["fragility"].attrs["precision"] = "coarse"
    if "pushover" in tables and assessment.factors.ultimate_drift is None:
        tables["pushover"].attrs["comment"] = pushover.UNBOUNDED
    return tables


def with_blanks(
    tables: Tables, buildings: Sequence[Building], assessment: Assessment
) -> dict[str, xr.Dataset]:
    """Joined tables with a blank row for each building that could not be analyzed at all."""
    members = {
        "pairs": [building for building in buildings if assessment.reference_of(building.name)],
        "hinges": [building for building in buildings if "hinges" in tables and building.hinge_schedule()],
        "design": [building for building in buildings if building.design],
        "checks": [building for building in buildings if building.design and building.type == "frame"],
        "oscillators": None,  # a spectrum merely lacks that period
    }
    chosen = {group: members.get(group, buildings) for group in tables}
    return {
        group: reindexed(tables[group], each) if each else tables[group] for group, each in chosen.items()
    }


def conclude(
    tables: Tables, study: Study, assessment: Assessment, buildings: Sequence[Building] = ()
) -> dict[str, xr.Dataset]:
    """The remaining groups, from the joined tables of all buildings. `runs` is not needed."""
    groups = {"records": records_table(study.records, assessment.spectrum)}
    if "pairs" in tables:
        groups["coefficients"] = pairs.coefficients(
            tables["pairs"], assessment, study.settings.intensity_units
        )
    if assessment.p695 and "p695" in tables:
        settings = assessment.p695
        if "design" in tables and (trials := Trials.of(buildings, settings)):
            groups["trials"], settings = (
                trials.table(tables, buildings, assessment),
                trials.parted(buildings, settings),
            )
        groups["performance_groups"] = p695.performance_groups(tables["p695"], settings)
    if assessment.inelastic_spectra and "oscillators" in tables:
        groups["spectra"] = spectra.spectra(tables["oscillators"], assessment.inelastic_spectra)
    return groups


def _rows(case: Case, ground: GroundPeaks, study: Study, assessment: Assessment) -> dict[str, Row]:
    crossings = fragility.state_crossings(case, assessment)
    capacities = {state: Capacities.of(each) for state, each in crossings.items()}
    limit, collapse = capacities[DRIFT_LIMIT], capacities[COLLAPSE]
    analyses = runs.runs_row(case)
    factors = dynamic_factors.factors_row(case, crossings[DRIFT_LIMIT], ground, assessment)
    rows = {
        "runs": analyses,
        "modes": pushover.modes_row(case),
        "pushover": pushover.pushover_row(case, assessment.factors),
        "curves": runs.curves_row(analyses, study, case.building.isolator_limit()),
        "factors": factors,
        "summary": dynamic_factors.summary_row(case, factors, analyses, limit, collapse, assessment),
        **_fragility_rows(case, list(capacities.values()), study, assessment),
    }
    spectrum, building = assessment.spectrum, case.building
    if spectrum and assessment.target:
        rows["target"] = target.target_row(case, spectrum, assessment.target)
    if spectrum and assessment.reference_of(building.name):
        rows["pairs"] = pairs.pairs_row(case, analyses, spectrum, assessment.target or Target())
    if entries := building.hinge_schedule():
        rows["hinges"] = hinges.hinges_row(entries)
    if case.design:
        rows["design"] = design.design_row(case)
    if case.design and case.design.members:
        rows["checks"] = design.checks_row(case.design)
    if assessment.p695:
        rows["p695"] = p695.p695_row(case, collapse, study.records, assessment.p695)
        rows["factors"] = factors | {name: rows["p695"][name] for name in p695.RECORD_VARIABLES}
    if assessment.inelastic_spectra and is_oscillator(building):
        rows["oscillators"] = spectra.oscillator_row(
            case, building, study.records, assessment.inelastic_spectra
        )
    return rows


def _fragility_rows(
    case: Case, capacities: Sequence[Capacities], study: Study, assessment: Assessment
) -> dict[str, Row]:
    hazard, bootstrap, rows = assessment.hazard_of(case.building.name), assessment.bootstrap, {}
    if study.method == "ida":
        estimates = [fragility.estimate_of_curves(each, hazard, bootstrap) for each in capacities]
    else:
        assess = stripes.assess if study.method == "stripes" else cloud.assess
        rows[str(study.method)], estimates = assess(Demands.of(case, assessment), hazard, bootstrap)
    number = assessment.hazard.index(hazard) + 1 if hazard else 0
    return {"fragility": fragility.fragility_row(capacities, estimates, number), **rows}


def _variables(assessment: Assessment) -> dict[str, Mapping[str, Variable]]:
    by_design = dynamic_factors.SPECTRUM_VARIABLES if assessment.spectrum else {}
    return {
        "runs": runs.VARIABLES,
        "modes": pushover.MODE_VARIABLES,
        "pushover": pushover.VARIABLES,
        "curves": runs.CURVE_VARIABLES,
        "factors": dynamic_factors.VARIABLES | (p695.RECORD_VARIABLES if assessment.p695 else {}),
        "summary": dynamic_factors.SUMMARY_VARIABLES | by_design,
        "fragility": fragility.VARIABLES | (fragility.HAZARD_VARIABLES if assessment.hazard else {}),
        "stripes": stripes.VARIABLES,
        "cloud": cloud.VARIABLES,
        "target": target.VARIABLES,
        "pairs": pairs.VARIABLES,
        "hinges": hinges.VARIABLES,
        "design": design.VARIABLES,
        "checks": design.CHECK_VARIABLES,
        "p695": p695.VARIABLES,
        "oscillators": spectra.variables(assessment.inelastic_spectra)
        if assessment.inelastic_spectra
        else {},
    }


def _labels(group: str, study: Study, assessment: Assessment) -> dict[str, Any]:
    return {
        "record": [record.name for record in study.records],
        "statistic": dynamic_factors.SUMMARY_STATISTICS if group == "summary" else STATISTICS,
        "status": runs.STATUSES[1:],
        "pattern": PATTERNS,
        "idealization": list(IDEALIZATIONS),
        "relation": RELATIONS,
        "drift": runs.drift_grid(study.settings),
        "limit_state": [DRIFT_LIMIT, *assessment.limit_states, COLLAPSE],
        "response": cloud.RESPONSES,
        "code": target.CODES,
        "check": CHECKS,
        **(spectra.labels(assessment.inelastic_spectra) if assessment.inelastic_spectra else {}),
    }
