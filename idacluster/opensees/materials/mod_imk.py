"""The older IMK materials: Bilin, Bilin02, ModIMKPeakOriented, ModIMKPinching and Clough.

With nFactor, Bilin's arguments describe a member, and the spring is the hinge that is n + 1 times as stiff
(Ibarra and Krawinkler, 2005).
"""

import math
from typing import Any

from idacluster.hysteresis.law import Springs
from idacluster.hysteresis.mod_imk_keys import ModImk, ModImkBilinear, ModImkPeakOriented, ModImkPinching
from idacluster.opensees.arguments import Arguments
from idacluster.opensees.materials.imk import check_side
from idacluster.opensees.materials.ranges import require

_MODES = ("strength", "post_cap", "reloading", "unloading")


def bilin(given: Arguments, *, turns: bool = True) -> Springs:
    """K0, as± My±, Λs Λc Λa Λk, cs cc ca ck, θp± θpc± Res± θu± D±, <nFactor>. Λa and ca do nothing."""
    numbers, n = given.numbers(23), given.number(0.0)
    given.finish()
    require(n >= 0, "nFactor is not negative")
    keys = {key: value for key, value in _keys(numbers, n).items() if not key.endswith("reloading")}
    return ModImkBilinear.model_validate(keys).springs((n + 1) * numbers[0], numbers[3], n, turns=turns)


def bilin02(given: Arguments) -> Springs:
    """As Bilin"""
    return bilin(given, turns=False)


def mod_imk_peak_oriented(given: Arguments) -> Springs:
    """As Bilin"""
    return _reloading(ModImkPeakOriented, given.numbers(23), given)


def mod_imk_pinching(given: Arguments) -> Springs:
    """As Bilin, with Fpr± and A_pinch after My±"""
    numbers, (forward, backward, place) = given.numbers(5), given.numbers(3)
    numbers += given.numbers(18)
    require(all(0 <= value <= 1 for value in (forward, backward, place)), "Fpr and A_pinch are from 0 to 1")
    require(min(forward, backward) > 0, "Fpr is not 0, at which OpenSees's force jumps. Take 1e-6")
    require(
        numbers[8] == 0,
        "Lamda_K is 0. Otherwise OpenSees drops all force when a partial unloading turns back",
    )
    keys = {"pinch_force": forward, "negative_pinch_force": backward, "pinch_deformation": 1 - place}
    return _reloading(ModImkPinching, numbers, given, **keys)


def clough(given: Arguments) -> Springs:
    """K Fy± alpha Res capSlope capDisp±, γs γk γa γc, cs ck ca cc: the model of Ibarra, Medina and Krawinkler (2005).

    The cap is at a total deformation, and a reference energy is γ·Fy·δy. OpenSeesPy lacks it.
    """
    stiffness, forward, backward, hardening, residual, falling, *caps = given.numbers(8)
    (strength, unloading, reloading, post_cap), exponents = given.numbers(4), given.numbers(4)
    require(
        stiffness > 0 > falling and forward > 0 > backward,
        "K and FyPos are positive, and FyNeg and capSlope negative",
    )
    require(unloading == 0, "its unloading stiffness does not deteriorate")
    plastic = [caps[0] - forward / stiffness, backward / stiffness - caps[1]]
    cap_forces = [
        abs(force) + hardening * stiffness * each
        for force, each in zip((forward, backward), plastic, strict=True)
    ]
    numbers = [
        *(stiffness, hardening, hardening, forward, backward),
        *(each * forward / stiffness for each in (strength, post_cap, reloading, unloading)),
        *(exponents[place] for place in (0, 3, 2, 1)),
        *plastic,
        *(force / (-falling * stiffness) for force in cap_forces),
        *(residual, residual, math.inf, math.inf, 1.0, 1.0),
    ]
    given.finish()
    keys = _keys(numbers, 0)
    keys["ultimate"] = keys["negative"]["ultimate"] = None
    return ModImkPeakOriented.model_validate(keys).springs(stiffness, forward)


def _reloading(law: type[ModImk], numbers: list[float], rest: Arguments, **more: float) -> Springs:
    require(rest.number(0.0) == 0, "it has no nFactor but 0")
    rest.finish()
    require(numbers[6] > 0, "Lamda_C is positive. At 0 OpenSees drops all force after the first excursion")
    return law.model_validate(_keys(numbers, 0) | more).springs(numbers[0], numbers[3])


def _keys(numbers: list[float], n: float) -> dict[str, Any]:
    stiffness, energies, exponents = numbers[0], numbers[5:9], numbers[9:13]
    require(
        stiffness > 0 and numbers[3] > 0 > numbers[4], "K0 and My_Plus are positive, and My_Neg is negative"
    )
    by_side = numbers[1:5] + numbers[13:]
    forward, backward = _side(stiffness, n, *by_side[::2]), _side(stiffness, n, *by_side[1::2])
    backward["strength"] /= forward.pop("strength")
    keys: dict[str, Any] = {**forward, "negative": backward}
    for mode, energy, exponent in zip(_MODES, energies, exponents, strict=True):
        require(energy == 0 or min(energy, exponent) > 0, "each Lamda is 0, or it and its c are positive")
        keys |= {f"energy_{mode}": energy, f"exponent_{mode}": exponent if energy else 1.0}
    return keys


def _side(
    stiffness: float,
    n: float,
    hardening: float,
    signed_strength: float,
    plastic: float,
    post_cap: float,
    residual: float,
    ultimate: float,
    rate: float,
) -> dict[str, float]:
    require(0 <= hardening < 1, "as is from 0 to below 1")
    strength = abs(signed_strength)
    cap_force = strength + plastic * (n + 1) * stiffness * hardening / (1 + n * (1 - hardening))
    keys = {
        "plastic": plastic,
        # The falling slope is converted like the hardening.
        "post_cap": post_cap + n / (n + 1) * cap_force / stiffness,
        "ultimate": ultimate,
        "strength": strength,
        "cap_ratio": cap_force / strength,
        "residual": residual,
        "rate": rate,
    }
    require(post_cap > 0, "the deformations of both sides are positive")
    check_side((n + 1) * stiffness, **keys)
    return keys
