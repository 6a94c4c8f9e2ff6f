"""The fitted gains, on the set's own time steps and channels."""

import numpy as np

from antighost._types import Complex, Index, Mask
from antighost.tools.verification import kernels
from antighost.tools.verification.analysis import Analysis
from antighost.tools.verification.dataset import Batch
from antighost.tools.verification.sweep import with_amplitudes


class FittedGains:
    """The gains as `formats.ms_repair` asks for them."""

    def __init__(self, analysis: Analysis, n_channels: int) -> None:
        data, fit = analysis.data, analysis.after.fit

        def solved(batch: Batch) -> Mask:
            ones = np.ones_like(batch.data)
            return (
                batch.by_solution(
                    kernels.antenna_sums(ones, ones, batch.weights, data.coverage.n_antennas)[1]
                )
                > 0
            )

        gains = with_amplitudes(fit.hypothesis, fit.gains) * np.concatenate(list(data.each_batch(solved)))
        self._gains = np.vstack([gains, np.zeros_like(gains[:1])])
        solutions = np.full(data.coverage.plane_weights.size, -1)
        solutions[data.planes] = data.solutions
        self._solutions = solutions.reshape(len(data.coverage.plane_weights), -1, n_channels).swapaxes(0, 1)

    def __call__(self, steps: Index, channels: Index) -> Complex:
        return self._gains[self._solutions[:, steps[:, None], channels]]
