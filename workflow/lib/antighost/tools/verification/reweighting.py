"""Weights for data whose amplitudes were calibrated, and whose weights were left as they were.

Dividing by a gain divides the noise too. Most solvers keep the old weights, which then favour the samples
that the first solve amplified. That biases fluxes, and lets one failed solution outweigh all the others.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from antighost._types import Real
from antighost.tools.verification.components import Hypothesis
from antighost.tools.verification.dataset import Batch, Dataset
from antighost.tools.verification.scratch import Scratch
from antighost.tools.verification.sweep import Residuals, sweep

_SAMPLE = 600_000
_CLEARLY_LIKELIER = 10.0  # in the logarithm
_OUTLIER = 9.0  # times the median power
_OUTLIERS_SHARE = 0.1  # of all the power
_LEAST_POWER = 0.1  # of the usual |g_p g_q|²: no sample gains more than ten times its weight


def _powers(left: Residuals) -> Real:
    """|g_p g_q|²."""
    return left.weights / np.where(left.batch.weights > 0, left.batch.weights, 1)


def _with_weights(data: Dataset, fill: Callable[[Scratch], object]) -> Dataset:
    weights = Scratch(data.n_baselines, np.float32)
    fill(weights)
    return replace(data, weights=weights)


def without_outliers(data: Dataset) -> Dataset | None:
    """With less weight on the visibilities that a failed solution has blown up. None if there are few."""
    parts = data.sample(_SAMPLE).each_batch(lambda batch: np.abs(batch.data[batch.weights > 0]) ** 2)
    powers = np.concatenate(list(parts))
    highest = _OUTLIER * np.median(powers)
    if powers[powers > highest].sum() < _OUTLIERS_SHARE * powers.sum():
        return None

    def clip(weights: Scratch, batch: Batch) -> None:
        weights[batch.planes] = batch.weights / np.maximum(1, np.abs(batch.data) ** 2 / highest)

    return _with_weights(data, lambda weights: list(data.each_batch(partial(clip, weights))))


def _usual_power(data: Dataset, stated: Scratch, sky: Hypothesis) -> float | None:
    """The typical |g_p g_q|², if the residuals grow with it. None if the stated weights are right."""
    seen: list[Real] = []

    def look(left: Residuals) -> Real:
        live, batch = left.weights > 0, left.batch
        squares = np.abs(left.weighted[live]).astype(float) ** 2 / left.weights[live] / batch.weights[live]
        return np.array([_powers(left)[live], squares * stated[batch.planes][live]])

    sweep(data, sky, solving=True, look=look, keep=seen.append)
    powers, squares = np.hstack(seen)
    usual = float(np.median(powers))
    powers = np.maximum(powers / usual, _LEAST_POWER)
    gained = len(powers) * np.log(squares.sum() / np.sum(squares / powers)) - np.log(powers).sum()
    return usual if gained > _CLEARLY_LIKELIER else None


def reweighted(data: Dataset, stated: Scratch, sky: Hypothesis) -> Dataset | None:
    """With the `stated` weights over this sky's |g_p g_q|², if the residuals ask for it."""
    usual = _usual_power(data.sample(_SAMPLE), stated, sky)
    if usual is None:
        return None

    def divide(weights: Scratch, left: Residuals) -> None:
        weights[left.batch.planes] = stated[left.batch.planes] / np.maximum(
            _powers(left) / usual, _LEAST_POWER
        )

    return _with_weights(data, lambda weights: sweep(data, sky, solving=True, look=partial(divide, weights)))
