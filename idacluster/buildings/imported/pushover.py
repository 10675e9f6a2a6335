"""A capacity curve from another program, as an equivalent single degree of freedom (Fajfar's N2 method).

With the shape φ equal to 1 at the roof, m* = Σmφ and Γ = m*/Σmφ², the roof obeys m*·ü + V(u) = −Γ·m*·a_g.
So the one degree of freedom is the real roof, and its resisting force is the real base shear.
"""

from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidationError, ValidationInfo, model_validator

from idacluster.buildings.assembly import Assembly
from idacluster.buildings.building import LABELS, StoriedBuilding
from idacluster.buildings.imported.backbone import fit_corners
from idacluster.buildings.imported.foreign_units import ForceUnit, LengthUnit
from idacluster.buildings.imported.outline import Outline, outline_of
from idacluster.buildings.sketch import Part
from idacluster.buildings.system import System
from idacluster.files.capacity import read_capacity_curve
from idacluster.files.tidying import tidy_curve
from idacluster.hysteresis import AnyLaw, Springs
from idacluster.hysteresis.compiled import Specimens
from idacluster.hysteresis.multilinear import Multilinear
from idacluster.schema import Fraction, Number, PerStory, Positive, Spec, beside_workflow, content_key
from idacluster.units import GRAVITY, Floats

FITTED_CORNERS = 6
FALL = 0.1
"""Past the end of the curve, strength is lost over this share of its last displacement."""


class Curve(Spec):
    """A capacity curve: a file, or its points."""

    path: str | None = None
    """A CSV, text or Excel file."""
    length_unit: LengthUnit | None = None
    force_unit: ForceUnit | None = None
    """For a file that does not state its units. Left out: m and kN."""
    case: str | None = None
    """The load case, the sheet, or the number of the table, in a file of several."""
    reactions: str | None = None
    """For an OpenSees recorder's file of displacements: that of the base's reactions."""
    lateral_load: Positive | None = None
    """In place of the reactions: the sum of the pattern's forces, in `force_unit`."""
    displacement: tuple[Number, ...] = Field((), repr=False)
    """Of the roof, in m. Filled in from the file."""
    base_shear: tuple[Number, ...] = Field((), repr=False)
    """In kN. Filled in from the file."""

    @model_validator(mode="before")
    @classmethod
    def _read(cls, given: Any, info: ValidationInfo) -> Any:
        given = {"path": given} if isinstance(given, str) else given
        if not isinstance(given, dict) or not isinstance(given.get("path"), str) or "displacement" in given:
            return given
        named = ("length_unit", "force_unit", "case")
        options: dict[str, Any] = {key: str(given[key]) for key in named if given.get(key)}
        if given.get("reactions"):
            options["reactions"] = beside_workflow(str(given["reactions"]), info)
        if (load := given.get("lateral_load")) is not None:  # if it is no number, its key says so
            options["lateral_load"] = load if isinstance(load, int | float) and 0 < load < np.inf else 1
        displacement, shear = read_capacity_curve(beside_workflow(given["path"], info), **options)
        return {**given, "displacement": displacement.tolist(), "base_shear": shear.tolist()}

    @model_validator(mode="after")
    def _yields(self) -> Self:
        if len(self.displacement) != len(self.base_shear) or not self.displacement:
            raise ValueError("give the path of a file, or displacement and base_shear as lists of one length")
        if self.path is None and (self.length_unit or self.force_unit or self.reactions or self.lateral_load):
            raise ValueError(
                "units are for a file, as are reactions and lateral_load. Give displacement in m and base_shear in kN"
            )
        if np.isnan(self.outline().first_yield_shear):
            raise ValueError("the curve never leaves its initial tangent. Push the model until it yields")
        return self

    def points(self) -> tuple[Floats, Floats]:
        return tidy_curve(np.array(self.displacement), np.array(self.base_shear))

    def outline(self) -> Outline:
        return outline_of(*self.points())


class Cycles(Spec):
    """How the fitted backbone unloads and reloads: the keys of the ``multilinear`` law."""

    unloading: Fraction = 0.0
    """Unloading stiffness is k·μ^−unloading."""
    pinch_force: Fraction = 1.0
    pinch_deformation: Fraction = 1.0
    """Reloading passes through these shares of the force and of the way to the last peak."""


