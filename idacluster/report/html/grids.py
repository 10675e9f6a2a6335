"""A table of a report as text, and the parts that it is made from."""

import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import xarray as xr

from idacluster.assessment import Headline
from idacluster.assessment.groups.flat import Table
from idacluster.assessment.notes.phrases import state_name
from idacluster.report.wording import named
from idacluster.text import cell_text

MOST_ROWS = 3000
_LONGEST_SETTING = 600
_OWN_LABELS = {"idealization", "code", "pattern", "response"}


class Grid(NamedTuple):
    caption: str
    headings: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    cut: bool = False
    """Whether there are further rows."""


def headline_grid(table: Headline) -> Grid:
    numeric = [key != "building" for key in table.columns]
    return Grid(
        "", list(table.columns.values()), table.cells()[:MOST_ROWS], numeric, len(table.rows) > MOST_ROWS
    )


def settings_grid(caption: str, table: Mapping[str, Any]) -> Grid:
    return Grid(caption, ["Key", "Value"], [list(pair) for pair in _flattened(table, "")], [False, False])


def _flattened(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value != []:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield prefix + key, text if len(text) <= _LONGEST_SETTING else text[:_LONGEST_SETTING] + "…"


def grid_of(
    caption: str,
    columns: Mapping[str, xr.DataArray],
    where: xr.DataArray | None = None,
    most: int = MOST_ROWS,
) -> Grid:
    """A row for each combination of the columns' labels."""
    dataset = xr.Dataset({heading: each.reset_coords(drop=True) for heading, each in columns.items()})
    dims = tuple(map(str, max(columns.values(), key=lambda each: each.ndim).dims))
    table = Table("", dataset, dims, list(columns), {} if where is None else {"": where})
    frame, cut = table.head(most)
    words = _OWN_LABELS | {heading for heading, each in columns.items() if "flag_meanings" in each.attrs}
    wording: dict[Any, Callable[[Any], str]] = {**dict.fromkeys(words, named), "limit_state": state_name}
    cells = [list(map(wording.get(name, _cell), frame[name].tolist())) for name in frame]
    headings = [table.heading(name) if name in columns else named(name) for name in table.columns]
    numeric = [frame[name].dtype.kind in "fi" for name in frame]
    return Grid(caption, headings, [list(row) for row in zip(*cells, strict=True)], numeric, cut)


def _cell(value: str | float) -> str:
    return str(value) if isinstance(value, int) else cell_text(value)


def titled(table: xr.Dataset, **titles: str) -> dict[str, xr.DataArray]:
    """Variables as columns under these titles. One that the table lacks, as in an earlier store, is left out."""
    return {title: table[name] for name, title in titles.items() if name in table}


def bounds_of(table: xr.Dataset, name: str, title: str) -> dict[str, xr.DataArray]:
    """Columns for what is known of a variable, if that is anywhere more than its value."""
    columns = titled(
        table, **{f"{name}_at_least": f"{title}, at least", f"{name}_at_most": f"{title}, at most"}
    )
    return columns if any((table[name].isnull() & each.notnull()).any() for each in columns.values()) else {}
