"""IMKBilin, IMKPeakOriented and IMKPinching, whose arguments are the keys of our laws of the same names."""

from typing import Any

from idacluster.hysteresis.imk import MOST_RATE, Imk
from idacluster.hysteresis.imk_bilinear import ImkBilinear
from idacluster.hysteresis.imk_peak_oriented import ImkPeakOriented
from idacluster.hysteresis.imk_pinching import ImkPinching
from idacluster.hysteresis.law import Springs
from idacluster.opensees.arguments import Arguments
from idacluster.opensees.materials.ranges import require

_SIDE = ("plastic", "post_cap", "ultimate", "strength", "cap_ratio", "residual")
_WITH_RELOADING = ("strength", "post_cap", "reloading", "unloading")


def imk_bilin(given: Arguments) -> Springs:
    """Ke, dp dpc du Fy Fmax/Fy Fres/Fy for each side, Λs Λc Λk, cs cc ck, D for each side"""
    return _read(given, ImkBilinear, ("strength", "post_cap", "unloading"))


def imk_peak_oriented(given: Arguments) -> Springs:
    """As IMKBilin, with Λs Λc Λa Λk and cs cc ca ck"""
    return _read(given, ImkPeakOriented, _WITH_RELOADING)


def imk_pinching(given: Arguments) -> Springs:
    """As IMKPeakOriented, then κF κD"""
    return _read(given, ImkPinching, _WITH_RELOADING, ("pinch_force", "pinch_deformation"))


def _read(given: Arguments, law: type[Imk], modes: tuple[str, ...], more: tuple[str, ...] = ()) -> Springs:
    stiffness = given.number()
    forward = {key: given.number() for key in _SIDE}
    backward = {key: given.number() for key in _SIDE}
    backward |= {key: abs(backward[key]) for key in _SIDE[:4]}
    energies, exponents = given.numbers(len(modes)), given.numbers(len(modes))
    forward["rate"], backward["rate"] = given.numbers(2)
    keys: dict[str, Any] = {key: given.number() for key in more}
    given.finish()
    require(all(0 <= value <= 1 for value in keys.values()), "kappaF and kappaD are from 0 to 1")
    require(keys.get("pinch_force") != 0, "kappaF is not 0, at which OpenSees fails to reload. Take 1e-6")
    for side in (forward, backward):
        check_side(stiffness, **side)
    for mode, energy, exponent in zip(modes, energies, exponents, strict=True):
        require(
            exponent > 0 and (energy > 0 or exponent == 1), "each c is positive, and 1 where its Lamda is 0"
        )
        keys |= {f"energy_{mode}": max(energy, 0.0), f"exponent_{mode}": exponent}
    strength = forward.pop("strength")
    backward["strength"] /= strength
    return law.model_validate({**keys, **forward, "negative": backward}).springs(stiffness, strength)


def check_side(
    stiffness: float,
    plastic: float,
    post_cap: float,
    ultimate: float,
    strength: float,
    cap_ratio: float,
    residual: float,
    rate: float,
) -> None:
    require(min(stiffness, strength, plastic, post_cap) > 0, "Ke, Fy, dp and dpc are positive")
    require(ultimate > strength / stiffness, "du lies beyond yield")
    require(
        0 <= (cap_ratio - 1) * strength < plastic * stiffness, "the slope to the cap is from 0 to below Ke"
    )
    require(0 <= residual < 1, "Fres/Fy is from 0 to below 1")
    require(0 <= rate <= MOST_RATE, f"D is from 0 to {MOST_RATE:g}")
