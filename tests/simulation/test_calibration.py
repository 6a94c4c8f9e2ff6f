from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from antighost.errors import InputError
from antighost.simulation import calibration
from antighost.simulation.calibration import Corruption, calibrate
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.visibilities import Sources
from oracles import (
    baseline_wavelengths,
    each_solve,
    fringes,
    kat7_observation,
    numpy_gains,
    on_sky,
    outer,
    pairs,
    scipy_gains,
    tight,
    weights_of,
)

MODELLED = Sources.points(on_sky([[0.1, 0.2], [-0.8, 0.5]]), [1.0, 0.3])
UNMODELLED = Sources.points(on_sky([1.0, -0.3]), 0.25)
NOTHING = Sources.points([], [])
BAND = [1.3e9, 1.4e9, 1.5e9]
P, Q = pairs(7)


@each_solve
def test_gains_corrected_data_and_artefacts_match_plain_matrices(settings):
    observation = kat7_observation(frequencies_hz=BAND)
    spectra = replace(MODELLED, apparent_jy=np.array([[1.0, 1.5, 2.0], [0.3, 0.2, 0.1]]))
    uvw = observation.antenna_uvw_m[:, None] * np.reshape(BAND, (3, 1, 1)) / 299_792_458
    first, second, missing = (
        outer(np.exp(-2j * np.pi * uvw @ s)) for s in (*MODELLED.directions, *UNMODELLED.directions)
    )
    model = first * spectra.apparent_jy[0, :, None, None] + second * spectra.apparent_jy[1, :, None, None]
    sky = model + 0.25 * missing
    gains = outer(numpy_gains(sky, model, settings))

    result = calibrate(observation, spectra, UNMODELLED, tight(settings))

    assert (result.n_unconverged, len(result.converged)) == (0, 18)
    assert_allclose(outer(result.gains), gains, atol=1e-9)
    assert_allclose(result.corrected, (sky / gains)[..., P, Q], atol=1e-9)
    assert_allclose(result.artefacts, (sky / gains - sky)[..., P, Q], atol=1e-9)
    assert np.abs(result.artefacts).max() > 0.1


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("times", "channels"), [(3, 2), (0, 1), (2, 0), (99, 99)])
def test_each_interval_has_one_solution_from_all_its_samples(times, channels, weighted):
    observation = kat7_observation(n_times=5, frequencies_hz=BAND, weighted=weighted)
    settings = tight(Calibration(), interval_times=times, interval_channels=channels)
    result = calibrate(observation, MODELLED, UNMODELLED, settings)
    times, channels = times or 5, channels or 3
    starts = list(product(range(0, 5, times), range(0, 3, channels)))
    assert len(result.converged) == len(starts)
    for t, c in starts:
        block = np.s_[t : t + times, c : c + channels]
        data, model, weights = (v[block] for v in (result.data, result.model, weights_of(observation)))
        expected = outer(scipy_gains(data, model, 7, phase_only=True, weights=weights))
        assert np.abs(outer(result.gains[block]) - expected).max() < 1e-7


def test_the_solve_uses_only_its_range_of_baselines_and_corrects_them_all():
    observation = kat7_observation(n_times=3)
    settings = tight(Calibration(), min_baseline_m=30, max_baseline_m=130)
    result = calibrate(observation, MODELLED, UNMODELLED, settings)
    lengths = np.linalg.norm(baseline_wavelengths(observation)[..., :2], axis=-1) * 299_792_458 / 1.445e9
    used = (lengths >= 30) & (lengths <= 130)
    assert lengths.min() < 30 < 130 < lengths.max()
    for t in range(3):
        expected = scipy_gains(result.data[t], result.model[t], 7, phase_only=True, weights=used[t])
        assert_allclose(result.corrected[t], result.data[t] / outer(expected)[P, Q], atol=1e-7)
    assert result.observation.weights is None


@each_solve
def test_an_antenna_left_out_of_the_solve_is_flagged_and_the_rest_solve_alone(settings):
    observation = kat7_observation(n_times=1)
    lengths = np.linalg.norm(observation.baseline_uvw_m[0, :, :2], axis=-1)
    nearest = np.array([lengths[(a == P) | (a == Q)].min() for a in range(7)])
    lost = nearest.argmax()
    kept = (lost != P) & (lost != Q)
    cut = replace(settings, max_baseline_m=nearest.max() - 0.01)
    assert_array_equal(calibrate(observation, MODELLED, UNMODELLED, cut).observation.weights[0, 0] > 0, kept)

    others = np.arange(7) != lost
    flagged = replace(observation, weights=5.0 * kept[None, None])
    smaller = replace(
        observation,
        array=observation.array.select(others),
        antenna_uvw_m=observation.antenna_uvw_m[:, others],
    )
    with_flags, without = (calibrate(o, MODELLED, UNMODELLED, tight(settings)) for o in (flagged, smaller))
    assert_allclose(with_flags.corrected[..., kept], without.corrected, atol=1e-10)


def test_a_range_without_baselines_is_refused():
    with pytest.raises(InputError, match="No visibility is left to calibrate"):
        calibrate(kat7_observation(), MODELLED, UNMODELLED, Calibration(min_baseline_m=1e4))


@each_solve
def test_corrupting_gains_are_undone_when_the_model_is_complete(settings):
    amplitude = 0.2 if settings.mode == "full-complex" else 0.0
    corruption = Corruption(gain_phase_rad=0.4, gain_amplitude=amplitude, seed=3)
    result = calibrate(
        kat7_observation(n_times=200), MODELLED, NOTHING, tight(settings), corruption=corruption
    )
    factors = np.log(result.data / result.sky)
    assert factors.imag.std() == pytest.approx(0.4 * np.sqrt(2), rel=0.06)
    assert factors.real.std() == pytest.approx(amplitude * np.sqrt(2), rel=0.06, abs=1e-12)
    assert np.abs(result.artefacts).max() < 1e-9


def test_noise_has_its_stated_size_and_follows_the_seed():
    observation = kat7_observation(n_times=200)
    first, again, other = (
        calibrate(observation, MODELLED, NOTHING, Calibration(), corruption=Corruption(noise_jy=0.1, seed=s))
        for s in (1, 1, 2)
    )
    noise = (first.data - fringes(observation, MODELLED.directions) @ [1.0, 0.3]).ravel()
    assert_allclose(np.cov(noise.real, noise.imag), 0.01 * np.eye(2), atol=7e-4)
    assert_array_equal(first.data, again.data)
    assert not np.allclose(first.data, other.data)


@each_solve
def test_blocks_threads_and_a_ready_model_change_nothing(settings, monkeypatch):
    observation = kat7_observation(n_times=11, frequencies_hz=BAND, weighted=True)
    arguments = observation, MODELLED, UNMODELLED, replace(settings, interval_times=3, interval_channels=2)
    corruption = Corruption(noise_jy=0.05, gain_amplitude=0.1)
    whole = calibrate(*arguments, corruption=corruption)
    monkeypatch.setattr(calibration, "_VISIBILITIES_AT_ONCE", 1)
    fractions, model = [], whole.model.copy()
    for options in ({"threads": 2, "progress": fractions.append}, {"model": model}):
        assert_allclose(
            calibrate(*arguments, corruption=corruption, **options).gains, whole.gains, atol=1e-12
        )
    assert_array_equal(model, whole.model)
    assert fractions == sorted(set(fractions))
    assert fractions[-1] == 1


def test_unconverged_solutions_are_counted():
    assert (
        calibrate(kat7_observation(), MODELLED, UNMODELLED, Calibration(max_iterations=2)).n_unconverged == 6
    )
