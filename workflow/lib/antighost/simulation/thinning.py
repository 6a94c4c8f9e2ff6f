"""Fewer time steps and channels than an observation has, chosen so that its solutions stay what they were."""

import numpy as np

from antighost._types import Index
from antighost.instrument.origin import (
    Cells,
    ChannelSamples,
    TimeSamples,
    evenly_spaced,
    numbered_runs,
    starts_of_runs,
)


def thin_times(
    samples: TimeSamples, solutions: Index, epochs: Index, most: int, stride: int, with_neighbours: bool
) -> TimeSamples:
    """About `most` of these samples: every `stride`-th of evenly spaced solutions that the image uses.

    `epochs` go up wherever a source switches or the image starts or ends. Each epoch is sampled on its own,
    so that a brief flare is neither missed nor overrated. `with_neighbours` adds the solutions on either side
    of each, for interpolation; they have no share in the image.
    """
    firsts, sizes = np.flatnonzero(starts_of_runs(solutions)), np.bincount(solutions)
    imaged = np.bincount(solutions, samples.shares)
    wanted, cost = np.flatnonzero(imaged), -(-sizes // stride)
    scale = np.ones(len(sizes)) * (imaged > 0)
    if cost[wanted].sum() > most:
        # A solution that spans the end of an epoch is a kind of its own.
        kinds = numbered_runs(epochs[firsts[wanted]], epochs[(firsts + sizes - 1)[wanted]])
        kinds_in_turn = sorted(np.split(wanted, np.flatnonzero(starts_of_runs(kinds))[1:]), key=len)
        scale[:], left = 0, most / (3 if with_neighbours else 1)
        for done, members in enumerate(kinds_in_turn):
            allowed = left / (len(kinds_in_turn) - done) / cost[members].mean()
            kept = members[evenly_spaced(len(members), int(allowed))]
            scale[kept] = imaged[members].sum() / imaged[kept].sum()
            left -= cost[kept].sum()
    used = scale > 0
    if with_neighbours:
        used = used | np.r_[used[1:], False] | np.r_[False, used[:-1]]

    members = np.flatnonzero(used[solutions])
    solution = solutions[members]
    runs = numbered_runs(
        solution, epochs[members], (members - firsts[solution]) * cost[solution] // sizes[solution]
    )
    middles = members[np.flatnonzero(starts_of_runs(runs)) + np.bincount(runs) // 2]
    lengths, shares = (
        np.bincount(runs, values[members]).astype(float) for values in (samples.lengths, samples.shares)
    )
    return TimeSamples(samples.steps[middles], lengths, shares * scale[solutions[middles]])


def group_channels(channels: Cells, solutions: Index, most_solutions: int, most_each: int) -> ChannelSamples:
    """At most this many solutions across the band, each with at most so many channels.

    Neighbouring solutions are simulated as one of the same width, at their mean frequency. Their ghosts are
    alike, where those of one wider solution would be fainter.
    """
    firsts, sizes = np.flatnonzero(starts_of_runs(solutions)), np.bincount(solutions)
    edges = channels.centres - channels.widths / 2, channels.centres + channels.widths / 2
    low, high = edges[0][firsts], edges[1][firsts + sizes - 1]
    stand_in = Cells.in_one_part((low + high) / 2, 0.0).equal_ranges(most_solutions)
    place = np.arange(len(channels)) - firsts[solutions]
    if sizes.max() > most_each:
        across = (channels.centres - low[solutions]) / np.maximum(high - low, 1.0)[solutions]
        place = (across * most_each).astype(int).clip(0, most_each - 1)
    keys, group_of = np.unique(stand_in[solutions] * most_each + place, return_inverse=True)
    leaders = firsts[starts_of_runs(stand_in)][keys // most_each]
    return ChannelSamples(group_of, leaders, np.bincount(group_of) / np.bincount(stand_in)[keys // most_each])
