"""``idacluster draw``."""

from pathlib import Path
from typing import Annotated

import typer

from idacluster.cli.options import Buildings, Force
from idacluster.errors import InputError, log


def draw(
    workflow: Annotated[Path, typer.Argument(help="The workflow's .toml file.")],
    *,
    buildings: Buildings = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="The .png, .pdf or .svg file. With several buildings, each one's name is added to it."
        ),
    ] = None,
    modes: Annotated[int, typer.Option(min=0, max=6, help="How many mode shapes to draw.")] = 3,
    limit: Annotated[int, typer.Option(min=0, help="Buildings to draw; 0 for all.")] = 6,
    force: Force = False,
) -> None:
    """Draw a workflow's buildings as they are modeled: members, sections, supports and mode shapes."""
    from idacluster.patterns import is_named
    from idacluster.report.output import file_name, unique_names
    from idacluster.report.plots.drawing import figure_kind, save_figure
    from idacluster.report.plots.elevation import model_of, sheet
    from idacluster.report.selection import spread
    from idacluster.schema import suggestion
    from idacluster.text import printable
    from idacluster.workflow import load_workflow

    if out:
        figure_kind(out)
    loaded = load_workflow(workflow)
    names = [building.name for building in loaded.buildings]
    for pattern in buildings or ():
        if not any(is_named(name, [pattern]) for name in names):
            raise InputError(f"{workflow}: there is no building {pattern!r}. {suggestion(pattern, names)}")
    chosen = [each for each in loaded.buildings if is_named(each.name, buildings or ["*"])]
    drawn, out = spread(chosen, limit or len(chosen)), out or Path(f"{file_name(loaded.name)}-drawing.png")
    for building, name in zip(drawn, unique_names(each.name for each in drawn), strict=True):
        path = out if len(drawn) == 1 else out.with_stem(f"{out.stem}-{name}")
        save_figure(sheet(model_of(building), modes), path, force=force, dpi=200)
        print(printable(f"Wrote {path}"))
    if len(drawn) < len(chosen):
        log.info(
            "These are %d of %d buildings. Select with --building, or add --limit 0.", len(drawn), len(chosen)
        )
