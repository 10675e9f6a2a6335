import json
from pathlib import Path

import numpy as np
import pytest

from tests.hysteresis.driving import STIFFNESS, STRENGTH, YIELD, forces, subdivided

with np.load(Path(__file__).parents[1] / "opensees" / "data" / "laws.npz") as file:
    STORED = dict(file)
LAWS = json.loads(str(STORED["laws"]))
LONG_TO_COMPILE = ("mod-imk", "pinching4")
CASES = [
    pytest.param(case, id=law["law"], marks=[pytest.mark.slow] * law["law"].startswith(LONG_TO_COMPILE))
    for case, law in enumerate(LAWS)
]


@pytest.mark.parametrize("case", CASES)
def test_the_force_follows_opensees_under_growing_shrinking_and_random_cycles(case):
    assert (STORED["stiffness"], STORED["strength"]) == (STIFFNESS, STRENGTH)
    paths = subdivided(STORED["deformation"].T[1:] / YIELD, 3)
    expected = STORED["force"][case].T.astype(float) / STRENGTH
    assert abs(forces(LAWS[case], paths)[::3] - expected).max() < 0.005
