"""From a Measurement Set to a dataset of Stokes I."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from antighost._types import Complex, Real
from antighost.errors import InputError
from antighost.formats.ms_data import Hands, SetReader
from antighost.jointfit.data.collect import Collector
from antighost.jointfit.data.visibilities import Visibilities
from antighost.tools.verification.inputs.hands import disagree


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
) -> Visibilities:
    """One solution for each plane, and the model column, if any, as the dataset's `unlisted_model`."""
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
    collector = Collector(len(reader.times_s), copies * len(reader.channels.centres), n_baselines)
    unit = np.median(probe.weights[probe.weights > 0])
    for done, part in enumerate(parts, 1):
        (values, *model), weights = _planes(reader.read(part, columns), copies == 2)
        collector.add(part, values, np.divide(weights, unit, order="C"), *model)
        progress(done / len(parts))

    observation = reader.observation()
    if min_baseline_m:
        collector.leave_out_baselines(observation, min_baseline_m)
    data = collector.finish(
        replace(observation, frequencies_hz=np.tile(observation.frequencies_hz, copies)),
        np.concatenate([copies * reader.windows + hand for hand in range(copies)]),
        float(np.median(reader.channels.widths)),
        threads,
    )
    if (count := data.coverage.live_antennas.sum()) < 4:
        advice = "Lower --min-baseline-m." if min_baseline_m else "Check the flags."
        raise InputError(f"{reader.path}: {count} antennas have usable data, and verify needs four. {advice}")
    return data
