"""Solution intervals: as fine as the signal allows, and never coarser than those of the first solve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from antighost._types import Index, Real
from antighost.errors import InputError
from antighost.tools.verification.components import Hypothesis
from antighost.tools.verification.coverage import Coverage
from antighost.tools.verification.dataset import Dataset
from antighost.tools.verification.inspection import antenna_snr
from antighost.tools.verification.sweep import Sweep, sweep

GOOD_SNR = 5.0
_SAMPLE = 300_000
_MOST_VISIBILITIES = 8_000_000
_GAP = 1.5  # in time steps: a longer pause starts a new scan
# An interval was solved before if the pull on its phases is under this share of what noise would give.
_SOLVED = 0.3
_LONGEST_TESTED = 128


def _scans(coverage: Coverage) -> Index:
    observation = coverage.observation
    return np.r_[0, np.cumsum(np.diff(observation.times_mjd_s) > _GAP * observation.integration_s)]


def _numbered(groups: Index, size: int) -> Index:
    """Runs of `size` entries, counted afresh in each group."""
    order = np.argsort(groups, kind="stable")
    places = np.empty(len(groups), int)
    places[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return np.unique(groups * len(groups) + places // size, return_inverse=True)[1]


def _longest(groups: Index) -> int:
    return int(np.bincount(groups).max())


@dataclass(frozen=True)
class Intervals:
    """Time steps and channels in one solution, which never spans two scans or two spectral windows."""

    times: int = 1
    channels: int = 1

    def divide(self, data: Dataset) -> Dataset:
        if self.times * self.channels * data.n_baselines > _MOST_VISIBILITIES:
            raise InputError(
                f"One solution would have more than {_MOST_VISIBILITIES:,} visibilities. Shorten "
                "--interval-s or "
                "--interval-mhz."
            )
        return data.divided(
            _numbered(_scans(data.coverage), self.times), _numbered(data.coverage.windows, self.channels)
        )


def counts_of(
    coverage: Coverage, interval_s: float | None, interval_mhz: float | None
) -> tuple[int | None, int | None]:
    """The user's intervals as time steps and channels."""

    def count(length: float | None, unit: float, most: int) -> int | None:
        return None if length is None else max(1, round(min(length / (unit or 1.0), most)))

    return (
        count(interval_s, coverage.observation.integration_s, _longest(_scans(coverage))),
        count(interval_mhz, coverage.channel_width_hz / 1e6, _longest(coverage.windows)),
    )


def solved_once(data: Dataset, hypothesis: Hypothesis) -> Sweep:
    return sweep(data.sample(_SAMPLE), hypothesis, solving=True)


def first_solve(data: Dataset, model: Hypothesis) -> Intervals:
    """The intervals that the data were calibrated with, or the longest there are if none show.

    After a solve, the model pulls no more on the phases of its intervals, not even through the noise.
    """
    coverage = data.coverage
    scans, windows = _scans(coverage), coverage.windows
    pulls, curvatures = np.zeros((2, *coverage.plane_weights.shape, coverage.n_antennas), np.float32)

    def keep(seen: tuple[Index, Index, Real, Real]) -> None:
        pulls[seen[:2]], curvatures[seen[:2]] = seen[2:]

    swept = sweep(
        data,
        model,
        solving=False,
        look=lambda left: (left.batch.steps, left.batch.channels, left.pulls.imag, left.curvatures),
        keep=keep,
    )

    def summed(values: Real, labels: Index) -> Real:
        order = np.argsort(labels, kind="stable")
        return np.add.reduceat(values[order], np.flatnonzero(np.diff(labels[order], prepend=-1)))

    def shortest(groups: Index, others: Index, axis: int) -> int:
        """Along one axis, with the other summed over whole scans or windows."""
        both = [summed(np.moveaxis(each, 1 - axis, 0), others).swapaxes(0, 1) for each in (pulls, curvatures)]
        for size in range(1, min(_longest(groups), _LONGEST_TESTED)):
            pull, curvature = (summed(each, _numbered(groups, size)) for each in both)
            if np.mean(pull[curvature > 0] ** 2 / curvature[curvature > 0]) < _SOLVED * swept.variance:
                return size
        return _longest(groups)

    return Intervals(shortest(scans, windows, 0), shortest(windows, scans, 1))


def _rungs(longest: int, whole: int) -> list[int]:
    """Sizes that at least double, and whose intervals fit into those of `longest`."""
    sizes = [1]
    for size in range(2, longest + 1):
        if size == longest or (size >= 2 * sizes[-1] and (longest == whole or longest % size == 0)):
            sizes.append(size)
    return sizes


def coarsen(
    data: Dataset, sky: Hypothesis, limit: Intervals, times: int | None, channels: int | None
) -> Intervals:
    """Widen the intervals, in frequency and then in time, until a solution has enough signal."""
    across = [channels] if channels else _rungs(limit.channels, _longest(data.coverage.windows))
    along = [times] if times else _rungs(limit.times, _longest(_scans(data.coverage)))
    ladder = [Intervals(along[0], each) for each in across] + [
        Intervals(each, across[-1]) for each in along[1:]
    ]
    chosen = ladder[0]
    for rung in ladder:
        if rung.times * rung.channels * data.n_baselines > _MOST_VISIBILITIES:
            break
        chosen = rung
        if antenna_snr(solved_once(rung.divide(data), sky), sky.full_complex) >= GOOD_SNR:
            break
    return chosen
