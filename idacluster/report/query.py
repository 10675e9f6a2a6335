"""What ``show``, ``export`` and ``report`` are asked for, and the part of the results that answers it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np
import xarray as xr

from idacluster.assessment import GROUPS
from idacluster.assessment.groups.flat import Answer, numbered
from idacluster.assessment.headlines import HEADLINE, headline_dataset
from idacluster.assessment.notes.procedures import pushover_cautions
from idacluster.errors import InputError, RunError
from idacluster.report.selection import Condition
from idacluster.schema import one_of
from idacluster.solver.interface import HISTORY_CHANNELS

if TYPE_CHECKING:
    from idacluster.results import Results

HISTORY = "history"
"""Asked for like a group, though it is not stored as one."""

_LIKELIEST = ("summary", "factors", "runs")


@dataclass(frozen=True)
class Query:
    results: "Results"
    conditions: tuple[Condition, ...] = ()
    variables: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        results: "Results",
        buildings: Sequence[str] | None = None,
        records: Sequence[str] | None = None,
        where: Sequence[str] | None = None,
        variables: Sequence[str] | None = None,
    ) -> Self:
        """From the options of the command line."""
        if "summary" not in results.groups:
            causes = "; ".join(f"{name}: {cause}" for name, cause in list(results.failures.items())[:3])
            raise RunError(f"{results.location} has no results, since every building failed. {causes}")
        named = {"building": buildings, "record": records}
        conditions = [Condition(key, tuple(values)) for key, values in named.items() if values]
        names = dict.fromkeys(name.strip() for given in variables or () for name in given.split(","))
        return cls(results, (*conditions, *map(Condition.parse, where or ())), tuple(names))

    @property
    def groups(self) -> list[str]:
        return [HEADLINE, *(group for group in GROUPS if group in self.results.groups)]

    def buildings(self) -> list[str]:
        """Those that meet the conditions on names and swept keys."""
        keys = self._building_keys()
        chosen = np.ones(keys["building"].size, bool)
        for condition in self.conditions:
            if condition.key in keys:
                chosen &= condition.holds(keys[condition.key]).to_numpy()
        if not chosen.any():
            raise InputError("no building meets all of those conditions. Leave one out")
        return keys["building"].to_numpy()[chosen].tolist()

    def by_building(self) -> dict[str, xr.Dataset]:
        """The stored groups, cut down to the chosen buildings."""
        chosen = self.buildings()
        tables = {group: _of_buildings(self.results.tables[group], chosen) for group in self.groups[1:]}
        return {group: table for group, table in tables.items() if table.sizes.get("building", 1)}

    def cautions(self, groups: Collection[str]) -> list[str]:
        """What a reader of these groups must know, besides the notes of the headline."""
        if "pushover" not in groups:
            return []
        return pushover_cautions(_of_buildings(self.results.tables["pushover"], self.buildings()))

    def require_building_keys(self) -> None:
        """Refuse a condition on anything but names and swept keys."""
        for condition in self.conditions:
            one_of("swept key", condition.key, self._building_keys())

    def likeliest_group(self) -> str:
        """The first that has every variable and key that was named."""
        keys = {condition.key for condition in self.conditions} - set(self._building_keys())
        if not keys and not self.variables:
            return HEADLINE
        for group in (*_LIKELIEST, *self.groups[1:], HEADLINE):
            dataset = self._dataset(group)
            if keys <= _keys(dataset) and set(self.variables) <= set(dataset.data_vars):
                return group
        self.answers(self.groups)  # names the variable or key that is nowhere
        raise InputError(f"no one group has all of {', '.join([*self.variables, *keys])}. Ask for fewer")

    def answers(self, groups: Sequence[str]) -> list[Answer]:
        """A condition or a variable applies to each of the groups that has it, and one of them must."""
        groups = [one_of("group", group, [*self.groups, HISTORY]) for group in dict.fromkeys(groups)]
        if HISTORY in groups:
            if len(groups) > 1:
                raise InputError("a history is of one analysis. Ask for it apart from other groups")
            return self._history()
        datasets = {group: self._dataset(group) for group in groups}
        conditions = self.conditions
        if any("building" in dataset.dims for dataset in datasets.values()):
            chosen = self.buildings()
            datasets = {group: _of_buildings(dataset, chosen) for group, dataset in datasets.items()}
            conditions = tuple(each for each in conditions if each.key not in self._building_keys())
        return self._narrowed(datasets, conditions)

    def _narrowed(self, datasets: dict[str, xr.Dataset], conditions: Sequence[Condition]) -> list[Answer]:
        place = next(iter(datasets)) if len(datasets) == 1 else ""
        keys = sorted({key for dataset in datasets.values() for key in _keys(dataset)})
        keys += list(self._building_keys()) if "building" in keys else []
        for condition in conditions:
            self._require("key", condition.key, place, keys)
        for name in self.variables:
            self._require(
                "variable", name, place, [str(each) for dataset in datasets.values() for each in dataset]
            )
        answers = [self._answer(group, dataset, conditions) for group, dataset in datasets.items()]
        answers = [answer for answer in answers if answer.variables and all(answer.dataset.sizes.values())]
        if not answers:
            raise InputError(f"nothing{place and ' of '}{place} meets all of those conditions. Leave one out")
        return answers

    def _require(self, kind: str, name: str, place: str, known: Sequence[str]) -> None:
        if name in known:
            return
        others = [group for group in self.groups[1:] if name in _keys(self.results.tables[group])]
        if others and others[0] != place:
            raise InputError(
                f"{name!r} is no {kind} of {place or 'those groups'}. These groups have it: {', '.join(others)}"
            )
        one_of(kind, name, known, place)

    def _answer(self, group: str, dataset: xr.Dataset, conditions: Sequence[Condition]) -> Answer:
        for condition in conditions:
            if condition.key in dataset.dims:
                dataset = dataset.isel({condition.key: condition.holds(dataset[condition.key]).to_numpy()})
        rows: dict[str, xr.DataArray] = {}
        for condition in conditions:
            if condition.key in dataset.data_vars:
                rows[condition.key] = condition.holds(dataset[condition.key]) & rows.get(condition.key, True)
        variables = [str(name) for name in self.variables or dataset.data_vars if name in dataset.data_vars]
        return Answer(group, dataset, variables, rows)

    def _building_keys(self) -> dict[str, xr.DataArray]:
        summary = self.results.summary
        swept = {each.attrs["swept"]: each for each in summary.coords.values() if "swept" in each.attrs}
        return {**swept, "building": summary["building"]}

    def _dataset(self, group: str) -> xr.Dataset:
        tables = self.results.tables
        return headline_dataset(tables) if group == HEADLINE else numbered(tables[group])

    def _history(self) -> list[Answer]:
        keys = {*self._building_keys(), *self.results.runs.data_vars, "record", "level"} - set(
            HISTORY_CHANNELS
        )
        of_run = tuple(condition for condition in self.conditions if condition.key in keys)
        ((_, runs, _, rows),) = replace(self, conditions=of_run, variables=("status",)).answers(["runs"])
        chosen = runs["status"] != 0
        for holds in rows.values():
            chosen &= holds.any(set(holds.dims) - set(chosen.dims))
        places = np.argwhere(chosen.to_numpy())
        if len(places) != 1:
            raise InputError(
                f"a history is of one analysis, and this selects {len(places):,}. Give --building, --record "
                "and --where level=N; `idacluster show STORE runs` lists the levels"
            )
        building, record, level = (runs[dim].values[i] for dim, i in zip(chosen.dims, places[0], strict=True))
        stories = any(name.startswith("story") for name in self.variables)
        history = self.results.history(str(building), str(record), int(level), stories=stories)
        others = [condition for condition in self.conditions if condition not in of_run]
        return self._narrowed({HISTORY: history}, others)


def _keys(dataset: xr.Dataset) -> set[str]:
    return {str(name) for name in (*dataset.dims, *dataset.data_vars)}


def _of_buildings(dataset: xr.Dataset, names: Sequence[str]) -> xr.Dataset:
    if "building" not in dataset.dims:
        return dataset
    chosen = dataset.indexes["building"].isin(names)
    return dataset if chosen.all() else dataset.isel(building=chosen)
