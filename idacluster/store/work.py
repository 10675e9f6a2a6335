"""Finished work, filed by content: records, workflows, and each building's properties and analyses."""

import dataclasses
import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from idacluster.ida import Properties, Study
from idacluster.motions import Record
from idacluster.schema import content_key
from idacluster.solver.interface import Analyses, Modes, Pushover, concatenated, taken
from idacluster.store.block import Block, DamageError, open_block, pack
from idacluster.store.folder import Folder, Writer
from idacluster.workflow import Workflow
from idacluster.workflow.loading import validated

RECORDS, STUDIES, BUILDINGS = "work/records", "work/studies", "work/buildings"
PROPERTIES = "properties.zip"

History = NDArray[np.float32]


class Batch(NamedTuple):
    """Analyses of one building, with the key of the curve and the history of each."""

    curves: Sequence[str]
    rows: Analyses
    histories: Sequence[History]

    def where(self, wanted: NDArray[np.bool_]) -> "Batch":
        return Batch(
            list(compress(self.curves, wanted)),
            taken(self.rows, np.flatnonzero(wanted).tolist()),
            list(compress(self.histories, wanted)),
        )


def study_key(workflow: Workflow, study: Study) -> str:
    return content_key(_study_description(workflow, study))


def _study_description(workflow: Workflow, study: Study) -> dict[str, Any]:
    records = [{"key": record.key, "fields": _split(record)[0]} for record in study.records]
    return {"workflow": workflow.resolved(), "records": records}


def _split(value: Any, prefix: str = "") -> tuple[dict[str, Any], dict[str, Any]]:
    """A dataclass's fields: those that JSON holds, and its arrays."""
    fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init}
    arrays = {prefix + name: item for name, item in fields.items() if isinstance(item, np.ndarray)}
    return {name: item for name, item in fields.items() if prefix + name not in arrays}, arrays


def _arrays(block: Block, prefix: str) -> dict[str, Any]:
    return {name.removeprefix(prefix): block.array(name) for name in block.names() if name.startswith(prefix)}


