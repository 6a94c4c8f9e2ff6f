"""Visibilities from arrays, or in chunks from any source."""

from dataclasses import replace

import numpy as np

from antighost._types import Complex, Index, Real
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import Observation
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.data.scratch import Scratch
from antighost.jointfit.data.visibilities import Visibilities


class Collector:
    """Takes chunks of whole time steps, each with shape (time, channel, baseline), in any order.

    Weights should be of order one, which keeps every sum within single precision.
    """

    def __init__(self, n_times: int, n_channels: int, n_baselines: int) -> None:
        self._data, self._weights = Scratch(n_baselines, np.complex64), Scratch(n_baselines, np.float32)
        self._model: Scratch | None = None
        self._plane_weights = np.zeros((n_times, n_channels))
        self._track_weights = np.zeros((n_times, n_baselines), np.float32)
        self._chunks: list[slice] = []

    def _planes(self, steps: slice) -> Index:
        n_channels = self._plane_weights.shape[1]
        return np.arange(steps.start * n_channels, steps.stop * n_channels)

    def _keep_weights(self, steps: slice, weights: Real) -> None:
        self._weights[self._planes(steps)] = weights.reshape(-1, weights.shape[2])
        self._plane_weights[steps], self._track_weights[steps] = weights.sum(axis=2), weights.sum(axis=1)

    def add(self, steps: slice, data: Complex, weights: Real, model: Complex | None = None) -> None:
        """`model` becomes the `unlisted_model`, and must come with every chunk or with none."""
        n_baselines = data.shape[2]
        self._data[self._planes(steps)] = data.reshape(-1, n_baselines)
        if model is not None:
            self._model = self._model or Scratch(n_baselines, np.complex64)
            self._model[self._planes(steps)] = model.reshape(-1, n_baselines)
        self._keep_weights(steps, weights)
        self._chunks.append(steps)

    def leave_out_baselines(self, observation: Observation, shortest_m: float) -> None:
        """Those whose projected length is under this."""
        p, q = antenna_pairs(observation.array.n_antennas)
        for steps in self._chunks:
            uv = observation.antenna_uvw_m[steps, :, :2]
            long = np.linalg.norm(uv[:, p] - uv[:, q], axis=2) >= shortest_m
            stored = self._weights[self._planes(steps)].reshape(len(uv), -1, len(p))
            self._keep_weights(steps, stored * long[:, None])

    def finish(
        self,
        observation: Observation,
        windows: Index,
        scan_numbers: Index,
        n_hands: int,
        channel_width_hz: float,
        threads: int = 1,
    ) -> Visibilities:
        """With one solution for each time step and channel. The arguments are as for `Coverage`."""
        coverage = Coverage(
            observation,
            windows,
            scan_numbers,
            n_hands,
            channel_width_hz,
            self._plane_weights,
            self._track_weights,
        )
        none, (n_times, n_channels) = np.zeros(0, int), self._plane_weights.shape
        whole = Visibilities(coverage, self._data, self._weights, self._model, none, none, threads)
        return whole.divided(np.arange(n_times), np.arange(n_channels))


def from_arrays(observation: Observation, data: Complex, model: Complex | None = None) -> Visibilities:
    """(time, channel, baseline) data in one scan and one spectral window, with the observation's weights."""
    collector, frequencies_hz = Collector(*observation.shape), observation.frequencies_hz
    weights = np.ones(observation.shape) if observation.weights is None else observation.weights
    collector.add(slice(0, len(data)), data, weights / weights.max(), model)
    width_hz = float(np.ptp(frequencies_hz)) / max(1, len(frequencies_hz) - 1)
    windows, scans = np.zeros(len(frequencies_hz), int), np.zeros(len(data), int)
    return collector.finish(replace(observation, weights=None), windows, scans, 1, width_hz)