class Fit(NamedTuple):
    """Base shears in kN at the same roof displacements in m. The imported ones are NaN past the curve's end."""

    displacement: Floats
    imported: Floats
    fitted: Floats

    @property
    def error(self) -> float:
        """The largest difference, over the imported peak."""
        return float(np.nanmax(abs(self.fitted - self.imported)) / np.nanmax(self.imported))

    def plot(self, axis: Any) -> None:
        """Draw the imported curve and the model's on a matplotlib axis."""
        axis.plot(self.displacement, self.imported, color="0.7", linewidth=3.5, label="Imported")
        axis.plot(self.displacement, self.fitted, color="C0", linewidth=1.3, label="Fitted")
        axis.set(xlabel="Roof displacement (m)", ylabel="Base shear (kN)", xlim=(0, None), ylim=(0, None))
        axis.legend(frameon=False)


class ImportedPushover(StoriedBuilding):
    """A building known by its capacity curve."""

    type: Literal["pushover"] = "pushover"
    curve: Curve
    mode_shape: PerStory | None = None
    """Floor displacements in the first mode, to any scale. Left out: in proportion to elevation."""
    cycles: Cycles = Cycles()
    extrapolate: bool = False
    """Past the curve's end, go on along its last slope if that falls, else level. Otherwise strength is lost."""
    hysteresis: AnyLaw | None = None  # type: ignore[assignment]
    """A law to use in place of the fitted backbone, with the curve's initial stiffness and energy."""

    @model_validator(mode="after")
    def _is_a_building(self) -> Self:
        if base := "soil" if self.soil else "isolation" if self.isolation else "":
            raise ValueError(f"{base} cannot go under an imported curve. Put it in the model that was pushed")
        if self.hysteresis and (self.cycles != Cycles() or self.extrapolate):
            raise ValueError(
                "cycles and extrapolate shape the fitted backbone. Leave them out, or hysteresis"
            )
        if self.shape().max() > 1:
            raise ValueError("mode_shape must be largest at the roof. List it from the ground up")
        displacement, shear = self.curve.points()
        height, weight = self.profile(self.height).sum(), GRAVITY * self.profile(self.mass).sum()
        if displacement[-1] > height / 2:
            raise ValueError(
                f"curve reaches {displacement[-1]:g} m on a building {height:g} m high. "
                'Give its unit, as in curve = { path = "...", length_unit = "mm" }'
            )
        if not 0.003 < shear.max() / weight < 15:
            raise ValueError(
                f"curve peaks at {shear.max():g} kN on a building that weighs {weight:g} kN. "
                'Give mass in t, and the unit of the curve, as in curve = { path = "...", force_unit = "N" }'
            )
        if not self.hysteresis:
            try:
                self._backbone()
            except ValidationError:
                raise ValueError(
                    "curve stiffens again after it has softened, which no backbone with these cycles follows. "
                    "Leave cycles.unloading out, or give a law as hysteresis"
                ) from None
        return self

    def key(self) -> str:
        keys = self.model_dump(mode="json", exclude={*LABELS, "curve"}, exclude_defaults=True)
        return content_key(self.type, keys, self.curve.displacement, self.curve.base_shear)

    def system(self) -> System:
        masses, shape, height = self.profile(self.mass), self.shape(), self._drift_height()
        assembly = Assembly(np.array([height]), np.array([masses @ shape]))
        assembly.add_springs(
            self._spring(), [assembly.drift(0)], 0, parts=(Part("spring", "spring", gauge=height),)
        )
        weight = GRAVITY * masses.sum()
        if self.p_delta:  # the solver takes off weight / height, as if all the weight were at the roof
            assembly.add_elastic([{0: 1.0}], weight / height - self._geometric_stiffness(), damping=0)
        return assembly.system(
            weights=np.array([weight]),
            participation=self._participation(),
            first_yield_shear=self.curve.outline().first_yield_shear,
        )

    def fit(self) -> Fit:
        """The imported curve beside what the model gives when it is pushed."""
        displacement, shear = self.curve.outline().displacement, self.curve.points()[1]
        at = np.union1d(displacement, np.linspace(0, (1 + 2 * FALL) * displacement[-1], 300))
        fitted = self._pushed(self._spring(), at)
        return Fit(at, np.interp(at, displacement, shear, right=np.nan), fitted)

    def notes(self) -> list[str]:
        """What a user should know before trusting the results."""
        drift = self.curve.points()[0][-1] / self._drift_height()
        beyond = "is extrapolated" if self.extrapolate or self.hysteresis else "loses its strength"
        return [
            *self.curve.outline().notes,
            f"the model follows the imported curve to within {self.fit().error:.1%} of its peak",
            f"the curve ends at a story drift of {drift:.2%}; beyond that the model {beyond}",
        ]

    def shape(self) -> Floats:
        heights = self.profile(self.height)
        shape = np.cumsum(heights) if self.mode_shape is None else self.profile(self.mode_shape)
        return shape / shape[-1]

    def _participation(self) -> float:
        masses, shape = self.profile(self.mass), self.shape()
        return float(masses @ shape / (masses @ shape**2))

    def _drifts(self) -> Floats:
        """Of the stories, when the roof has moved by 1 m."""
        return np.diff(self.shape(), prepend=0) / self.profile(self.height)

    def _drift_height(self) -> float:
        """Roof displacement over the largest story drift."""
        return float(1 / self._drifts().max())

    def _geometric_stiffness(self) -> float:
        """The base shear that P-Δ takes for each meter of roof displacement: Γ·ΣP·h·drift².

        The curve has it in already. It is added back to the spring and taken off again outside it, so that it
        goes through no hysteresis, and a building whose strength is gone falls.
        """
        carried = GRAVITY * np.cumsum(self.profile(self.mass)[::-1])[::-1]
        work = carried @ (self.profile(self.height) * self._drifts() ** 2)
        return self.p_delta * self._participation() * float(work)

    def _ultimate_displacement(self) -> float:
        """Where a fifth of the peak shear is lost for good, or the curve ends."""
        displacement, shear, *_ = self.curve.outline()
        last = np.flatnonzero(shear >= 0.8 * shear.max())[-1]
        return float(np.interp(-0.8 * shear.max(), -shear[last : last + 2], displacement[last : last + 2]))

    def _backbone(self) -> tuple[Multilinear, float]:
        """The spring's law and yield shear."""
        at, shear = fit_corners(self.curve.outline(), FITTED_CORNERS)
        slope = min((shear[-1] - shear[-2]) / (at[-1] - at[-2]), 0) + self._geometric_stiffness()
        force = shear + self._geometric_stiffness() * at
        end = ((1 + FALL) * at[-1], 0.0)
        if self.extrapolate:
            run = -force[-1] / slope if slope < 0 < force[-1] else 100 * at[-1]
            end = (at[-1] + run, max(force[-1] + slope * run, 0))
        points = np.array([*zip(at[1:], force[1:], strict=True), end]) / (at[0], force[0])
        capacity = max(self._ultimate_displacement() / at[0], 1.001)
        law = Multilinear(points=points.tolist(), ultimate_ductility=capacity, **self.cycles.model_dump())
        return law, float(force[0])

    def _spring(self) -> Springs:
        """It deforms by the drift, so its force is the shear times the height."""
        displacement, shear, tangent, *_ = self.curve.outline()
        height = self._drift_height()
        stiffness = (tangent + self._geometric_stiffness()) * height**2
        if self.hysteresis is None:
            backbone, strength = self._backbone()
            return backbone.springs(stiffness, strength * height)

        # The yield shear that gives the curve's energy.
        end = self._ultimate_displacement()
        at = np.linspace(0, end, 200)
        low, high = 0.0, 3 * shear.max() + self._geometric_stiffness() * end
        for _ in range(24):
            middle = (low + high) / 2
            spring = self.hysteresis.springs(stiffness, middle * height)
            surplus = np.trapezoid(self._pushed(spring, at) - np.interp(at, displacement, shear), at)
            low, high = (low, middle) if surplus > 0 else (middle, high)
        return spring

    def _pushed(self, spring: Springs, displacement: Floats) -> Floats:
        """Base shears with this spring."""
        specimen, height, forces = Specimens([spring]), self._drift_height(), []
        for drift in displacement / height:
            forces.append(specimen.trial(np.array([drift]))[0][0])
            specimen.commit()
        return np.array(forces) / height - self._geometric_stiffness() * displacement
