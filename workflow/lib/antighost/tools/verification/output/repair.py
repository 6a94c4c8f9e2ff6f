"""The fitted gains, on the set's own time steps and channels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from antighost._types import Complex, Index
from antighost.instrument.observation import Observation
from antighost.jointfit import kernels
from antighost.jointfit.data.visibilities import Batch
from antighost.jointfit.stepwise.state import Solution
from antighost.jointfit.stepwise.step import Band
from antighost.tools.verification.search.analysis import Analysis


@dataclass(frozen=True, eq=False)
class FittedGains:
    """Those of a whole fit, as `formats.ms_repair` asks for them."""

    analysis: Analysis

    @cached_property
    def _gains(self) -> Complex:
        data, fit = self.analysis.data, self.analysis.after.fit

        def of_batch(batch: Batch) -> Complex:
            ones = np.ones_like(batch.data)
            weights = kernels.antenna_sums(ones, ones, batch.weights, data.coverage.n_antennas)[1]
            solved = batch.by_solution(weights) > 0
            return fit.hypothesis.gain_model.apply(fit.gains, batch) * solved[batch.local]

        shape = data.coverage.plane_weights.shape
        gains = np.zeros((shape[0] * shape[1], data.coverage.n_antennas), np.complex64)
        gains[data.planes] = np.concatenate(list(data.each_batch(of_batch)))
        return gains.reshape(shape[0], data.coverage.n_hands, -1, gains.shape[1]).swapaxes(0, 1)

    def __call__(self, steps: Index, channels: Index) -> Complex:
        return self._gains[:, steps[:, None], channels]


@dataclass(frozen=True, eq=False)
class StepGains:
    """Those that are common to the field, from the solution of each step."""

    solutions: dict[int, Solution]
    observation: Observation
    band: Band

    def __call__(self, steps: Index, channels: Index) -> Complex:
        uvw_m = self.observation.antenna_uvw_m
        gains = np.zeros((1, len(steps), len(channels), uvw_m.shape[1]), np.complex64)
        for i, step in enumerate(steps.tolist()):
            if step in self.solutions:
                gains[0, i] = self.solutions[step].gains(self.band, uvw_m[step])[channels, :, -1]
        return gains
