import numpy as np
import pytest
from numpy.testing import assert_allclose

from antighost.errors import InputError
from antighost.measurement.fluxes import dirty_flux, distinguishable, fit_points, point_spread
from antighost.simulation import visibilities
from oracles import complex_noise, direct_image, fringes, kat7_observation, on_sky, weights_of

DIRECTIONS = on_sky([[0, 0], [0.05, 0.02], [1, -0.4], [-3, 2]])


@pytest.fixture(params=[(False, True), (True, True), (True, False)], ids=["equal", "weighted", "no-w"])
def observation(request, monkeypatch):
    monkeypatch.setattr(visibilities, "_ELEMENTS_AT_ONCE", 4 * 49)
    weighted, w_term = request.param
    return kat7_observation(frequencies_hz=[1.3e9, 1.5e9], weighted=weighted, w_term=w_term)


def test_dirty_flux_matches_a_direct_sum(observation):
    values = complex_noise(np.random.default_rng(0), observation.shape)
    assert_allclose(
        dirty_flux(observation, values, DIRECTIONS), direct_image(observation, values, DIRECTIONS)
    )


def test_point_spread_matches_a_direct_sum(observation):
    each = np.moveaxis(fringes(observation, DIRECTIONS), -1, 0)
    expected = [direct_image(observation, fringe, DIRECTIONS) for fringe in each]
    assert_allclose(point_spread(observation, DIRECTIONS), expected, atol=1e-11)


def test_fitted_fluxes_are_the_weighted_least_squares_ones(observation):
    design = fringes(observation, DIRECTIONS)
    values = design @ [5, -1, 0.3, 2] + complex_noise(np.random.default_rng(1), observation.shape)
    scale = np.sqrt(weights_of(observation))
    a, b = (scale[..., None] * design).reshape(-1, 4), (scale * values).ravel()
    expected = np.linalg.lstsq(np.vstack([a.real, a.imag]), np.concatenate([b.real, b.imag]))[0]
    assert_allclose(fit_points(observation, values, DIRECTIONS), expected)


def test_a_repeated_or_impossible_direction_gets_nan_and_spoils_no_other(observation):
    values = fringes(observation, DIRECTIONS[[0, 2]]) @ [3, 2]
    directions = np.array([DIRECTIONS[0], [0.8, 0.8, np.nan], DIRECTIONS[0], DIRECTIONS[2]])
    assert_allclose(fit_points(observation, values, directions), [3, np.nan, np.nan, 2])


def test_a_combination_of_earlier_fringes_is_not_distinguishable():
    vectors = np.array([[1, 0, 0], [0, 1, 0], [0.6, 0.8, 0], [0, 0.8, 0.6]])
    assert distinguishable(vectors @ vectors.T).tolist() == [0, 1, 3]
    assert distinguishable(vectors @ vectors.T, least_new=0.4).tolist() == [0, 1]


def test_measuring_nothing_is_refused(observation):
    with pytest.raises(InputError, match="No visibility is left"):
        fit_points(observation.within(longest_m=1), np.ones(observation.shape, complex), DIRECTIONS)


def test_single_precision_keeps_six_digits_over_many_turns():
    observation = kat7_observation(frequencies_hz=[1e13], weighted=True)
    values = np.random.default_rng(0).normal(size=(*observation.shape, 2)).view(complex)[..., 0]
    exact = dirty_flux(observation, values, DIRECTIONS)
    assert np.abs(exact).max() > 0.01
    assert dirty_flux(observation, values, DIRECTIONS, single=True) == pytest.approx(exact, abs=1e-6)
