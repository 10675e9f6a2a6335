"""Head starts leave a `forgetful` rule the state that it had under gravity, wherever it has come to since."""

import numpy as np
import pytest

from idacluster.hysteresis import hysteretic, limited, mixed_hardening, plastic
from idacluster.hysteresis.compiled import LAST_DEFORMATION, LAST_FORCE, SPRING_ROWS, Specimens
from tests.hysteresis.driving import STIFFNESS, STRENGTH, YIELD, make, random_turns, subdivided
from tests.hysteresis.test_properties import LAWS, QUICK

COUNT = 40
K = np.full(COUNT, STIFFNESS)
CORNERS = [(STRENGTH / K, STRENGTH), (4 * YIELD, 1.2 * STRENGTH), (9 * YIELD, 0.3 * STRENGTH)]
SPRINGS = {name: make(law).springs(K, STRENGTH) for name, law in LAWS.items()} | {
    "plastic": plastic.springs(K, YIELD, 0.7 * YIELD),
    "mixed hardening": mixed_hardening.springs(K, STRENGTH, 300.0, 500.0),
    "hysteretic hinge": hysteretic.springs(
        CORNERS, CORNERS, pinch_deformation=0.7, pinch_force=0.2, softening=0.4, series=10
    ),
    "limited": limited.limited(plastic.springs(K, YIELD, YIELD), -3 * YIELD, 4 * YIELD),
}


def along(specimens, path):
    forces = []
    for deformation in path:
        forces.append(specimens.trial(deformation)[0])
        specimens.commit()
    return np.array(forces)


def gap_after_skipping(springs, settled, steps=3):
    """Between springs that went through elastic cycles, and springs that were only told where those ended."""
    reach = np.minimum(springs.yielding, YIELD)
    elastic = np.random.default_rng(0).uniform(-0.999 * reach[:, 1], 0.999 * reach[:, 0], (30, COUNT))
    cycled, skipped = Specimens([springs]), Specimens([springs])
    along(skipped, elastic[:settled])
    last_force = along(cycled, elastic)[-1]
    np.testing.assert_allclose(last_force, STIFFNESS * elastic[-1], atol=1e-9)
    skipped._springs[LAST_DEFORMATION::SPRING_ROWS] = elastic[-1][:, None]
    skipped._springs[LAST_FORCE::SPRING_ROWS] = last_force[:, None]
    onward = elastic[-1] + YIELD * subdivided(random_turns(5, COUNT), steps)[1:]
    return abs(along(cycled, onward) - along(skipped, onward)).max() / STRENGTH


@pytest.mark.parametrize("settled", [0, 1], ids=["unloaded", "under gravity"])
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK))
        for name, each in SPRINGS.items()
        if each.rule.forgetful
    ],
)
def test_elastic_cycles_can_be_skipped(name, settled):
    """Also before steps from one turn to the next, as the trials of a hard step are."""
    assert max(gap_after_skipping(SPRINGS[name], settled, steps) for steps in (1, 3)) < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["energy_damage", "ductility_damage"])
def test_they_cannot_for_a_rule_that_is_damaged_by_them(damage):
    springs = make({**LAWS["hysteretic"], damage: 0.2}).springs(K, STRENGTH)
    assert not springs.rule.forgetful and gap_after_skipping(springs, 0) > 1e-4
