import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from antighost.instrument.coordinates import Field
from antighost.instrument.observation import observe
from antighost.instrument.telescopes import lofar_lba
from antighost.measurement.fluxes import dirty_flux
from antighost.measurement.focus import Focus
from oracles import KAT7_FIELD, direct_image, fringes, kat7_observation, local_array, on_sky

CALIBRATOR, TRANSIENT = on_sky([[1.302, -3.443], [-1.8, -1.2]])
GHOST = 2 * CALIBRATOR - TRANSIENT


def lofar(longest_m, w_term=True):
    field = Field(np.radians(15), np.pi / 2)
    options = {"frequencies_hz": 58.66e6, "n_times": 3, "integration_s": 220, "w_term": w_term}
    return observe(lofar_lba(), field, **options).within(longest_m=longest_m)


def brightness(observation, vector, directions):
    return direct_image(observation, fringes(observation, [vector])[..., 0], directions)


def brightest_by_search(observation, vector, reach_deg):
    best, steps = np.degrees(vector[:2]), np.linspace(-1, 1, 31)
    for reach in (reach_deg, reach_deg / 12):
        grid = best + reach * np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        searched = dirty_flux(observation, fringes(observation, [vector])[..., 0], on_sky(grid))
        best = grid[searched.argmax()]
    return searched.max()


@pytest.mark.parametrize(
    ("make", "vector"),
    [
        (lambda: lofar(3000), GHOST),
        (lambda: lofar(10_000), GHOST),
        (lambda: kat7_observation(n_times=24), -on_sky([1.4, 0.5])),
    ],
    ids=["core", "ten-km", "long-track"],
)
def test_the_focus_is_as_bright_as_the_best_point_of_a_search(make, vector):
    observation = make()
    focus = Focus(observation).brightest(vector)
    found, at_mirror = brightness(observation, vector, [focus, on_sky(np.degrees(vector[:2]))])
    assert np.linalg.norm(focus + np.array([0, 0, 1])) == pytest.approx(1)
    assert found == pytest.approx(brightest_by_search(observation, vector, 0.3), abs=0.01)
    assert found > at_mirror + 0.02


def test_a_flat_array_focuses_a_ghost_perfectly_in_a_snapshot():
    array = local_array(np.random.default_rng(0).uniform(-500, 500, (9, 3)) * [1, 1, 0])
    observation = observe(array, KAT7_FIELD, frequencies_hz=1e9, n_times=1, integration_s=10)
    assert brightness(observation, GHOST, [Focus(observation).brightest(GHOST)]) == pytest.approx(1, abs=1e-6)


def test_a_real_source_and_a_ghost_without_a_w_term_stay_where_they_are():
    assert_allclose(Focus(lofar(10_000)).brightest(TRANSIENT), TRANSIENT, atol=1e-14)
    assert_allclose(Focus(lofar(10_000, w_term=False)).brightest(GHOST), on_sky(np.degrees(GHOST[:2])))


def test_a_ghost_off_the_sky_has_no_focus():
    assert np.isnan(Focus(lofar(3000)).brightest(np.array([1.5, 1.5, 0]))).all()


@pytest.mark.parametrize("weighted", [False, True])
def test_coherence_and_resolution_follow_the_point_spread_function(weighted):
    observation = kat7_observation(frequencies_hz=[1e9, 2e9], weighted=weighted)
    focus, centre = Focus(observation), np.zeros(3)
    directions = on_sky(np.random.default_rng(0).uniform(-0.08, 0.08, (20, 2)))
    # Four standard errors of a mean of 4000 cosines.
    assert_allclose(
        focus.coherence(centre, directions), brightness(observation, centre, directions), atol=0.045
    )
    angles = np.linspace(0, np.pi, 24, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    radius_deg = brentq(lambda r: brightness(observation, centre, on_sky(r * ring)).mean() - 0.5, 0, 0.1)
    # The profile is sampled in steps of 4.7%.
    assert np.degrees(focus.resolution_rad) == pytest.approx(2 * radius_deg, rel=0.07)


def test_a_ghost_smeared_over_many_beams_is_placed_on_its_own_track():
    focus = Focus(kat7_observation(n_times=24))
    track, found = focus.images(GHOST), focus.brightest(GHOST)
    assert np.ptp(track[:, :2], axis=0).max() > 3 * focus.resolution_rad
    assert np.linalg.norm(track - found, axis=1).min() < focus.resolution_rad
    assert focus.coherence(GHOST, found) >= focus.coherence(GHOST, track).max()
