"""``idacluster report``."""

from pathlib import Path
from typing import Annotated

import typer

from idacluster.cli.options import Buildings, Force, Location
from idacluster.errors import InputError


def report(
    store: Location,
    *,
    out: Annotated[Path | None, typer.Option(help="The .html file. Left out: beside the store.")] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also save each figure in a file of its own, here.")
    ] = None,
    kind: Annotated[
        str | None, typer.Option("--format", metavar="svg|pdf|png", help="Of those files. Left out: svg.")
    ] = None,
    buildings: Buildings = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="By a swept key, such as period=0.5..1. May be repeated."),
    ] = None,
    limit: Annotated[
        int, typer.Option(min=0, help="Buildings that get figures of their own; 0 for all.")
    ] = 6,
    force: Force = False,
) -> None:
    """Write an HTML report with figures, which works offline."""
    from idacluster import api
    from idacluster.report.html.page import write_report
    from idacluster.report.output import beside_store, require_folder
    from idacluster.report.plots.gallery import Gallery
    from idacluster.report.query import Query
    from idacluster.schema import one_of

    if out and out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: end the name with .html. For the figures alone, add --figures FOLDER")
    extension = one_of("format", (kind or "svg").lower(), ("svg", "pdf", "png"))
    query = Query.of(api.open(store), buildings, where=where)
    query.require_building_keys()
    out = out or beside_store(query.results.location, "-report.html")
    if kind and not figures:
        figures = beside_store(query.results.location, "-figures")
    if figures:
        require_folder(figures)
    gallery = Gallery(query.results, query.buildings(), limit)
    write_report(query, gallery, out, force=force)
    print(f"Wrote {out}")
    if figures:
        print(f"Wrote {gallery.save(figures, extension, force=force)} figures in {figures}")
