"""An elastic member with a rotational hinge near each end (Ibarra and Krawinkler, 2005).

Rotations are counterclockwise. A hinge's rotation and moment are positive in sagging, at both ends; a column
is a beam whose left end is its foot, so it sags when its right face is in tension.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from idacluster.buildings.assembly import Assembly, Motion, summed
from idacluster.buildings.sketch import Part
from idacluster.hysteresis import Law
from idacluster.units import Floats

HINGE_RATIO = 10
"""n: a member in double curvature is this many times as flexible as its hinges."""

STIFFENING = (HINGE_RATIO + 1) / HINGE_RATIO
"""What the member between the hinges makes up for their flexibility."""

_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def hinge_stiffness(rigidity: float, length: float) -> float:
    return (HINGE_RATIO + 1) * 6 * rigidity / length


def elastic_damping(tangent_damping: bool) -> float:
    """The share of a member's elastic part in Rayleigh damping.

    Damping a stiff hinge at its initial stiffness would give it spurious moments once it yields. So the
    elastic part is damped in its place (Zareian and Medina, 2010), unless damping follows the tangent.
    """
    return 1.0 if tangent_damping else STIFFENING


def hinge_corrections(laws: Sequence[Law]) -> tuple[str, ...]:
    """See `Building.corrections`. In work stored without the first, hinges were positive in one direction of sway.
    Without the second, one correction of Newton's could break all the hinges around a joint, for a false collapse."""
    applies = {
        "hinges are positive in sagging": any(map(is_lopsided, laws)),
        "joints cannot spin": any(law.can_break for law in laws),
    }
    return tuple(name for name, needed in applies.items() if needed)


def is_lopsided(law: Law) -> bool:
    """Whether it matters which way a hinge of this law faces."""
    same = {**dict(law), "strength": 1}
    return any(value not in (None, same.get(key)) for key, value in getattr(law, "negative", ()))


class Hinge(NamedTuple):
    law: Law
    yield_moment: float
    stiffness: float
    usual_stiffness: float
    """That which the rest of the member makes up for."""
    offset: float = 0.0
    """From the member's end."""
    damping: float | None = None
    """Its share in Rayleigh damping, if not the usual one."""


class Bending(NamedTuple):
    length: float
    rigidities: tuple[tuple[float, float], ...]
    """For each piece of the member: where it ends, and its EI."""
    hinges: tuple[Hinge | None, Hinge | None]
    """None stands for a pin."""
    load: float = 0.0
    """Downward, in kN/m."""
    exact: bool = False
    """Whether the elastic part makes up for the hinges under any end moments, or only in double curvature."""

    @classmethod
    def prismatic(cls, length: float, rigidity: float, yield_moment: float, law: Law) -> "Bending":
        stiffness = hinge_stiffness(rigidity, length)
        hinge = Hinge(law, yield_moment, stiffness, stiffness)
        return cls(length, ((length, rigidity),), (hinge, hinge))

    def add_to(
        self,
        assembly: Assembly,
        story: int,
        chord: Motion,
        joints: Sequence[int],
        *,
        tangent_damping: bool,
        parts: Sequence[Part],
    ) -> None:
        """Add the member, given the rotations of its chord and of the joints at its ends."""
        held = {end: hinge for end, hinge in enumerate(self.hinges) if hinge}
        if not held:
            return
        rotations = [summed((1, -1), ({joint: 1.0}, chord)) for joint in joints]
        flexibility = self._flexibility()
        for end, hinge in held.items():
            sign = -1.0 if end else 1.0
            kink = [(assembly.new_dof(), sign), (joints[end], -sign)]
            moments = self._moments(self.length - hinge.offset if end else hinge.offset)
            rotations = [summed((1, -moments[each]), (rotations[each], kink)) for each in (0, 1)]
            if self.exact:
                flexibility -= np.outer(moments[:2], moments) / hinge.usual_stiffness
            assembly.add_gravity(kink, moments[2])
            series = HINGE_RATIO * (hinge.stiffness / hinge.usual_stiffness)
            assembly.add_springs(
                hinge.law.in_hinge(series).springs(hinge.stiffness, hinge.yield_moment),
                [kink],
                story,
                damping=float(tangent_damping) if hinge.damping is None else hinge.damping,
                series=series,
                parts=(parts[end],),
            )

        ends, rotations = list(held), [rotations[end] for end in held]
        stiffness = np.linalg.inv(flexibility[np.ix_(ends, ends)])
        assembly.add_elastic(rotations, stiffness, damping=elastic_damping(tangent_damping))
        assembly.add_gravity(summed(stiffness @ flexibility[ends, 2], rotations), 1.0)

    def _moments(self, place: float) -> Floats:
        """The sagging moment here under a unit moment at each end, and under the load with both ends pinned."""
        share = place / self.length
        return np.array([share - 1, share, self.load * place * (self.length - place) / 2])

    def _flexibility(self) -> Floats:
        """The two end rotations under each of those three, by virtual work."""
        flexibility, start = np.zeros((2, 3)), 0.0
        for end, rigidity in self.rigidities:
            for moments in map(self._moments, start + (end - start) * _GAUSS_POINTS):
                flexibility += np.outer(moments[:2], moments) * (end - start) / (2 * rigidity)
            start = end
        return flexibility if self.exact else flexibility / STIFFENING
