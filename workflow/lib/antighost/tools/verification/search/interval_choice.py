"""Solution intervals: as fine as the signal allows, and never coarser than those of the first solve."""

from __future__ import annotations

import numpy as np

from antighost._types import Index, Real
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.data.intervals import MOST_VISIBILITIES, Intervals, longest_run, numbered
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.sweep import Sweep, sweep

GOOD_SNR = 5.0
_SAMPLE = 300_000
# An interval was solved before if the gradient by its phases is under this share of what noise would give.
_SOLVED = 0.3
_LONGEST_TESTED = 128


def counts_of(
    coverage: Coverage, interval_s: float | None, interval_mhz: float | None
) -> tuple[int | None, int | None]:
    """The user's intervals as time steps and channels."""

    def count(length: float | None, unit: float, most: int) -> int | None:
        return None if length is None else max(1, round(min(length / (unit or 1.0), most)))

    return (
        count(interval_s, coverage.observation.integration_s, longest_run(coverage.scans)),
        count(interval_mhz, coverage.channel_width_hz / 1e6, longest_run(coverage.windows)),
    )


def solved_once(data: Visibilities, hypothesis: Hypothesis) -> Sweep:
    return sweep(data.sample(_SAMPLE), hypothesis, solving=True)


def first_solve(data: Visibilities, model: Hypothesis) -> Intervals:
    """The intervals that the data were calibrated with, or the longest there are if none show.

    After a solve, the fit has no gradient by the phases of its intervals, not even through the noise.
    """
    coverage = data.coverage
    scans, windows = coverage.scans, coverage.windows
    gradient, curvatures = np.zeros((2, *coverage.plane_weights.shape, coverage.n_antennas), np.float32)

    def keep(looked: tuple[Index, Index, Real, Real]) -> None:
        gradient[looked[:2]], curvatures[looked[:2]] = looked[2:]

    swept = sweep(
        data,
        model,
        solving=False,
        look=lambda left: (left.batch.steps, left.batch.channels, left.gradient.imag, left.curvatures),
        keep=keep,
    )

    def summed(values: Real, labels: Index) -> Real:
        order = np.argsort(labels, kind="stable")
        return np.add.reduceat(values[order], np.flatnonzero(np.diff(labels[order], prepend=-1)))

    def shortest(groups: Index, others: Index, axis: int) -> int:
        """Along one axis, with the other summed over whole scans or windows."""
        both = [
            summed(np.moveaxis(each, 1 - axis, 0), others).swapaxes(0, 1) for each in (gradient, curvatures)
        ]
        for size in range(1, min(longest_run(groups), _LONGEST_TESTED)):
            slope, curvature = (summed(each, numbered(groups, size)) for each in both)
            if np.mean(slope[curvature > 0] ** 2 / curvature[curvature > 0]) < _SOLVED * swept.variance:
                return size
        return longest_run(groups)

    return Intervals(shortest(scans, windows, 0), shortest(windows, scans, 1))


def _rungs(longest: int, whole: int) -> list[int]:
    """Sizes that at least double, and whose intervals fit into those of `longest`."""
    sizes = [1]
    for size in range(2, longest + 1):
        if size == longest or (size >= 2 * sizes[-1] and (longest == whole or longest % size == 0)):
            sizes.append(size)
    return sizes


def coarsen(
    data: Visibilities, sky: Hypothesis, limit: Intervals, times: int | None, channels: int | None
) -> Intervals:
    """Widen the intervals, in frequency and then in time, until a solution has enough signal."""
    across = [channels] if channels else _rungs(limit.channels, longest_run(data.coverage.windows))
    along = [times] if times else _rungs(limit.times, longest_run(data.coverage.scans))
    ladder = [Intervals(along[0], each) for each in across] + [
        Intervals(each, across[-1]) for each in along[1:]
    ]
    chosen = ladder[0]
    for rung in ladder:
        if rung.times * rung.channels * data.n_baselines > MOST_VISIBILITIES:
            break
        chosen = rung
        if solved_once(rung.divide(data), sky).antenna_snr >= GOOD_SNR:
            break
    return chosen
