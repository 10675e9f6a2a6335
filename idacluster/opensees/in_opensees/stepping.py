"""Getting OpenSees through hard steps, without trusting it to undo a failed one.

Some materials, such as a gap inside InitStrainMaterial, keep part of a step that failed, and the analysis then
goes on to a wrong answer with no sign of it. So a run that needed retries is checked by a second run, which goes
straight to the methods that worked.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import openseespy.opensees as ops

INCREMENT = 1e-9
"""Newton's tolerance on the norm of the displacement increments, over the building's height."""
ROUGH_INCREMENT = 1e-7
"""It takes that one's place from the step on in which the increments stay between the two: with rounding in very stiff
links, or a small jump in a material."""
UNBALANCE = 1e-6
"""The other methods' tolerance, over the weight. They can stall, and a stalled increment is small too."""
LEAST_SHARE = 1 / 32
PATIENT_SHARE = 1 / 4
"""Of a step. Halving is cheaper than the slow method, but does not cure stiff hinges without mass."""
AGREEMENT = 0.002
"""Between two runs, over the peak response."""
BANDED = 60
"""From so many nodes on, a sparse solver is used: ties across a floor can make a band as wide as the matrix."""


def set_up(handler: str) -> None:
    """`Auto` may be followed by the power of ten of its penalty."""
    name, _, power = handler.partition(" ")
    ops.wipeAnalysis()
    ops.constraints(name, *(("-autoPenalty", float(power)) if power else ()))
    ops.numberer("RCM")
    ops.system("BandGeneral" if len(ops.getNodeTags()) < BANDED else "UmfPack")


class Method(NamedTuple):
    algorithm: tuple[str, ...]
    iterations: int
    increment: float | None = None
    """Its tolerance, if that is not on the unbalance."""


NEWTON = Method(("Newton",), 25, INCREMENT)
ROUGH_NEWTON = NEWTON._replace(increment=ROUGH_INCREMENT)
OTHER_METHODS = (
    Method(("KrylovNewton",), 100),
    Method(("NewtonLineSearch",), 50),
)
SLOW_BUT_SURE = Method(("ModifiedNewton", "-initial"), 50_000)

Attempt = Callable[[float], bool]
"""Tries to advance by a share of a step."""


class Stepper:
    """Takes the steps of one run. It begins each as an earlier run's stepper ended it, if given one.

    With `patience`, it gives up after so many failed attempts, and never takes the slow method.
    """

    def __init__(
        self,
        height: float,
        weight: float,
        patience: int | None = None,
        *,
        usual: Method | None = None,
        earlier: Any = None,
    ) -> None:
        self._height, self._weight, self._usual, self._patience = height, weight, usual, patience
        self._plan: dict[int, list[tuple[float, Method]]] = earlier.taken if earlier else {}
        self._method: Method | None = None
        self._newton: Method = earlier._newton if earlier else NEWTON
        self.taken: dict[int, list[tuple[float, Method]]] = {}
        self.failures = 0

    def advance(self, step: int, attempt: Attempt) -> bool:
        taken = self.taken[step] = []
        planned = self._plan.get(step) or [(1.0, self._usual or self._newton)]
        return all(self._cover(attempt, share, method, taken) for share, method in planned)

    def _cover(
        self, attempt: Attempt, share: float, first: Method, taken: list[tuple[float, Method]]
    ) -> bool:
        """By the first method, else by each of the others, else in halves."""
        slow = [SLOW_BUT_SURE] * (share == PATIENT_SHARE and not self._patience)
        methods = list(dict.fromkeys([first, self._newton, *OTHER_METHODS, *slow]))
        while methods:
            method = methods.pop(0)
            if self.failures == self._patience:
                return False
            self._use(method)
            if attempt(share):
                taken.append((share, method))
                return True
            self.failures += 1
            if method == NEWTON and self._hovers():
                self._newton = ROUGH_NEWTON
                methods.insert(0, ROUGH_NEWTON)
            ops.domainChange()  # or else `Transformation` keeps the failed displacements, and parts tied nodes
        return share > LEAST_SHARE and all(
            self._cover(attempt, share / 2, self._newton, taken) for _ in range(2)
        )

    def _hovers(self) -> bool:
        """Whether the later half of Newton's increments were all within the rough tolerance. Those not taken are 0."""
        norms = np.array(ops.testNorm())[NEWTON.iterations // 2 :]
        return bool(len(norms) and np.all((norms > 0) & (norms < ROUGH_INCREMENT * self._height)))

    def _use(self, method: Method) -> None:
        if method != self._method:
            self._method = method
            if method.increment:
                ops.test("NormDispIncr", method.increment * self._height, method.iterations)
            else:
                ops.test("NormUnbalance", UNBALANCE * self._weight, method.iterations)
            ops.algorithm(*method.algorithm)


def checked(
    run: Callable[[Stepper], dict[str, Any]], height: float, weight: float, patience: int | None
) -> dict[str, Any]:
    """The result of a run that needed no retry, or that a second confirms. Else what comes before the first retry."""
    first = Stepper(height, weight, patience)
    result = run(first)
    if not first.failures:
        return result
    second = Stepper(height, weight, patience, earlier=first)
    repeated = run(second)
    if patience or not second.failures or _agree(result, repeated):
        return repeated
    third = Stepper(height, weight, usual=SLOW_BUT_SURE)
    result = run(third)
    if not third.failures:
        return result
    sound = min(step for step, parts in third.taken.items() if parts != [(1.0, SLOW_BUT_SURE)])
    return {name: "not_converged" if name == "ending" else rows[:sound] for name, rows in result.items()}


def _agree(one: dict[str, Any], other: dict[str, Any]) -> bool:
    if one["ending"] != other["ending"] or len(one["shears"]) != len(other["shears"]):
        return False
    pairs = [(np.array(one[name]), np.array(other[name])) for name in ("displacements", "shears")]
    return all(abs(first - second).max() <= AGREEMENT * abs(first).max() for first, second in pairs)
