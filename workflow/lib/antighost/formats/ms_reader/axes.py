"""Common time and channel axes for rows that may be averaged differently, baseline by baseline."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from antighost._types import Index, Real
from antighost.errors import InputError
from antighost.formats.ms_reader.setups import Setup

# A cell this many times wider than its neighbours is an average over several.
_AVERAGED = 1.4
# Half a cell, less a margin for rounding.
_HALF = 0.495
_LAST_MJD_S = 88_069 * 86_400.0


@dataclass(frozen=True)
class Axis:
    """Cells in rising order."""

    centres: Real
    widths: Real

    @classmethod
    def finest(cls, centres: Real, widths: Real, jitter: float) -> Axis:
        """The cells that differ by more than `jitter`, less those that are averages over their neighbours."""
        order = np.argsort(centres)
        centres, widths = centres[order], widths[order]
        apart = np.diff(centres) > np.minimum(jitter, 0.05 * widths[1:])
        starts = np.flatnonzero(np.r_[True, apart])
        centres, widths = centres[starts], np.minimum.reduceat(widths, starts)
        gaps = np.diff(centres)
        over_next = (gaps < _HALF * widths[:-1]) & (widths[:-1] > _AVERAGED * widths[1:])
        over_last = (gaps < _HALF * widths[1:]) & (widths[1:] > _AVERAGED * widths[:-1])
        fine = ~(np.r_[over_next, False] | np.r_[False, over_last])
        return cls(centres[fine], widths[fine])

    def cover(self, centres: Real, widths: Real) -> tuple[Index, Index, Real]:
        """Pairs of an index into these cells and one into the axis, with that pair's share of the cell."""
        nearest = np.searchsorted((self.centres[1:] + self.centres[:-1]) / 2, centres)
        low, high = (np.searchsorted(self.centres, centres + sign * _HALF * widths) for sign in (-1, 1))
        averaged = (widths > _AVERAGED * self.widths[nearest]) & (high > low)
        firsts, counts = np.where(averaged, low, nearest), np.where(averaged, high - low, 1)
        cells = np.repeat(np.arange(len(centres)), counts)
        steps = np.arange(len(cells)) - (np.cumsum(counts) - counts)[cells]
        return cells, firsts[cells] + steps, 1 / counts[cells]


def time_axis(path: Path, intervals_s: Mapping[float, float]) -> Axis:
    """The time steps, from the shortest interval at each time. A missing interval is the steps' spacing."""
    times, intervals = np.array(list(intervals_s.items())).T
    if not np.all((times >= 0) & (times < _LAST_MJD_S)):
        raise InputError(f"{path}: TIME holds values that are not MJD seconds before 2100. Correct them.")
    spacing = np.median(np.diff(np.sort(times))) if len(times) > 1 else 1.0
    return Axis.finest(
        times, np.where((intervals > 0) & np.isfinite(intervals), intervals, spacing), jitter=0.05
    )


def channel_groups(setups: Mapping[int, Setup], max_channels: int) -> tuple[Real, dict[int, Real]]:
    """The groups' mean frequencies, and each setup's (channel, group) matrix of shares.

    Groups are equal parts of the whole frequency range, so that none spans a wide gap between windows.
    """
    axis = Axis.finest(
        np.concatenate([setup.frequencies_hz for setup in setups.values()]),
        np.concatenate([setup.widths_hz for setup in setups.values()]),
        jitter=1.0,
    )
    groups = np.arange(len(axis.centres))
    if len(groups) > max_channels:
        margin = np.diff(axis.centres).min() / 2
        edges = np.linspace(axis.centres[0] - margin, axis.centres[-1] + margin, max_channels + 1)
        groups = np.unique(np.searchsorted(edges, axis.centres), return_inverse=True)[1]
    frequencies = np.bincount(groups, axis.centres) / np.bincount(groups)
    shares: dict[int, Real] = {}
    for description, setup in setups.items():
        channels, cells, share = axis.cover(setup.frequencies_hz, setup.widths_hz)
        shares[description] = np.zeros((len(setup.frequencies_hz), len(frequencies)))
        np.add.at(shares[description], (channels, groups[cells]), share)
    return frequencies, shares
