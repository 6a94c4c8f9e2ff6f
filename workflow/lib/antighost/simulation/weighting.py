"""Uniform and Briggs weights, as WSClean defines them.

The weights are summed into W on half of the uv grid of the image, which WSClean first pads by a fifth. Each
visibility's is then multiplied by 1 / W (uniform), or by 1 / (1 + W f²) with f² = (5 · 10^-robust)² ΣW / ΣW²
(Briggs). Last, WSClean's rank filter holds that factor to three times its mean over the 16² cells around it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from antighost._types import Index, Mask, Real
from antighost.errors import InputError
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import SPEED_OF_LIGHT, Observation
from antighost.instrument.origin import ChannelSamples, TimeSamples, evenly_spaced

Weighting = Literal["natural", "uniform", "briggs"]
_PADDING = 1.2
_RANK_LIMIT, _RANK_WINDOW = 3.0, 16
_VISIBILITIES_AT_ONCE = 500_000
_MOST_COUNTED = 30_000_000
_MOST_COUNTED_STEPS = 20_000


@dataclass(frozen=True, kw_only=True)
class Imaging:
    """The visibilities that go into images and fluxes, their weights, and the pixels.

    None leaves a choice open. `time_steps` counts the real steps from 0, and leaves out the last. The
    limits on baselines are on their projected length, and those on uvw on their whole length.
    """

    min_baseline_m: float | None = None
    max_baseline_m: float | None = None
    size: int | None = None
    pixel_rad: float | None = None
    min_baseline_lambda: float | None = None
    max_baseline_lambda: float | None = None
    weighting: Weighting = "natural"
    robust: float = 0.0
    time_steps: tuple[int, int] | None = None
    min_uvw_m: float | None = None
    max_uvw_m: float | None = None

    def selected(self, observation: Observation) -> Observation:
        """Within the limits in metres, which WSClean applies before it counts weights."""
        if self.min_uvw_m or self.max_uvw_m:
            lengths_m = observation.array.baseline_lengths_m
            inside = (lengths_m >= (self.min_uvw_m or 0)) & (lengths_m <= (self.max_uvw_m or np.inf))
            observation = observation.weighted(inside)
        return observation.within(self.min_baseline_m, self.max_baseline_m)

    def covers(self, steps: Index) -> Mask:
        first, end = self.time_steps or (0, np.inf)
        return (steps >= first) & (steps < end)


@dataclass(frozen=True)
class _HalfPlane:
    """The cells with v ≥ 0 that lie within `reach` cells of the origin, numbered row by row."""

    cells_per_wavelength: float
    reach: int

    def cells(self, observation: Observation) -> Iterator[tuple[slice, Index]]:
        """Blocks of time steps, with their (time, channel, baseline) cells. Off the grid is one more cell."""
        p, q = antenna_pairs(observation.array.n_antennas)
        scale = observation.frequencies_hz[:, None] * (self.cells_per_wavelength / SPEED_OF_LIGHT)
        step = max(1, _VISIBILITIES_AT_ONCE // (len(p) * len(scale)))
        for start in range(0, observation.shape[0], step):
            times = slice(start, start + step)
            uvw = observation.antenna_uvw_m[times, None]
            u, v = (uvw[..., p, axis] - uvw[..., q, axis] for axis in (0, 1))
            column, row = np.floor(np.where(v < 0, -u, u) * scale) + self.reach, np.floor(np.abs(v) * scale)
            inside = (column >= 0) & (column < 2 * self.reach) & (row < self.reach)
            yield times, np.where(inside, row * 2 * self.reach + column, 2 * self.reach**2).astype(np.int64)


def _real_visibilities(observation: Observation, imaging: Imaging) -> Iterator[Observation]:
    """The imaged visibilities that the samples stand for, in pieces. Each has its nearest sample's weight.

    Weights depend on how densely the uv plane is filled, which the samples alone would understate.
    """
    origin = observation.sampling
    if origin.is_exact:
        yield observation.select_times(
            np.flatnonzero(origin.time_samples.shares * imaging.covers(origin.time_samples.steps))
        )
        return
    steps, n_baselines = np.flatnonzero(imaging.covers(np.arange(len(origin.times)))), observation.shape[2]
    keep = min(1.0, _MOST_COUNTED / (len(steps) * len(origin.channels) * n_baselines))
    channels = evenly_spaced(len(origin.channels), int(len(origin.channels) * keep**0.5))
    steps = steps[
        evenly_spaced(len(steps), min(_MOST_COUNTED_STEPS, _MOST_COUNTED // (len(channels) * n_baselines)))
    ]
    groups, sizes = origin.channel_samples.group_of[channels], origin.channel_samples.sizes
    sampled = origin.time_samples.steps
    nearest = np.searchsorted((sampled[1:] + sampled[:-1]) / 2, steps)
    every_channel = ChannelSamples.merging(np.arange(len(origin.channels)))
    only_risen = observation.elevations_rad.min() > 0
    count = max(1, _VISIBILITIES_AT_ONCE // (len(channels) * n_baselines))
    for part in (slice(start, start + count) for start in range(0, len(steps), count)):
        fine = replace(origin, time_samples=TimeSamples.each_of(steps[part]), channel_samples=every_channel)
        piece = Observation.from_geometry(observation.array, observation.field, fine)
        piece = replace(piece, frequencies_hz=origin.channels.centres[channels], origin=None)
        if observation.weights is not None:
            piece = piece.weighted(observation.weights[np.ix_(nearest[part], groups)] / sizes[groups, None])
        yield piece.weighted(piece.elevations_rad[:, None, None] > 0) if only_risen else piece


def _rank_filtered(factors: Real) -> Real:
    from scipy.ndimage import uniform_filter

    limit = uniform_filter(factors, _RANK_WINDOW, mode="constant")
    filled = uniform_filter(factors > 0, _RANK_WINDOW, output=np.float32, mode="constant")
    limit /= filled.clip(_RANK_WINDOW**-2, out=filled)
    limit *= _RANK_LIMIT
    return np.minimum(factors, limit, out=limit)


def density_factors(observation: Observation, imaging: Imaging) -> Real:
    """What uniform or Briggs weighting multiplies each weight by: shape (time, channel, baseline)."""
    if imaging.size is None or imaging.pixel_rad is None:
        raise InputError(f"{imaging.weighting} weights need the size and the pixels of the image.")
    padded = 4 * math.ceil(math.ceil(_PADDING * imaging.size) / 4)
    cells_per_wavelength = padded * imaging.pixel_rad
    longest = 2 * np.linalg.norm(observation.antenna_uvw_m, axis=-1).max() * observation.sampling.channels.end
    reach = int(longest / SPEED_OF_LIGHT * cells_per_wavelength) + _RANK_WINDOW
    grid = _HalfPlane(cells_per_wavelength, min(padded // 2, reach))

    sums = np.zeros(2 * grid.reach**2 + 1, np.float32)
    unit = 1.0 if observation.weights is None else float(observation.weights.max())
    for piece in _real_visibilities(observation, imaging):
        weights = imaging.selected(piece).weights
        for times, cells in grid.cells(piece):
            np.add.at(
                sums,
                cells.ravel(),
                np.float32(1) if weights is None else (weights[times] / unit).astype(np.float32).ravel(),
            )
    plane = sums[:-1].reshape(grid.reach, -1)
    if not plane.any():
        raise InputError("No visibility lies on the image's uv grid. Use smaller pixels, or more baselines.")
    if imaging.weighting == "briggs":
        mean = np.einsum("ij,ij->", plane, plane, dtype=float) / plane.sum(dtype=float)
        plane *= (5 * 10**-imaging.robust) ** 2 / mean
        plane += 1
    np.divide(1, plane, out=plane, where=plane > 0)
    plane[:], sums[-1] = _rank_filtered(plane), 0

    factors = np.empty(observation.shape, np.float32)
    for times, cells in grid.cells(observation):
        factors[times] = sums[cells]
    return factors
