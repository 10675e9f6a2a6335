"""Older forms of commands, and those of Tcl alone, in the spelling of OpenSeesPy."""

import itertools
from collections.abc import Iterator
from typing import Any

from idacluster.opensees.in_script.vocabulary import Arguments, numbers, option, without

_KINDS = {
    ("geomTransf", "LinearWithPDelta"): "PDelta",
    ("section", "fiberSec"): "Fiber",
    ("section", "FiberSection"): "Fiber",
    ("section", "AddDeformation"): "Aggregator",
    ("patch", "quadr"): "quad",
    ("patch", "quadrilateral"): "quad",
    ("patch", "rectangular"): "rect",
    ("patch", "circular"): "circ",
    ("layer", "circular"): "circ",
    ("element", "elasticBeam"): "elasticBeamColumn",
    ("element", "nonlinearBeamColumn"): "forceBeamColumn",
    ("element", "truss"): "Truss",
    ("element", "CorotTruss"): "corotTruss",
    ("rigidLink", "-beam"): "beam",
    ("rigidLink", "-bar"): "bar",
    ("timeSeries", "Series"): "Path",
}
_USUAL_RULES = {
    "forceBeamColumn": "Lobatto",
    "dispBeamColumn": "Legendre",
    "elasticForceBeamColumn": "Lobatto",
}
_HINGE_RULES = {
    "beamWithHinges": "HingeRadau",
    "beamWithHinges1": "HingeMidpoint",
    "beamWithHinges2": "HingeRadauTwo",
    "beamWithHinges3": "HingeRadau",
    "beamWithHinges4": "HingeEndpoint",
}
_OF_SECTIONS = {"Truss": "TrussSection", "corotTruss": "corotTrussSection"}
_OLD_TORSION = 1e10
"""The GJ that OpenSees took for a section that had none."""

Spelled = Iterator[tuple[str, Arguments]]


class Speller:
    def __init__(self) -> None:
        self._tags = itertools.count(2_000_000_001)  # for what an old form defines in passing
        self._dimensions = 0
        self._untwisted: dict[int, list[tuple[str, Arguments]]] = {}
        """The fibers of each section in space that was given no torsion."""
        self._fibers: list[tuple[str, Arguments]] = []
        self._pattern: int | None = None
        self._open_pattern: int | None = None
        """The script's last one, and the one that takes a load which names none."""
        self._constant: dict[Any, int] = {}
        """For a pattern that has loads with ``-const``, another that takes them."""

    def spell(self, name: str, given: Arguments) -> Spelled:
        """The commands that do what this one does."""
        if given:
            given = [_KINDS.get((name, given[0]), given[0]), *given[1:]]
        if name == "model":
            yield name, (given := _model(given))
            self._dimensions = given[2]
        elif name == "section":
            yield from self._section(*given)
        elif name in ("fiber", "patch", "layer"):
            self._fibers.append((name, given))
            yield name, given
        elif name == "integrator" and given[0] == "Newmark" and len(numbers(given[1:])) == 6:
            yield "rayleigh", given[3:7]
            yield name, given[:3]
        elif name == "element":
            yield from self._element(given[0], given[1:4], given[4:])
        elif name == "pattern" and given[0] == "Plain" and isinstance(given[2], str):
            tag = next(self._tags)
            yield from self.spell("timeSeries", [given[2], tag, *without(given[3:], "-fact")])
            yield from self.spell(name, [*given[:2], tag, "-fact", *(option(given, "-fact") or [1.0])])
        elif name == "load":
            yield from self._load(given)
        else:
            if name == "pattern" and given[0] == "Plain":
                self._pattern = self._open_pattern = given[1]
            elif name == "remove" and given[0] in ("loadPattern", "pattern") and given[1] in self._constant:
                yield name, [given[0], self._constant.pop(given[1])]
            yield name, given

    def _load(self, given: Arguments) -> Spelled:
        """OpenSeesPy has neither ``-const`` nor ``-pattern``, so the latter is kept only where it is needed."""
        (pattern,), given = option(given, "-pattern") or [self._pattern], without(given, "-pattern")
        if "-const" in given:
            given.remove("-const")
            if pattern not in self._constant:
                self._constant[pattern] = self._open_pattern = next(self._tags)
                yield "timeSeries", ["Constant", self._open_pattern]
                yield "pattern", ["Plain", self._open_pattern, self._open_pattern]
            pattern = self._constant[pattern]
        yield "load", given if pattern == self._open_pattern else [*given, "-pattern", pattern]

    def _section(self, kind: str, tag: int, *rest: Any) -> Spelled:
        """Older scripts give fibers in space no torsion, or add it with an Aggregator. OpenSees now refuses both."""
        given, self._fibers = list(rest), []
        if kind == "Fiber" and self._dimensions == 3 and not {"-GJ", "-torsion"} & {*given}:
            self._untwisted[tag] = self._fibers
            given += ["-GJ", _OLD_TORSION]
        elif "T" in given and (fibers := self._untwisted.get((option(given, "-section") or [0])[0])):
            place = given.index("T")
            others = without(given[: place - 1] + given[place + 1 :], "-section")
            twisted = next(self._tags) if others else tag
            yield "section", ["Fiber", twisted, "-torsion", given[place - 1]]
            yield from fibers
            if not others:
                return
            given = [*others, "-section", twisted]
        yield "section", [kind, tag, *given]

    def _element(self, kind: str, ends: Arguments, rest: Arguments) -> Spelled:
        if "-lMass" in rest and "-cMass" not in rest:  # lumped, as it is without
            rest = [item for item in rest if item != "-lMass"]
        if kind in _HINGE_RULES:
            hinges, (*elastic, transformation) = rest[:4], numbers(rest[4:])
            section, tag = next(self._tags), next(self._tags)
            yield "section", ["Elastic", section, *elastic]
            yield "beamIntegration", [_HINGE_RULES[kind], tag, *hinges, section]
            kind, rest = "forceBeamColumn", [transformation, tag, *rest[len(numbers(rest)) :]]
        elif kind in _USUAL_RULES and len(numbers(rest)) != 2:
            tag = next(self._tags)
            transformation, rule, points, options = _integration(kind, rest)
            yield "beamIntegration", [rule, tag, *points]
            rest = [transformation, tag, *options]
        elif kind in _OF_SECTIONS and len(numbers(rest)) == 1:
            kind = _OF_SECTIONS[kind]
        yield "element", [kind, *ends, *rest]


def _model(given: Arguments) -> Arguments:
    dimensions = (option(given, "-ndm") or numbers(given[1:]))[0]
    freedoms = option(given, "-ndf") or numbers(given[1:])[1:] or [dimensions * (dimensions + 1) // 2]
    return ["basic", "-ndm", dimensions, "-ndf", freedoms[0]]


def _integration(kind: str, rest: Arguments) -> tuple[int, str, Arguments, Arguments]:
    """The transformation, the rule, its arguments, and the options that are left."""
    rule = rest[rest.index("-integration") + 1] if "-integration" in rest else _USUAL_RULES[kind]
    rest = without(rest, "-integration")
    if len(numbers(rest)) > 1:
        count, section, transformation, *options = rest
        if density := numbers(options):  # the oldest form gives it without its name
            options = ["-mass", density[0], *options[len(density) :]]
        return transformation, rule, [section, count], options
    listed = numbers(rest[2:])
    options = rest[2 + len(listed) :]
    if rest[1] == "-sections":
        return listed[-1], rule, [rest[0], *listed[:-1]], options
    return rest[0], rest[1], listed, options
