"""Answers to what a script asks of its model while it builds it: periods, displacements and forces."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from idacluster.buildings.assembly import Extent
from idacluster.buildings.imported.listing import Command
from idacluster.buildings.system import System
from idacluster.opensees.arguments import Untranslatable
from idacluster.opensees.translation.domain import Domain
from idacluster.opensees.translation.model import model_of
from idacluster.opensees.translation.site import Setting, Site
from idacluster.solver.equations import equations_of
from idacluster.solver.factors import stable_factors
from idacluster.solver.gravity import (
    MECHANISM,
    CannotStand,
    channel_forces,
    under_gravity,
    unreleased,
    with_leaning,
)
from idacluster.solver.modal import Vibrations, vibrations
from idacluster.units import Floats


@contextmanager
def standing() -> Iterator[None]:
    """A model that does not stand on our solver may still do so on OpenSees."""
    try:
        yield
    except CannotStand as error:
        raise Untranslatable(f"on our solver {error}") from None


class Standing:
    """A system under its gravity, or else as OpenSees has it before any analysis."""

    def __init__(self, system: System, *, analyzed: bool) -> None:
        system = with_leaning(system) if analyzed else system
        self._equations = equations = equations_of(system, p_delta=False, foundation=None)
        self._state = under_gravity(equations).equilibrium if analyzed else unreleased(equations)
        self.displacement: Floats = self._equations.relative @ self._state.displacement
        self.forces = channel_forces(system, self._equations, self._state)

    def vibrations(self, count: int) -> Vibrations:
        if not (factors := stable_factors(self._equations.tangent(self._state.tangent))):
            raise CannotStand(MECHANISM)
        periods, shapes = vibrations(self._equations, factors, count)
        largest = np.take_along_axis(shapes, abs(shapes).argmax(axis=1)[:, None], axis=1)
        return Vibrations(periods, shapes * np.sign(largest) @ self._equations.relative.T)


class Probe:
    """The model so far, under the loads that are held so far. All is in the script's units."""

    def __init__(self, commands: Sequence[Command]) -> None:
        domain = Domain(commands)
        if not domain.nodes:
            raise Untranslatable("the model has no nodes")
        # The units are not known here. Any will do in which the model is some meters in size, and any floor.
        size = float(np.ptp([node.place for node in domain.nodes.values()], axis=0).max()) or 10.0
        self._site = Site(
            domain,
            Setting([next(iter(domain.nodes))], np.array([size]), meters=10 / size, kilonewtons=size / 10),
        )
        self._model = model_of(self._site)
        self._modes = Vibrations(np.empty(0), np.empty((0, 0)))

    def eigenvalues(self, count: int) -> list[float]:
        return ((2 * np.pi / self._lowest(count).periods[:count]) ** 2).tolist()

    def eigenvector(self, node: int, mode: int) -> list[float]:
        """With a modal mass of 1. Modes count from 1."""
        return self._at(node, self._model.basis @ self._lowest(mode).shapes[mode - 1], 1)

    def displacement(self, node: int) -> list[float]:
        return self._at(node, self._displacement, 1)

    def reaction(self, node: int) -> list[float]:
        return self._at(node, self._resisting(Extent(0, 0, 0), self._site.assembly.extent()), -1)

    def element_force(self, tag: int) -> list[float]:
        """On its ends, in the model's axes."""
        if tag not in self._model.extents:
            raise Untranslatable(f"there is no element {tag}")
        forces = self._resisting(*self._model.extents[tag])
        return [
            force for node in self._site.domain.elements[tag].nodes for force in self._at(node, forces, -1)
        ]

    @cached_property
    def _standing(self) -> Standing:
        with standing():
            return Standing(self._model.system, analyzed=self._site.domain.analyzed)

    @cached_property
    def _displacement(self) -> Floats:
        return self._model.basis @ self._standing.displacement

    def _lowest(self, count: int) -> Vibrations:
        if len(self._modes.periods) < count:
            with standing():
                self._modes = self._standing.vibrations(count)
        if len(self._modes.periods) < count:
            raise Untranslatable(
                f"eigen asks for {count} modes, but the model has only {len(self._modes.periods)} masses"
            )
        return self._modes

    def _resisting(self, start: Extent, end: Extent) -> Floats:
        """What a part of the model resists with, less its loads."""
        loose, channels = self._model.loose, slice(start.channels, end.channels)
        forces = self._standing.forces[: loose.deformation.shape[0]]
        resisting = forces[channels] @ loose.deformation[channels] - self._site.assembly.gravity(
            start.loads, end.loads
        )
        if loose.leaning:
            chords, moments = (each[start.leaning : end.leaning] for each in loose.leaning[:2])
            resisting += ((moments @ forces) * (chords @ self._displacement)) @ chords
        return resisting

    def _at(self, node: int, values: Floats, power: int) -> list[float]:
        """`power` is 1 for displacements and −1 for forces."""
        return [
            float(values[dof] * factor**power)
            for motion in self._site.motions(node)
            for dof, factor in dict(motion).items()
        ]
