"""The tables: datasets as Zarr groups that xarray opens, written piece by piece."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import xarray as xr

from idacluster.store.chunks import chunks, description
from idacluster.store.folder import Folder
from idacluster.store.publishing import staged_path
from idacluster.store.root import Contents, group_description

CHUNK_BYTES = 4e6


@dataclass
class TableWriter:
    """Stages groups in a folder, and notes their `contents`. Several may write different slabs of one group."""

    folder: Folder
    path: str
    contents: Contents = field(default_factory=Contents)

    def write(self, group: str, dataset: xr.Dataset) -> None:
        files = {}
        for name, variable in dataset.variables.items():
            rows = int(min(CHUNK_BYTES / max(variable.nbytes, 1), 1) * (variable.shape or (1,))[0])
            files.update(self._encoded(f"{group}/{name}", variable, variable.shape, max(rows, 1), 0))
        self.folder.write_all(files)
        labels = " ".join(str(name) for name in dataset.coords if name not in dataset.dims)
        attributes = {**dataset.attrs, "coordinates": labels} if labels else dataset.attrs
        self.contents.nodes[group] = group_description(_plain(attributes))

    def write_slab(
        self, group: str, dataset: xr.Dataset, sizes: Mapping[str, int], start: int, step: int
    ) -> None:
        """The data of `step` buildings from `start` on, in a group of these `sizes`, padded where it is smaller."""
        files = {}
        for name, data in dataset.data_vars.items():
            variable = data.variable.transpose("building", ...)
            shape = tuple(sizes.get(str(dimension), size) for dimension, size in variable.sizes.items())
            files.update(self._encoded(f"{group}/{name}", variable, shape, step, start))
        self.folder.write_all(files)

    def _encoded(
        self, path: str, variable: xr.Variable, shape: tuple[int, ...], rows: int, start: int
    ) -> dict[str, bytes]:
        values = variable.to_numpy()
        self.contents.nodes[path] = {
            **description(values, shape, rows),
            "dimension_names": [str(dimension) for dimension in variable.dims],
            "attributes": _plain(variable.attrs),
        }
        files = {f"{path}/{name}": content for name, content in chunks(values, shape, rows, start)}
        self.contents.checksums.update((name, zlib.crc32(content)) for name, content in files.items())
        return {staged_path(self.path, name): content for name, content in files.items()}


def _plain(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return json.loads(json.dumps(dict(attributes), default=lambda value: value.tolist()))
