"""Keys whose values lie outside what is ever built, and the unit that would bring them back.

The ranges are wide, and are our own judgment. A key that is not listed gets that of its dimension.
"""

import functools
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from idacluster import quantities
from idacluster.buildings.frames.sections import STEEL_MODULUS
from idacluster.schema import Spec, Taper, dimension_of
from idacluster.units import GRAVITY


class Range(NamedTuple):
    low: float
    typical: float
    high: float


_BY_KEY = {  # the first pattern that ends the key, as in "frame.beams.yield_moment", holds
    r"sdof\.(mass|period)|^ida\.free_vibration|\.dt": Range(0, 1, math.inf),
    r"height": Range(0.1, 3.5, 200),
    r"bays": Range(0.3, 6, 60),
    r"hoops\.spacing": Range(0.02, 0.1, 0.8),
    r"diameter": Range(0.002, 0.02, 0.065),
    r"cover|doubler": Range(0, 0.03, 0.15),
    r"offset|splice": Range(0, 0.5, 3.5),
    r"unbraced_length": Range(0.1, 3, 30),
    r"beams\.load": Range(0, 30, 1000),
    r"(ends|panel\w*)\.stiffness|base_stiffness": Range(0, 1e6, 1e11),
    r"spacing": Range(0.3, 3, 20),
    r"(beams|columns|braces)\.(depth|width)": Range(0.005, 0.4, 5),
    r"(beams|columns|braces|plates)\.(thickness|flange|web)": Range(1e-4, 0.015, 1.5),
    r"wall\.(boundary\.)?thickness": Range(0.03, 0.25, 3),
    r"wall\.length": Range(0.3, 5, 100),
    r"\.(width|breadth)": Range(0.5, 30, 300),
    r"roof_displacement": Range(1e-4, 0.2, 8),
    r"soil\.mass": Range(0, 1e3, 5e5),
    r"mass": Range(0, 300, 30_000),
    r"concrete\.strength": Range(9, 30, 150),
    r"tensile_strength": Range(0, 3, 12),
    r"(yield|ultimate)_stress": Range(1, 300, 1400),
    r"shear_modulus": Range(1, 100, 40_000),
    r"modulus": Range(1000, 1e5, 250_000),
    r"frame\.(beams|columns)\.(ends\.stub_)?ei": Range(1, 1e5, 1e10),
    r"frame\.(beams|columns)\.(\w+\.)?yield_moment": Range(0.1, 400, 2e5),
    r"frame\.(columns|braces)\.(yield|buckling)_force": Range(1, 3000, 5e5),
    r"plastic": Range(1e-4, 0.03, 0.4),
    r"post_cap|ultimate": Range(1e-4, 0.15, 1.5),
    r"damping(\.ratio)?": Range(0, 0.05, 0.45),
    r"_strain": Range(0, 0.01, 0.3),
    r"spectrum\.pga": Range(0.01, 0.3, 1.2),
    r"sds|sd1": Range(0.01, 0.8, 3.5),
}
_BY_DIMENSION = {
    quantities.LENGTH: Range(1e-4, 0.5, 300),
    quantities.AREA: Range(1e-6, 2e-3, 50),
    quantities.FORCE: Range(0, 1e5, 1e11),
    quantities.MOMENT: Range(0, 1e4, 1e8),
    quantities.FORCE_PER_LENGTH: Range(0, 1e5, 1e9),
    quantities.RIGIDITY: Range(0.1, 1e7, 1e13),
    quantities.STRESS: Range(0.01, 100, 250_000),
    quantities.MASS: Range(0, 300, 5e5),
    quantities.DENSITY: Range(0.8, 1.8, 10),
    quantities.TIME: Range(1e-3, 1, 30),
    quantities.VELOCITY: Range(20, 300, 4000),
    quantities.ACCELERATION: Range(0.005, 0.5, 6),
    quantities.RATIO: Range(0, 0.02, 1),
}
_YIELDING = {
    ("yield_moment", "ei"): ("curvature", "1/m", Range(1e-5, 4e-3, 0.2)),
    ("yield_force", "ea"): ("strain", "", Range(5e-5, 1.5e-3, 0.03)),
    ("buckling_force", "ea"): ("strain", "", Range(1e-6, 5e-4, 0.03)),
    ("yield_shear", "ga"): ("shear strain", "", Range(1e-5, 2e-3, 0.1)),
    ("strength", "stiffness"): ("displacement", "m", Range(1e-4, 0.02, 1)),
}
"""A strength and its stiffness, and where their ratio makes a part yield."""

_OVERSTRENGTH = Range(0.5, 2.5, 11)
"""Tonnes-force taken for kN multiply it by 9.8, which takes even the leanest design past the upper end."""
_WEAKEST_STEEL = 70.0
"""In MPa. The softest plates yield at 80, and every grade in ksi, kgf/mm² or kN/cm² is below it."""
_MOST_YIELD_STRAIN = 0.007


def tables_in(value: Any, key: str = "") -> Iterator[tuple[str, Spec]]:
    """A table and all that it holds at any depth, each with the dotted start of its keys."""
    if isinstance(value, Spec) and not isinstance(value, Taper):
        yield key and f"{key}.", value
        value = vars(value)
    if isinstance(value, dict):
        for name, item in value.items():
            yield from tables_in(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, tuple) and value and isinstance(value[0], Spec):
        for number, item in enumerate(value, 1):
            yield from tables_in(item, f"{key}[{number}]")


