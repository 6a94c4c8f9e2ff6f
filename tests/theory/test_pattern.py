from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from antighost.errors import InputError
from antighost.instrument.telescopes import kat7
from antighost.simulation.solve.settings import Calibration
from antighost.theory.first_order import first_order_fluxes
from antighost.theory.pattern import Pattern, baseline_average, gain_pattern, ghost_phasor, ghost_position
from antighost.theory.tracks import Tracks
from oracles import SOLVES, each_solve, kat7_tracks, local_array, numpy_gains, outer

SOURCE = np.radians([0.8, -0.5])
UV = np.random.default_rng(0).uniform(-500, 500, (12, 2))
TRACKS = kat7_tracks()
any_pair = st.sampled_from(list(permutations(range(7), 2)))


def extrapolated_fringe(tracks, baseline, pair):
    uv = tracks.scale_rotate_shift(*pair)(tracks.scale_rotate_shift(*baseline).inverse()(UV))
    return np.exp(-2j * np.pi * uv @ SOURCE)


def regular_east_west_tracks():
    array = local_array(np.outer(range(5), [36.0, 0, 0]))
    return Tracks.of(array, -0.9, 1.4e9)


@given(any_pair, any_pair, st.sampled_from([-74.66, -20, 5, 90]))
def test_position_and_beta_restate_the_composed_transformations(baseline, pair, dec_deg):
    tracks = Tracks.of(kat7(), np.radians(dec_deg), 1.445e9)
    position, beta = (f(tracks, baseline, pair, SOURCE) for f in (ghost_position, ghost_phasor))
    expected = extrapolated_fringe(tracks, baseline, pair)
    assert_allclose(beta * np.exp(-2j * np.pi * UV @ position), expected, atol=1e-9)


@given(any_pair)
def test_phase_only_ghosts_come_in_opposite_pairs(baseline):
    pattern = gain_pattern(TRACKS, baseline, SOURCE, 0.2, Calibration())
    assert len(pattern.positions) == 22
    assert pattern.at(SOURCE) == pytest.approx(0.2 / 7)
    assert_allclose([pattern.at(-position) for position in pattern.positions], -pattern.amplitudes.conj())


@each_solve
@pytest.mark.parametrize("tracks", [TRACKS, regular_east_west_tracks()], ids=["kat-7", "redundant"])
def test_patterns_describe_real_solves_on_a_faint_source(settings, tracks):
    a2, n, baseline = 1e-5, tracks.n_antennas, (1, 3)
    a = np.column_stack([extrapolated_fringe(tracks, baseline, (r, 0)) for r in range(n)])
    gain = outer(numpy_gains(1 + a2 * outer(a), np.ones((n, n)), settings))[:, 1, 3]
    pattern = gain_pattern(tracks, baseline, SOURCE, a2, settings)
    assert_allclose(pattern(UV) / a2, (gain - 1) / a2, atol=5 * a2)
    assert_allclose(pattern.inverted()(UV) / a2, (1 / gain - 1) / a2, atol=5 * a2)


def test_coincident_ghosts_of_a_redundant_array_are_summed():
    """Baseline 01 of five even steps has blue pairs 0s and r1, at s and 1 - r times the source's position."""
    pattern = gain_pattern(regular_east_west_tracks(), (0, 1), SOURCE, 1.0, Calibration())
    tenths = {1: 2 - 1, 2: 1 - 1, 3: 1 - 1, 4: 1}
    assert len(pattern.positions) == 8
    for multiple, count in tenths.items():
        assert pattern.at(multiple * SOURCE) == pytest.approx(count / 10, abs=1e-9)
        assert pattern.at(-multiple * SOURCE) == pytest.approx(-count / 10, abs=1e-9)


@each_solve
def test_the_residual_is_the_pattern_times_the_observed_visibility(settings):
    pattern = gain_pattern(TRACKS, (4, 5), SOURCE, 0.3, settings).inverted()
    residual = pattern.residual(SOURCE, 0.3)
    assert_allclose(residual(UV), pattern(UV) * (1 + 0.3 * np.exp(-2j * np.pi * UV @ SOURCE)), atol=1e-10)
    assert len(residual.positions) < 2 * len(pattern.positions)


@each_solve
def test_averaging_keeps_line_ghosts_and_dilutes_scattered_ones(settings):
    patterns = [gain_pattern(TRACKS, b, SOURCE, 1.0, settings).inverted() for b in combinations(range(7), 2)]
    mean, bound = baseline_average(patterns), baseline_average(patterns, upper_bound=True)
    expected = first_order_fluxes(7, settings)
    for name, multiple in {"primary": 0, "secondary": 1, "anti_ghost": -1}.items():
        assert 100 * mean.at(multiple * SOURCE) == pytest.approx(expected[name])
    position, beta = (f(TRACKS, (4, 5), (4, 0), SOURCE) for f in (ghost_position, ghost_phasor))
    assert abs(beta.imag) > 0.1
    assert 100 * mean.at(position) == pytest.approx(expected["proto"] * beta.real)
    assert 100 * bound.at(position) == pytest.approx(-expected["proto"])


def test_summing_joins_only_what_coincides():
    first = Pattern(np.array([[0.0, 0], [1e-3, 0]]), np.array([1, 2j]))
    second = Pattern(np.array([[1e-3, 1e-12], [0, 1e-6]]), np.array([3, 4]))
    total = Pattern.sum([first, second])
    assert total.amplitudes.tolist() == [1, 3 + 2j, 4]
    assert total.at(np.array([0.5, 0.5])) == 0


def test_there_is_no_pattern_at_declination_zero():
    with pytest.raises(InputError, match="declination 0"):
        gain_pattern(Tracks.of(kat7(), 0.0, 1e9), (4, 5), SOURCE, 0.2, SOLVES["full-complex"])
