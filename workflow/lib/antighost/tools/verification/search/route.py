"""Whether the data are close enough to their model to be fitted step by step."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from antighost._types import Complex, Real
from antighost.jointfit.noise import outlier_variances
from antighost.jointfit.stepwise.step import Step
from antighost.tools.verification.inputs.steps import lengths_m

_SUBTRACTED = 0.1  # the share of the model that is left in data from which it was taken
_NEAR_ITS_MODEL = 0.25  # the power in the data less their model, over the model's
_ONE_SOURCE = 0.2  # a model's amplitudes scatter by less than this share if one source is most of it
_DIFFUSE = 1.5  # times the power on the longer baselines
_CHANNELS = 64  # that are looked at
_SHORT_QUANTILES = (0, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)


def _power(values: Complex, weights: Real) -> float:
    """Σ w |V|² without the noise: each channel is paired with the next. Fast fringes count for less."""
    if len(values) == 1:
        return float(np.vdot(values, values * weights).real)
    return float(np.vdot(values[1:], values[:-1] * np.minimum(weights[1:], weights[:-1])).real)


@dataclass(frozen=True)
class Powers:
    """In one step, on the longer half of its baselines, and each over the model's own.

    `held` is how much of the model the `data` hold, and `unmodelled` the power of the data less their model.
    `unevenness` is the scatter of the model's amplitudes over their mean.
    """

    held: float
    data: float
    unmodelled: float
    unevenness: float

    @classmethod
    def of(cls, step: Step) -> "Powers":
        lengths, live = lengths_m(step), step.weights.any(axis=0)
        first = int(step.weights.any(axis=1).argmax())
        part = slice(first, first + _CHANNELS), live & (lengths >= np.median(lengths[live]))
        data, model, weights = step.data[part], step.model[part], step.weights[part]
        amplitudes, power = np.abs(model[weights > 0]), float(np.vdot(model, model * weights).real)
        if not power:
            return cls(0.0, np.inf, np.inf, 0.0)
        return cls(
            float(np.vdot(model, data * weights).real) / power,
            _power(data, weights) / power,
            _power(data - model, weights) / power,
            float(amplitudes.std() / amplitudes.mean()),
        )

    def with_the_model_added(self) -> "Powers":
        return replace(self, held=self.held + 1, unmodelled=self.data)


def is_subtracted(powers: list[Powers]) -> bool:
    """Uncalibrated data hold none of the model either, but have its power."""
    held, data = np.median([(abs(each.held), each.data) for each in powers], axis=0)
    return bool(held < _SUBTRACTED and data < _NEAR_ITS_MODEL)


def has_one_source(powers: list[Powers]) -> bool:
    return bool(np.median([each.unevenness for each in powers]) < _ONE_SOURCE)


def is_near_its_model(powers: list[Powers]) -> bool:
    """In most steps, or in all if the model is one source, which a flare could be mistaken for."""
    misfits = np.array([(each.unmodelled, each.held - 1) for each in powers])
    if has_one_source(powers):
        return bool(np.abs(misfits).max() < _NEAR_ITS_MODEL)
    # Among many sources the gains are safe until what the model lacks has as much power as it has itself.
    unmodelled, lost = np.median(misfits, axis=0)
    return bool(unmodelled < 1 and abs(lost) < _NEAR_ITS_MODEL)


def squares_of(step: Step) -> Real:
    return step.weights * np.abs(step.data - step.model) ** 2


def usual_variance(steps: list[Step]) -> float:
    """For unit weight, before any fit."""
    return float(
        np.median([outlier_variances(squares_of(each), each.weights > 0, None)[0] for each in steps])
    )


def baseline_cut_m(steps: list[Step]) -> float:
    """The length below which the data hold emission that their model lacks, or zero.

    Medians leave out the few baselines and steps that have interference.
    """
    counts = np.array([np.count_nonzero(each.weights, axis=0) for each in steps])
    live = counts > 0
    lengths = np.array([lengths_m(each) for each in steps])[live]
    powers = np.array([squares_of(each).sum(axis=0) for each in steps])[live] / counts[live]
    edges = np.quantile(lengths, _SHORT_QUANTILES)
    usual, cut_m = np.median(powers[lengths >= edges[-1]]), 0.0
    for low, high in pairwise(edges):
        within = (lengths >= low) & (lengths <= high)
        scatter = 1.25 / np.sqrt(counts[live][within].sum() or 1)  # of the median
        if not within.any() or np.median(powers[within]) < usual * max(_DIFFUSE, 1 + 5 * scatter):
            break
        cut_m = float(f"{high:.2g}")
    return cut_m
