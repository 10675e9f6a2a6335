"""Whether a model has any means to lose strength. One that has none collapses by P-Δ alone, or not at all."""

from idacluster.assessment.case import Case
from idacluster.buildings import NativeBuilding

STRENGTH_LOSSES = ("undefined", "no_law", "not_in_pushover", "possible")


def strength_loss(case: Case) -> str:
    """One of `STRENGTH_LOSSES`. A script, or a law that could lose strength, is judged by the pushover."""
    building, pushover = case.building, case.properties.pushovers["first_mode"]
    if isinstance(building, NativeBuilding) and all(
        each.springs.rule.steady for each in building.system().springs
    ):
        return "no_law"
    if pushover.base_shear[-1] < 0.99 * pushover.base_shear.max():
        return "possible"
    return "not_in_pushover" if pushover.ending == "drift" else "undefined"
