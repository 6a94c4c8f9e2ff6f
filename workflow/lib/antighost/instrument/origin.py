"""The real time steps and channels of an observation, and the simulated samples that stand for them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from antighost._types import Index, Mask, Real


def starts_of_runs(labels: np.ndarray) -> Mask:
    """Where a label differs from the one before it."""
    return np.r_[True, labels[1:] != labels[:-1]]


def numbered_runs(*labels: np.ndarray) -> Index:
    """Numbers from 0 that go up by one wherever any of the labels changes."""
    return np.cumsum(np.logical_or.reduce([starts_of_runs(each) for each in labels])) - 1


@dataclass(frozen=True, eq=False)
class Cells:
    """Time steps or channels, in rising order. `parts` numbers their scans or spectral windows from 0."""

    centres: Real
    widths: Real
    parts: Index

    @classmethod
    def in_one_part(cls, centres: Real, width: float) -> Cells:
        return cls(centres, np.broadcast_to(width, centres.shape), np.broadcast_to(0, centres.shape))

    def __len__(self) -> int:
        return len(self.centres)

    @property
    def start(self) -> float:
        return float(self.centres[0] - self.widths[0] / 2)

    @property
    def end(self) -> float:
        return float(self.centres[-1] + self.widths[-1] / 2)

    @cached_property
    def typical_width(self) -> float:
        return float(np.median(self.widths[:: max(1, len(self) // 1000)]))

    @cached_property
    def _first_of_part(self) -> Index:
        return np.flatnonzero(starts_of_runs(self.parts))

    def intervals(self, cells: Index, count: int, span: float | None, per_part: bool) -> Index:
        """Number, from 0, the intervals that these cells lie in.

        An interval is `span` seconds or hertz long, or without a span `count` cells; a count of 0 has no end.
        With `per_part`, intervals start afresh in each part.
        """
        parts = self.parts[cells] if per_part else np.zeros(len(cells), int)
        first = self._first_of_part[parts]
        if span is None:
            return numbered_runs(parts, (cells - first) // min(count or len(self), len(self)))
        return numbered_runs(
            parts, (self.centres[cells] - self.centres[first] + self.widths[first] / 2) // span
        )

    def equal_ranges(self, count: int) -> Index:
        """Cut the axis into equal ranges, and number those that hold cells. Few cells get one each."""
        if len(self) <= count:
            return np.arange(len(self))
        margin = np.diff(self.centres).min() / 2
        edges = np.linspace(self.centres[0] - margin, self.centres[-1] + margin, count + 1)
        return numbered_runs(np.searchsorted(edges, self.centres))


@dataclass(frozen=True, eq=False)
class TimeSamples:
    """The real time steps that are simulated.

    Each stands for `lengths` steps of its own solution, and for `shares` steps in the image.
    """

    steps: Index
    lengths: Real
    shares: Real

    @classmethod
    def each_of(cls, steps: Index) -> TimeSamples:
        ones = np.broadcast_to(1.0, steps.shape)
        return cls(steps, ones, ones)

    def __getitem__(self, which: slice | Index) -> TimeSamples:
        return TimeSamples(self.steps[which], self.lengths[which], self.shares[which])


@dataclass(frozen=True, eq=False)
class ChannelSamples:
    """Real channels in groups, each simulated at its mean frequency. `group_of` has an entry for each.

    A group stands for `lengths` channels of one solution, of which the real channel `leaders` is a member.
    It may hold more channels than that, if it stands for the same part of several solutions.
    """

    group_of: Index
    leaders: Index
    lengths: Real

    @classmethod
    def merging(cls, group_of: Index) -> ChannelSamples:
        return cls(group_of, np.flatnonzero(starts_of_runs(group_of)), np.bincount(group_of).astype(float))

    @property
    def sizes(self) -> Index:
        return np.bincount(self.group_of)


@dataclass(frozen=True, eq=False)
class Origin:
    times: Cells
    channels: Cells
    time_samples: TimeSamples
    channel_samples: ChannelSamples

    @classmethod
    def coarse(cls, times: Cells, channels: Cells, most_times: int, most_channels: int) -> Origin:
        """Evenly spaced time steps, and adjacent channels merged."""
        steps = evenly_spaced(len(times), most_times)
        groups = channels.equal_ranges(most_channels)
        return cls(times, channels, TimeSamples.each_of(steps), ChannelSamples.merging(groups))

    @property
    def times_mjd_s(self) -> Real:
        return self.times.centres[self.time_samples.steps]

    @property
    def frequencies_hz(self) -> Real:
        groups = self.channel_samples
        return np.bincount(groups.group_of, self.channels.centres) / groups.sizes

    @property
    def is_exact(self) -> bool:
        """Whether each sample is a real visibility, and stands for no other."""
        merged = len(self.channel_samples.leaders) < len(self.channels)
        return not merged and max(self.time_samples.lengths.max(), self.time_samples.shares.max()) <= 1


def evenly_spaced(total: int, most: int) -> Index:
    """At most this many of the numbers below `total`, each in the middle of an equal share of them."""
    count = max(1, min(total, most))
    return ((np.arange(count) + 0.5) * total / count).astype(int)
