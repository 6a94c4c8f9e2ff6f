"""The fast fit beside a general optimiser."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

from antighost import Calibration
from antighost.instrument.array import antenna_pairs
from antighost.instrument.coordinates import direction_from_lm
from antighost.jointfit import kernels
from antighost.jointfit.data.collect import from_arrays
from antighost.jointfit.data.intervals import Intervals
from antighost.jointfit.fit import _settled, fit
from antighost.jointfit.gains.full_complex import FullComplex
from antighost.jointfit.gains.phase import Phases
from antighost.jointfit.gains.solving import solve_gains
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.sky.components import Components
from antighost.simulation.calibration import Corruption, calibrate
from verification import CALIBRATOR, GHOST, MODEL, TRANSIENT, sampling, seen, sky

ARCMIN = np.radians(1 / 60)


@pytest.mark.parametrize("full_complex", [False, True])
def test_the_fit_and_its_errors_are_those_of_a_general_optimiser(full_complex):
    """Every gain is a parameter there, beside three fluxes and the transient's position and size."""
    observation = sampling(4, 2, 2e6)
    weights = np.random.default_rng(0).uniform(0.5, 2, observation.shape) * (np.arange(66) != 5)
    size = {"major_rad": 0.6 * ARCMIN, "minor_rad": 0.4 * ARCMIN}
    sources = (seen(each, observation) for each in (MODEL, sky({"a": (TRANSIENT, 0.3)}, **size)))
    corruption = Corruption(noise_jy=0.02, gain_phase_rad=0.4)
    values = calibrate(observation, *sources, Calibration(), corruption=corruption).data
    data = Intervals(1, 2).divide(from_arrays(replace(observation, weights=weights), values))
    places = direction_from_lm(ARCMIN * np.array([CALIBRATOR, np.add(TRANSIENT, 0.05), GHOST]))
    start = (
        Components.points(data.coverage, places, [1, 0.25, 0.02])
        .changed(0, model_jy=1)
        .changed(1, moves=True, resolved=True)
    )
    fast = fit(
        data, Hypothesis(start, gain_model=FullComplex() if full_complex else Phases()), small_sigmas=1e-3
    )
    fast = fit(data, fast.hypothesis, fast.gains, small_sigmas=1e-3)  # for a curvature at the minimum

    weights /= weights.max()
    uvw = observation.baseline_uvw_m[:, None] * observation.frequencies_hz[:, None, None] / 299_792_458
    u, v, (p, q) = uvw[..., 0] * ARCMIN, uvw[..., 1] * ARCMIN, antenna_pairs(12)

    def residuals(x):
        calibrator, transient, ghost, l, m, ll, lm, mm = x[:8]
        phases, amplitudes = np.insert(x[8:52].reshape(4, 11), 0, 0, axis=1), x[52:].reshape(4, -1)
        gains = np.exp(1j * phases + (amplitudes if full_complex else 0))
        fringes = np.exp(
            -2j
            * np.pi
            * uvw
            @ np.array([places[0], direction_from_lm(ARCMIN * np.array([l, m])), places[2]]).T
        )
        envelope = np.exp(-2 * np.pi**2 * (ll * u * u + 2 * lm * u * v + mm * v * v))
        model = (
            (1 if full_complex else calibrator) * fringes[..., 0]
            + transient * envelope * fringes[..., 1]
            + ghost * fringes[..., 2]
        )
        left = np.sqrt(weights) * (values - (gains[:, p] * gains[:, q].conj())[:, None] * model)
        return np.r_[left.real.ravel(), left.imag.ravel(), (calibrator - 1) * full_complex]

    slow = least_squares(
        residuals, np.r_[1, 0.3, 0, TRANSIENT, 0.04, 0, 0.04, np.zeros(44 + 48 * full_complex)], xtol=1e-12
    )
    covariance = np.linalg.inv(slow.jac.T @ slow.jac)
    components, sigmas = fast.hypothesis.components, np.sqrt(np.diag(covariance) * fast.sweep.variance)
    ours = np.r_[
        components.mean_jy(data.coverage),
        components.directions[1, :2] / ARCMIN,
        components.moments[1] / ARCMIN**2,
    ]
    assert fast.converged
    assert np.abs((ours - slow.x[:8]) / sigmas[:8]).max() < 0.1
    assert fast.chi2 == pytest.approx(2 * slow.cost, rel=1e-4)
    assert_allclose(np.diag(fast.flux_covariance)[1:], np.diag(covariance)[1:3], rtol=0.02)


def test_phases_escape_a_false_minimum():
    """Antennas on a ring that see only their neighbours, from phases that wind twice round it."""
    p, q = antenna_pairs(12)
    power = np.isin(q - p, [1, 11])[None] + 1e-3
    wound = np.exp(2j * np.pi * np.arange(12) / 12)[None] ** 2
    power[0, q - p == 3] = 0.1
    gains = solve_gains(power + 0j, power, wound, full_complex=False).gains
    assert_allclose(gains[0, p] * gains[0, q].conj(), 1, atol=1e-4)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(2, 9), st.integers(1, 20), st.integers(0, 2**32 - 1))
def test_the_matrix_products_equal_direct_sums(n_antennas, n_sources, seed):
    random, (p, q) = np.random.default_rng(seed), antenna_pairs(n_antennas)
    uvw, directions = (
        random.normal(0, 1e5, (3, n_antennas, 3)),
        direction_from_lm(random.uniform(-0.6, 0.6, (n_sources, 2))),
    )
    flux = random.normal(size=(3, n_sources)).astype(np.float32)
    residuals = random.normal(size=(3, len(p), 2)).astype(np.float32).view(np.complex64)[..., 0]
    baselines = uvw[:, p] - uvw[:, q]
    fringes = np.exp(-2j * np.pi * baselines @ directions.T)
    a = kernels.phasors(uvw, directions)
    assert_allclose(
        kernels.unfold(a.view(np.float32) @ kernels.folded_terms(a, flux)),
        np.einsum("ibk,ik->ib", fringes, flux),
        atol=1e-5,
    )
    sums = kernels.project(a, kernels.hermitian(np.ascontiguousarray(residuals), n_antennas) @ a, uvw)
    products = residuals[..., None] * fringes.conj()
    assert_allclose(sums[0], products.real.sum(axis=1), atol=1e-4)
    assert_allclose(sums[1:], np.einsum("ibx,ibk->xik", baselines, products.imag), atol=10)


@pytest.mark.parametrize(
    ("drift", "settled"), [([1, -1, 0], True), ([1, 1, 0], False), ([0, 0, 1], False), ([0, 0, 1e-3], True)]
)
def test_a_creeping_fit_has_settled_if_only_the_models_components_trade_flux(drift, settled):
    sources = (seen(each, sampling()) for each in (MODEL, sky({"a": (TRANSIENT, 0.3)})))
    values = calibrate(sampling(), *sources, Calibration(), corruption=Corruption(noise_jy=0.02)).data
    data = Intervals(1, 1).divide(from_arrays(sampling(), values))
    places = direction_from_lm(ARCMIN * np.array([CALIBRATOR, np.add(CALIBRATOR, 0.1), TRANSIENT]))
    start = Components.points(data.coverage, places, [0.9, 0.1, 0.3]).changed([0, 1], model_jy=0.5)
    passed_jy = np.outer(np.linspace(0, 0.01, 5), drift)
    assert _settled(fit(data, Hypothesis(start)), passed_jy) == settled
