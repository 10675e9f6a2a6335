"""``idacluster export``."""

import os
from pathlib import Path
from typing import Annotated

import typer

from idacluster.cli.options import Buildings, Force, Location, Records, Variables, Where
from idacluster.errors import InputError

_SUFFIXES = {"csv": ".csv", "xlsx": ".xlsx", "excel": ".xlsx", "netcdf": ".nc", "nc": ".nc"}


def export(
    store: Location,
    groups: Annotated[
        list[str] | None,
        typer.Argument(help="Such as summary, runs or history. Left out: all that are stored."),
    ] = None,
    *,
    out: Annotated[
        Path | None,
        typer.Option(
            help="An .xlsx, .nc or .csv file, or a folder for CSV files. Left out: beside the store."
        ),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option("--format", metavar="csv|xlsx|netcdf", help="Left out: as --out ends, or else csv."),
    ] = None,
    buildings: Buildings = None,
    records: Records = None,
    where: Where = None,
    variables: Variables = None,
    force: Force = False,
) -> None:
    """Write results as CSV, Excel or netCDF, with their units."""
    from idacluster import api
    from idacluster.report.output import beside_store
    from idacluster.report.query import Query
    from idacluster.report.tabular import export as writers
    from idacluster.schema import one_of

    for group in groups or ():
        if Path(group).suffix.lower() in _SUFFIXES.values():
            raise InputError(f"{group}: is not a group. To name the file, write --out {group}")
    suffix = _SUFFIXES[one_of("format", kind.lower(), _SUFFIXES)] if kind else None
    query = Query.of(api.open(store), buildings, records, where, variables)
    if out is None:
        out = beside_store(query.results.location, suffix if suffix in (".xlsx", ".nc") else "-tables")
        ending = "" if suffix in (None, ".csv") else out.suffix
    else:
        ending = _ending(out, suffix)
    write = {
        "": writers.to_folder,
        ".csv": writers.to_csv,
        ".xlsx": writers.to_excel,
        ".nc": writers.to_netcdf,
    }
    write[ending](query, groups or [], out, force=force)
    print(f"Wrote {out}")


def _ending(out: Path, wanted: str | None) -> str:
    """Empty for a folder."""
    ending = "" if os.path.isdir(out) else out.suffix.lower()  # noqa: PTH112, which raises nothing for a bad name
    if ending and ending not in _SUFFIXES.values():
        raise InputError(f"--out {out}: end the name with .xlsx, .nc or .csv, or name a folder for CSV files")
    if wanted and wanted != (ending or ".csv"):
        raise InputError(f"--out {out}: does not fit --format. Name a file that ends with {wanted}")
    return ending
