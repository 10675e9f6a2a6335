"""Write the tables of variables at the end of docs/variables.md, from their declarations."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from idacluster.assessment import GROUPS
from idacluster.assessment.groups import (
    cloud,
    design,
    factors,
    fragility,
    hinges,
    p695,
    pairs,
    pushover,
    records,
    runs,
    spectra,
    stripes,
    target,
    trials,
)
from idacluster.assessment.groups.datasets import INTENSITY, Variable

PAGE = Path(__file__).with_name("variables.md")
START = "<!-- docs/variables.py writes the rest of this page. -->\n"

BY_BUILDING = {
    "runs": runs.VARIABLES,
    "modes": pushover.MODE_VARIABLES,
    "pushover": pushover.VARIABLES,
    "curves": runs.CURVE_VARIABLES,
    "factors": factors.VARIABLES | p695.RECORD_VARIABLES,
    "summary": factors.SUMMARY_VARIABLES | factors.SPECTRUM_VARIABLES,
    "fragility": fragility.VARIABLES | fragility.HAZARD_VARIABLES,
    "stripes": stripes.VARIABLES,
    "cloud": cloud.VARIABLES,
    "target": target.VARIABLES,
    "pairs": pairs.VARIABLES,
    "coefficients": pairs.COEFFICIENT_VARIABLES,
    "p695": p695.VARIABLES,
    "oscillators": spectra.VARIABLES,
    "hinges": hinges.VARIABLES,
    "design": design.VARIABLES,
    "checks": design.CHECK_VARIABLES,
}
OTHERS = {
    "trials": trials.VARIABLES,
    "records": records.VARIABLES | records.DESIGN_VARIABLES,
    "performance_groups": p695.GROUP_VARIABLES,
    "spectra": spectra.SPECTRUM_VARIABLES,
}
REPEATING = {"curves": "runs", "summary": "factors", "coefficients": "pairs"}
"""A group, and the earlier one that explains some of its variables."""


def rows(group: str) -> Iterator[str]:
    """Variables that an earlier group explains share a row."""
    declared, first = BY_BUILDING | OTHERS, ["building"] * (group in BY_BUILDING)
    earlier = declared.get(REPEATING.get(group, ""), {})
    names = defaultdict(list)
    for name, variable in declared[group].items():
        dims, known = ", ".join(first + variable.dims.split()), earlier.get(name)
        if known and known.long_name == variable.long_name:
            names[dims, "", f"as in `{REPEATING[group]}`", ""].append(name)
        else:
            names[dims, *described(variable), name].append(name)
    for (dims, units, meaning, _), own in names.items():
        yield f"| {', '.join(f'`{name}`' for name in own)} | {dims} | {units} | {meaning} |"


def described(variable: Variable) -> tuple[str, str]:
    """Its units and its meaning."""
    if variable.flags:
        codes = ", ".join(f"{code} `{word}`" for code, word in enumerate(variable.flags))
        return "code", f"{variable.long_name}: {codes}"
    return {INTENSITY: "intensity", "1": ""}.get(variable.units, variable.units), variable.long_name


def tables() -> str:
    heading = "| variable | dimensions | units | meaning |\n|---|---|---|---|"
    return "".join("\n".join(["", f"## `{group}`", "", heading, *rows(group), ""]) for group in GROUPS)


if __name__ == "__main__":
    written = PAGE.read_text(encoding="utf-8").partition(START)[0]
    PAGE.write_text(written + START + tables(), encoding="utf-8", newline="\n")
