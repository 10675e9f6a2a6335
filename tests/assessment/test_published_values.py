"""Values from the papers and from FEMA P695's tables, recomputed from their inputs."""

import numpy as np
import pytest

from idacluster.assessment.groups import p695, target
from idacluster.assessment.keys import P695, Target


def test_saghaeian_and_nateghis_c1_and_c2_are_those_of_fema_356_for_life_safety_on_soil_ii():
    coefficients = target.fema356_coefficients(0.19, 3.0, 0.02, 0.5, Target(performance="LS"))
    assert coefficients == pytest.approx((1.39, 1.25, 1.0), abs=0.006)
    estimate = target.Estimate(0.19, 0.75, 3.0, target.tabulated_c0(2), *coefficients)
    assert estimate.displacement == pytest.approx(0.0141, abs=5e-5)


@pytest.mark.parametrize(
    ("category", "period", "row"),
    [
        ("Dmax", 0.3, [1.00, 1.05, 1.10, 1.13, 1.18, 1.22, 1.28, 1.33]),
        ("Dmax", 1.0, [1.00, 1.07, 1.13, 1.18, 1.25, 1.31, 1.39, 1.46]),
        ("Dmax", 2.0, [1.00, 1.08, 1.17, 1.23, 1.32, 1.40, 1.51, 1.61]),
        ("Dmin", 0.5, [1.00, 1.02, 1.04, 1.06, 1.08, 1.09, 1.12, 1.14]),
        ("Cmax", 1.0, [1.00, 1.04, 1.08, 1.10, 1.14, 1.17, 1.21, 1.25]),
        ("Bmin", 1.5, [1.00, 1.05, 1.11, 1.15, 1.21, 1.25, 1.32, 1.37]),
    ],
)
def test_spectral_shape_factors_are_those_of_p695s_table_7_1(category, period, row):
    found = [p695.spectral_shape_factor(period, mu, category) for mu in (1, 1.1, 1.5, 2, 3, 4, 6, 12)]
    assert np.round(found, 2).tolist() == row


@pytest.mark.parametrize(
    ("uncertainty", "row"),
    [(0.275, [1.42, 1.26]), (0.525, [1.96, 1.56]), (0.725, [2.53, 1.84]), (0.95, [3.38, 2.22])],
)
def test_acceptable_margins_are_those_of_p695s_table_7_3(uncertainty, row):
    assert [round(p695.acceptable_acmr(uncertainty, chance), 2) for chance in (0.1, 0.2)] == row


def test_uncertainties_add_by_their_squares_and_that_of_the_records_stops_growing():
    settings = P695(category="Dmax", design_requirements="A", test_data="C", modeling="D")
    assert p695.total_uncertainty(2, settings) == pytest.approx(np.sqrt(0.09 + 0.01 + 0.1225 + 0.25))
    assert p695.total_uncertainty(9, settings) == pytest.approx(np.sqrt(0.16 + 0.01 + 0.1225 + 0.25))
