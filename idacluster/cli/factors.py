"""``idacluster factors``: seismic factors from a pushover curve made in another program."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from idacluster.cli.printing import print_json
from idacluster.errors import InputError, log

if TYPE_CHECKING:
    from idacluster.assessment.keys import CurveFactors

_CURVE_LINES = {
    "initial_stiffness": "initial stiffness K (kN/m)",
    "first_yield_shear": "shear at first yield (kN)",
    "peak_shear": "peak shear (kN)",
    "ultimate_displacement": "ultimate displacement (m)",
    "energy": "energy E (kN m)",
    "redundancy_factor": "redundancy factor",
    "damping_factor": "damping factor",
}
_IDEALIZED_LINES = {
    "yield_displacement": "yield displacement (m)",
    "yield_shear": "yield shear (kN)",
    "post_yield_ratio": "post-yield stiffness ratio",
    "ductility": "ductility",
    "overstrength": "overstrength",
    "deflection_amplification": "deflection amplification Cd",
}
_METHOD_LINES = {
    "ductility_factor": "ductility factor by",
    "behavior_factor": "behavior factor by",
    "behavior_factor_asd": "for allowable stress, by",
}


def _measured(dimension: str) -> Callable[[str], float]:
    """Reads a number that may have its unit. The dimension is named, since `quantities` loads NumPy."""

    def read(text: str) -> float:
        from idacluster import quantities

        try:
            return float(getattr(quantities, dimension).read(text))
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    return read


def factors(
    curve: Annotated[
        Path, typer.Argument(help="A CSV, text or Excel file of roof displacement and base shear.")
    ],
    period: Annotated[float, typer.Option(help="The fundamental period, in s.")],
    damping: Annotated[float, typer.Option(help="The damping ratio: 0.05 is 5%.")] = 0.05,
    overstrength: Annotated[
        float | None, typer.Option(help="A code's overstrength factor. Left out: yield over design shear.")
    ] = None,
    design_base_shear: Annotated[
        float | None,
        typer.Option(
            parser=_measured("FORCE"),
            metavar="FORCE",
            help='In kN, or with its unit: "35 tonf". Left out: where the curve leaves its initial tangent.',
        ),
    ] = None,
    initial_stiffness: Annotated[
        float | None,
        typer.Option(
            parser=_measured("FORCE_PER_LENGTH"),
            metavar="STIFFNESS",
            help="In kN/m, or with its unit. Left out: the curve's.",
        ),
    ] = None,
    frame_lines: Annotated[int, typer.Option(help="Lines of frames, for the redundancy factor.")] = 4,
    allowable_stress: Annotated[float, typer.Option(help="The factor Y for allowable-stress design.")] = 1.4,
    site: Annotated[str, typer.Option(help="rock, alluvium or soft, for Miranda-Bertero.")] = "alluvium",
    site_period: Annotated[
        float | None, typer.Option(help="The predominant period of a soft site, in s.")
    ] = None,
    length_unit: Annotated[
        str | None, typer.Option(help="If the file does not say, and it is not m.")
    ] = None,
    force_unit: Annotated[
        str | None, typer.Option(help="If the file does not say, and it is not kN.")
    ] = None,
    case: Annotated[
        str | None, typer.Option(help="The load case, sheet or table, if there are several.")
    ] = None,
    reactions: Annotated[
        Path | None, typer.Option(help="For an OpenSees recorder's file: that of the base's reactions.")
    ] = None,
    lateral_load: Annotated[
        float | None, typer.Option(help="In place of the reactions: the sum of the pattern's forces.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Ductility, overstrength, Cd and behavior factors from a pushover curve."""
    from idacluster.assessment.imported import factors_of, interpret
    from idacluster.files.capacity import read_capacity_curve

    _require_positive(
        period=period,
        design_base_shear=design_base_shear,
        initial_stiffness=initial_stiffness,
        lateral_load=lateral_load,
    )
    settings = _settings(
        damping=damping, overstrength=overstrength, frame_lines=frame_lines,
        allowable_stress=allowable_stress, site=site, site_period=site_period,
    )  # fmt: skip
    points = read_capacity_curve(
        curve,
        length_unit=length_unit,
        force_unit=force_unit,
        case=case,
        reactions=reactions,
        lateral_load=lateral_load,
    )
    imported = interpret(*points, initial_stiffness)
    try:
        result = factors_of(
            imported, period=period, damping=damping, design_shear=design_base_shear, settings=settings
        )
    except InputError as error:
        raise InputError(f"{curve}: {error}") from None
    if design_base_shear and not overstrength:
        result["notes"] += _slips(design_base_shear, imported.peak_shear)
    for note in result["notes"]:
        log.warning(note)
    if as_json:
        print_json(result, indent=2)
    else:
        print(_text(result))


def _slips(design_shear: float, peak_shear: float) -> list[str]:
    from idacluster.quantities import FORCE
    from idacluster.workflow.ranges import likely, odd_overstrength

    if not (odd := odd_overstrength(design_shear, peak_shear, peak_shear)):
        return []
    found, usual = odd
    return [
        f"--design-base-shear {design_shear:.10g} kN {found}. {likely(design_shear, FORCE, usual)}; "
        "or else check the curve's unit of force."
    ]


def _flag(key: object) -> str:
    return "--" + str(key).replace("_", "-")


def _require_positive(**values: float | None) -> None:
    for key, value in values.items():
        if value is not None and not 1e-6 < value < 1e15:
            raise InputError(f"{_flag(key)}: {value:g} is not a usable value. Give a positive number.")


def _settings(**flags: Any) -> "CurveFactors":
    from pydantic import ValidationError

    from idacluster.assessment.keys import CurveFactors

    try:
        return CurveFactors(**flags)
    except ValidationError as error:
        fault = error.errors()[0]
        key = fault["loc"][0] if fault["loc"] else "site_period"
        cause = fault["msg"].removeprefix("Value error, ").replace("Input", repr(fault["input"]))
        mend = " Give a ratio: 5% is 0.05." if key == "damping" else ""
        raise InputError(f"{_flag(key)}: {cause}.{mend}") from None


def _text(result: dict[str, Any]) -> str:
    from idacluster.assessment.imported import TITLES
    from idacluster.text import cell_text

    def line(title: str, *cells: float | str) -> str:
        return f"{title:<28}" + "".join(f"{cell_text(cell, digits=4):>17}" for cell in cells)

    columns = result["idealizations"].values()
    lines = [line(title, result[key]) for key, title in _CURVE_LINES.items()]
    lines += ["", line("idealized by", *(TITLES[name] for name in result["idealizations"]))]
    lines += [line(title, *(column[key] for column in columns)) for key, title in _IDEALIZED_LINES.items()]
    for key, title in _METHOD_LINES.items():
        lines.append(title)
        lines += [
            line(f"  {TITLES[method]}", *(column[key][method] for column in columns))
            for method in result[key]
        ]
    return "\n".join(lines)
