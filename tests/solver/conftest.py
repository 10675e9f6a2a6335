import json
from pathlib import Path

import numpy as np
import pytest
from pydantic import TypeAdapter

from idacluster.buildings import AnyBuilding
from idacluster.ida import prepare
from idacluster.solver.interface import Shaking

KEYS = {
    "sdof": {"period": 1.0, "strength_ratio": 0.2, "height": 10.0, "mass": 50.0},
    "shear": {"stories": 5, "height": 3.0, "mass": 200.0, "stiffness": 2e5, "strength": 2000.0},
    "flexure-shear": {"stories": 4, "height": 3.0, "mass": 200.0, "ei": 2e7, "ga": 3e5},
    "wall": {
        "model": "fiber",
        "stories": 2,
        "height": 3.0,
        "mass": 150.0,
        "length": 3.0,
        "thickness": 0.25,
        "web_ratio": 0.005,
        "concrete": {"strength": 30.0},
        "steel": {"yield_stress": 400.0},
        "axial_load": 300.0,
        "fibers": 6,
    },
    "frame": {
        "stories": 3,
        "height": 3.5,
        "mass": 100.0,
        "bays": [6.0, 6.0],
        "columns": {"ei": 2e5, "ea": 5e6, "yield_moment": 700.0},
        "beams": {"ei": 1.5e5, "yield_moment": 400.0},
    },
}


@pytest.fixture(scope="session")
def structure():
    """A building of a type, ready for analysis, with some of its keys changed."""
    adapter = TypeAdapter(AnyBuilding)
    return lambda type, **keys: prepare(
        adapter.validate_python({"name": "b", "type": type, **KEYS[type], **keys})
    )


@pytest.fixture(scope="session")
def shaking():
    """The record of the stored OpenSees results."""
    record = json.loads(
        (Path(__file__).parents[1] / "opensees/data/shaking.json").read_text(encoding="utf-8")
    )

    def make(substeps=1, rest=0, averaged=0):
        return Shaking(np.array(record["acceleration"]), record["dt"], substeps, rest, averaged)

    return make
