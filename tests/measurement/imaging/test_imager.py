import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from antighost.errors import InputError
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import ACCURACY, Imager
from oracles import direct_image, fringes, kat7_observation, on_sky


def test_north_is_up_and_east_is_left():
    directions = Grid(32, np.radians(0.5)).directions()
    assert_allclose(directions[[16, 20, 16], [16, 16, 10]], on_sky([[0, 0], [0, 2], [3, 0]]), atol=1e-15)


@given(st.floats(0, 63), st.floats(0, 63))
def test_pixels_and_directions_invert_each_other(row, column):
    grid = Grid(64, 1e-3)
    direction = grid.direction_of(np.array([row, column]))
    assert_allclose(direction[:2], [(32 - column) * 1e-3, (row - 32) * 1e-3], atol=1e-15)
    assert_allclose(grid.pixel_of(direction), [row, column], atol=1e-12)


@pytest.mark.parametrize(("size", "pixel_rad"), [(30, 1e-3), (33, 1e-3), (32, 0), (32, np.nan)])
def test_impossible_grids_are_refused(size, pixel_rad):
    with pytest.raises(InputError, match="even size"):
        Grid(size, pixel_rad)


@pytest.mark.parametrize("pixel_deg", [0.02, 0.5], ids=["sampled", "undersampled"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("w_term", [False, True])
def test_the_dirty_image_matches_a_direct_sum(w_term, weighted, pixel_deg):
    observation = kat7_observation(n_times=4, frequencies_hz=[1.2e9, 1.5e9], w_term=w_term, weighted=weighted)
    grid = Grid(32, np.radians(pixel_deg))
    values = fringes(observation, on_sky(pixel_deg * np.array([[11, 7], [-4.4, 12.7]]))) @ [1, 0.5]
    expected = direct_image(observation, values, grid.directions().reshape(-1, 3)).reshape(32, 32)
    assert np.unravel_index(expected.argmax(), (32, 32)) == (23, 5)
    assert_allclose(Imager(observation, grid).dirty(values), expected, atol=ACCURACY)


def test_the_psf_is_twice_as_wide_and_has_no_w_term():
    options = {"n_times": 3, "weighted": True}
    psf = Imager(kat7_observation(**options), Grid(32, 4e-4), threads=2).psf
    expected = direct_image(
        kat7_observation(w_term=False, **options), 1, Grid(64, 4e-4).directions().reshape(-1, 3)
    )
    assert_allclose(psf, expected.reshape(64, 64), atol=ACCURACY)


def test_imaging_nothing_is_refused():
    with pytest.raises(InputError, match="No visibility is left"):
        Imager(kat7_observation().within(longest_m=1), Grid(32, 1e-4))


def test_tiles_make_up_the_whole_image():
    observation = kat7_observation()
    values = np.random.default_rng(0).normal(size=(*observation.shape, 2)).view(complex)[..., 0]
    imager = Imager(observation, Grid(100, 6e-4))
    whole = imager.dirty(values)
    assert np.abs(imager.dirty_in_tiles(values, 40) - whole).max() < 1e-3 * whole.max()
