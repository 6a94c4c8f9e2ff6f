"""From a Measurement Set to a dataset of Stokes I."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from antighost._types import Complex, Real
from antighost.errors import InputError
from antighost.formats.ms_data import Hands, SetReader
from antighost.instrument.array import antenna_pairs
from antighost.tools.verification.coverage import Coverage
from antighost.tools.verification.dataset import Dataset
from antighost.tools.verification.hands import disagree
from antighost.tools.verification.scratch import Scratch


def _planes(hands: Hands, apart: bool) -> tuple[list[Complex], Real]:
    """With shape (time, channel, baseline): the hands' mean, or else one hand's band after the other's."""
    if apart or len(hands.weights) == 1:
        values, weights = (
            [np.concatenate(each, axis=2) for each in hands.values],
            np.concatenate(hands.weights, axis=2),
        )
    else:
        values = [(each[0] + each[1]) / np.float32(2) for each in hands.values]
        with np.errstate(divide="ignore", over="ignore"):
            weights = 4 / (1 / hands.weights[0] + 1 / hands.weights[1])
    return [each.swapaxes(1, 2) for each in values], weights.swapaxes(1, 2)


def load(
    reader: SetReader,
    column: str,
    model_column: str | None,
    min_baseline_m: float | None,
    threads: int,
    progress: Callable[[float], None],
) -> Dataset:
    """One solution for each plane, and the model column, if any, as the dataset's `rest`."""
    columns = [column] if model_column is None else [column, model_column]
    parts, n_baselines = reader.parts(), reader.n_baselines
    probes = (
        reader.read(parts[i], [column]) for i in np.argsort(np.abs(np.arange(len(parts)) - len(parts) / 2))
    )
    probe = next((hands for hands in probes if hands.weights.all(axis=0).any()), None)
    if probe is None:
        raise InputError(
            f"{reader.path}: every cross-correlation in {column} is flagged, without weight, zero or "
            "not a number."
        )
    copies = 2 if disagree(probe) else 1
    n_times, n_channels = len(reader.times_s), copies * len(reader.channels.centres)
    stores, weights = [Scratch(n_baselines, np.complex64) for _ in columns], Scratch(n_baselines, np.float32)
    plane_weights, track_weights = (
        np.zeros((n_times, n_channels)),
        np.zeros((n_times, n_baselines), np.float32),
    )
    # Weights of order one keep every sum within single precision.
    unit = np.median(probe.weights[probe.weights > 0])

    def keep_weights(steps: slice, values: Real) -> None:
        weights[np.arange(steps.start * n_channels, steps.stop * n_channels)] = values.reshape(
            -1, n_baselines
        )
        plane_weights[steps], track_weights[steps] = values.sum(axis=2), values.sum(axis=1)

    for done, part in enumerate(parts, 1):
        values, part_weights = _planes(reader.read(part, columns), copies == 2)
        for store, each in zip(stores, values, strict=True):
            store[np.arange(part.start * n_channels, part.stop * n_channels)] = each.reshape(-1, n_baselines)
        keep_weights(part, np.divide(part_weights, unit, order="C"))
        progress(done / len(parts))

    observation = reader.observation()
    p, q = antenna_pairs(observation.array.n_antennas)
    for part in parts if min_baseline_m else []:
        uv = observation.antenna_uvw_m[part, :, :2]
        long = np.linalg.norm(uv[:, p] - uv[:, q], axis=2) >= min_baseline_m
        stored = weights[np.arange(part.start * n_channels, part.stop * n_channels)]
        keep_weights(part, stored.reshape(-1, n_channels, n_baselines) * long[:, None])
    live = track_weights.any(axis=0)
    if (count := len(np.union1d(p[live], q[live]))) < 4:
        advice = "Lower --min-baseline-m." if min_baseline_m else "Check the flags."
        raise InputError(f"{reader.path}: {count} antennas have usable data, and verify needs four. {advice}")

    coverage = Coverage(
        replace(observation, frequencies_hz=np.tile(observation.frequencies_hz, copies)),
        np.concatenate([copies * reader.windows + hand for hand in range(copies)]),
        float(np.median(reader.channels.widths)),
        plane_weights,
        track_weights,
    )
    none = np.zeros(0, int)
    dataset = Dataset(coverage, stores[0], weights, stores[1] if model_column else None, none, none, threads)
    return dataset.divided(np.arange(n_times), np.arange(n_channels))
