"""The loads that stay on a model: on its nodes, and along its members."""

from collections import defaultdict

import numpy as np

from idacluster.buildings.assembly import summed
from idacluster.buildings.elements.member_loads import Load, MemberLoad, PartialLoad
from idacluster.opensees.arguments import Arguments, Untranslatable
from idacluster.opensees.in_script.vocabulary import beam_uniform
from idacluster.opensees.translation.refusals import reading
from idacluster.opensees.translation.site import Site
from idacluster.units import Floats


def add_loads(site: Site) -> dict[int, list[Load]]:
    """Gives those on elements."""
    on_members = defaultdict(list)
    for factor, command in site.domain.loads():
        with reading(command) as given:
            if command.name == "load":
                motions, forces = site.motions(given.whole()), given.numbers()
                site.assembly.add_gravity(summed([*forces, *[0.0] * 6][: len(motions)], motions), factor)
            elif command.name == "eleLoad":
                for tag, load in _member_loads(site, given, factor):
                    on_members[tag].append(load)
            else:
                raise Untranslatable("an imposed displacement is not translated")
    return dict(on_members)


def _member_loads(site: Site, given: Arguments, factor: float) -> list[tuple[int, Load]]:
    elements, span = site.domain.elements, given.option("-range", count=2)
    tags = [int(tag) for tag in given.option("-ele") or () if tag in elements]
    tags += [tag for tag in elements if span and span[0] <= tag <= span[1]]
    given.option("-type", count=0)
    kind, values = given.word().lstrip("-"), given.numbers()
    if not tags:
        return []
    count = site.domain.node(elements[tags[0]].nodes[0]).dimensions
    if kind == "beamUniform" and len(values) <= 2 * count + 2:
        kinds = {str(elements[tag].command.arguments[0]) for tag in tags}
        load = _spread(values, count, factor, kinds)
    elif kind == "beamPoint" and count <= len(values) <= count + 1:
        at = values.pop(count - 1)
        load = MemberLoad(*factor * _along_axes(values, count))._replace(at=at)
    else:
        raise Untranslatable("only beamUniform and beamPoint are translated, with their usual numbers")
    return [(tag, load) for tag in tags]


def _spread(values: list[float], count: int, factor: float, elements: set[str]) -> Load:
    near, far, start, end = beam_uniform(values, count)
    first, last = (factor * _along_axes(each, count) for each in (near, far))
    # OpenSees takes a load whose ends are given as one on the whole member only in a plane.
    if len(values) <= count or (count == 2 and values[2:] in ([0], [0, 1])):
        return MemberLoad(*first)
    if others := elements - {"elasticBeamColumn", "forceBeamColumn"}:
        raise Untranslatable(
            f"OpenSees leaves a load of this form off a {min(others)}. Give it as point loads"
        )
    if count == 3 and not np.array_equal(first, last):
        raise Untranslatable("in space, OpenSees gets a load wrong that is not even. Give it in even parts")
    if not 0 <= start < end <= 1:
        raise Untranslatable("its ends must be shares of the length, the first before the second")
    return PartialLoad(first, last, start, end)


def _along_axes(values: list[float], count: int) -> Floats:
    """OpenSees has the forces across a member before the one along it."""
    *across, along = [*values, 0.0, 0.0, 0.0][:count]
    return np.array([along, *across, 0.0, 0.0][:3])
