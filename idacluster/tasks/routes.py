"""What the search of a curve found, small enough to pass around, so that the tables need not search again."""

from itertools import compress, count
from typing import NamedTuple

import numpy as np

from idacluster.ida import Curve, Plan
from idacluster.solver.interface import Analyses, Status, taken


class Route(NamedTuple):
    """Its arrays are kept as bytes, which are pickled far faster."""

    scales: bytes
    """Of the curve's `analyses`, exactly as they are stored."""
    shown: bytes
    """Which of them are its `runs`."""

    def follow(self, plan: Plan, known: Analyses) -> Curve | None:
        """None if an analysis is no longer there."""
        is_elastic = known["elastic"] != 0
        rows = dict(
            zip(np.where(is_elastic, 0, known["scale_factor"]).tolist(), range(len(known)), strict=True)
        )
        try:
            elastic, every = rows[0], [rows[scale] for scale in np.frombuffer(self.scales).tolist()]
        except KeyError:
            return None
        analyses = taken(known, every)
        runs = analyses if all(self.shown) else taken(analyses, list(compress(count(), self.shown)))
        return Curve(plan, runs, analyses, taken(known, [elastic]), 0, 0)


def route_of(curve: Curve) -> Route | None:
    """None for a curve with an analysis that failed, which is never stored."""
    if any((rows["status"] == Status.FAILED).any() for rows in (curve.analyses, curve.elastic)):
        return None
    scales, shown = curve.analyses["scale_factor"], set(curve.runs["scale_factor"].tolist())
    return Route(scales.tobytes(), bytes(scale in shown for scale in scales.tolist()))
