"""The ``[records]`` table of a workflow."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from idacluster.errors import InputError, log
from idacluster.motions.checks import Given, warn_of_doubts
from idacluster.motions.processing import Processing
from idacluster.motions.reading import Reading, refuse
from idacluster.motions.record import Record
from idacluster.motions.repeats import uniquely_named, warn_of_repeats
from idacluster.patterns import is_named
from idacluster.schema import Count, Positive, Time


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | Path | dict) else value


def _as_table(value: Any) -> Any:
    return {"path": value} if isinstance(value, str | Path) else value


class Source(Processing):
    """Where records come from. Its processing keys take the place of those of the whole set."""

    path: Annotated[str, BeforeValidator(lambda path: str(path) if isinstance(path, Path) else path)]
    """A file, a folder, a zip, a pattern such as "mine/*.AT2", "p695:far-field" or "p695:near-field"."""
    dt: Time[Positive] | None = None
    """Time step in seconds, for files that do not state it."""
    units: str | None = None
    """For files that do not state them: g, g/10, m/s2, cm/s2, gal, mm/s2, in/s2 or ft/s2."""
    select: Annotated[tuple[str, ...], BeforeValidator(_listed, json_schema_input_type=str | list[str])] = ()
    """Take only the records whose names fit one of these patterns, such as "*KOBE*"."""
    first: Count | None = None
    """Take only this many records, from the start."""
    level: Positive | None = None
    """Run these records at this intensity alone, as one stripe. It is in the measure of [ida]."""

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        Given(self.dt, self.units)
        return self

    def choose(self, reading: Reading) -> list[Record]:
        """The horizontal records that are asked for. A vertical one is taken only from a file named for it."""
        records = self._selected(reading.records)
        vertical = [record for record in records if record.is_vertical]
        if vertical and not reading.gathered and len(reading.records) == 1:
            log.warning(
                f"{self.path} is a vertical component. It is applied horizontally, since you named it."
            )
            return records
        if vertical:
            listed = (f"{record.name} ({Path(record.source).name})" for record in vertical)
            log.info("\n  ".join([f"{self.path}: skipped what is vertical:", *listed]))
        records = [record for record in records if not record.is_vertical]
        if not records:
            raise InputError(f"{self.path}: holds vertical components only. Give the horizontal ones.")
        unoriented = Counter(record.source for record in records if "component" not in record.metadata)
        for source in (source for source, count in unoriented.items() if count == 3 and not self.select):
            log.warning(
                f"{source}: does not say which of its 3 channels is vertical, so all are taken. "
                'Choose among them by name, as in select = ["*col2", "*col3"].'
            )
        layers = Counter(record.source for record in records if re.search(r"(?i)_layer_?\d+$", record.name))
        for source in (source for source, count in layers.items() if count > 1 and not self.select):
            log.warning(
                f"{source}: has a motion for each layer of soil, and all are taken. "
                'For the surface alone, write select = "*Layer_1".'
            )
        return records[: self.first]

    def _selected(self, records: list[Record]) -> list[Record]:
        def fits(record: Record, pattern: str) -> bool:
            return is_named(record.name.casefold(), [pattern.casefold()])

        for pattern in self.select:
            if not any(fits(record, pattern) for record in records):
                names = ", ".join(record.name for record in records[:4])
                raise InputError(f'{self.path}: select = "{pattern}" fits no record. Names are like {names}.')
        return [r for r in records if not self.select or any(fits(r, pattern) for pattern in self.select)]


class RecordSet(Processing):
    """The records of a workflow, and how they are processed."""

    sources: Annotated[
        tuple[Annotated[Source, BeforeValidator(_as_table, json_schema_input_type=str | Source)], ...],
        Field(min_length=1),
        BeforeValidator(_listed),
    ]
    """Files, folders, zips, patterns and record sets; or tables such as { path = "a.txt", dt = 0.01 }."""

    def load(self, folder: Path) -> list[Record]:
        """The horizontal records, processed and uniquely named. Paths are relative to `folder`."""
        records: dict[tuple[str, str, str, float | None], Record] = {}
        problems = []
        for source in self.sources:
            reading = Reading.of(source.path, folder, Given(source.dt, source.units))
            problems += reading.problems
            try:
                chosen = [] if reading.problems else source.choose(reading)
            except InputError as error:
                chosen, problems = [], [*problems, str(error)]
            processing = source.over(self)
            for record in chosen:
                warn_of_doubts(record, corrected=bool(processing.baseline or processing.band_pass))
                try:
                    record = processing.apply(record)
                except InputError as error:
                    problems.append(str(error))
                if source.level:
                    record = replace(record, metadata={**record.metadata, "level": source.level})
                if (
                    records.setdefault((record.source, record.name, record.key, source.level), record)
                    is not record
                ):
                    log.warning(f"{record.name} ({record.source}) is given twice. It is taken once.")
        refuse(problems)
        named = uniquely_named(list(records.values()))
        for level in dict.fromkeys(record.level for record in named):
            warn_of_repeats([record for record in named if record.level == level])
        return named
