"""Kinds of noise, each as the weights that suit it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Real
from antighost.jointfit.data.scratch import Scratch
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.sweep import Residuals, sweep

_LEAST_GAIN_POWER = 0.1  # of the usual |g_p g_q|²: no sample gains more than ten times its weight


class NoiseModel(ABC):
    @abstractmethod
    def weights(self, stated: Real, left: Residuals) -> Real:
        """For one batch, from the (plane, baseline) weights that came with it and from a fit's residuals."""


@dataclass(frozen=True)
class Gaussian(NoiseModel):
    """Its variance is the inverse of the stated weights.

    With a `usual_gain_power`, it also follows |g_p g_q|². Dividing data by a gain divides their noise too,
    but most solvers keep the old weights, which then favour the samples that they amplified.
    """

    usual_gain_power: float | None = None

    def relative_variance(self, gain_power: Real) -> Real:
        if self.usual_gain_power is None:
            return np.ones_like(gain_power)
        return np.maximum(gain_power / self.usual_gain_power, _LEAST_GAIN_POWER)

    def weights(self, stated: Real, left: Residuals) -> Real:
        return stated / self.relative_variance(left.gain_power)


@dataclass(frozen=True)
class Robust(NoiseModel):
    """A visibility of over `highest_power` is taken for noise of its own size, and weighs that much less."""

    highest_power: float

    def weights(self, stated: Real, left: Residuals) -> Real:
        return stated / np.maximum(1, np.abs(left.batch.data) ** 2 / self.highest_power)


def reweighted(data: Visibilities, stated: Scratch, noise: NoiseModel, sky: Hypothesis) -> Visibilities:
    """The data with the weights that this noise gives them, once gains are solved for this sky."""
    weights = Scratch(data.n_baselines, np.float32)

    def store(left: Residuals) -> None:
        weights[left.batch.planes] = noise.weights(stated[left.batch.planes], left)

    sweep(data, sky, solving=True, look=store)
    return replace(data, weights=weights)