class Work:
    """A `building` is given by its `properties_key`, a curve by `Plan.key` and a record by `Record.key`."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder

    def save_study(self, workflow: Workflow, study: Study) -> None:
        """All that a worker or a later reader needs of the user's files."""
        present = self.folder.files(RECORDS)
        for record in study.records:
            if (path := f"{RECORDS}/{record.key}.zip") not in present:
                self.folder.write(path, pack({"dt": record.dt}, {"acceleration": record.acceleration}))
        description = _study_description(workflow, study)
        self.folder.write(f"{STUDIES}/{content_key(description)}.zip", pack(description, {}))

    def study(self, key: str) -> tuple[Workflow, Study]:
        workflow = validated(self._description(key)["workflow"])
        return workflow, Study(workflow.ida, self.records(key), workflow.spectrum)

    def records(self, study: str) -> list[Record]:
        described = self._description(study)["records"]
        return [Record(acceleration=self.samples(each["key"])[0], **each["fields"]) for each in described]

    def _description(self, study: str) -> dict[str, Any]:
        path = f"{STUDIES}/{study}.zip"
        with open_block(self.folder, path) as block:
            if content_key(block.attributes) != study:  # it may hold a model that workers give to OpenSees
                raise DamageError.of(self.folder, path)
            return block.attributes

    def samples(self, record: str) -> tuple[NDArray[np.float64], float]:
        """The accelerations and the time step."""
        with open_block(self.folder, f"{RECORDS}/{record}.zip") as block:
            return block.array("acceleration"), block.attributes["dt"]

    def save_properties(self, building: str, properties: Properties) -> None:
        attributes, arrays = _split(properties, "building.")
        parts = {"modes": attributes.pop("modes"), **(pushovers := attributes.pop("pushovers"))}
        described = {"building": attributes, "patterns": list(pushovers)}
        for name, part in parts.items():
            described[name], its_arrays = _split(part, f"{name}.")
            arrays.update(its_arrays)
        arrays = {name: np.asarray(array, float) for name, array in arrays.items()}
        self.folder.write(f"{BUILDINGS}/{building}/{PROPERTIES}", pack(described, arrays))

    def has_properties(self, building: str) -> bool:
        try:
            return bool(self.properties(building))
        except DamageError:
            return False

    def properties(self, building: str) -> Properties:
        """Raises `DamageError` if they are not stored."""
        with open_block(self.folder, f"{BUILDINGS}/{building}/{PROPERTIES}") as block:

            def fields(name: str) -> dict[str, Any]:
                return {**block.attributes[name], **_arrays(block, f"{name}.")}

            pushovers = {pattern: Pushover(**fields(pattern)) for pattern in block.attributes["patterns"]}
            return Properties(**fields("building"), modes=Modes(**fields("modes")), pushovers=pushovers)

    def save_analyses(self, building: str, batch: Batch) -> str:
        """Write one block, and give its path. Its histories must all have the same channels."""
        path, writer = self._block(building, batch)
        self.folder.write(path, writer)
        return path

    def start_saving(self, building: str, batch: Batch) -> "Future[None] | None":
        """As `save_analyses`, but a large block may still be on its way."""
        size = batch.rows.nbytes + sum(history.nbytes for history in batch.histories)
        return self.folder.start_writing(*self._block(building, batch), size)

    def _block(self, building: str, batch: Batch) -> tuple[str, Writer]:
        """It is named by its content."""
        numbers = {key: number for number, key in enumerate(dict.fromkeys(batch.curves))}
        rows = np.ascontiguousarray(batch.rows)
        lengths = [len(history) if history.size else 0 for history in batch.histories]
        arrays: dict[str, Any] = {
            "analyses": rows.view(np.float64).reshape(len(rows), -1),
            "index": np.array([[numbers[key] for key in batch.curves], lengths], float).T,
        }
        if any(lengths):
            arrays["histories"] = list(compress(batch.histories, lengths))
        columns = [(name, rows.dtype[name].shape) for name in rows.dtype.names or ()]
        name = hashlib.sha256("".join(batch.curves).encode() + rows.tobytes()).hexdigest()[:16]
        return f"{BUILDINGS}/{building}/{name}.zip", pack(
            {"curves": list(numbers), "columns": columns}, arrays
        )

    def blocks(self, building: str) -> list[str]:
        paths = self.folder.files(f"{BUILDINGS}/{building}")
        return sorted(path for path in paths if path.endswith(".zip") and not path.endswith(PROPERTIES))

    def analyses(self, building: str, curves: Collection[str]) -> dict[str, Analyses]:
        """What is known of these curves."""
        found = defaultdict(list)
        for _, keys, rows, index in self._tables(building, curves):
            for number, key in enumerate(keys):
                if key in curves:
                    found[key].append(taken(rows, np.flatnonzero(index[:, 0] == number).tolist()))
        return {key: concatenated(parts) if parts[1:] else parts[0] for key, parts in found.items()}

    def history(self, building: str, curve: str, scale_factor: float) -> History | None:
        """The one with the most channels, if any is stored."""
        found = []
        for path, keys, rows, index in self._tables(building, [curve]):
            same = np.isclose(rows["scale_factor"], scale_factor, rtol=1e-8, atol=0) & (rows["elastic"] == 0)
            for row in np.flatnonzero(same & (index[:, 0] == keys.index(curve)) & (index[:, 1] > 0))[:1]:
                start = int(index[:row, 1].sum())
                with suppress(DamageError), open_block(self.folder, path) as block:
                    found.append(block.array("histories", start, start + int(index[row, 1])))
        return max(found, key=lambda history: history.shape[1], default=None)

    def batch(self, path: str, *, histories: bool) -> Batch:
        """All of one block. Without `histories`, they have their shapes but no values."""
        with open_block(self.folder, path) as block:
            rows, index = _table(block)
            samples = np.empty((0, 0), np.float32)
            if "histories" in block.names():
                shape = block.shape("histories")
                samples = block.array("histories") if histories else np.broadcast_to(np.float32("nan"), shape)
            keys = [block.attributes["curves"][number] for number in index[:, 0]]
        return Batch(keys, rows, np.split(samples, np.cumsum(index[:-1, 1])))

    def _tables(
        self, building: str, curves: Collection[str]
    ) -> Iterator[tuple[str, list[str], Analyses, NDArray[np.int64]]]:
        """Each block that has any of these curves. A damaged one counts as work that was never done."""
        for path in self.blocks(building):
            try:
                with open_block(self.folder, path) as block:
                    keys = block.attributes["curves"]
                    if not any(key in curves for key in keys):
                        continue
                    rows, index = _table(block)
            except DamageError:
                continue
            yield path, keys, rows, index


def _table(block: Block) -> tuple[Analyses, NDArray[np.int64]]:
    dtype = np.dtype([(name, "<f8", tuple(shape)) for name, shape in block.attributes["columns"]])
    return block.array("analyses").view(dtype)[:, 0], block.array("index").astype(np.int64)
