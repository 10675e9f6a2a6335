"""Load patterns through pseudo-time: which are gravity, and at what factor each stands."""

import bisect
import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass, field

from idacluster.opensees.in_script.domain import Domain
from idacluster.opensees.in_script.vocabulary import (
    LOADS,
    Arguments,
    Call,
    OpenSeesError,
    beam_uniform,
    numbers,
    option,
    without,
)


@dataclass
class Pattern:
    tag: int
    place: str
    series: Arguments
    scale: float
    loads: list[Call] = field(default_factory=list)
    factor: float = 0.0
    frozen: bool = False
    """By ``loadConst``, or because it was removed."""
    listed: int | None = None
    """Its tag in the listing, once it is there."""
    held: float = 0.0
    """The factor that the listing gives it so far."""


class Loading:
    def __init__(self, domain: Domain, direction: int) -> None:
        self._domain, self._direction = domain, direction
        self.time = 0.0
        self.patterns: list[Pattern] = []
        self.excitations: list[str] = []
        """The places of the script's own ground motions."""
        self._series: dict[int, Arguments] = {}

    def take(self, call: Call) -> None:
        name, given, place = call
        if name == "timeSeries":
            self._series[given[1]] = [given[0], *given[2:]]
        elif name == "pattern" and given[0] != "Plain":
            self.excitations.append(place)
        elif name == "pattern":
            if given[2] not in self._series:
                raise OpenSeesError(f"timeSeries {given[2]} does not exist")
            scale = (option(given, "-fact", "-factor") or [1.0])[0]
            self.patterns.append(Pattern(given[1], place, self._series[given[2]], scale))
        elif name in LOADS:
            self._load(call)
        elif name == "loadConst":
            self.time = (option(given, "-time") or [self.time])[0]
            for pattern in self.patterns:
                pattern.frozen = True
        elif name == "setTime":
            self.time = given[0]
        elif name == "reset":
            self.time = 0.0
            for pattern in self.patterns:
                pattern.factor *= pattern.frozen

    def remove(self, tag: int) -> None:
        self.patterns = [pattern for pattern in self.patterns if pattern.tag != tag or pattern.listed]
        for pattern in self.patterns:
            if pattern.tag == tag:
                pattern.factor, pattern.frozen = 0.0, True

    def advance(self, time: float, ask: Callable[[int], float]) -> bool:
        """Gives whether that pushes the model sideways. `ask` gives the factor of a series that is not known here."""
        self.time, pushed = time, False
        for pattern in self.patterns:
            if pattern.loads and not pattern.frozen:
                value = _value(pattern.series, time)
                factor = ask(pattern.tag) if value is None else pattern.scale * value
                if not pattern.listed and self.is_lateral(pattern):
                    pushed = pushed or factor != 0
                else:
                    pattern.factor = float(f"{factor:.12g}")
        return pushed

    def apply_constant(self) -> None:
        """Gravity under a constant series acts in whatever analysis comes next."""
        for pattern in self.patterns:
            if pattern.series[0] == "Constant" and not pattern.frozen and not self.is_lateral(pattern):
                pattern.factor = pattern.scale * (_value(pattern.series, self.time) or 0.0)

    def hold(self, place: str) -> list[Call]:
        """What brings the listing up to date: patterns that are new to it, and an ``analyze`` with all factors."""
        if all(pattern.factor == pattern.held or not pattern.loads for pattern in self.patterns):
            return []
        calls, factors = [], []
        for pattern in self.patterns:
            if pattern.loads and pattern.factor and not pattern.listed:
                tag = pattern.listed = 1 + max(other.listed or 0 for other in self.patterns)
                calls += [Call("pattern", ["Plain", tag, tag], pattern.place), *pattern.loads]
            if pattern.listed:
                pattern.held = pattern.factor
                factors += [pattern.listed, pattern.factor]
        return [*calls, Call("analyze", factors, place)]

    def is_lateral(self, pattern: Pattern) -> bool:
        return self.slant(pattern) > 1

    def slant(self, pattern: Pattern) -> float:
        """Its net horizontal force over its vertical ones."""
        vertical = self._domain.vertical(self._direction)
        axes = range(self._domain.dimensions)
        horizontal = (
            [self._direction - 1] if vertical is None else [axis for axis in axes if axis != vertical]
        )
        net, upright = dict.fromkeys(horizontal, 0.0), 0.0
        for name, given, _ in pattern.loads:
            if name == "sp" and given[1] - 1 in net and given[2]:
                return math.inf
            for axis, force in self._forces(name, given, vertical):
                if axis in net:
                    net[axis] += force
                    upright += 1e-6 * abs(force)  # forces that cancel, as of a tendon, leave only rounding
                elif axis in axes:
                    upright += abs(force)
        return math.hypot(*net.values()) / upright if upright else 0.0

    def _forces(self, name: str, given: Arguments, vertical: int | None) -> list[tuple[int, float]]:
        """Axes and forces. A load across a column is taken as horizontal, and any other on a member as vertical."""
        if name == "load":
            return list(enumerate(numbers(given[1:])))
        if name != "eleLoad" or vertical is None:
            return []
        uniform = option(given, "-beamUniform", "beamUniform")
        values = uniform or option(given, "-beamPoint", "beamPoint")
        count = self._domain.dimensions - 1
        if uniform:  # spread evenly over the whole member
            near, far, start, end = beam_uniform(values, count + 1)
            values = [(a + b) / 2 * (end - start) for a, b in zip(near, far, strict=False)]
        across, along = math.hypot(*values[:count]), sum(values[count + (not uniform) :][:1])
        low, high = option(given, "-range") or (0, -1)
        forces = []
        for tag in option(given, "-ele") or [tag for tag in self._domain.elements if low <= tag <= high]:
            span = self._domain.span(tag)
            length = math.hypot(*span) if uniform else 1.0
            is_column = abs(span[vertical]) > 0.99 * math.hypot(*span)
            forces += [
                (self._direction - 1 if is_column else vertical, across * length),
                (vertical, along * length),
            ]
        return forces

    def _load(self, call: Call) -> None:
        wanted = option(call.arguments, "-pattern")
        owners = [pattern for pattern in self.patterns if not wanted or pattern.tag == wanted[0]]
        if not owners:
            raise OpenSeesError(f"{call.name} needs a pattern before it")
        pattern = owners[-1]
        if pattern.listed:  # the listing has its earlier loads already
            pattern = dataclasses.replace(pattern, loads=[], listed=None, held=0.0)
            self.patterns.append(pattern)
        pattern.loads.append(call._replace(arguments=without(call.arguments, "-pattern")))


def _value(series: Arguments, time: float) -> float | None:
    kind, scale = series[0], (option(series, "-factor") or [1.0])[0]
    if kind in ("Linear", "Constant") and len(without(series, "-factor")) == 1:
        return scale * (time if kind == "Linear" else 1.0)
    values, step = option(series, "-values"), option(series, "-dt")
    times = option(series, "-time") or [i * dt for dt in step for i in range(len(values))]
    if kind != "Path" or len(times) < 2 or {"-prependZero", "-startTime"} & {*series}:
        return None
    if time > times[-1] * (1 + 1e-9):
        return scale * values[-1] * ("-useLast" in series)
    after = min(max(bisect.bisect(times, time), 1), len(times) - 1)
    share = max(time - times[after - 1], 0) / (times[after] - times[after - 1])
    return scale * (values[after - 1] + share * (values[after] - values[after - 1]))
