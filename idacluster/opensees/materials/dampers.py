"""Materials whose stress depends on the rate of strain."""

from idacluster.hysteresis import Springs, maxwell, viscous
from idacluster.opensees.arguments import Arguments
from idacluster.opensees.materials.ranges import require


def dashpot(given: Arguments) -> Springs:
    """Viscous: C alpha <minVel>. The last changes OpenSees's tangent, and not its stress."""
    coefficient, exponent = _power_law(given)
    given.number(0.0)
    given.finish()
    return viscous.springs(coefficient, exponent)


def braced_dashpot(given: Arguments) -> Springs:
    """ViscousDamper: K Cd alpha <LGap <NM RelTol AbsTol MaxHalf>>. The last four set OpenSees's integration."""
    stiffness = given.number()
    coefficient, exponent = _power_law(given)
    require(stiffness > 0 and given.number(0.0) == 0, "K is positive and LGap is 0")
    given.numbers(4 if given else 0)
    given.finish()
    return maxwell.springs(stiffness, coefficient, exponent)


def relaxing(given: Arguments) -> Springs:
    """Maxwell: K C a L. It is linear whatever a is, which is only the power of L by which C is divided."""
    stiffness, coefficient, exponent, length = given.numbers(4)
    given.finish()
    require(min(stiffness, coefficient, length) > 0, "K, C and L are positive")
    return maxwell.springs(stiffness, coefficient / length**exponent, 1.0)


def _power_law(given: Arguments) -> tuple[float, float]:
    coefficient, exponent = given.numbers(2)
    require(coefficient > 0 and 0.1 <= exponent <= 2, "C is positive and alpha is from 0.1 to 2")
    return coefficient, exponent
