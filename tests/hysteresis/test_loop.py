import numpy as np
import pytest

import idacluster
from idacluster.errors import InputError


def test_an_elastic_plastic_cycle_has_its_textbook_energy_and_damping():
    loop = idacluster.cycle("bilinear", yield_force=200, yield_deformation=0.01, ductilities=[4], repeats=3)
    assert len(loop.cycles()) == 3
    steady = loop.cycles()[-1]
    assert steady[:4] == pytest.approx((0.04, -0.04, 200, -200))
    assert steady.energy == pytest.approx(4 * 200 * 0.03, 1e-4)
    assert steady.damping == pytest.approx(2 * 3 / (np.pi * 4), 1e-4)


def test_dissipated_energy_leaves_out_what_the_laws_own_unloading_returns():
    loop = idacluster.cycle("origin-oriented", [4], yield_deformation=1)
    assert loop.work[-1] == pytest.approx(3.5)
    assert loop.dissipated_energy == pytest.approx(1.5)
    assert idacluster.cycle("takeda", [0.9, -0.7], yield_deformation=1).dissipated_energy == 0


def test_the_forces_of_a_history_are_found_among_the_added_steps():
    history = [0, 0.5, 3, 3, 2.5, -2]
    loop = idacluster.cycle({"law": "bilinear", "hardening": 0.1}, history, yield_deformation=1)
    assert loop.deformation[loop.samples].tolist() == history
    assert loop.force[loop.samples] == pytest.approx([0, 0.5, 1.2, 1.2, 0.7, -1.1])


def test_a_history_far_beyond_yield_takes_a_bounded_number_of_steps(monkeypatch):
    monkeypatch.setattr("idacluster.hysteresis.loop._MOST_ADDED_STEPS", 1000)
    assert len(idacluster.cycle("bilinear", [1e9], yield_deformation=1e-3).force) < 1500


@pytest.mark.parametrize("history", [[], [[1, 2]], [1, np.nan], ["a"], 3.0])
def test_a_history_that_is_no_list_of_numbers_is_refused(history):
    with pytest.raises(InputError, match="history"):
        idacluster.cycle("bilinear", history, yield_deformation=1)
