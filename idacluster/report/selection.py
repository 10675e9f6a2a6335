"""Choosing buildings, records and other labels: by name, by pattern, or by ``KEY=VALUE``."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from idacluster.assessment.groups.datasets import meanings, method_of
from idacluster.errors import InputError
from idacluster.patterns import is_named
from idacluster.schema import one_of, suggestion

if TYPE_CHECKING:
    from idacluster.results import Results

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Condition:
    key: str
    values: tuple[str, ...]
    """Any of them will do. Each is a name or a pattern, a number, or a range ``LOW..HIGH``."""

    @classmethod
    def parse(cls, text: str) -> Self:
        key, _, values = (part.strip() for part in text.partition("="))
        if not key or not values or key[-1] in "<>!":
            raise InputError(
                f"--where {text}: write KEY=VALUE, such as period=0.5, period=0.5,1 or the range period=0.5..2"
            )
        return cls(key, (values,))

    def holds(self, variable: xr.DataArray) -> xr.DataArray:
        """Where it does. A label that does not exist is taken for a mistake, and a measured value is not."""
        is_flag = "flag_meanings" in variable.attrs
        actual = meanings(variable) if is_flag else variable.to_numpy()
        labels = np.array(variable.attrs["flag_meanings"].split()) if is_flag else np.unique(actual)
        found = np.zeros(len(labels), bool)
        for value in self._alternatives(labels):
            matching = self._matches(value, labels)
            if not matching.any() and (is_flag or variable.name in variable.coords):
                raise InputError(f"there is no {self.key} {value!r}. {suggestion(value, _as_words(labels))}")
            found |= matching
        return xr.DataArray(np.isin(actual, labels[found]), dims=variable.dims)

    def _alternatives(self, labels: NDArray[Any]) -> list[str]:
        """Commas separate values, unless they are part of a name."""
        names = set(map(str, labels)) if labels.dtype.kind not in "fi" else set()
        parts = ([value] if value in names else value.split(",") for value in self.values)
        return [part if part in names else part.strip() for each in parts for part in each]

    def _matches(self, value: str, labels: NDArray[Any]) -> NDArray[np.bool_]:
        if labels.dtype.kind not in "fi":
            exact = labels == value
            return exact if exact.any() else np.array([is_named(label, [value]) for label in labels])
        ends = value.split("..")
        try:
            low, high = ends * 2 if len(ends) == 1 and value else ends
            lowest, highest = float(low or -math.inf), float(high or math.inf)
        except ValueError:
            raise InputError(f"{self.key} = {value!r}: give a number, or a range such as 0.5..2") from None
        return (labels >= lowest - 1e-9 * abs(lowest)) & (labels <= highest + 1e-9 * abs(highest))


def of_building(table: xr.Dataset, building: str | None) -> xr.Dataset:
    return table.sel(building=one_of("building", building, table["building"].values))


def is_traced(results: "Results") -> bool:
    return method_of(results.tables) == "ida" and "levels" not in results.workflow["ida"]


def spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """All of them, or so many at even steps from the first to the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(place * (len(items) - 1) / max(most - 1, 1))] for place in range(most)]


def _as_words(labels: NDArray[Any]) -> list[str]:
    words = (f"{label:.10g}" if isinstance(label, float) else str(label) for label in labels.tolist())
    return [word for word in words if word not in ("", "nan")]
