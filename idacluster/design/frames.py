"""Sizing a frame: from its table with ``"auto"`` in it to one that names every section."""

import copy
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from idacluster.buildings.frames.frame import Frame
from idacluster.buildings.frames.layout import about
from idacluster.design import sections
from idacluster.design.bench import Bench, Choice, Trial
from idacluster.design.checks import SPAN_IN_DEPTHS, compactness
from idacluster.design.choosing import Chooser
from idacluster.design.lateral import Lateral
from idacluster.design.reviews import failures, frame_review
from idacluster.design.sections import KINDS, Kind, Sections
from idacluster.design.skeleton import Skeleton
from idacluster.motions import DesignSpectrum

SIZED_KEY = {"columns": "section", "beams": "section", "braces": "section", "plates": "thickness"}
_STAND_INS = {"columns": "H600x600x40x40", "beams": "IPE200", "braces": "BOX200x10", "plates": 0.005}
"""With these, the rest of the table is validated before anything is sized."""
_USUAL_FAMILY = {"columns": "W", "beams": "W", "braces": "HSS"}
_SET_BY_THE_SECTION = ("ei", "ea", "yield_moment", "yield_force", "buckling_force")
_TIER = 2
"""Columns are spliced every so many stories."""
_DOUBLER_STEP = 0.002
_TRIMMED_ROUNDS = 2
"""After so many corrections by the full model, sections only grow, so that the search ends."""


Sizes: TypeAlias = list[dict[str, list[Any]]]
"""For each group that is sized: its keys, with a value for each story."""


class Auto(NamedTuple):
    """A group that is to be sized."""

    kind: Kind
    number: int
    family: Any

    def table(self, entry: dict[str, Any]) -> dict[str, Any]:
        return _tables(entry, self.kind)[self.number]


def _tables(entry: dict[str, Any], kind: Kind) -> list[Any]:
    given = entry.get(kind, ())
    return list(given) if isinstance(given, list | tuple) else [given]


def with_stand_ins(
    given: dict[str, Any], is_auto: Callable[[Any], bool]
) -> tuple[dict[str, Any], list[Auto]]:
    """A frame's table with some section in place of each "auto", and the groups that had one."""
    entry = {key: copy.deepcopy(value) for key, value in given.items()}  # columns and beams may share a dict
    autos = []
    for kind in KINDS:
        for number, table in enumerate(_tables(entry, kind)):
            if isinstance(table, dict) and is_auto(table.get(SIZED_KEY[kind])):
                table[SIZED_KEY[kind]] = _STAND_INS[kind]
                family = table.pop("family", _USUAL_FAMILY[kind]) if kind != "plates" else None
                autos.append(Auto(kind, number, family))
            elif isinstance(table, dict) and kind != "plates" and "family" in table:
                raise ValueError(
                    f'{kind}: family is what section = "auto" chooses from. Add that, or remove it'
                )
    return entry, autos


def with_sizes(given: dict[str, Any], autos: list[Auto], sizes: Sizes) -> dict[str, Any]:
    entry = copy.deepcopy(given)
    for auto, keys in zip(autos, sizes, strict=True):
        auto.table(entry).update(keys)
    return entry


