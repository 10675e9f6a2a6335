"""Whether a script's building sways on isolators or soil springs, which then count as drift of its first story."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from idacluster.buildings.imported.listing import Command
from idacluster.opensees.floors import JOINT, LIGHTEST, Layout
from idacluster.opensees.translation.probe import Probe

_BEARING = re.compile("bearing|pendulum|slider|elastomeric|leadrubber|^hdr$", re.IGNORECASE)
_LINK = re.compile("zerolength|twonodelink", re.IGNORECASE)
_NOTABLE = 0.1
"""Of the first floor's sway. A hinge that is meant to hold its column has next to none."""
_MODES = 3


def swaying_foot(
    commands: Sequence[Command], layout: Layout, floors: Sequence[int], direction: int
) -> int | None:
    """A node that sways at the level of the supports, below the first floor."""
    if _is_low(layout, floors[0]):
        return None
    moving = layout.moving()
    slab = [node for node in moving if _is_low(layout, node)]
    if slab and layout.mass_of(slab) >= LIGHTEST * layout.mass_of(moving) / len(floors):
        return slab[0]
    if on_bearings := list(_feet(commands, layout, _BEARING)):
        return on_bearings[0]
    if not (feet := list(_feet(commands, layout, _LINK))):
        return None
    modes = _sways(commands, [floors[0], floors[-1], *feet], direction)
    sways = max(modes, key=lambda mode: mode[floors[-1]], default=None)
    return next((foot for foot in feet if sways and sways[foot] > _NOTABLE * sways[floors[0]]), None)


def _is_low(layout: Layout, node: int) -> bool:
    return layout.elevation(node) * layout.meters <= JOINT


def _feet(commands: Sequence[Command], layout: Layout, kinds: re.Pattern[str]) -> Iterator[int]:
    """The free ends of such elements on the lowest supports."""
    unheld = layout.positions.keys() - layout.supports
    for name, arguments, _ in commands:
        if name == "element" and kinds.search(str(arguments[0])):
            free = [int(node) for node in arguments[2:4] if node in unheld]
            if len(free) == 1 and _is_low(layout, free[0]):
                yield free[0]


def _sways(commands: Sequence[Command], nodes: list[int], direction: int) -> Iterator[dict[int, float]]:
    """In each of the lowest modes, as far as our solver finds them."""
    with suppress(Exception):  # the choice of a solver tells why not
        probe = Probe(commands)
        for mode in range(1, _MODES + 1):
            yield {node: abs(probe.eigenvector(node, mode)[direction - 1]) for node in nodes}
