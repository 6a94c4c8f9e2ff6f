"""Simulate an observation, calibrate it against an incomplete model, and correct it.

The spiral, Stewart's experiment, `predict` and `vet` all take this one path.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from antighost._types import Complex, Index, Mask, Real
from antighost.errors import InputError
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import Observation
from antighost.simulation.intervals import by_length, channel_solutions, interpolated, time_solutions
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.solve.stefcal import solve
from antighost.simulation.visibilities import Progress, Sources, part_of, visibilities

_VISIBILITIES_AT_ONCE = 500_000
_CACHED_VISIBILITIES = 20_000


@dataclass(frozen=True, kw_only=True)
class Corruption:
    """What the instrument adds, drawn from `seed`.

    `noise_jy` is the standard deviation of the real and of the imaginary part of each visibility. Each
    antenna's gain is drawn anew for every time step, with Gaussian phase and log-amplitude.
    """

    noise_jy: float = 0.0
    gain_phase_rad: float = 0.0
    gain_amplitude: float = 0.0
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Calibrated:
    """Visibilities of shape (time, channel, baseline) and the gains (time, channel, antenna) found for them.

    `sky` is what a perfect instrument would record and `data` what this one did. `observation` has no weight
    on antennas that got no solution, and has any update of the weights. `converged` has one entry for each
    solution.
    """

    observation: Observation
    model: Complex
    sky: Complex
    data: Complex
    gains: Complex
    converged: Mask

    @property
    def corrected(self) -> Complex:
        """r_pq / (g_p ḡ_q): Eq. (2.4)."""
        inverse = np.divide(1, self.gains, out=np.zeros_like(self.gains), where=self.gains != 0)
        return _apply(inverse, self.data)

    @property
    def artefacts(self) -> Complex:
        """The corrected visibilities less the true sky, which leaves the ghosts: the paper's residuals."""
        artefacts = self.corrected
        artefacts -= self.sky
        return artefacts

    @property
    def n_unconverged(self) -> int:
        return int(np.count_nonzero(~self.converged))


