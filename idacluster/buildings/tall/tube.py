"""A framed tube with shear lag.

The two faces along the shaking are the webs, and the two across it the flanges. The columns of a floor move
vertically as a plane section, plus a parabola across the flanges and a cubic along the webs (Reissner's and
Kwan's shapes). The stiffness is the strain energy of every column and every bay under these three shapes, so
the model is as small for a hundred columns as for twelve. Rotations here have the sign of the drift.
"""

from itertools import pairwise
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from idacluster.buildings.assembly import FIXED, Assembly
from idacluster.buildings.building import StoriedBuilding
from idacluster.buildings.frames.bending import Bending, hinge_corrections, is_lopsided
from idacluster.buildings.frames.members import AxialFlexural, Flexural
from idacluster.buildings.parts import add_part, steel_law
from idacluster.buildings.sketch import Part
from idacluster.hysteresis import Bilinear
from idacluster.schema import Length, Positive
from idacluster.units import Floats


class Warping(NamedTuple):
    """Sums over the whole perimeter, for a plane rotation and the two shapes of shear lag."""

    inertia: float
    """Σx² of the columns."""
    lever_arms: float
    """Σ|x| of the columns."""
    stretching: Floats
    """Σw·wᵀ of the columns, for the shapes of shear lag."""
    racking: Floats
    """Σ(slope of w)·(slope of w)ᵀ of the bays."""
    web_slope: Floats
    """The mean slope of the webs, for the plane rotation and each shape."""


def _warping(width: float, breadth: float, spacing: float) -> Warping:
    along = np.linspace(-1, 1, round(width / spacing) + 1)
    across = np.linspace(-1, 1, round(breadth / spacing) + 1)[1:-1]
    # Half the perimeter, one web and then one flange; the other half is its opposite.
    x = width / 2 * np.r_[along, np.ones_like(across)]
    lag = np.zeros((len(x), 2))
    lag[: len(along), 0] = along - along**3
    lag[len(along) :, 1] = 1 - across**2
    slopes = np.diff(lag, axis=0, append=0) / spacing
    # With its plane part taken out, a shape carries no overturning moment, and bending is one spring.
    plane_part = x @ lag / (x @ x)
    lag -= np.outer(x, plane_part)
    return Warping(
        2 * x @ x, 2 * np.abs(x).sum(), 2 * lag.T @ lag, 2 * slopes.T @ slopes, np.r_[1, -plane_part]
    )


class Tube(StoriedBuilding):
    """A rectangular tube of closely spaced columns and spandrel beams."""

    type: Literal["tube"] = "tube"
    width: Length[Positive]
    """Along the shaking, in m."""
    breadth: Length[Positive] | None = None
    """Across the shaking, in m. Left out: the width."""
    spacing: Length[Positive]
    """Of the columns, in m."""
    columns: AxialFlexural
    """One column, bending in the plane of its face."""
    beams: Flexural
    """One spandrel beam."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        for key, side in (("width", self.width), ("breadth", self.breadth or self.width)):
            bays = side / self.spacing
            if abs(bays - round(bays)) > 0.01 or not 3 <= round(bays) <= 200:
                raise ValueError(
                    f"{key} / spacing is {bays:.4g}. Make it a whole number of bays, from 3 to 200"
                )
        for key, section in (("columns", self.columns), ("beams", self.beams)):
            try:
                section.check(self)
            except ValueError as error:
                raise ValueError(f"{key}: {error}") from None
        return self

    def corrections(self) -> tuple[str, ...]:
        return hinge_corrections(self.laws())

    def add_members(self, assembly: Assembly) -> None:
        warping = _warping(self.width, self.breadth or self.width, self.spacing)
        shapes = [[FIXED] * 3, *([assembly.new_dof() for _ in range(3)] for _ in assembly.heights)]
        self._add_stretching(assembly, warping, shapes)
        self._add_racking(assembly, warping, shapes)

    def _add_stretching(self, assembly: Assembly, warping: Warping, shapes: list[list[int]]) -> None:
        """The columns as bars."""
        stiffness = self.columns.value("ea", self) / assembly.heights
        strength = self.columns.value("yield_force", self) * warping.lever_arms
        for story, (law, levels) in enumerate(zip(self.laws(), pairwise(shapes), strict=True)):
            plane, *lag = ([(head, 1.0), (foot, -1.0)] for foot, head in zip(*levels, strict=True))
            steel = steel_law(Bilinear, law)
            bends = Part("section", f"tube, story {story + 1}, bending")
            add_part(
                assembly, story, plane, steel, stiffness[story] * warping.inertia, strength[story], part=bends
            )
            assembly.add_elastic(lag, stiffness[story] * warping.stretching)

    def _add_racking(self, assembly: Assembly, warping: Warping, shapes: list[list[int]]) -> None:
        """Columns and spandrels in flexure. The joints of the webs turn alike at each floor, so their columns
        are one hinged member, and their spandrels, in double curvature, one spring."""
        beams = 2 * round(self.width / self.spacing)
        column_ei, beam_ei = self.columns.value("ei", self), self.beams.value("ei", self)
        column_moment, beam_moment = (part.value("yield_moment", self) for part in (self.columns, self.beams))
        bay_stiffness = 12 / (assembly.heights / column_ei + self.spacing / beam_ei)
        tangent = self.damping.stiffness == "tangent"

        joints = [FIXED, *(assembly.new_dof() for _ in assembly.heights)]
        for story, (law, height) in enumerate(zip(self.laws(), assembly.heights, strict=True)):
            column = Bending.prismatic(
                height, (beams + 2) * column_ei[story], (beams + 2) * column_moment[story], law
            )
            parts = [Part("hinge", f"columns, story {story + 1}, {end}") for end in ("foot", "head")]
            column.add_to(
                assembly,
                story,
                assembly.drift(story),
                joints[story : story + 2],
                tangent_damping=tangent,
                parts=parts,
            )

            floor = shapes[story + 1]
            bending = [(joints[story + 1], 1.0), *zip(floor, -warping.web_slope, strict=True)]
            stiffness, strength = 12 * beam_ei[story] / self.spacing, 2 * beam_moment[story]
            signs = (1, -1) if is_lopsided(law) else (1,)  # one end sags as the other hogs
            for sign in signs:
                turn, count = [(dof, sign * factor) for dof, factor in bending], beams / len(signs)
                ends = Part("hinge", f"spandrels, story {story + 1}" + ", other ends" * (sign < 0))
                add_part(assembly, story, turn, law, count * stiffness, count * strength, part=ends)
            assembly.add_elastic(
                [{shape: 1.0} for shape in floor[1:]], bay_stiffness[story] * warping.racking
            )
