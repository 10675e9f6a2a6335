"""Reinforcing steel: elastic, a yield plateau, then parabolic hardening (Saghaeian and Nateghi, eq. 11).

Hardening is kinematic, with no Bauschinger rounding and no buckling. A bar stretched past its ultimate strain
necks, and breaks for good.
"""

from typing import NamedTuple, Self

from pydantic import Field, model_validator

from idacluster.hysteresis.law import Point, Rule, Springs
from idacluster.schema import Number, Positive, Ratio, Spec, Stress
from idacluster.simd import Lanes, Mask, maximum, minimum, multiply_add, sign, step, where
from idacluster.units import MEGAPASCAL, Floats

NECKING = 0.25
"""The further strain, over the ultimate strain, in which a bar loses all its strength."""


class Parameters(NamedTuple):
    stiffness: Lanes
    yield_force: Lanes
    gain: Lanes
    """Ultimate less yield force."""
    hardening_strain: Lanes
    ultimate_strain: Lanes
    hardening_rate: Lanes
    """One over the strain from the end of the plateau to the ultimate strain."""
    necking_rate: Lanes


class Stretch(NamedTuple):
    largest: Lanes
    """0 until the bar hardens."""


class State(NamedTuple):
    stretch: Stretch


@step
def _hardening(law: Parameters, strain: Lanes) -> tuple[Lanes, Lanes]:
    """What f = f_u − (f_u − f_y)·((ε_su − ε)/(ε_su − ε_sh))² adds to the yield force, and its slope."""
    to_go = 1 - minimum(maximum((abs(strain) - law.hardening_strain) * law.hardening_rate, 0), 1)
    slope = where(to_go < 1, 2 * law.gain * law.hardening_rate * to_go, 0)
    return sign(strain) * law.gain * (1 - to_go * to_go), slope


@step
def coast(law: Parameters, stretch: Stretch, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, Mask]:
    """Before it hardens."""
    elastic = multiply_add(law.stiffness, strain - last.deformation, last.force)
    force = minimum(maximum(elastic, -law.yield_force), law.yield_force)
    hardens = maximum(abs(strain), stretch.largest) > law.hardening_strain
    return force, where(force == elastic, law.stiffness, 0), hardens


@step
def respond(law: Parameters, state: State, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, State]:
    """The force moves elastically between two bounds, a yield force either side of the hardening curve."""
    stretch = maximum(where(strain > law.hardening_strain, strain, 0.0), state.stretch.largest)
    elastic = multiply_add(law.stiffness, strain - last.deformation, last.force)
    intact = minimum(maximum(1 - (stretch - law.ultimate_strain) * law.necking_rate, 0), 1)
    center, slope = _hardening(law, strain)
    force = minimum(
        maximum(elastic, intact * (center - law.yield_force)), intact * (center + law.yield_force)
    )
    necking = (strain >= stretch) & (intact < 1) & (intact > 0)
    slope = where(necking, -law.necking_rate * (center + law.yield_force), intact * slope)
    return force, where((force == elastic) & (intact > 0), law.stiffness, slope), State(Stretch(stretch))


RULE = Rule(Parameters, State, respond, coast)


class Steel(Spec):
    """Reinforcing bars and hoops."""

    yield_stress: Stress[Number] = Field(ge=100, le=2000)
    """In MPa."""
    ultimate_stress: Stress[Positive] | None = None
    """In MPa. Left out: 1.25 times the yield stress."""
    modulus: Stress[Number] = Field(200e3, ge=1e4, le=1e6)
    """In MPa."""
    hardening_strain: Ratio[Positive] = 0.008
    """Where the yield plateau ends."""
    ultimate_strain: Ratio[Number] = Field(0.10, gt=0, le=0.5)
    """Where the ultimate stress is reached: 0.1 is 10%."""

    @model_validator(mode="after")
    def _curve_exists(self) -> Self:
        if not self.yield_strain <= self.hardening_strain < self.ultimate_strain:
            raise ValueError(
                f"hardening_strain must lie between the yield strain, {self.yield_strain:.4g}, "
                f"and ultimate_strain, {self.ultimate_strain:g}"
            )
        if self._gain < 0:
            raise ValueError("ultimate_stress is below yield_stress. Give both in MPa")
        if 2 * self._gain >= self.modulus * (self.ultimate_strain - self.hardening_strain):
            raise ValueError(
                "hardening is steeper than the modulus. Lower ultimate_stress or raise ultimate_strain"
            )
        return self

    @property
    def yield_strain(self) -> float:
        return self.yield_stress / self.modulus

    @property
    def _gain(self) -> float:
        return (self.ultimate_stress or 1.25 * self.yield_stress) - self.yield_stress

    def springs(self, volume: Floats) -> Springs:
        """Bars of these volumes in m³. They deform by their strain."""
        size = MEGAPASCAL * volume
        parameters = Parameters(
            stiffness=self.modulus * size,
            yield_force=self.yield_stress * size,
            gain=self._gain * size,
            hardening_strain=self.hardening_strain,
            ultimate_strain=self.ultimate_strain,
            hardening_rate=1 / (self.ultimate_strain - self.hardening_strain),
            necking_rate=1 / (NECKING * self.ultimate_strain),
        )
        return Springs.of(
            RULE, parameters, parameters.stiffness, parameters.yield_force, ultimate=self.ultimate_strain
        )
