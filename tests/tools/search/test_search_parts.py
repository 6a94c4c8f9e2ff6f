"""The parts of a search, each against a slow and plain way of doing the same."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from antighost.instrument.array import antenna_pairs
from antighost.instrument.coordinates import direction_from_lm
from antighost.jointfit.images import image_of_a_step
from antighost.jointfit.residual import Residual
from antighost.jointfit.step import Band, Points, Step
from antighost.measurement.imaging.grid import Grid
from antighost.tools.search import trials
from antighost.tools.search.cube import Cube
from antighost.tools.search.events import Event, distinct
from antighost.tools.search.limits import flares_of, limits_of, summed_limits
from antighost.tools.search.peaks import peaks_of
from antighost.tools.search.sidelobes import in_misfits

ANTENNAS, BAND = 60, Band(np.array([3.0e8]), 3.0e8)
UVW_M = np.random.default_rng(0).normal(0, [300, 300, 30], (ANTENNAS, 3))
P, Q = antenna_pairs(ANTENNAS)
UVW = (UVW_M[P] - UVW_M[Q]) * 3.0e8 / 299_792_458
BEAM_RAD = 0.375 / UVW[:, 0].std()
NOISE = len(P) ** -0.5


def step_of(number, values, weight=1.0):
    return Step(number, BAND, UVW_M, values, values, np.full(values.shape, weight, np.float32))


def fringe(direction):
    return step_of(0, np.zeros((1, len(P)), np.complex64)).predict(
        Points(direction[None], np.array([[1.0, 0]]))
    )


def cube_of(grid, weights, seed, added=lambda number: 0):
    def residuals(numbers, work):
        random = np.random.default_rng(seed)
        for number in numbers:
            noise = random.normal(0, weights[number] ** -0.5, (1, len(P), 2)) @ [1, 1j]
            step = step_of(number, (noise + added(number)).astype(np.complex64), weights[number])
            yield work(Residual(step, step.data * step.weights, step.weights, np.zeros((0, 3)), None))

    return Cube.of(
        SimpleNamespace(steps=SimpleNamespace(weights=weights), residuals=residuals), grid, lambda done: None
    )


def events_in(cube, least_sigmas, n_times):
    peaks, noise = peaks_of(cube, least_sigmas, n_times, 2, lambda done: None)
    return distinct(peaks, np.zeros((0, 3)), BEAM_RAD, least_sigmas), noise


def test_a_steps_image_is_the_direct_sum():
    grid, values = Grid(64, BEAM_RAD / 4), np.random.default_rng(1).normal(0, 1, (1, len(P), 2)) @ [1, 1j]
    step = step_of(0, values.astype(np.complex64))
    image = image_of_a_step(step, step.data, step.weights, grid)
    direct = (values[0] * np.exp(2j * np.pi * grid.directions() @ UVW.T)).real.mean(axis=-1)
    assert np.abs(image.values - direct).max() < 0.1 * NOISE


@pytest.mark.parametrize(
    ("pixel", "sign", "start", "end"),
    [((63.6, 64.3), 1, 5, 8), ((20.2, 100.4), -1, 0, 1), ((90, 9.5), 1, 9, 16)],
)
def test_a_change_is_found_at_its_place_and_time_whatever_the_steady_sky(pixel, sign, start, end):
    grid, weights = Grid(128, BEAM_RAD / 2.5), np.r_[np.full(10, 2.0), 0, np.ones(5)]
    place, steady = grid.direction_of(np.array(pixel)), direction_from_lm(np.array([3, 9]) * BEAM_RAD)
    on = (np.arange(16) >= start) & (np.arange(16) < end) & (weights > 0)
    error_jy = NOISE * np.sqrt(1 / weights[on].sum() + 1 / weights[~on].sum())
    flux_jy = sign * 20 * error_jy
    cube = cube_of(
        grid, weights, 2, lambda number: 50 * fringe(steady) + on[number] * flux_jy * fringe(place)
    )
    (event,), noise = events_in(cube, 6.5, 16)
    assert np.linalg.norm(event.direction - place) < 0.15 * BEAM_RAD
    assert event.steps.tolist() == on.tolist()
    assert abs(event.flux_jy - flux_jy) < 3.5 * error_jy
    assert np.median(noise.error_jy(1)) == pytest.approx(NOISE / np.sqrt(2 * 14 / 15), rel=0.1)


def test_noise_makes_about_as_many_events_as_the_trials_say():
    grid, sigmas, runs = Grid(128, BEAM_RAD / 2.5), 5.0, 40
    count = sum(len(events_in(cube_of(grid, np.ones(12), seed), sigmas, 12)[0]) for seed in range(runs))
    expected = runs * trials.n_trials(grid, UVW[:, :2], 12, sigmas) * special.ndtr(-sigmas)
    assert expected > 40
    assert 0.5 * expected < count < 1.2 * expected


def test_the_count_of_windows_is_that_of_a_plain_scan():
    n, sigmas = 24, 4.0
    sums = np.cumsum(np.random.default_rng(0).normal(size=(200_000, n + 1)).astype(np.float32), axis=1)
    sums -= sums[:, :1] + (sums[:, -1:] - sums[:, :1]) * np.linspace(0, 1, n + 1, dtype=np.float32)
    highest = np.max(
        [(sums[:, w:] - sums[:, :-w]).max(axis=1) / np.sqrt(w * (1 - w / n)) for w in range(1, 13)], axis=0
    )
    assert np.mean(highest > sigmas) == pytest.approx(
        trials.n_windows(n, sigmas) * special.ndtr(-sigmas), rel=0.25
    )


@given(st.lists(st.tuples(st.floats(0, 5), st.floats(7, 99)), max_size=12))
def test_events_lie_a_beam_apart_and_stand_for_every_peak(peaks):
    peaks = [Event(np.array([x, 0, 0]), np.ones(1, bool), 1.0, height, height) for x, height in peaks]
    events = distinct(peaks, np.zeros((0, 3)), 1.0, 6.0)
    assert (np.diff(sorted(each.direction[0] for each in events)) > 1).all()
    for peak in peaks:
        assert any(abs(e.direction[0] - peak.direction[0]) <= 1 and e.sigmas >= peak.sigmas for e in events)


def exposures(limit_jy, least_beam=np.nan):
    columns = {
        "completeness": 0.9,
        "measured": True,
        "area_deg2": 2.0,
        "time_s": 808.0,
        "exposure_deg2": [180.0, 18.0],
    }
    return pd.DataFrame(
        {"duration_s": [8.0, 64.0], "least_beam": least_beam, "flux_limit_jy": limit_jy, **columns}
    )


VERDICTS = pd.DataFrame(
    [
        ("real", 3.0, 8, 1),
        ("real", 1.5, 16, 0.6),
        ("real", 0.5, 8, 1),
        ("real", -9, 8, 1),
        ("ambiguous", 9, 64, 1),
        ("real", 9, 8, 0.3),
    ],
    columns=["verdict", "change_jy", "end_mjd", "beam"],
).assign(varies=True, start_mjd=0.0, end_mjd=lambda table: table.end_mjd / 86400)


def test_limits_count_real_flares_above_the_limit_and_are_poissons():
    table = limits_of(exposures(1.0), VERDICTS)
    assert table.events.tolist() == [3, 0]
    assert table.surface_density_deg2.tolist() == pytest.approx([3 / 180, np.nan], nan_ok=True)
    assert stats.poisson.cdf(table.events, table.upper_limit_deg2 * table.exposure_deg2) == pytest.approx(
        0.05
    )
    assert limits_of(exposures(2.0, 0.5), VERDICTS).events.tolist() == [2, 0]


def test_a_survey_adds_the_exposures_of_the_searches_that_reached_each_limit():
    table = summed_limits([(exposures(limit_jy), flares_of(VERDICTS)) for limit_jy in (1.0, 2.0)])
    short = table[table.duration_s == 8]
    assert short[["flux_limit_jy", "observations", "exposure_deg2", "events"]].to_numpy().tolist() == [
        [1, 1, 180, 3],
        [2, 2, 360, 4],
    ]
    assert table.upper_limit_deg2.iloc[-1] == pytest.approx(-np.log(0.05) / 36)
    assert summed_limits([]).empty


def test_a_weaker_misfit_beside_a_flare_waits_for_its_own_turn():
    excesses = np.array([0, 0, 9, 8, 1, 0, 0, 0, 0, 2, 0])
    steps = SimpleNamespace(weights=np.ones(11), distrusted=1 - 1 / (1 + excesses))
    events = in_misfits(SimpleNamespace(steps=steps, calibrator=np.zeros(3)))
    assert [np.flatnonzero(each.steps).tolist() for each in events] == [[2, 3], [9]]
