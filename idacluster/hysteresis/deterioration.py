"""Cyclic deterioration of the Ibarra–Medina–Krawinkler laws (Ibarra, Medina and Krawinkler, 2005).

An excursion is the path between two zeros of the force; within one, everything is mirrored so that the force
is positive. Each mode has a reference energy E_t, and an excursion that dissipates E_i deteriorates it by

    β = (E_i / (E_t − ΣE))^c,

where the sum is over all excursions, this one included.
"""

from typing import NamedTuple

from idacluster.hysteresis.law import Point
from idacluster.simd import Lanes, Mask, any_lane, maximum, minimum, step, where
from idacluster.simd.elementary import power
from idacluster.simd.tuples import choose


class Capacity(NamedTuple):
    """One side of the undamaged backbone, in positive numbers."""

    yield_point: Point
    hardening: Lanes
    """The slope from yield to the cap."""
    cap_intercept: Lanes
    """The force at which the falling line, extended, meets the force axis."""
    softening: Lanes
    """How steeply that line falls."""
    residual: Lanes
    ultimate: Lanes
    rate: Lanes
    """D, which scales β on this side."""


class Mode(NamedTuple):
    energy: Lanes
    """E_t; inf for a mode that is switched off."""
    exponent: Lanes


class Modes(NamedTuple):
    strength: Mode
    post_cap: Mode
    unloading: Mode
    reloading: Mode


class Pinching(NamedTuple):
    pinches: Lanes = 0.0
    """1 or 0."""
    force: Lanes = 1.0
    deformation: Lanes = 0.0
    backward_force: Lanes = 1.0
    """Only the modified law reads it."""


class Parameters(NamedTuple):
    stiffness: Lanes
    forward: Capacity
    backward: Capacity
    modes: Modes
    pinching: Pinching
    series: Lanes = 0.0
    """Bilin's nFactor: the slopes deteriorate in a member whose elastic part is this many times as flexible."""
    turns: Lanes = 1.0
    """1 if Bilin's falling line turns as the strength deteriorates, and 0 for Bilin02."""


class Excursion(NamedTuple):
    zero: Lanes
    """The deformation at which the excursion began."""
    dissipated: Lanes
    """The energy of all excursions before it."""


@step
def capacity(law: Parameters, direction: Lanes) -> Capacity:
    return choose(direction < 0, law.backward, law.forward)


@step
def recoverable(point: Point, stiffness: Lanes) -> Lanes:
    """The energy that unloading from a point gives back."""
    return 0.5 * point.force * point.force / stiffness


@step
def beta(mode: Mode, dissipated: Lanes, energy: Lanes) -> Lanes:
    """β for an excursion that dissipates this energy, after those that `dissipated`; 0 once the mode is `exhausted`."""
    left = mode.energy - dissipated - energy
    ratio = where((energy > 0) & (energy < left), energy / left, 0.0)
    return power(ratio, mode.exponent) if any_lane(mode.exponent != 1) else ratio


@step
def kept(side: Capacity, mode: Mode, dissipated: Lanes, energy: Lanes) -> Lanes:
    """1 − Dβ: the share of a strength that an excursion leaves."""
    return maximum(1 - side.rate * beta(mode, dissipated, energy), 0.0)


@step
def exhausted(modes: Modes, dissipated: Lanes, energy: Lanes) -> Mask:
    """Whether an excursion that dissipates this energy takes any mode to β = 1, or uses up its E_t."""
    least = minimum(
        minimum(modes.strength.energy, modes.post_cap.energy),
        minimum(modes.unloading.energy, modes.reloading.energy),
    )
    return energy >= least - dissipated - energy


@step
def softened(law: Parameters, stiffness: Lanes, excursion: Excursion, reversal: Point, work: Lanes) -> Lanes:
    """The unloading stiffness after a reversal, given the work done so far in the excursion."""
    return stiffness * (
        1 - beta(law.modes.unloading, excursion.dissipated, work - recoverable(reversal, stiffness))
    )


@step
def stiff_enough(stiffness: Lanes, excursion: Excursion, reversal: Point, work: Lanes) -> Lanes:
    """Unloading neither gives back more than the excursion's work, nor ends behind its start."""
    twice_available = minimum(reversal.force * (reversal.deformation - excursion.zero), 2 * work)
    least = reversal.force * reversal.force / twice_available
    return maximum(where(twice_available > 0, least, 0.0), stiffness)
