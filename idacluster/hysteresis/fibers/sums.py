"""A section's forces and tangents, from sums over fibers whose stress is a polynomial: a + k·ε + c·ε².

The sums are those of a, k and c, each times the weights that it needs. Indices count the section's channels from 1.
"""

from idacluster.hysteresis.compiled import DEFORMATION, SPRING_ROWS
from idacluster.hysteresis.fibers import layout as at
from idacluster.hysteresis.fibers.layout import give_across, give_in_plane
from idacluster.simd import WIDTH, Lanes, multiply_add, step
from idacluster.simd.memory import Numbers, Rows, shifted

_A1, _A2, _K11, _K12, _K22, _C111, _C112, _C122, _C222, _IN_PLANE = range(10)
_A3, _K13, _K23, _K33, _C113, _C123, _C133, _C223, _C233, _C333, _IN_SPACE = range(_IN_PLANE, _IN_PLANE + 11)


@step
def sum_rows(space: bool) -> int:
    return _IN_SPACE if space else _IN_PLANE


@step
def add_terms(sums: Numbers, weight: Numbers, terms: tuple[float, float, float], space: bool) -> None:
    """Add a fiber's a, k and c in one lane, at which `sums` points."""
    a, k, c = terms
    size, size_y, size_yy = weight[at.SIZE], weight[at.SIZE_Y], weight[at.SIZE_YY]
    _add(sums, _A1, (size, size_y), a)
    _add(sums, _K11, (size, size_y, size_yy), k)
    _add(sums, _C111, (size, size_y, size_yy, weight[at.SIZE_YYY]), c)
    if space:
        size_z, size_yz, size_zz = weight[at.SIZE_Z], weight[at.SIZE_YZ], weight[at.SIZE_ZZ]
        _add(sums, _A3, (size_z,), a)
        _add(sums, _K13, (size_z, size_yz, size_zz), k)
        _add(sums, _C113, (size_z, size_yz, size_zz), c)
        _add(sums, _C223, (weight[at.SIZE_YYZ], weight[at.SIZE_YZZ], weight[at.SIZE_ZZZ]), c)


@step
def _add(sums: Numbers, first: int, weights: tuple[float, ...], term: float) -> None:
    for i in range(len(weights)):
        sums[(first + i) * WIDTH] = multiply_add(weights[i], term, sums[(first + i) * WIDTH])


@step
def add_to_section(sums: Rows, axial: Rows, channel: Rows, adds: bool, space: bool) -> None:
    """`axial` and `channel` are the rows of its first channel."""
    bending = shifted(axial, SPRING_ROWS)
    across = shifted(bending, SPRING_ROWS) if space else bending
    strains = axial[DEFORMATION], bending[DEFORMATION], across[DEFORMATION]
    s11, k11 = _slopes(sums, _K11, (_C111, _C112, _C113), strains, space)
    s12, k12 = _slopes(sums, _K12, (_C112, _C122, _C123), strains, space)
    s22, k22 = _slopes(sums, _K22, (_C122, _C222, _C223), strains, space)
    force = multiply_add(s12, strains[1], multiply_add(s11, strains[0], sums[_A1]))
    moment = multiply_add(s22, strains[1], multiply_add(s12, strains[0], sums[_A2]))
    if space:
        s13, k13 = _slopes(sums, _K13, (_C113, _C123, _C133), strains, space)
        s23, k23 = _slopes(sums, _K23, (_C123, _C223, _C233), strains, space)
        s33, k33 = _slopes(sums, _K33, (_C133, _C233, _C333), strains, space)
        force, moment = multiply_add(s13, strains[2], force), multiply_add(s23, strains[2], moment)
        other = multiply_add(s23, strains[1], multiply_add(s13, strains[0], sums[_A3]))
        give_across(axial, channel, multiply_add(s33, strains[2], other), (k13, k23, k33), adds)
    give_in_plane(axial, channel, (force, moment), (k11, k12, k22), adds)


@step
def _slopes(
    sums: Rows, linear: int, bends: tuple[int, int, int], strains: tuple[Lanes, Lanes, Lanes], space: bool
) -> tuple[Lanes, Lanes]:
    """The secant and the tangent of one pair of channels."""
    bent = multiply_add(sums[bends[1]], strains[1], sums[bends[0]] * strains[0])
    if space:
        bent = multiply_add(sums[bends[2]], strains[2], bent)
    secant = sums[linear] + bent
    return secant, secant + bent