def numbers_of(table: Spec, key: str) -> list[float]:
    """The values of a key, but for zero and for the likes of 1e9, which stand for "none" and "no limit"."""
    value = getattr(table, key, None)
    values = (
        vars(value).values() if isinstance(value, Taper) else value if isinstance(value, tuple) else [value]
    )
    return [v for v in values if isinstance(v, float) and v > 0 and (v < 1e6 or math.log10(v) % 1)]


def key_slips(value: Any, kind: str = "", key: str = "") -> Iterator[str]:
    """What is implausible in a table, which is a building of this kind or else stands under this key."""
    for start, table in tables_in(value, key):
        found = [*_out_of_range(table, start, kind)] or [
            *_odd_material(table),
            *_odd_yielding(table),
            *_odd_weight(table),
        ]
        yield from (start + slip for slip in found)


def likely(value: float, dimension: quantities.Dimension, usual: Range, key: str = "it") -> str:
    """A sentence with the unit, if any, in which a value would be an ordinary one."""
    misfits = {
        unit: abs(math.log(converted / usual.typical)) + 0.3 * rank
        for rank, unit in enumerate(dimension.others)
        if usual.low <= (converted := value * dimension.size(unit)) <= usual.high and converted > 0
    }
    if not misfits:
        return f"A number without a unit is {f'in {dimension.unit}' if dimension.unit else 'a ratio'}"
    unit = min(misfits, key=misfits.__getitem__)
    return f'If {key} is in {unit}, write "{value:.10g} {unit}"'


def odd_overstrength(design_shear: float, least: float, most: float) -> tuple[str, Range] | None:
    """For a strength between these bounds: what is wrong with a design base shear, and where one should lie."""
    if not (least / design_shear > _OVERSTRENGTH.high or most / design_shear < _OVERSTRENGTH.low):
        return None
    strength = least if least > design_shear else most
    usual = Range(*(strength / factor for factor in reversed(_OVERSTRENGTH)))
    return f"gives an overstrength of about {strength / design_shear:.2g}", usual


@functools.cache
def _usual(table: type[Spec], key: str, path: str) -> tuple[quantities.Dimension, Range] | None:
    if dimension := dimension_of(table, key):
        path = re.sub(r"\[\d+\]", "", path)
        listed = (usual for pattern, usual in _BY_KEY.items() if re.search(f"(?:{pattern})$", path))
        return dimension, next(listed, _BY_DIMENSION[dimension])
    return None


def _out_of_range(table: Spec, start: str, kind: str) -> Iterator[str]:
    for key in vars(table):
        if known := _usual(type(table), key, f"{kind}.{start}{key}".lstrip(".")):
            dimension, usual = known
            for value in [v for v in numbers_of(table, key) if not usual.low <= v <= usual.high][:1]:
                amount = f"{value:.10g} {dimension.unit}".strip()
                size = "large" if value > usual.high else "small"
                yield f"{key} = {amount} is implausibly {size}. {likely(value, dimension, usual)}"


def _odd_material(table: Spec) -> Iterator[str]:
    modulus = min(numbers_of(table, "modulus"), default=STEEL_MODULUS)
    for stress in numbers_of(table, "yield_stress")[:1]:
        if stress < _WEAKEST_STEEL and modulus > STEEL_MODULUS / 2:
            unit = likely(stress, quantities.STRESS, Range(200, 330, 700))
            yield f"yield_stress = {stress:g} MPa is too low for steel. {unit}"
        elif stress / modulus > _MOST_YIELD_STRAIN:
            mend = (
                "The whole rectangle gets that stress, not its bars alone: for concrete, give yield_moment"
                if getattr(table, "shape", None) == "rectangle"
                else likely(modulus, quantities.STRESS, Range(1.5e5, 2e5, 2.2e5), "modulus")
            )
            yield (
                f"yield_stress = {stress:g} MPa with modulus = {modulus:g} MPa yields at a strain of "
                f"{stress / modulus:.1%}, as no building material does. {mend}"
            )


def _odd_yielding(table: Spec) -> Iterator[str]:
    for keys, (measure, unit, usual) in _YIELDING.items():
        force, slope = (max(numbers_of(table, key), default=0) for key in keys)
        if not (force and slope) or usual.low <= force / slope <= usual.high:
            continue
        fitting = (
            Range(*(slope * bound for bound in usual)),
            Range(*(force / bound for bound in reversed(usual))),
        )
        mends = [
            likely(value, dimension, bounds, key)
            for key, value, bounds in zip(keys, (force, slope), fitting, strict=True)
            if (dimension := dimension_of(type(table), key))
        ]
        reached = f"{force / slope:.2g} {unit}".strip()
        yield ". ".join(
            [f"{keys[0]} does not fit {keys[1]}: it is reached at a {measure} of {reached}", *mends]
        )


def _odd_weight(table: Spec) -> Iterator[str]:
    weights, masses = numbers_of(table, "weight"), numbers_of(table, "mass")
    if weights and masses:
        weight, usual = max(weights), Range(*(GRAVITY * max(masses) * share for share in (0.25, 1, 4)))
        if not usual.low <= weight <= usual.high:
            yield (
                f"weight = {weight:.10g} kN is {weight / usual.typical:.2g} times that of mass = {max(masses):g} t. "
                f"{likely(weight, quantities.FORCE, usual)}; or else check mass"
            )
