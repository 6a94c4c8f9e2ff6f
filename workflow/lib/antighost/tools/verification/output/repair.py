"""The fitted gains, on the set's own time steps and channels."""

import numpy as np

from antighost._types import Complex, Index
from antighost.jointfit import kernels
from antighost.jointfit.data.visibilities import Batch
from antighost.tools.verification.search.analysis import Analysis


class FittedGains:
    """The gains as `formats.ms_repair` asks for them."""

    def __init__(self, analysis: Analysis, n_channels: int) -> None:
        data, fit = analysis.data, analysis.after.fit

        def of_batch(batch: Batch) -> Complex:
            ones = np.ones_like(batch.data)
            weights = kernels.antenna_sums(ones, ones, batch.weights, data.coverage.n_antennas)[1]
            solved = batch.by_solution(weights) > 0
            return fit.hypothesis.gain_model.apply(fit.gains, batch) * solved[batch.local]

        shape = data.coverage.plane_weights.shape
        gains = np.zeros((shape[0] * shape[1], data.coverage.n_antennas), np.complex64)
        gains[data.planes] = np.concatenate(list(data.each_batch(of_batch)))
        self._gains = gains.reshape(shape[0], -1, n_channels, gains.shape[1]).swapaxes(0, 1)

    def __call__(self, steps: Index, channels: Index) -> Complex:
        return self._gains[:, steps[:, None], channels]