class FrameSizer:
    def __init__(
        self,
        frame: Frame,
        entry: dict[str, Any],
        autos: list[Auto],
        validate: Callable[[Any], Frame],
        spectrum: DesignSpectrum | None,
    ) -> None:
        self._entry, self._autos, self._validate, self._spectrum = entry, autos, validate, spectrum
        self._skeleton = skeleton = Skeleton(frame)
        if not skeleton.stands:
            raise ValueError(
                "masonry is no part of sizing, and this frame has nothing else to resist sway with"
            )
        self._choices: list[Choice] = []
        self._values: list[tuple[Auto, list[Any]]] = []
        self._doubled: list[tuple[Auto, np.ndarray]] = []
        for auto in autos:
            key, group, where = list(skeleton.groups(auto.kind))[auto.number]
            with about(f"{key}: "):
                self._add_choices(auto, group, where)
            if auto.kind == "columns" and skeleton.has_panel_zones and group.doubler is None:
                self._doubled.append((auto, where[0]))
                skeleton.doubler[where] = math.inf
        self._bench = Bench(skeleton, self._choices, spectrum)
        self._built: dict[Any, tuple[Frame, Lateral]] = {}

    def sizes(self) -> Sizes:
        """Drift is met first, and R hardly enters that. So designs for two values of R differ only if they must."""
        bench, chooser, lightest = self._bench, Chooser(self._bench), (0,) * len(self._choices)
        trial = self._recalibrated(chooser.grown(bench.analyzed(lightest)))
        trial = self._recalibrated(chooser.settled(trial))
        trial = chooser.grown(trial)
        bench.for_strength = True
        trial, rounds = self._recalibrated(trial), 0
        while not bench.passes(trial):
            better = chooser.settled(trial) if rounds < _TRIMMED_ROUNDS else chooser.grown(trial)
            if better.picks == trial.picks:
                break
            trial, rounds = self._recalibrated(better), rounds + 1
        frame, lateral = self._build(trial)
        for cause, mend in failures(frame_review(frame, lateral, self._spectrum)):
            raise ValueError(f"no sections meet its design: {cause}. {mend}")
        return self._sizes(trial)

    def _recalibrated(self, trial: Trial) -> Trial:
        self._bench.calibrate(trial.picks, self._build(trial)[1])
        return self._bench.analyzed(trial.picks)

    def _add_choices(self, auto: Auto, group: Any, where: np.ndarray) -> None:
        """From the top down."""
        if given := [key for key in _SET_BY_THE_SECTION if getattr(group, key, None)]:
            raise ValueError(f'section = "auto" sets {given[0]}. Remove it')
        frame, kind, above = self._skeleton.frame, auto.kind, None
        if kind == "plates":
            values: list[Any] = list(sections.PLATE_THICKNESSES)
            options = sections.stacked(sections.plate_section(group, thickness) for thickness in values)
        else:
            values, options = _sections_for(auto, group, where, self._skeleton)
        infilled = (self._skeleton.present["braces"] | self._skeleton.present["plates"]).any()
        tapers = kind == "columns" or (kind == "beams" and not group.pinned and not infilled)
        factors = np.ones((len(options), frame.stories))
        factors[Sections._fields.index("ei")] = frame.profile(getattr(group, "stiffness_ratio", None) or 1)
        for stories in _tiers(where, _TIER if kind == "columns" else 1):
            self._choices.append(Choice(kind, where & stories[:, None], options, above, factors))
            self._values.append((auto, values))
            above = len(self._choices) - 1 if tapers else None

    def _build(self, trial: Trial) -> tuple[Frame, Lateral]:
        if trial.picks not in self._built:
            frame = self._validate(with_sizes(self._entry, self._autos, self._sizes(trial)))
            self._built[trial.picks] = frame, Lateral.of_system(frame)
        return self._built[trial.picks]

    def _sizes(self, trial: Trial) -> Sizes:
        sizes: Sizes = [{} for _ in self._autos]
        for (auto, values), choice, pick in zip(self._values, self._choices, trial.picks, strict=True):
            everywhere = [values[pick]] * len(choice.where)  # a story without these members needs a value too
            by_story = sizes[self._autos.index(auto)].setdefault(SIZED_KEY[auto.kind], everywhere)
            for story in np.flatnonzero(choice.where.any(axis=1)):
                by_story[story] = values[pick]
        lacking = self._bench.checks(trial).needed_webs() - Sections(*trial.members["columns"]).webs
        for auto, lines in self._doubled:
            steps = np.ceil(np.maximum(lacking[:, lines].max(axis=1), 0) / _DOUBLER_STEP)
            sizes[self._autos.index(auto)]["doubler"] = (steps * _DOUBLER_STEP).round(6).tolist()
        return sizes


def _tiers(where: np.ndarray, size: int) -> Iterator[np.ndarray]:
    tier = np.arange(len(where)) // size
    return (tier == number for number in np.unique(tier[where.any(axis=1)])[::-1])


def _sections_for(
    auto: Auto, group: Any, where: np.ndarray, skeleton: Skeleton
) -> tuple[list[str], np.ndarray]:
    """The names and the fields of those in the group's family that have a chance, whatever the forces."""
    names = [auto.family] if isinstance(auto.family, str) else auto.family
    if not (isinstance(names, list | tuple) and names and all(isinstance(name, str) for name in names)):
        raise ValueError('family must be a name such as "W24" or "IPE", or a list of names')
    shapes, ductile, deepest = ["I", "box"], True, math.inf
    if auto.kind == "braces":
        shapes, ductile = [*shapes, "pipe"], not group.hysteresis
    elif auto.kind == "beams":
        shapes, ductile = ["I"] if group.rbs else shapes, not group.pinned or skeleton.chevron[where].any()
        if skeleton.basis.is_moment_frame and not group.pinned:
            deepest = skeleton.spans[where[0]].min() / SPAN_IN_DEPTHS
    rows = {
        profile.name: sections.steel_section(auto.kind, group, profile)
        for profile in sections.families(names)
        if profile.shape in shapes and profile.depth <= deepest
    }
    rows = {name: row for name, row in rows.items() if not ductile or compactness(row, 0.0) <= 1}
    if not rows:
        raise ValueError(
            f"no section of family = {auto.family!r} has a shape for these members that passes the checks of "
            "compactness and proportions. Name another family"
        )
    return list(rows), sections.stacked(rows.values())
