"""The keys that the Ibarra–Medina–Krawinkler laws share."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.errors import InputError
from idacluster.hysteresis.deterioration import Capacity, Mode, Modes, Parameters, Pinching
from idacluster.hysteresis.law import Law, Point, Rule, Springs
from idacluster.schema import Fraction, NonNegative, Number, Positive, Ratio, Spec

MOST_RATE = 2.0


class NegativeSide(Spec):
    """What differs when the spring deforms backward, in positive numbers. Keys left out are as forward."""

    strength: Positive = 1.0
    """Yield force over that of the positive side."""
    plastic: Ratio[Positive] | None = None
    post_cap: Ratio[Positive] | None = None
    cap_ratio: Number | None = Field(None, ge=1)
    residual: Number | None = Field(None, ge=0, lt=1)
    ultimate: Ratio[Positive] | None = None
    rate: Number | None = Field(None, ge=0, le=MOST_RATE)


class Imk(Law):
    """A backbone with a cap, a residual strength and fracture, which deteriorates with dissipated energy.

    Deformations are drift ratios in a story, and rotations of the hinge itself in a member.
    """

    plastic: Ratio[Positive]
    """Deformation from yield to the cap."""
    post_cap: Ratio[Positive]
    """Deformation from the cap to where the falling line would reach zero force."""
    cap_ratio: Number = Field(1.1, ge=1)
    """Force at the cap over the yield force."""
    residual: Number = Field(0.0, ge=0, lt=1)
    """Residual strength over the yield force."""
    ultimate: Ratio[Positive] | None = None
    """The deformation at which the spring fractures. Left out: it does not."""
    energy: NonNegative = 0.0
    """Λ of every deterioration mode: its reference energy over the yield force. 0: no deterioration."""
    energy_strength: NonNegative | None = None
    """Λ of the yield strength and the hardening, if not `energy`."""
    energy_post_cap: NonNegative | None = None
    """Λ of the falling line, if not `energy`."""
    energy_unloading: NonNegative | None = None
    """Λ of the unloading stiffness, if not `energy`."""
    exponent: Positive = 1.0
    """The exponent c of every deterioration mode."""
    exponent_strength: Positive | None = None
    exponent_post_cap: Positive | None = None
    exponent_unloading: Positive | None = None
    rate: Number = Field(1.0, ge=0, le=MOST_RATE)
    """D: scales the deterioration of the backbone, for instance under a composite slab."""
    negative: NegativeSide = NegativeSide()

    @property
    def can_break(self) -> bool:
        return True

    def in_hinge(self, n: float) -> Self:
        """The keys are the hinge's own."""
        return self

    def _springs(
        self, rule: Rule, stiffness: ArrayLike, strength: ArrayLike, pinching: Pinching, **more: float
    ) -> Springs:
        forward = self._capacity(stiffness, strength)
        other_side = self.model_copy(update=self.negative.model_dump(exclude={"strength"}, exclude_none=True))
        backward = other_side._capacity(stiffness, np.multiply(strength, self.negative.strength))
        modes = Modes(*(self._mode(name, strength) for name in Modes._fields))
        ultimate = min(forward.ultimate, backward.ultimate)
        return Springs.of(
            rule,
            Parameters(stiffness, forward, backward, modes, pinching, **more),
            stiffness,
            strength,
            yielding=(forward.yield_point.deformation, backward.yield_point.deformation),
            ultimate=ultimate if ultimate < np.inf else np.nan,
        )

    def _capacity(self, stiffness: ArrayLike, strength: ArrayLike) -> Capacity:
        yield_force = np.asarray(strength, float)
        yield_deformation = yield_force / stiffness
        largest = float(np.max(yield_deformation))
        if self.plastic <= (self.cap_ratio - 1) * largest:
            raise InputError(
                f"{self.law}: with plastic = {self.plastic:g} and cap_ratio = {self.cap_ratio:g}, hardening "
                f"is steeper than the elastic line, which yields at {largest:.4g}. Raise plastic, or lower "
                "cap_ratio"
            )
        if self.ultimate and self.ultimate <= largest:
            raise InputError(
                f"{self.law}: ultimate = {self.ultimate:g} comes before yield, at {largest:.4g}. Give it as "
                "a drift ratio or a hinge rotation, measured from zero"
            )
        cap_force = self.cap_ratio * yield_force
        softening = cap_force / self.post_cap
        return Capacity(
            Point(yield_deformation, yield_force),
            (cap_force - yield_force) / self.plastic,
            cap_force + softening * (yield_deformation + self.plastic),
            softening,
            self.residual * yield_force,
            self.ultimate or np.inf,
            self.rate,
        )

    def _mode(self, name: str, strength: ArrayLike) -> Mode:
        """A mode that the law has no keys for is switched off."""
        energy = getattr(self, f"energy_{name}", 0.0)
        energy = self.energy if energy is None else energy
        exponent = getattr(self, f"exponent_{name}", None) or self.exponent
        return Mode(np.multiply(energy or np.inf, strength), exponent)


class ImkReloading(Imk):
    """The keys of the fourth deterioration mode, which moves the target of reloading outward."""

    energy_reloading: NonNegative | None = None
    """Λ of accelerated reloading, if not `energy`."""
    exponent_reloading: Positive | None = None


class ImkPinched(ImkReloading):
    """The keys of the pinching point."""

    pinch_force: Fraction = 0.5
    """κ_f: the force at the pinching point, over that of peak-oriented reloading. Smaller pinches more."""
    pinch_deformation: Fraction = 0.5
    """κ_d: the pinching point lies at 1 − κ_d of the peak's permanent deformation. Smaller pinches longer."""

    def _pinching(self) -> Pinching:
        return Pinching(1.0, self.pinch_force, self.pinch_deformation)
