"""Slow, plain statements of what the library computes, and the set-ups that several test files share."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import least_squares

from antighost.instrument.array import Array, Site
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import observe
from antighost.instrument.telescopes import kat7
from antighost.simulation.solve.settings import Calibration
from antighost.theory.tracks import Tracks

LIGHT = 299_792_458.0
KAT7_FIELD = Field(np.radians(60.0), np.radians(-74.66))
KAT7_HZ = 1.445e9
SOURCE = np.radians([1.0, 0.0])

SOLVES = {
    "phase-only": Calibration(mode="phase-only"),
    "full-complex": Calibration(mode="full-complex", autocorrelations=True),
    "no-autocorrelations": Calibration(mode="full-complex"),
}
each_solve = pytest.mark.parametrize("settings", SOLVES.values(), ids=SOLVES)

# Signed % of A2 in the map of 1/g - 1 for seven antennas at A2 = 0.2, from an independent implementation.
GHOSTS = ("primary", "secondary", "anti_ghost", "proto", "proto_anti")
REFERENCE_PERCENT = {
    "full-complex": (-14.47, -27.15, 2.50, -0.65, 0.12),
    "phase-only": (-1.66, -14.69, 16.01, -0.37, 0.36),
    "no-autocorrelations": (0.80, -32.56, -2.08, -0.77, 0.05),
}


def tight(settings, **changes):
    return replace(settings, tolerance=1e-13, **changes)


def kat7_tracks():
    return Tracks.of(kat7(), KAT7_FIELD.dec_rad, KAT7_HZ)


def kat7_observation(*, n_times=6, frequencies_hz=KAT7_HZ, w_term=True, weighted=False):
    """A twelve-hour track. Weighted, it has uneven weights with a fifth of them flags."""
    observation = observe(
        kat7(),
        KAT7_FIELD,
        frequencies_hz=frequencies_hz,
        n_times=n_times,
        integration_s=43_200 / n_times,
        w_term=w_term,
    )
    if not weighted:
        return observation
    random = np.random.default_rng(11)
    weights = random.uniform(0.2, 3, observation.shape) * (random.random(observation.shape) > 0.2)
    return replace(observation, weights=weights)


def local_array(east_north_up_m, latitude_deg=-30.0):
    positions = Site(0.4, np.radians(latitude_deg)).to_itrf(east_north_up_m)
    return Array("test", tuple(f"a{i}" for i in range(len(positions))), positions)


def on_sky(lm_deg):
    """(l, m, n - 1) from (l, m) in degrees."""
    lm = np.radians(lm_deg)
    return np.concatenate([lm, np.sqrt(1 - (lm**2).sum(axis=-1, keepdims=True)) - 1], axis=-1)


def pairs(n, autocorrelations=False):
    own = [(p, p) for p in range(n)] if autocorrelations else []
    return np.array([*combinations(range(n), 2), *own]).T


def complex_noise(random, shape):
    return random.standard_normal(shape) + 1j * random.standard_normal(shape)


def random_phasors(random, shape):
    return np.exp(2j * np.pi * random.random(shape))


def outer(gains):
    """g gᴴ, which is free of the common phase."""
    return gains[..., :, None] * gains[..., None, :].conj()


def baseline_wavelengths(observation):
    """Shape (time, channel, baseline, 3)."""
    p, q = pairs(observation.array.n_antennas)
    uvw = observation.antenna_uvw_m[:, p] - observation.antenna_uvw_m[:, q]
    if not observation.w_term:
        uvw[..., 2] = 0
    return uvw[:, None] * observation.frequencies_hz[:, None, None] / LIGHT


def fringes(observation, directions):
    """The visibilities of 1 Jy at each direction: shape (time, channel, baseline, source)."""
    return np.exp(-2j * np.pi * baseline_wavelengths(observation) @ np.transpose(directions))


def weights_of(observation):
    return np.ones(observation.shape) if observation.weights is None else observation.weights


def direct_image(observation, values, directions):
    weights = weights_of(observation)
    terms = (weights * values)[..., None] * fringes(observation, directions).conj()
    return terms.real.sum(axis=(0, 1, 2)) / weights.sum()


def scipy_gains(data, model, n, *, phase_only, weights=1.0):
    """One solution from (sample, baseline) values, by a general optimiser.

    The norm is that of the whole matrix, where each cross-correlation stands twice.
    """
    p, q = pairs(n, autocorrelations=data.shape[-1] > n * (n - 1) // 2)
    scale = np.sqrt(weights * np.where(p == q, 1, 2))

    def gains(x):
        return np.exp(1j * np.append(0, x[: n - 1]) + (0 if phase_only else x[n - 1 :]))

    def misfit(x):
        g = gains(x)
        return (scale * (data - g[p] * g[q].conj() * model)).ravel().view(float)

    start = np.zeros(n - 1 if phase_only else 2 * n - 1)
    return gains(least_squares(misfit, start, jac="3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15).x)


def numpy_gains(observed, model, settings, iterations=150):
    """Gains for (..., antenna, antenna) matrices, by damped alternating least squares."""
    n = observed.shape[-1]
    used = np.ones((n, n)) - (0 if settings.uses_autocorrelations else np.eye(n))
    cross, power = used * observed * model.conj(), used * np.abs(model) ** 2
    g = np.ones((*observed.shape[:-1], 1), complex)
    for _ in range(iterations):
        z = cross @ g
        if settings.mode == "phase-only":
            g = np.exp(1j * np.angle(g + z / np.abs(z)))
        else:
            g = (g + z / (power @ np.abs(g) ** 2)) / 2
    return g[..., 0]
