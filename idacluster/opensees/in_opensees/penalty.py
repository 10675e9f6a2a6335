"""How stiff the springs are to be by which ``Auto`` holds ties.

OpenSees takes a thousand times the initial stiffness at their nodes. Beside a hinge that is meant to be rigid, the rest
of the building is then lost in rounding, and steps fail. Periods tell: they settle as the springs stiffen, until
rounding moves them again.
"""

import functools
import math
from typing import Any

from idacluster.opensees.channel import Refusal
from idacluster.opensees.in_opensees.eigen import eigenvalues, lumped_masses
from idacluster.opensees.in_opensees.model import build

_POWERS = (1, 0, -1, -2, -3, 2)
"""Of ten, in place of OpenSees's 3, in the order in which they are tried."""
_NOISE, _SETTLED, _DOUBTFUL = 1e-7, 1e-4, 1e-2
"""Changes in the lowest eigenvalues, for springs ten times as stiff."""


def tuned(replay: dict[str, Any]) -> dict[str, Any]:
    """What `build` takes, with softer springs if rounding shows in the usual ones."""
    if replay["handler"] != "Auto":
        return replay
    unloaded = [call for call in replay["calls"] if call[0] not in ("analyze", "eigen")]
    try:
        build(**{**replay, "calls": unloaded})
    except Refusal:  # it is told when the model is built in earnest
        return replay
    masses = lumped_masses()
    lowest = functools.cache(lambda power: eigenvalues(f"Auto {power}", 2, masses))

    def change(power: int) -> float:
        """From this power of ten to the next."""
        pairs = list(zip(lowest(power), lowest(power + 1), strict=False))
        return max((abs(soft / stiff - 1) for soft, stiff in pairs), default=math.inf)

    if change(2) <= max(change(1) / 3, _NOISE) < math.inf:
        return replay
    settled = next((power for power in _POWERS if change(power) < _SETTLED), None)
    power = min(_POWERS, key=change) if settled is None else settled
    if math.isinf(change(power)):  # it has no modes, which is told too
        return replay
    if change(power) > _DOUBTFUL:
        raise Refusal(
            "OpenSees can hold its ties only by stiff springs, and beside its stiffest links the building is then "
            "lost in rounding. Make the links that are meant to be rigid a thousand times as soft"
        )
    return {**replay, "handler": f"Auto {power}"}
