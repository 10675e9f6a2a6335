"""Concrete under cycles of strain, confined or not.

The envelope in compression is that of Hoshikuma et al. (1997), as Saghaeian and Nateghi give it in their
eq. 1 to 7. Unloading and reloading follow one straight line to the plastic strain of their eq. 8, as in
OpenSees's Concrete01. Tension is linear up to cracking, then falls off, and unloads to the plastic strain.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from idacluster.hysteresis.cracking import Crack, widened, widening_stretch
from idacluster.hysteresis.law import Point, Rule, Springs, Stretch
from idacluster.hysteresis.rebar import Steel
from idacluster.schema import NonNegative, Number, Ratio, Spec, Stress
from idacluster.simd import Lanes, Mask, any_lane, maximum, minimum, splat, step, where
from idacluster.simd.powers import power
from idacluster.simd.tuples import choose
from idacluster.units import MEGAPASCAL, Floats

TENSION_STIFFENING = 0.002
"""The strain over which cracked concrete loses its tension: about that at which the bars across it yield."""

SPALLING_STRAIN = 0.004
"""The ultimate strain of unconfined concrete."""


class Parameters(NamedTuple):
    """Compression is positive here."""

    stiffness: Lanes
    peak_force: Lanes
    peak_strain: Lanes
    exponent: Lanes
    descent: Lanes
    residual_force: Lanes
    cracking_strain: Lanes


class Lines(NamedTuple):
    """They change only with a new largest shortening or crack."""

    least_strain: Lanes
    plastic_strain: Lanes
    lost_stiffness: Lanes
    """The initial stiffness less that of unloading."""
    crack: Crack


class State(NamedTuple):
    lines: Lines


@step
def _envelope(law: Parameters, shortening: Lanes) -> tuple[Lanes, Lanes]:
    """f = E·ε·(1 − (ε/ε_cc)ⁿ⁻¹/n) up to the peak, then a straight line down to the residual."""
    falling = law.peak_force - law.descent * (shortening - law.peak_strain)
    rising = shortening < law.peak_strain
    raised = power(shortening / law.peak_strain, law.exponent - 1)
    force = where(
        rising, law.stiffness * shortening * (1 - raised / law.exponent), maximum(falling, law.residual_force)
    )
    tangent = where(
        rising, law.stiffness * (1 - raised), where(falling > law.residual_force, -law.descent, 0)
    )
    return force, tangent


@step
def _plastic_strain(law: Parameters, shortening: Lanes, force: Lanes) -> Lanes:
    ratio = shortening / law.peak_strain
    share = where(ratio < 2, 0.145 * ratio * ratio + 0.13 * ratio, 0.707 * (ratio - 2) + 0.84)
    return minimum(share * law.peak_strain, shortening - force / law.stiffness)


@step
def _softening(law: Parameters) -> Lanes:
    return law.cracking_strain * (1 / TENSION_STIFFENING)


@step
def coast(law: Parameters, lines: Lines, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, Mask]:
    opening = strain + lines.plastic_strain
    slope = (law.stiffness - lines.lost_stiffness) * where(opening > 0, lines.crack.secant, 1.0)
    return slope * opening, slope, (strain <= lines.least_strain) | (opening >= lines.crack.widest)


@step
def respond(law: Parameters, state: State, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, State]:
    force, tangent, _ = coast(law, state.lines, last, strain)
    least, plastic_strain, lost_stiffness, crack = state.lines
    opening, stiffness = strain + plastic_strain, law.stiffness - lost_stiffness
    widening, crushing = (opening >= crack.widest) & (opening > 0), (strain <= least) & (strain < 0)
    if any_lane(widening):
        wider, slope = widened(law.cracking_strain, _softening(law), opening)
        force, tangent = (
            where(widening, stiffness * wider.secant * opening, force),
            where(widening, stiffness * slope, tangent),
        )
        crack = choose(widening, wider, crack)
    if any_lane(crushing):
        push, push_tangent = _envelope(law, -strain)
        force, tangent = where(crushing, -push, force), where(crushing, push_tangent, tangent)
        least = minimum(strain, least)
        plastic_strain = where(crushing, _plastic_strain(law, -strain, push), plastic_strain)
        lost_stiffness = where(crushing, law.stiffness + push / (strain + plastic_strain), lost_stiffness)
    return force, tangent, State(Lines(least, plastic_strain, lost_stiffness, crack))


@step
def stretch(law: Parameters, state: State, last: Point, strain: Lanes) -> Stretch:
    """The envelope has none up to its peak."""
    (least, plastic, _, (widest, _)), still = state.lines, splat(0.0)
    opening = strain + plastic
    found = Stretch(
        where(opening > 0, -plastic, least), where(opening > 0, widest, 0.0) - plastic, still, still
    )
    if any_lane((opening >= widest) & (opening > 0)):
        wider = widening_stretch(law.cracking_strain, _softening(law), widest, plastic, opening)
        found = choose((opening >= widest) & (opening > 0), wider, found)
    spent = (law.residual_force - law.peak_force) / law.descent - law.peak_strain
    lowest = where(strain > -law.peak_strain, np.inf, where(strain > spent, spent, -np.inf))
    beyond = Stretch(
        lowest, minimum(where(strain > spent, -law.peak_strain, spent), least), splat(-1.0), still
    )
    return choose((strain <= least) & (strain < 0), beyond, found)


RULE = Rule(Parameters, State, respond, coast, stretch=stretch)


class Envelope(NamedTuple):
    """The curve in compression, in MPa. Every field has a value for each fiber."""

    strength: Floats
    peak_strain: Floats
    ultimate_strain: Floats
    descent: Floats
    residual: Floats


class Concrete(Spec):
    """Concrete as it is without confinement."""

    strength: Stress[Number] = Field(ge=1, le=200)
    """Peak compressive stress, in MPa."""
    modulus: Stress[Number] | None = Field(None, ge=1e3, le=1e5)
    """In MPa. Left out: 4700·√strength."""
    peak_strain: Ratio[Number] = Field(0.002, gt=0, lt=SPALLING_STRAIN)
    """The strain at the peak stress."""
    tensile_strength: Stress[NonNegative] | None = None
    """In MPa; 0 is concrete that is already cracked. Left out: a tenth of the strength."""

    @model_validator(mode="after")
    def _curve_exists(self) -> Self:
        if self.initial_modulus * self.peak_strain <= 1.01 * self.strength:
            raise ValueError(
                f"a modulus of {self.initial_modulus:.0f} MPa does not reach {self.strength:g} MPa by a "
                f"strain of {self.peak_strain:g}. Raise peak_strain or modulus"
            )
        if (self.tensile_strength or 0) > self.strength / 2:
            raise ValueError("tensile_strength is more than half the strength. Give it in MPa")
        return self

    @property
    def initial_modulus(self) -> float:
        return self.modulus or 4700 * math.sqrt(self.strength)

    def envelope(self, confinement: Floats, hoops: Steel) -> Envelope:
        """The curves within rectangular hoops (α = 0.2, β = 0.4) of these volume ratios; 0 is unconfined."""
        pressure = confinement * hoops.yield_stress
        strength = self.strength + 3.8 * 0.2 * pressure
        peak_strain = self.peak_strain + 0.033 * 0.4 * pressure / self.strength
        ultimate_strain = SPALLING_STRAIN + 1.4 * pressure * hoops.ultimate_strain / strength
        residual = np.where(confinement > 0, 0.2 * strength, 0)
        # Hoops too light to matter must not make the concrete more brittle than it is without them.
        descent = np.minimum(
            (strength - residual) / np.maximum(ultimate_strain - peak_strain, 1e-9),
            self.strength / (2 * self.peak_strain),
        )
        return Envelope(strength, peak_strain, ultimate_strain, descent, residual)

    def springs(self, volume: Floats, envelope: Envelope) -> Springs:
        """Fibers of these volumes in m³. They deform by their strain, and never count as having yielded."""
        modulus, size = self.initial_modulus, MEGAPASCAL * volume
        tensile_strength = 0.1 * self.strength if self.tensile_strength is None else self.tensile_strength
        parameters = Parameters(
            stiffness=modulus * size,
            peak_force=envelope.strength * size,
            peak_strain=envelope.peak_strain,
            exponent=1 / (1 - envelope.strength / (modulus * envelope.peak_strain)),
            descent=envelope.descent * size,
            residual_force=envelope.residual * size,
            cracking_strain=tensile_strength / modulus,
        )
        return Springs.of(
            RULE,
            parameters,
            parameters.stiffness,
            parameters.peak_force,
            yielding=(np.inf, np.inf),
            ultimate=envelope.ultimate_strain,
        )
