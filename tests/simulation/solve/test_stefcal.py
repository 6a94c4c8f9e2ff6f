import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from antighost.errors import ConvergenceWarning, InputError
from antighost.simulation.solve import stefcal
from antighost.simulation.solve.settings import OBJECTIVES, Calibration
from antighost.simulation.solve.stefcal import solve, solve_point_sources, warn_unconverged
from oracles import (
    SOLVES,
    complex_noise,
    each_solve,
    numpy_gains,
    outer,
    pairs,
    random_phasors,
    scipy_gains,
    tight,
)

N = 6
EVERY_KIND = SOLVES | {name: Calibration(objective=name) for name in ("quartical", "casa")}
each_kind = pytest.mark.parametrize("settings", EVERY_KIND.values(), ids=EVERY_KIND)
seeds = st.integers(0, 2**32 - 1)


def problem(settings, *, n=N, count=3, samples=2, missing_jy=0.3, seed=0):
    """Data, a three-source model, weights and the true gains. The model lacks a fourth source."""
    random = np.random.default_rng(seed)
    p, q = pairs(n, settings.uses_autocorrelations)
    a = random_phasors(random, (count, samples, n, 4))
    terms = a[:, :, p] * a[:, :, q].conj() * [2.0, 0.6, 0.3, missing_jy]
    gains = np.exp(0.7j * random.uniform(-1, 1, (count, n)))
    if settings.mode == "full-complex":
        gains *= random.uniform(0.7, 1.4, (count, n))
    data = (gains[:, p] * gains[:, q].conj())[:, None] * terms.sum(axis=-1)
    return data, terms[..., :3].sum(axis=-1), random.uniform(0.2, 3, data.shape), gains


@each_solve
@pytest.mark.parametrize("samples", [1, 3])
@pytest.mark.parametrize("weighting", ["equal", "uneven", "flagged"])
def test_matches_a_general_optimiser(settings, samples, weighting):
    data, model, weights, truth = problem(settings, count=2, samples=samples)
    if weighting == "equal":
        weights = np.ones(data.shape)
    if weighting == "flagged":
        weights[:, 0, [1, 7, -1]] = 0
    phase_only = settings.mode == "phase-only"
    expected = np.array(
        [
            scipy_gains(r, m, N, phase_only=phase_only, weights=w)
            for r, m, w in zip(data, model, weights, strict=True)
        ]
    )
    data[weights == 0], model[weights == 0] = np.nan, np.inf

    solution = solve(data, model, N, tight(settings), weights=None if weighting == "equal" else weights)

    assert solution.converged.all()
    assert_allclose(outer(solution.gains), outer(expected), atol=1e-7)
    assert np.abs(outer(expected) - outer(truth)).max() > 0.01


def test_quartical_objective_rescales_each_visibility_to_its_model():
    settings = tight(Calibration(objective="quartical"))
    data, model, weights, _ = problem(settings, count=1, missing_jy=0.8)
    expected = scipy_gains((data * np.abs(model / data))[0], model[0], N, phase_only=True, weights=weights[0])
    gains = solve(data, model, N, settings, weights=weights).gains[0]
    plain = solve(data, model, N, Calibration(), weights=weights).gains[0]
    assert_allclose(outer(gains), outer(expected), atol=1e-7)
    assert np.abs(outer(gains) - outer(plain)).max() > 0.005


@pytest.mark.parametrize("samples", [1, 3])
def test_casa_objective_keeps_the_phase_of_a_complex_solve_on_unit_amplitudes(samples):
    settings = tight(Calibration(objective="casa"))
    data, model, weights, _ = problem(settings, count=1, samples=samples, missing_jy=0.8)
    divided_weights = (weights * np.abs(model) ** 2)[0]
    mean = np.average((data / model)[0], weights=divided_weights, axis=0)
    expected = scipy_gains(
        mean / np.abs(mean), 1.0, N, phase_only=False, weights=divided_weights.sum(axis=0) * np.abs(mean) ** 2
    )
    gains = solve(data, model, N, settings, weights=weights).gains[0]
    plain = solve(data, model, N, Calibration(), weights=weights).gains[0]
    assert_allclose(outer(gains), outer(expected / np.abs(expected)), atol=1e-7)
    assert np.abs(outer(gains) - outer(plain)).max() > 0.005


