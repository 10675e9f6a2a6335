"""Supports, and the ties between nodes, as linear constraints."""

from collections.abc import Iterator

from idacluster.buildings.assembly import Motion, summed
from idacluster.opensees.arguments import Arguments, Untranslatable
from idacluster.opensees.translation.refusals import reading
from idacluster.opensees.translation.site import Site

Tie = tuple[int, int, int, Motion]
"""The retained node, the tied node, its degree of freedom from 0, and what that equals."""


def add_ties(site: Site) -> None:
    """Chains are followed. Where ties compete, OpenSees's answer depends on its handler, so they are refused."""
    nodes, masters = site.domain.nodes, dict[tuple[int, int], int]()
    site.constraints += [site.motions(tag)[dof] for tag, node in nodes.items() for dof in sorted(node.fixed)]
    readers = {"equalDOF": _equal, "rigidLink": _link, "rigidDiaphragm": _diaphragm}
    for command in site.domain.ties:
        with reading(command) as given:
            for retained, tied, dof, motion in readers[command.name](site, given):
                if masters.setdefault((tied, dof), retained) != retained:
                    raise Untranslatable(
                        f"node {tied} is already tied to node {masters[tied, dof]} in direction {dof + 1}"
                    )
                if dof in nodes[tied].fixed and dof not in nodes[retained].fixed:
                    raise Untranslatable(
                        f"node {tied} is both fixed and tied to a free node in direction {dof + 1}"
                    )
                site.constraints.append(summed([1, -1], [site.motions(tied)[dof], motion]))


def _equal(site: Site, given: Arguments) -> Iterator[Tie]:
    retained, tied, *dofs = given.wholes()
    count = min(len(site.motions(tag)) for tag in (retained, tied))
    if not dofs or not 1 <= min(dofs) <= max(dofs) <= count:
        raise Untranslatable("it must name directions that both nodes have")
    return ((retained, tied, dof - 1, site.motions(retained)[dof - 1]) for dof in dofs)


def _link(site: Site, given: Arguments) -> Iterator[Tie]:
    kind, (retained, tied) = given.word().lstrip("-"), given.wholes(2)
    if kind == "beam":
        return _rigid(site, retained, tied, range(len(site.motions(tied))))
    if kind != "bar":
        raise Untranslatable("it is neither a bar nor a beam")
    return (
        (retained, tied, dof, site.motions(retained)[dof]) for dof in range(site.domain.node(tied).dimensions)
    )


def _diaphragm(site: Site, given: Arguments) -> Iterator[Tie]:
    normal, retained, *tied = given.wholes()
    center = site.domain.node(retained)
    if normal not in (1, 2, 3):
        raise Untranslatable("its direction is not 1, 2 or 3")
    dofs, level = sorted({0, 1, 2} - {normal - 1} | {normal + 2}), normal - 1
    if center.dimensions == 2:  # there 1 and 2 name the direction in which a row of nodes moves as one
        dofs, level = ([0, 1, 2], 2) if normal == 3 else ([normal - 1], 2 - normal)
    for tag in tied:
        if abs(site.domain.node(tag).place - center.place)[level] > 1e-9 * site.story_height:
            raise Untranslatable(f"node {tag} is not in the plane of node {retained}")
        yield from _rigid(site, retained, tag, dofs)


def _rigid(site: Site, retained: int, tied: int, dofs: range | list[int]) -> Iterator[Tie]:
    site.require_rotations([retained, tied])
    node = site.domain.node(tied)
    held = site.end(retained).offset(node.place - site.domain.node(retained).place)
    motions = [*held.shift[: node.dimensions], *held.turn[node.dimensions - len(node.mass) :]]
    return ((retained, tied, dof, motions[dof]) for dof in dofs)
