"""The results of a study, as labeled arrays."""

import html
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import xarray as xr

from idacluster.errors import InputError, RunError
from idacluster.schema import one_of
from idacluster.store.root import PROVENANCE
from idacluster.store.snapshot import Snapshot
from idacluster.store.store import Store
from idacluster.text import counted, printable, rows_as_text

if TYPE_CHECKING:
    import pandas as pd

    from idacluster.motions import Record

_MOST_SHOWN = 30


class _Tables(Mapping[str, xr.Dataset]):
    """Opens each group when it is first asked for."""

    def __init__(self, snapshot: Snapshot, groups: list[str]) -> None:
        self._snapshot = snapshot
        self._opened: dict[str, xr.Dataset | None] = dict.fromkeys(groups)

    def __getitem__(self, group: str) -> xr.Dataset:
        if (dataset := self._opened[group]) is None:
            dataset = self._opened[group] = self._snapshot.dataset(group)
        return dataset

    def __iter__(self) -> Iterator[str]:
        return iter(self._opened)

    def __len__(self) -> int:
        return len(self._opened)


class Results:
    """Each of `groups` is an attribute that gives an `xarray.Dataset`: ``results.runs``, ``results.summary``...

    Values are read from the store when they are used. A status or a verdict is a code there; `table` gives words.
    """

    def __init__(self, store: Store, counts: Mapping[str, int] | None = None) -> None:
        if not store.root or not store.has_tables:
            raise RunError(
                f"{store.location} has no tables: no run has finished there yet, or its zarr.json is damaged. "
                "`idacluster status` tells whether one is going on; if not, run the workflow again"
            )
        self._store, self._attributes = store, store.root.attributes
        self._snapshot = Snapshot(store.folder, store.root.contents)
        self.location: str = store.location
        self.workflow: dict[str, Any] = self._attributes["workflow"]
        """As it was run, with every default filled in."""
        self.name: str = self.workflow["name"]
        self.finished: float = self._attributes["finished"]
        """When the tables were written, in seconds since 1970."""
        self.failures: dict[str, str] = self._attributes["failures"]
        """The cause, for each building that broke."""
        analyses, failed = self._attributes["analyses"], self._attributes["failed"]
        unchanged = {
            "analyses": analyses,
            "computed": 0,
            "reused": analyses,
            "failed": failed,
            "supporting": 0,
        }
        self.counts: dict[str, int] = dict(counts or unchanged)
        """What ``idacluster run --json`` prints."""
        self.groups: tuple[str, ...] = tuple(
            name for name in store.root.contents.groups() if name != PROVENANCE
        )
        self.tables: Mapping[str, xr.Dataset] = _Tables(self._snapshot, list(self.groups))
        """The groups by name."""

    def __getattr__(self, name: str) -> xr.Dataset:
        if name in (groups := vars(self).get("groups", ())):
            return self.tables[name]
        why = f"its groups are {', '.join(groups)}" if groups else "every building failed; see `failures`"
        raise AttributeError(f"these results have no {name!r}: {why}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.groups]

    def table(self, group: str = "headline", *variables: str) -> "pd.DataFrame":
        """A group as a pandas table, with a row for each combination of labels and words in place of codes.

        Without `variables` it is the group's main table, as ``idacluster show`` prints it. The units of each
        column are in ``attrs["units"]``.
        """
        from idacluster.assessment.groups.flat import Answer, numbered, tables
        from idacluster.assessment.headlines import HEADLINE, headline_dataset

        self._require_results()
        one_of("group", group, (HEADLINE, *self.groups))
        dataset = headline_dataset(self.tables) if group == HEADLINE else numbered(self.tables[group])
        names = list(map(str, dataset.data_vars))
        for name in variables:
            one_of("variable", name, names, group)
        answer = Answer(group, dataset, list(dict.fromkeys(variables)) or names, {})
        first, *others = tables(answer, merged=bool(variables))
        if others and variables:
            raise InputError(
                f"{first.variables[0]} and {others[0].variables[0]} run along different dimensions, so they make "
                "no one table. Ask for them one by one"
            )
        frame = first.head(0)[0].reset_index(drop=True)
        frame.attrs["units"] = {name: dataset[name].attrs["units"] for name in first.columns}
        return frame

    def history(
        self, building: str, record: str, level: int, *, stories: bool = False, run_scripts: bool = False
    ) -> xr.Dataset:
        """The response history of one analysis of `runs`. One that was not stored is computed again.

        `level` is a position along that dimension: 0 is the lowest intensity, and -1 the curve's highest.
        `stories` asks for each story's response too, even if only the roof's was stored. To compute a history
        in OpenSees is to run a script or its commands, which needs `run_scripts`: allow it only if you trust
        the store. A model that was translated does not need it.
        """
        from idacluster.store.histories import history

        run = self._analysis(building, record, level)
        return history(self._store.folder, self._attributes, run, stories=stories, run_scripts=run_scripts)

    def members(
        self,
        building: str | None = None,
        record: str | None = None,
        level: int | None = None,
        *,
        pushover: str | None = None,
    ) -> xr.Dataset:
        """The peak demand and the loop of each hinge, brace and plate, computed again from the store.

        They are those of the pushover under a load pattern, or else of one analysis, as in `history`. Without a
        `level` it is the record's lowest collapse, or its last analysis, and without a `record` the median collapse.
        """
        from idacluster.store import members

        name = self._label("building", building)
        if pushover is not None:
            if record is not None or level is not None:
                raise InputError("give a pushover, or a record and a level, but not both")
            return members.in_pushover(self._attributes, name, pushover)
        if record is None and level is not None:
            raise InputError("a level belongs to a record's curve. Name the record too")
        runs = self.runs[["im", "status"]].sel(building=name)
        record = self._label("record", members.median_collapse(runs) if record is None else record)
        level = members.first_collapse(runs.sel(record=record)) if level is None else level
        return members.in_analysis(self._store.folder, self._attributes, self._analysis(name, record, level))

    def model(self, building: str | None = None) -> xr.Dataset:
        """A building's geometry, parts and mode shapes, as `figures.elevation` draws them."""
        from idacluster.assessment.geometry import vibrating
        from idacluster.store.members import native_structure

        name = self._label("building", building)
        return vibrating(native_structure(self._attributes, name)).assign_attrs(building=name)

    def _require_results(self) -> None:
        if not self.groups:
            raise RunError(f"{self.location} has no results, since every building failed. See `failures`")

    def _label(self, dimension: str, given: Any) -> str:
        self._require_results()
        label = given.item() if isinstance(given, xr.DataArray) else given
        return one_of(dimension, label, self.runs[dimension].to_numpy())

    def _analysis(self, building: str, record: str, level: int) -> xr.Dataset:
        """One of `runs`, with its provenance."""
        from idacluster.store.histories import position

        labels = {"building": self._label("building", building), "record": self._label("record", record)}
        cause = self.failures.get(labels["building"])
        if cause and self.runs["scale_factor"].sel(labels).isnull().all():
            raise RunError(f"building {labels['building']!r} failed, and has no histories: {cause}")
        curve = self.runs[["im", "scale_factor", "status"]].sel(labels).load()
        keys = self._snapshot.dataset(PROVENANCE).sel(labels).reset_coords(drop=True)
        return curve.isel(level=position(curve, level)).assign(keys.data_vars)

    def motions(self) -> "list[Record]":
        """The records as they were run: processed, but not scaled."""
        from idacluster.store.work import Work

        return Work(self._store.folder).records(self._attributes["study"])

    def __repr__(self) -> str:
        rows, notes = self._headline()
        heading = [printable(f"Results of {self.name!r} in {self.location}"), self._extent()]
        table = [rows_as_text(rows[0], rows[1:])] if rows else []
        return "\n\n".join(["\n".join(heading), *table, "\n".join(map(printable, notes))])

    def _repr_html_(self) -> str:
        def tagged(tag: str, *texts: str) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        rows, notes = self._headline()
        table = "".join(f"<tr>{tagged('td' if place else 'th', *row)}</tr>" for place, row in enumerate(rows))
        heading = f"{tagged('strong', self.name)} in {tagged('code', self.location)}<br>{self._extent()}"
        return f"<p>{heading}</p><table>{table}</table>{tagged('p', *notes)}"

    def _extent(self) -> str:
        counts = self.counts
        sizes = {"building": len(self.workflow["buildings"])}
        if self.groups:
            sizes["record"] = self.tables["records"].sizes["record"]
        return (
            "".join(f"{counted(size, name)}, " for name, size in sizes.items())
            + f"{counts['analyses']:,} analyses: "
            + ", ".join(f"{counts[name]:,} {name}" for name in ("computed", "reused", "failed"))
        )

    def _headline(self) -> tuple[list[list[str]], list[str]]:
        """A table with its headings first, and what to read with it."""
        from idacluster.assessment import headline

        failures = [f"Building {name!r} failed: {cause}" for name, cause in self.failures.items()][
            :_MOST_SHOWN
        ]
        if not self.groups:
            return [], failures
        found = headline(self.tables)
        hidden = len(found.rows) - _MOST_SHOWN
        more = [f"And {hidden:,} more buildings: see `idacluster show`."] if hidden > 0 else []
        notes = [*more, *found.legend, *found.notes, *failures, f"Groups: {', '.join(self.groups)}"]
        return [list(found.columns.values()), *found.cells()[:_MOST_SHOWN]], notes
