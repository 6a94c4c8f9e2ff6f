"""Simulate an observation, calibrate it against an incomplete model, and correct it.

The spiral, Stewart's experiment, `predict` and `vet` all take this one path.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Complex, Mask, Real
from antighost.errors import InputError
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import Observation
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.solve.stefcal import solve
from antighost.simulation.visibilities import Sources, visibilities

Progress = Callable[[float], None]
_VISIBILITIES_AT_ONCE = 500_000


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

    `sky` is what a perfect instrument would record and `data` what this one did. `observation` has no
    weight on antennas that got no solution. `converged` has one entry for each solution.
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
    for t in range(len(values)):
        result[t] = gains[t].take(p, axis=-1) * gains[t].conj().take(q, axis=-1) * values[t]
    return result


def _corrupt(sky: Complex, n_antennas: int, corruption: Corruption) -> tuple[Complex, Complex]:
    """The recorded visibilities, and the true gains of shape (time, 1, antenna)."""
    random = np.random.default_rng(corruption.seed)
    phase, amplitude = random.standard_normal((2, len(sky), 1, n_antennas))
    gains = np.exp(1j * corruption.gain_phase_rad * phase + corruption.gain_amplitude * amplitude)
    data = _apply(gains, sky)
    for step in data:
        step += corruption.noise_jy * random.standard_normal((*step.shape, 2)).view(complex)[..., 0]
    return data, gains


def _into_intervals(values: np.ndarray, times: int, channels: int) -> np.ndarray:
    """(time, channel, baseline) as (solution, sample, baseline), with zeros to fill short last intervals."""
    n_times, n_channels, n_baselines = values.shape
    if n_times % times or n_channels % channels:
        values = np.pad(values, [(0, -n_times % times), (0, -n_channels % channels), (0, 0)])
    split = values.reshape(len(values) // times, times, -1, channels, n_baselines)
    return split.swapaxes(1, 2).reshape(-1, times * channels, n_baselines)


def _antennas_with_data(weights: Real, n_antennas: int) -> Mask:
    """(..., baseline) weights to a mask of shape (..., antenna)."""
    square = np.zeros((*weights.shape[:-1], n_antennas, n_antennas), bool)
    square[(..., *antenna_pairs(n_antennas))] = weights > 0
    return np.logical_or(square.any(axis=-1), square.any(axis=-2))


def _solve_block(
    observation: Observation,
    data: Complex,
    model: Complex,
    autocorrelations: tuple[Complex, Complex],
    settings: Calibration,
    threads: int,
) -> tuple[Complex, Mask, Mask]:
    """Gains and whether each had data, both (time, channel, antenna), and which solutions converged."""
    n_times, n_channels, n_baselines = observation.shape
    n_antennas = observation.array.n_antennas
    weights = observation.within(settings.min_baseline_m, settings.max_baseline_m).weights
    if settings.uses_autocorrelations:
        data, model = (
            np.concatenate(pair, axis=2) for pair in zip((data, model), autocorrelations, strict=True)
        )
        if weights is not None:
            typical = weights.sum(axis=2, keepdims=True) / np.maximum(1, (weights > 0).sum(2, keepdims=True))
            weights = np.concatenate([weights, typical * _antennas_with_data(weights, n_antennas)], axis=2)

    times = min(settings.interval_times or n_times, n_times)
    channels = min(settings.interval_channels or n_channels, n_channels)
    data, model = _into_intervals(data, times, channels), _into_intervals(model, times, channels)
    weights = None if weights is None else _into_intervals(weights, times, channels)
    solution = solve(data, model, n_antennas, settings, weights=weights, threads=threads)
    solved = np.ones(solution.gains.shape, bool)
    if weights is not None:
        solved = _antennas_with_data(weights.sum(axis=1)[:, :n_baselines], n_antennas)

    per_time = -(-n_channels // channels)
    interval = (np.arange(n_times) // times * per_time)[:, None] + np.arange(n_channels) // channels
    return solution.gains[interval], solved[interval], solution.converged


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
    n_antennas = observation.array.n_antennas
    interval = settings.interval_times or n_times
    step = interval * max(1, _VISIBILITIES_AT_ONCE // (interval * n_channels * n_baselines))
    parts = [slice(start, start + step) for start in range(0, n_times, step)]

    if model is None:
        model = np.empty(observation.shape, complex)
        for done, part in enumerate(parts, 1):
            model[part] = visibilities(observation.select_times(part), modelled)
            if progress:
                progress(0.8 * done / len(parts))
    sky = visibilities(observation, unmodelled)
    sky += model
    data, true_gains = sky, np.ones((n_times, 1, n_antennas), complex)
    if corruption is not None:
        data, true_gains = _corrupt(sky, n_antennas, corruption)

    gains = np.empty((n_times, n_channels, n_antennas), complex)
    solved = np.empty(gains.shape, bool)
    own_model = np.broadcast_to(modelled.apparent_jy.sum(axis=0)[:, None] + 0j, gains.shape)
    own_data = (own_model + unmodelled.apparent_jy.sum(axis=0)[:, None]) * np.abs(true_gains) ** 2
    converged = []
    for done, part in enumerate(parts, 1):
        block, own = observation.select_times(part), (own_data[part], own_model[part])
        gains[part], solved[part], outcome = _solve_block(
            block, data[part], model[part], own, settings, threads
        )
        converged.append(outcome)
        if progress:
            progress(0.8 + 0.2 * done / len(parts))

    if not solved.any():
        raise InputError(
            "No visibility is left to calibrate with. Widen the range of baselines in the solve."
        )
    if not solved.all():
        p, q = antenna_pairs(n_antennas)
        weights = np.float32(1) if observation.weights is None else observation.weights
        observation = replace(observation, weights=weights * (solved[..., p] & solved[..., q]))
    return Calibrated(observation, model, sky, data, gains, np.concatenate(converged))
