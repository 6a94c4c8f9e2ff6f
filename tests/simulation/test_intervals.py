from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from antighost import Calibration
from antighost.instrument.origin import Cells, Origin
from antighost.simulation.calibration import calibrate
from antighost.simulation.intervals import channel_solutions, interpolated, time_solutions
from antighost.simulation.visibilities import Sources
from oracles import kat7_observation, on_sky, outer

TIMES = Cells(np.array([5.0, 15, 25, 35, 45, 105, 115, 125]), np.full(8, 10.0), np.repeat([0, 1], [5, 3]))
CHANNELS = Cells(1e9 + 1e6 * np.arange(6), np.full(6, 1e6), np.repeat([0, 1], 3))
MODELLED, UNMODELLED = Sources.points(on_sky([0.1, 0.2]), 1.0), Sources.points(on_sky([1.0, -0.3]), 0.25)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"interval_times": 2}, "00112233"),
        ({"interval_times": 2, "split_at_scans": True}, "00112334"),
        ({"interval_s": 20}, "00112334"),
        ({"interval_s": 40, "split_at_scans": False}, "00001223"),
        ({"interval_s": 1}, "01234567"),
        ({"interval_s": "scan"}, "00000111"),
        ({"interval_s": "all"}, "00000000"),
    ],
)
def test_solutions_in_time(keys, expected):
    assert "".join(map(str, time_solutions(Calibration(**keys), TIMES, np.arange(8)))) == expected


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"interval_mhz": 2}, "001122"),
        ({"interval_mhz": 2, "split_at_windows": True}, "001223"),
        ({"interval_mhz": "window"}, "000111"),
        ({"interval_mhz": "all"}, "000000"),
    ],
)
def test_solutions_in_frequency(keys, expected):
    assert "".join(map(str, channel_solutions(Calibration(**keys), CHANNELS, np.arange(6)))) == expected


def test_scans_of_unequal_length_are_each_solved_as_if_alone():
    plain = kat7_observation(n_times=8, weighted=True)
    times = Cells(plain.times_mjd_s, np.full(8, plain.integration_s), np.repeat([0, 1, 2], [3, 2, 3]))
    scanned = replace(plain, origin=Origin.coarse(times, plain.sampling.channels, 8, 99))
    together = calibrate(scanned, MODELLED, UNMODELLED, Calibration(interval_s="scan"))
    for scan in (slice(0, 3), slice(3, 5), slice(5, 8)):
        alone = calibrate(plain.select_times(scan), MODELLED, UNMODELLED, Calibration(interval_times=0))
        assert_allclose(together.gains[scan], alone.gains)
    assert len(together.converged) == 3 * plain.shape[1]


def test_gains_are_interpolated_in_amplitude_and_phase_whatever_their_common_phase():
    first, second = np.array([1, 1, 1]), np.array([1, 3 * np.exp(0.8j), np.exp(-0.4j)]) * np.exp(3j)
    gains, solutions = np.array([first] * 2 + [second] * 2)[:, None], np.array([0, 0, 1, 1])
    arguments = gains, np.ones(gains.shape, bool), solutions, np.arange(4.0), np.ones(4)
    expected = [[1, (1 + 2 * x) * np.exp(0.8j * x), np.exp(-0.4j * x)] for x in (0, 0.25, 0.75, 1)]
    assert_allclose(outer(interpolated(*arguments, linear=True)[:, 0]), outer(np.array(expected)), atol=1e-12)
    assert_allclose(outer(interpolated(*arguments, linear=False)), outer(gains), atol=1e-12)


def test_unit_weights_keep_only_the_flags():
    observation = kat7_observation(weighted=True)
    flags_only = replace(observation, weights=1.0 * (observation.weights > 0))
    unit = calibrate(observation, MODELLED, UNMODELLED, Calibration(unit_weights=True)).gains
    assert_allclose(unit, calibrate(flags_only, MODELLED, UNMODELLED, Calibration()).gains)
    assert np.abs(unit - calibrate(observation, MODELLED, UNMODELLED, Calibration()).gains).max() > 0.01


def test_gains_are_normalised_and_applied_to_the_weights():
    settings = Calibration(mode="full-complex", normalise=True, update_weights=True)
    solved, (p, q) = calibrate(kat7_observation(), MODELLED, UNMODELLED, settings), np.triu_indices(7, 1)
    assert np.mean(np.abs(solved.gains) ** 2) == pytest.approx(1)
    assert_allclose(solved.observation.weights, np.abs(outer(solved.gains)[..., p, q]) ** 2, rtol=1e-5)


def test_a_limit_in_wavelengths_is_one_in_metres_for_each_channel():
    observation = kat7_observation(frequencies_hz=[1e9, 2e9])
    limited = observation.within(shortest_lambda=200, longest_lambda=500).weights
    for channel, wavelength_m in enumerate(0.299792458 / np.array([1, 2])):
        assert_allclose(
            limited[:, channel],
            observation.within(200 * wavelength_m, 500 * wavelength_m).weights[:, channel],
        )
    assert (limited[:, 0] != limited[:, 1]).any()