@each_kind
@given(n=st.integers(3, 20), seed=seeds)
def test_a_complete_model_gives_back_the_true_gains(settings, n, seed):
    data, model, weights, truth = problem(settings, n=n, missing_jy=0.0, seed=seed)
    solution = solve(data, model, n, tight(settings), weights=weights)
    assert solution.converged.all()
    assert_allclose(outer(solution.gains), outer(truth), atol=1e-9)


@each_kind
@given(seed=seeds)
def test_turning_the_antennas_phases_turns_the_gains_alike(settings, seed):
    data, model, weights, _ = problem(settings, seed=seed)
    turn = np.exp(0.5j * np.random.default_rng(seed).uniform(-1, 1, N))
    p, q = pairs(N, settings.uses_autocorrelations)
    before = solve(data, model, N, tight(settings), weights=weights).gains
    after = solve(data * turn[p] * turn[q].conj(), model, N, tight(settings), weights=weights).gains
    assert_allclose(outer(after), outer(before * turn), atol=1e-9)


@each_kind
def test_a_solution_is_independent_of_its_batch_and_of_the_threads(settings):
    data, model, weights, _ = problem(settings, count=75, missing_jy=1.0)
    whole = solve(data, model, N, settings, weights=weights)
    assert len(set(whole.iterations)) > 3
    shuffled = np.random.default_rng(0).permutation(75)
    for rows, threads in [(shuffled, 1), (shuffled, 3), (shuffled[:9], 2), (shuffled[:7], 1), ([74], 2)]:
        part = solve(data[rows], model[rows], N, settings, weights=weights[rows], threads=threads)
        assert_array_equal(part.gains, whole.gains[rows])
        assert_array_equal(part.iterations, whole.iterations[rows])


@each_solve
def test_a_solution_that_runs_out_of_iterations_says_so(settings):
    data, model, _, _ = problem(settings)
    data[1] = model[1]
    solution = solve(data, model, N, replace(settings, max_iterations=3))
    assert solution.converged.tolist() == [False, True, False]
    assert solution.iterations.tolist() == [3, 1, 3]


def test_only_unconverged_solutions_raise_a_warning():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_unconverged(0, 10)
        warn_unconverged(3, 10)
    assert [(w.category, str(w.message)[:7]) for w in caught] == [(ConvergenceWarning, "3 of 10")]


@each_solve
def test_a_solve_started_at_its_answer_takes_one_step(settings):
    data, model, _, truth = problem(settings, missing_jy=0.0)
    solution = solve(data, model, N, settings, initial=truth)
    assert solution.iterations.tolist() == [1, 1, 1]
    assert_allclose(solution.gains, truth, atol=1e-12)


@each_kind
def test_antennas_and_solutions_without_data_keep_their_gains_and_disturb_nothing(settings):
    data, model, weights, _ = problem(settings)
    p, q = pairs(N, settings.uses_autocorrelations)
    kept = (p != 2) & (q != 2)
    smaller = solve(data[..., kept], model[..., kept], N - 1, tight(settings), weights=weights[..., kept])
    weights[..., ~kept] = weights[1] = 0
    data[weights == 0] = np.nan
    initial = np.where(np.arange(N) == 2, 1j, 1)

    gains = solve(data, model, N, tight(settings), weights=weights, initial=initial).gains

    assert_allclose(gains[:, 2], 1j, atol=1e-15)
    assert_allclose(gains[1], initial, atol=1e-15)
    assert_allclose(outer(np.delete(gains, 2, axis=1))[[0, 2]], outer(smaller.gains)[[0, 2]], atol=1e-10)


@each_kind
@pytest.mark.parametrize(("weight", "flux"), [(1e-38, 1), (1e38, 1), (1e-38, 1e-12), (1e38, 1e12)])
def test_the_units_of_weights_and_fluxes_do_not_matter(settings, weight, flux):
    data, model, weights, _ = problem(settings)
    expected = solve(data, model, N, tight(settings), weights=weights).gains
    scaled = solve(data * flux, model * flux, N, tight(settings), weights=weights * weight).gains
    assert_allclose(outer(scaled), outer(expected), atol=1e-10)


@each_kind
def test_inputs_are_left_as_they_were(settings):
    inputs = data, model, weights, initial = problem(settings)
    copies = [values.copy() for values in inputs]
    solution = solve(data, model, N, settings, weights=weights, initial=initial)
    assert not np.allclose(solution.gains, initial)
    for values, copy in zip(inputs, copies, strict=True):
        assert_array_equal(values, copy)


