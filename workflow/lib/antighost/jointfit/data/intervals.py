"""Solution intervals."""

from dataclasses import dataclass

import numpy as np

from antighost._types import Index
from antighost.errors import InputError
from antighost.jointfit.data.visibilities import Visibilities

MOST_VISIBILITIES = 8_000_000
"""In one solution, which is held in memory whole."""


def numbered(groups: Index, size: int) -> Index:
    """Runs of `size` entries, counted afresh in each group."""
    order = np.argsort(groups, kind="stable")
    places = np.empty(len(groups), int)
    places[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return np.unique(groups * len(groups) + places // size, return_inverse=True)[1]


def longest_run(groups: Index) -> int:
    return int(np.bincount(groups).max())


@dataclass(frozen=True)
class Intervals:
    """Time steps and channels in one solution, which never spans two scans or two spectral windows."""

    times: int = 1
    channels: int = 1

    def divide(self, data: Visibilities) -> Visibilities:
        if self.times * self.channels * data.n_baselines > MOST_VISIBILITIES:
            raise InputError(
                f"One solution would have more than {MOST_VISIBILITIES:,} visibilities. Shorten "
                "--interval-s or "
                "--interval-mhz."
            )
        return data.divided(
            numbered(data.coverage.scans, self.times), numbered(data.coverage.windows, self.channels)
        )