def _apply(gains: Complex, values: Complex) -> Complex:
    p, q = antenna_pairs(gains.shape[-1])
    result = np.empty_like(values)
    step = max(1, _CACHED_VISIBILITIES // values[0].size)
    for start in range(0, len(values), step):
        t = slice(start, start + step)
        result[t] = gains[t].take(p, axis=-1) * gains[t].conj().take(q, axis=-1) * values[t]
    return result


def _corrupt(observation: Observation, sky: Complex, corruption: Corruption) -> tuple[Complex, Complex]:
    """The recorded visibilities, and the true gains of shape (time, 1, antenna).

    A sample that stands for several visibilities of its solution has the noise of their mean.
    """
    random, sampling = np.random.default_rng(corruption.seed), observation.sampling
    phase, amplitude = random.standard_normal((2, len(sky), 1, observation.array.n_antennas))
    gains = np.exp(1j * corruption.gain_phase_rad * phase + corruption.gain_amplitude * amplitude)
    data = _apply(gains, sky)
    for step, length in zip(data, sampling.time_samples.lengths, strict=True):
        noise_jy = corruption.noise_jy / np.sqrt(length * sampling.channel_samples.lengths[:, None])
        step += noise_jy * random.standard_normal((*step.shape, 2)).view(complex)[..., 0]
    return data, gains


def _antennas_with_data(weights: Real, n_antennas: int) -> Mask:
    """(..., baseline) weights to a mask of shape (..., antenna)."""
    square = np.zeros((*weights.shape[:-1], n_antennas, n_antennas), bool)
    square[(..., *antenna_pairs(n_antennas))] = weights > 0
    return np.logical_or(square.any(axis=-1), square.any(axis=-2))


def solve_weights(observation: Observation, settings: Calibration) -> Real | None:
    """The weights that the solve gives to (time, channel, baseline), or None if all are equal."""
    sampling = observation.sampling
    if settings.unit_weights and observation.weights is not None:
        lengths = sampling.channel_samples.lengths[:, None].astype(np.float32)
        observation = replace(observation, weights=(observation.weights > 0) * lengths)
    if np.ptp(sampling.time_samples.lengths):
        observation = observation.weighted(sampling.time_samples.lengths[:, None, None])
    return observation.within(*settings.baseline_limits).weights


def _solve_block(
    data: Complex,
    model: Complex,
    weights: Real | None,
    autocorrelations: tuple[Complex, Complex],
    settings: Calibration,
    threads: int,
) -> tuple[Complex, Mask, Mask]:
    """From (solution, sample, baseline): gains and whether each had data, and which solutions converged."""
    n_baselines, n_antennas = data.shape[2], autocorrelations[0].shape[2]
    if settings.uses_autocorrelations:
        data, model = (
            np.concatenate(pair, axis=2) for pair in zip((data, model), autocorrelations, strict=True)
        )
        if weights is not None:
            typical = weights.sum(axis=2, keepdims=True) / np.maximum(1, (weights > 0).sum(2, keepdims=True))
            weights = np.concatenate([weights, typical * _antennas_with_data(weights, n_antennas)], axis=2)
    solution = solve(data, model, n_antennas, settings, weights=weights, threads=threads)
    solved = np.ones(solution.gains.shape, bool)
    if weights is not None:
        solved = _antennas_with_data(weights.sum(axis=1)[:, :n_baselines], n_antennas)
    return solution.gains, solved, solution.converged


def _batches(of_time: Index, of_channel: Index, n_baselines: int) -> Iterator[tuple[Index, Index]]:
    """The time and channel indices, each (solution, sample), of batches of solutions that have one size."""
    for times, channels in product(by_length(of_time), by_length(of_channel)):
        indices = np.broadcast_arrays(times[:, None, :, None], channels[None, :, None, :])
        time, channel = (index.reshape(len(times) * len(channels), -1) for index in indices)
        step = max(1, _VISIBILITIES_AT_ONCE // (time.shape[1] * n_baselines))
        for start in range(0, len(time), step):
            yield time[start : start + step], channel[start : start + step]


def _as_applied(
    observation: Observation, gains: Complex, solved: Mask, of_time: Index, settings: Calibration
) -> tuple[Observation, Complex]:
    """The weights and the gains with which the data are corrected."""
    sampling = observation.sampling
    if settings.normalise:
        windows = sampling.channels.parts[sampling.channel_samples.leaders]
        for window in np.unique(windows):
            inside = windows == window
            if solved[:, inside].any():
                gains[:, inside] /= np.sqrt(np.mean(np.abs(gains[:, inside][solved[:, inside]]) ** 2))
    if settings.interpolation != "none":
        times, linear = observation.times_mjd_s, settings.interpolation == "linear"
        gains = interpolated(gains, solved, of_time, times, sampling.time_samples.lengths, linear)
    if solved.all() and not settings.changes_weights:
        return observation, gains
    factor = solved * (np.abs(gains) ** 2 if settings.changes_weights else 1.0)
    p, q = antenna_pairs(observation.array.n_antennas)
    return observation.weighted(factor.astype(np.float32)[..., p] * factor.astype(np.float32)[..., q]), gains


def calibrate(
    observation: Observation,
    modelled: Sources,
    unmodelled: Sources,
    settings: Calibration,
    *,
    corruption: Corruption | None = None,
    model: Complex | None = None,
    threads: int = 1,
    progress: Progress | None = None,
) -> Calibrated:
    """Observe both sets of sources, and solve for gains, from unit gains, against `modelled` alone.

    Pass the visibilities of `modelled` as `model` to spare computing them again. `progress` is told the
    fraction done.
    """
    n_times, n_channels, n_baselines = observation.shape
    n_antennas, sampling = observation.array.n_antennas, observation.sampling
    if model is None:
        model = visibilities(observation, modelled, part_of(progress, 0.0, 0.6))
    sky = visibilities(observation, unmodelled, part_of(progress, 0.6, 0.8))
    sky += model
    data, true_gains = sky, np.ones((1, 1, 1), complex)
    if corruption is not None:
        data, true_gains = _corrupt(observation, sky, corruption)

    gains = np.empty((n_times, n_channels, n_antennas), complex)
    solved, weights = np.empty(gains.shape, bool), solve_weights(observation, settings)
    own_model = modelled.total_jy(observation)[..., None] + 0j
    own_data = (own_model + unmodelled.total_jy(observation)[..., None]) * np.abs(true_gains) ** 2
    own_model, own_data = (np.broadcast_to(own, gains.shape) for own in (own_model, own_data))
    of_time = time_solutions(settings, sampling.times, sampling.time_samples.steps)
    of_channel = channel_solutions(settings, sampling.channels, sampling.channel_samples.leaders)
    converged, done = [], 0
    for batch in _batches(of_time, of_channel, n_baselines):
        own = own_data[batch], own_model[batch]
        found, had_data, outcome = _solve_block(
            data[batch], model[batch], None if weights is None else weights[batch], own, settings, threads
        )
        gains[batch], solved[batch] = found[:, None], had_data[:, None]
        converged.append(outcome)
        done += batch[0].size
        if progress:
            progress(0.8 + 0.2 * done / (n_times * n_channels))

    if not solved.any():
        raise InputError(
            "No visibility is left to calibrate with. Widen the range of baselines in the solve."
        )
    observation, gains = _as_applied(observation, gains, solved, of_time, settings)
    return Calibrated(observation, model, sky, data, gains, np.concatenate(converged))