def test_single_precision_and_strided_inputs_are_accepted():
    data, model, weights, _ = problem(Calibration())
    expected = solve(data, model, N, Calibration(), weights=weights).gains
    narrow = np.asfortranarray(data, np.complex64), np.asfortranarray(model, np.complex64)
    gains = solve(*narrow, N, Calibration(), weights=weights.astype(np.float32)).gains
    assert_allclose(outer(gains), outer(expected), atol=1e-6)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_empty_batch_has_no_gains(threads):
    empty = np.empty((0, 1, 15), complex)
    assert solve(empty, empty, N, Calibration(), threads=threads).gains.shape == (0, N)


@pytest.mark.parametrize(
    "shapes",
    [
        [(2, 1, 14)] * 3,
        [(2, 15)] * 3,
        [(2, 1, 15), (1, 1, 15), (2, 1, 15)],
        [(2, 1, 15), (2, 1, 15), (2, 2, 15)],
    ],
)
def test_mismatched_shapes_are_refused(shapes):
    data, model, weights = map(np.ones, shapes)
    with pytest.raises(InputError, match=r"\(solution, sample, 15\)"):
        solve(data, model, N, Calibration(), weights=weights)


@each_solve
@given(n=st.integers(3, 12), unmodelled=st.integers(1, 3), seed=seeds)
def test_the_low_rank_path_equals_the_dense_one(settings, n, unmodelled, seed):
    random = np.random.default_rng(seed)
    phasors = random_phasors(random, (11, 1 + unmodelled, n))
    fluxes = np.array([3.0, 0.6, -0.3, 0.2])[: 1 + unmodelled]
    p, q = pairs(n, settings.uses_autocorrelations)
    terms = fluxes[:, None] * phasors[..., p] * phasors[..., q].conj()
    dense = solve(terms.sum(axis=1, keepdims=True), terms[:, :1], n, settings)
    low_rank = solve_point_sources(phasors, fluxes, 1, settings)
    assert_allclose(low_rank.gains, dense.gains, atol=1e-10)
    assert_array_equal(low_rank.iterations, dense.iterations)
    assert np.abs(outer(dense.gains) - 1).max() > 0.01


@each_solve
@pytest.mark.parametrize("n_modelled", [1, 2, 3])
def test_point_sources_match_plain_numpy_whatever_the_pieces(settings, n_modelled, monkeypatch):
    phasors, fluxes = random_phasors(np.random.default_rng(1), (21, 4, N)), np.array([2, 0.5, 0.3, 0.2])
    untouched = phasors.copy()
    terms = fluxes[:, None, None] * outer(phasors)
    expected = numpy_gains(terms.sum(axis=1), terms[:, :n_modelled].sum(axis=1), settings)
    whole = solve_point_sources(phasors, fluxes, n_modelled, tight(settings))
    monkeypatch.setattr(stefcal, "_VISIBILITIES_AT_ONCE", 1)
    pieces = solve_point_sources(phasors, fluxes, n_modelled, tight(settings), threads=2)
    assert pieces.converged.all()
    assert_allclose(outer(whole.gains), outer(expected), atol=1e-9)
    assert_array_equal(pieces.gains, whole.gains)
    assert_array_equal(phasors, untouched)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_phase_only_gains_have_unit_amplitude_even_on_noise(objective):
    data, model = complex_noise(np.random.default_rng(2), (2, 20, 1, 15))
    gains = solve(data, model, N, Calibration(objective=objective, max_iterations=50)).gains
    assert_allclose(np.abs(gains), 1, atol=1e-12)
    assert np.angle(gains).std() > 0.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mode": "amplitude"}, "full-complex or phase-only"),
        ({"objective": "aips"}, "least-squares, quartical, casa"),
        ({"mode": "full-complex", "objective": "casa"}, "phase-only"),
        ({"interval_times": -1}, "negative"),
        ({"interval_channels": -1}, "negative"),
        ({"tolerance": float("nan")}, "positive"),
        ({"max_iterations": 0}, "positive"),
    ],
)
def test_impossible_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Calibration(**options)


def test_a_phase_only_solve_has_no_use_for_autocorrelations():
    assert not Calibration(mode="phase-only", autocorrelations=True).uses_autocorrelations
