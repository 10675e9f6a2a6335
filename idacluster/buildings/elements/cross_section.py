"""What a member's section resists, and with what."""

import itertools
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from idacluster.buildings.assembly import Assembly
from idacluster.buildings.elements.viscosity import Viscosity
from idacluster.hysteresis import Springs
from idacluster.units import Floats

RESPONSES = ("P", "Mz", "My", "T", "Vy", "Vz")
"""Axial force, moments, torque and shears, in the order in which a section lists those that it has."""
PLANE_RESPONSES = ("P", "Mz", "Vy")


class Fibers(NamedTuple):
    """Springs of one rule in a section."""

    springs: Springs
    first: int
    """The place among the section's responses of the first that they act on."""
    arms: Floats
    """What each one's deformation takes of that response's, and of those that follow."""
    area: Floats
    offset: float = 0.0
    """Their strain when the section has none."""

    @classmethod
    def in_plane(cls, springs: Springs, height: ArrayLike, area: ArrayLike) -> Self:
        """Fibers whose law gives a stress, at heights along the member's y. A positive moment compresses the top."""
        count = len(springs)
        return cls(
            springs, 0, np.column_stack([np.ones(count), -np.full(count, height)]), np.full(count, area)
        )


@dataclass(frozen=True)
class CrossSection:
    responses: tuple[str, ...]
    elastic: Floats
    """For each response, the stiffness that is linear."""
    fibers: tuple[Fibers, ...] = ()

    @classmethod
    def of_fibers(cls, *fibers: Fibers) -> Self:
        """In a plane."""
        return cls(RESPONSES[:2], np.zeros(2), fibers)

    def initial_stiffness(self) -> Floats:
        stiffness = np.diag(self.elastic)
        for springs, first, arms, area, _ in self.fibers:
            own = slice(first, first + arms.shape[1])
            stiffness[own, own] += arms.T @ (arms * (area * springs.initial_tangent)[:, None])
        return stiffness

    def linear_part(self) -> Self:
        """The responses that are only elastic."""
        return self._only(self._is_linear(), ())

    def nonlinear_part(self) -> Self:
        kept = ~self._is_linear()
        return self._only(
            kept, tuple(each._replace(first=int(kept[: each.first].sum())) for each in self.fibers)
        )

    def _is_linear(self) -> NDArray[np.bool_]:
        linear = self.elastic > 0
        for each in self.fibers:
            linear[each.first : each.first + each.arms.shape[1]] = False
        return linear

    def _only(self, kept: NDArray[np.bool_], fibers: tuple[Fibers, ...]) -> Self:
        return type(self)(tuple(itertools.compress(self.responses, kept)), self.elastic[kept], fibers)

    def add_to(
        self,
        assembly: Assembly,
        channels: range,
        span: float,
        story: int,
        viscosity: Viscosity,
        **options: Any,
    ) -> None:
        """Add a span of member whose deformations these are, with the damping on its tangent.

        `options` are those of `SpringSet`.
        """
        options["parts"] = tuple(part._replace(gauge=span) for part in options.get("parts", ()))
        if self.elastic.any():
            viscosity.add_elastic(assembly, channels, np.diag(span * self.elastic))
        for springs, first, arms, area, offset in self.fibers:
            own = channels[first : first + arms.shape[1]]
            assembly.add_springs(
                springs,
                own,
                story,
                arms=arms,
                size=span * area,
                offset=offset,
                **viscosity.of_springs,
                **options,
            )


def rows_of(section: CrossSection, shapes: Floats, columns: int) -> Floats:
    """Those for its responses, of a matrix with a row for each of the `RESPONSES`."""
    return shapes[[RESPONSES.index(response) for response in section.responses], :columns]
