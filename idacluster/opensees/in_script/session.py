"""Takes a script's OpenSees commands in place of OpenSees, up to the script's own analysis."""

from collections.abc import Callable
from typing import Any

from idacluster.opensees.in_script import vocabulary
from idacluster.opensees.in_script.domain import Domain, component
from idacluster.opensees.in_script.live import Live
from idacluster.opensees.in_script.loading import Loading
from idacluster.opensees.in_script.spelling import Speller
from idacluster.opensees.in_script.vocabulary import Arguments, Call

SPECIMEN = 4
"""A model of so few nodes and no mass is a test of a section or a spring, whose results the building may need."""

Probe = Callable[[list[Call] | None, str, Arguments], dict[str, Any]]
"""Asks our solver about the model, which is given if it has changed. The reply has an `answer`, or a `reason`."""

_PROBED = {"nodeDisp": "displacement", "nodeReaction": "reaction", "eleForce": "element_force"}


class OwnAnalysis(BaseException):
    """The script has come to its own earthquake analysis or pushover. The message says which, and where."""


class Session:
    """One model: the commands from one ``wipe`` to the next."""

    def __init__(self, direction: int, probe: Probe, model: Call | None = None) -> None:
        self._direction, self._probe, self.model = direction, probe, model
        """The last ``model`` command, which outlasts a ``wipe``."""
        self.domain, self._live, self._speller = Domain(), Live(), Speller()
        self._loading = Loading(self.domain, direction)
        self._listed: list[Call] = []
        self._changed, self._is_specimen = True, False
        self._handler: Arguments = []
        self._analysis, self._control = "Static", ["LoadControl", 1.0]

    @property
    def has_mass(self) -> bool:
        return any(self.domain.masses_along(self._direction).values())

    def take(self, call: Call) -> Any:
        name, given, place = call
        if name in vocabulary.IGNORED or (name == "remove" and str(given[0]).startswith("recorder")):
            return None
        if name in vocabulary.ANSWERS:
            return vocabulary.ANSWERS[name]
        if name in vocabulary.QUERIES:
            return self._live.ask(call) if self._is_specimen else self._answer(call)
        if name in vocabulary.OWN_ANALYSES:
            raise OwnAnalysis(f"its own analysis, at {place}")
        if name == "analyze":
            return self._analyze(call)
        if name == "model":
            self.model = call
        elif self.model and name in vocabulary.BUILDING and not self.domain.dimensions:
            self.take(self.model)
        for spelled in self._speller.spell(name, given):
            self._define(Call(*spelled, place))
        return None

    def outcome(self) -> dict[str, Any]:
        """All that the parent needs of this model."""
        self._loading.apply_constant()
        self._list(self._loading.hold("the end of the script"))
        masses = self.domain.masses_along(self._direction)
        return {
            "commands": self._commands(),
            "handler": self._handler,
            "nodes": [(node, place, masses[node]) for node, place in self.domain.coordinates.items()],
            "supports": self.domain.supports(self._direction),
            "centers": sorted(self.domain.centers),
            "members": self.domain.members(),
            "vertical": self.domain.vertical(self._direction),
            "excitations": self._loading.excitations,
            "patterns": [
                (pattern.place, self._loading.slant(pattern), pattern.held / (pattern.scale or 1))
                for pattern in self._loading.patterns
                if pattern.loads and (pattern.held or not pattern.listed)
            ],
        }

    def _define(self, call: Call) -> None:
        name, given, place = call
        if name in ("imposedMotion", "imposedSupportMotion"):  # the ground holds such a node
            if given[1] not in self.domain.fixed[given[0]]:
                self._define(Call("fix", [given[0], *[0] * (given[1] - 1), 1], place))
            return
        if name in vocabulary.SETTINGS:
            self._set(name, given)
        elif name in vocabulary.LOADING:
            self._loading.take(call)
            if name == "groundMotion" or (name == "pattern" and given[0] != "Plain"):
                return
        elif name == "remove" and given[0] in ("loadPattern", "pattern"):
            self._loading.remove(given[1])
        elif name != "remove" or given[0] != "timeSeries":
            if (arguments := self.domain.take(name, given)) is None:
                return
            self._list([call := Call(name, arguments, place)])
        self._live.note(call)
        if name in vocabulary.MESHING:
            for node in set(self._live.ask(Call("getNodeTags", [], place))) - set(self.domain.coordinates):
                self.domain.add(
                    node, *(self._live.ask(Call(q, [node], place)) for q in ("nodeCoord", "nodeMass"))
                )

    def _set(self, name: str, given: Arguments) -> None:
        if name == "constraints":
            self._handler = given
        elif name == "analysis":
            self._analysis = given[0]
        elif name == "integrator":
            self._control = given
        elif name == "wipeAnalysis":
            self._analysis, self._control = "Static", ["LoadControl", 1.0]

    def _analyze(self, call: Call) -> Any:
        if self._analysis != "Static":
            raise OwnAnalysis(f"its own earthquake analysis, at {call.place}")
        if (
            len(self.domain.coordinates) <= SPECIMEN
            and not self.has_mass
            and self._control[0] != "LoadControl"
        ):
            self._is_specimen = True
        if self._is_specimen:
            return self._live.ask(call, "it tests a section or a spring")
        pushover = OwnAnalysis(f"its own pushover, at {call.place}")
        if self._control[0] != "LoadControl":
            raise pushover
        self._live.note(call)
        step, *adaptive = self._control[1:]
        if any(limit != step for limit in adaptive[1:]):  # the steps depend on the iterations
            time = self._live.ask(Call("getTime", [], call.place))
        else:
            time = self._loading.time + step * (call.arguments or [1])[0]
        pushed = self._loading.advance(
            time, lambda tag: self._live.ask(Call("getLoadFactor", [tag], call.place))
        )
        self._list(self._loading.hold(call.place))
        if pushed:
            raise pushover
        if not any(each.name == "analyze" for each in reversed(self._listed)):
            self._list([Call("analyze", [], call.place)])  # without loads, it still brings prestress to rest
        return 0

    def _list(self, calls: list[Call]) -> None:
        if len(calls) == 1 and self._listed and _goes_on(self._listed[-1], calls[0]):
            self._listed.pop()
        self._listed += calls
        self._changed = self._changed or bool(calls)

    def _commands(self) -> list[Call]:
        """An ``eigen`` stays only if modal damping takes its modes; an ``analyze`` without loads if none has any."""
        kept, wanted = [], False
        loaded = any(call.name == "analyze" and call.arguments for call in self._listed)
        for call in reversed(self._listed):
            if (call.name != "eigen" or wanted) and not (loaded and call[:2] == ("analyze", [])):
                kept.append(call)
            wanted = call.name.startswith("modalDamping") or (wanted and call.name != "eigen")
        return kept[::-1]

    def _answer(self, call: Call) -> Any:
        name, given, place = call
        if name == "getTime":
            return self._loading.time
        if name == "getPatterns":
            return sorted({pattern.tag for pattern in self._loading.patterns})
        if name == "getLoadFactor":
            return next(
                (pattern.factor for pattern in self._loading.patterns if pattern.tag == given[0]), 0.0
            )
        if name == "modalProperties" and "-return" not in given:
            return None
        if name in ("nodeVel", "nodeAccel"):
            return component([0.0] * len(self.domain.masses[given[0]]), given[1:])
        if name == "eigen":
            count = next(item for item in reversed(given) if not isinstance(item, str))
            self._listed.append(Call(name, [count], place))
            return self._solved(call, "eigenvalues", [count], [])
        if name == "nodeEigenvector":
            return self._solved(call, "eigenvector", given[:2], given[2:])
        if name in _PROBED:
            return self._solved(call, _PROBED[name], given[:1], given[1:])
        if name == "eleResponse" and given[1:] in (["force"], ["forces"], ["globalForce"]):
            return self._solved(call, "element_force", given[:1], [])
        answer = self.domain.answer(name, given)
        return self._live.ask(call) if answer is None else answer

    def _solved(self, call: Call, question: str, about: Arguments, which: Arguments) -> Any:
        reply = self._probe(self._commands() if self._changed else None, question, about)
        self._changed = False
        if "answer" not in reply:
            return self._live.ask(call, reply["reason"])
        if call.name == "eigen":
            self._live.note(call)
        return component(reply["answer"], which)


def _goes_on(last: Call, new: Call) -> bool:
    """Whether both are steps of one gravity analysis."""
    pairs = zip(last.arguments[1::2], new.arguments[1::2], strict=False)
    return last.name == new.name == "analyze" and all(abs(after) >= abs(before) for before, after in pairs)
