"""Which time steps and channels share a solution, and how its gains are spread over time."""

import numpy as np

from antighost._types import Complex, Index, Mask, Real
from antighost.instrument.origin import Cells, starts_of_runs
from antighost.simulation.solve.settings import Calibration


def time_solutions(settings: Calibration, times: Cells, steps: Index) -> Index:
    """Number, from 0, the solutions of these real time steps."""
    span, split = settings.interval_s, settings.split_at_scans
    if isinstance(span, str):
        return times.intervals(steps, 0, None, span == "scan" or bool(split))
    return times.intervals(steps, settings.interval_times, span, span is not None if split is None else split)


def channel_solutions(settings: Calibration, channels: Cells, numbers: Index) -> Index:
    """Number, from 0, the solutions of these real channels."""
    span, split = settings.interval_mhz, settings.split_at_windows
    if isinstance(span, str):
        return channels.intervals(numbers, 0, None, span == "window" or split)
    return channels.intervals(numbers, settings.interval_channels, span and 1e6 * span, split)


def by_length(solutions: Index) -> list[Index]:
    """For each length that solutions have, their members, with shape (solution, member)."""
    firsts, lengths = np.flatnonzero(starts_of_runs(solutions)), np.bincount(solutions)
    return [firsts[lengths == length, None] + np.arange(length) for length in np.unique(lengths)]


def interpolated(
    gains: Complex, solved: Mask, solutions: Index, times: Real, weights: Real, linear: bool
) -> Complex:
    """Gains (time, channel, antenna) that are constant in each solution, as CASA's `applycal` spreads them.

    A solution belongs to the mean of its times. Each step takes the nearest one, or goes between the two
    around it in amplitude and in phase. An antenna that either of them lacks keeps its own gain.
    """
    firsts, times = np.flatnonzero(starts_of_runs(solutions)), times - times[0]
    middles = np.bincount(solutions, weights * times) / np.bincount(solutions, weights)
    place = np.interp(times, middles, np.arange(len(middles)))
    before, after = firsts[np.floor(place).astype(int)], firsts[np.ceil(place).astype(int)]
    fraction = (place % 1 if linear else np.round(place % 1))[:, None, None]
    turn = gains[after] * gains[before].conj()
    turn *= np.exp(-1j * np.angle(turn.sum(axis=-1, keepdims=True)))  # a common phase means nothing
    amplitude = (1 - fraction) * np.abs(gains[before]) + fraction * np.abs(gains[after])
    between = amplitude * np.exp(1j * (np.angle(gains[before]) + fraction * np.angle(turn)))
    # In the frame of each step's own solution, so that the antennas which keep that stay in phase.
    known = solved[before] & solved[after]
    between *= np.exp(1j * np.angle((known * gains * between.conj()).sum(axis=-1, keepdims=True)))
    return np.where(known, between, gains)
