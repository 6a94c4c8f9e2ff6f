import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from antighost.instrument.observation import observe
from antighost.measurement.imaging.clean import Cleaning, clean
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import ACCURACY, Imager
from antighost.measurement.imaging.photometry import find_sources, flux_at
from antighost.measurement.imaging.restoring import Image, add_points
from antighost.simulation.visibilities import Sources
from oracles import KAT7_FIELD, complex_noise, fringes, local_array

GRID = Grid(192, np.radians(0.025))
PIXELS = np.array([[80.37, 110.71], [130.5, 70.45], [30.24, 150.97]])
DIRECTIONS = GRID.direction_of(PIXELS)


@pytest.fixture(scope="module", params=[False, True], ids=["no-w", "w"])
def imager(request):
    array = local_array(np.random.default_rng(0).normal(0, 32, (16, 3)) * [1, 1, 0.02])
    options = {"frequencies_hz": 1.4e9, "n_times": 24, "integration_s": 1800, "w_term": request.param}
    return Imager(observe(array, KAT7_FIELD, **options), GRID)


def observed(imager, fluxes):
    return fringes(imager.observation, DIRECTIONS) @ fluxes


def test_sources_between_pixels_are_recovered_blind(imager):
    values = observed(imager, [10, 3, -1])
    untouched = values.copy()
    cleaned = clean(imager, values, Cleaning())
    assert cleaned.converged
    assert_allclose(cleaned.photometry(DIRECTIONS), [10, 3, -1], rtol=0.02)
    assert_allclose(GRID.pixel_of(find_sources(cleaned.image, 0.5).directions), PIXELS[:2], atol=0.1)
    assert_array_equal(values, untouched)


def test_a_ghost_2000_times_fainter_than_the_calibrator_is_measured(imager):
    """The transient has 33 times the ghost's flux, and the model is nearly right."""
    fluxes = np.array([43.0, 0.7, 43 / 2000])
    cleaned = clean(imager, observed(imager, fluxes), Cleaning(), known=Sources.points(DIRECTIONS[0], 42.98))
    errors = np.abs(cleaned.photometry(DIRECTIONS) / fluxes - 1)
    assert (errors < [0.001, 0.02, 0.1]).all(), errors


def test_noise_is_measured_and_left_alone(imager):
    noise = complex_noise(np.random.default_rng(1), imager.observation.shape)
    cleaned = clean(imager, noise, Cleaning())
    assert (cleaned.iterations, len(cleaned.components), cleaned.converged) == (0, 0, True)
    assert cleaned.rms_jy == pytest.approx(noise.size**-0.5, rel=0.1)


@pytest.mark.parametrize(
    ("limit", "count", "value"),
    [("max_iterations", "iterations", 5), ("max_major_cycles", "major_cycles", 1)],
)
def test_stopping_short_is_reported(imager, limit, count, value):
    cleaned = clean(imager, observed(imager, [10, 3, 1]), Cleaning(**{limit: value}))
    assert (cleaned.converged, getattr(cleaned, count)) == (False, value)


def test_one_step_takes_the_loop_gain_of_the_peak(imager):
    direction = GRID.direction_of(np.array([[70, 120]]))
    cleaned = clean(
        imager, fringes(imager.observation, direction) @ [4], Cleaning(gain=0.25, max_iterations=1)
    )
    assert_allclose(cleaned.components.directions, direction)
    assert_allclose(cleaned.components.mean_apparent_jy, [1], rtol=1e-3)
    assert cleaned.image.values[70, 120] == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize("iterations", [1, 7, 20_000])
def test_subtracting_in_the_image_gives_what_subtracting_from_the_visibilities_does(imager, iterations):
    values = observed(imager, [10, 3, -1])
    cleaned = clean(imager, values, Cleaning(max_iterations=iterations))
    directions, fluxes = cleaned.components.directions, cleaned.components.mean_apparent_jy
    left = imager.dirty(values - fringes(imager.observation, directions) @ fluxes)
    expected = Image(left, GRID, imager.restoring_beam)
    add_points(expected, directions, fluxes)
    assert_allclose(cleaned.image.values, expected.values, atol=10 * ACCURACY)


def test_a_perfectly_known_source_needs_no_cleaning(imager):
    known = Sources.points([[0, 0, 0]], 2.0)
    cleaned = clean(imager, np.full(imager.observation.shape, 2 + 0j), Cleaning(), known=known)
    assert (cleaned.iterations, cleaned.converged) == (0, True)
    assert_allclose(cleaned.photometry(np.array([[0, 0, 0], [0.5, 0, -0.134]])), [2, np.nan], rtol=1e-3)


def test_photometry_holds_where_a_few_long_baselines_sharpen_the_peak():
    random = np.random.default_rng(2)
    offsets = np.vstack([random.normal(0, 12, (14, 3)), [[150, 30, 0], [-50, -140, 0]]]) * [1, 1, 0]
    options = {"frequencies_hz": 1.4e9, "n_times": 24, "integration_s": 1800, "w_term": False}
    imager = Imager(observe(local_array(offsets), KAT7_FIELD, **options), GRID)
    cleaned = clean(imager, observed(imager, [0, 3, 0]), Cleaning())
    assert cleaned.photometry(DIRECTIONS)[1] == pytest.approx(3, rel=0.005)
    assert flux_at(cleaned.image, DIRECTIONS)[1] != pytest.approx(3, rel=0.01)
