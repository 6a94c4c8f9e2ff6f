"""The peaks of a cube's changes, for every duration, and the scatter that they are held against."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from antighost._types import Index, Mask, Real
from antighost.jointfit.data.visibilities import in_parallel
from antighost.jointfit.images import vertices
from antighost.tools.search.cube import Cube
from antighost.tools.search.events import Event
from antighost.tools.verification.fitting.curves import around, best_run

_STARTS_PER_WIDTH = 4
_ON_THE_GRID = 0.8  # of a peak's height, which the nearest pixel and the nearest window commonly keep
_LEAST_SCATTER = 0.3  # of the formal noise. A fit that leaves less has taken nearly all of any source
_SIGMA_PER_MEAN = np.sqrt(np.pi / 2)  # for the size of a Gaussian value
_FEWEST_PIXELS = 200  # on the sky, for a tile to have a scatter
_WINDOWS_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class Noise:
    """What a search of `n_steps` could have found. A usual step has the formal error `step_jy`.

    `scatter` is that of the usual window of each of the `widths` over its formal error, with shape
    (width, row, column) for the tiles. It is NaN where nothing was searched.
    """

    n_steps: int
    step_jy: float
    widths: Index
    scatter: Real

    def error_jy(self, width: int) -> Real:
        """Of a change that lasts so many steps, in each tile.

        A scatter under one shows that the gains absorb its square, of the noise and of a source alike.
        """
        scatter = self.scatter[np.abs(np.log(self.widths / width)).argmin()]
        return np.maximum(scatter, 1 / scatter) * self.step_jy / np.sqrt(width * (1 - width / self.n_steps))


def widths_for(n_steps: int) -> Index:
    """Up to half of the steps. A longer flare is a dip in the others."""
    return 2 ** np.arange(int(np.log2(n_steps)))


class _Tile:
    """The running sums of a tile's images less their mean, from which any window's change follows."""

    def __init__(self, cube: Cube, number: int) -> None:
        values, self._cube, self._corner = cube.tile(number), cube, cube.corner(number)
        self.on_sky = np.isfinite(values[0])
        self._weights = (cube.weights / cube.weights.mean()).astype(np.float32)
        self._totals, weights = np.r_[0, np.cumsum(self._weights, dtype=float)], self._weights[:, None, None]
        values[:, ~self.on_sky] = 0
        values *= np.sqrt(weights)
        values -= weights * (values.sum(axis=0) / weights.sum())
        self._running = np.zeros((len(values) + 1, *values.shape[1:]), np.float32)
        for i, image in enumerate(values):
            np.add(self._running[i], image, out=self._running[i + 1])

    def _spans(self, starts: Index, ends: Index) -> Real:
        inside = self._totals[ends] - self._totals[starts]
        return (inside * (1 - inside / self._totals[-1])).clip(1e-12)

    def heights(self, starts: Index, ends: Index) -> tuple[Real, Real]:
        """The size of the change in each window and pixel over its formal error, and each window's
        scatter.
        """
        heights = self._running[ends]
        heights -= self._running[starts]
        np.abs(heights, out=heights)
        heights *= (self._spans(starts, ends) ** -0.5).astype(np.float32)[:, None, None]
        return heights, _SIGMA_PER_MEAN * heights.sum(axis=(1, 2)) / self.on_sky.sum()

    def event(self, pixel: tuple[int, int], window: Mask, usual: float, n_times: int) -> Event:
        """In the best window near this one, and between the pixels."""
        cube, curve = self._cube, np.diff(self._running[:, *pixel]) / self._weights
        sign = np.sign(curve[window] @ self._weights[window])
        run = best_run(curve, self._weights**-0.5, around(window, window | True), sign)
        assert run is not None
        start, end = np.flatnonzero(run)[[0, -1], None] + [[0], [1]]
        (heights,), (scatter,) = self.heights(start, end)
        (place,), (height,) = vertices(heights, np.array([pixel]))
        return Event(
            cube.grid.direction_of(self._corner + place),
            np.isin(np.arange(n_times), cube.steps[run]),
            float(sign * height / np.sqrt(self._spans(start, end)[0] * cube.weights.mean())),
            height / max(float(scatter), usual),
            height / usual,
        )


def _tops(heights: Real, scatter: float, usual: float, least: float) -> Iterator[tuple[int, int]]:
    """The maxima off the margin that stand out from this window's scatter, and the highest in any case."""
    enough = max(least * usual, min(least * scatter, heights.max()))
    tops = (heights >= enough) & (heights == ndimage.maximum_filter(heights, 3))
    return ((row + 1, column + 1) for row, column in np.argwhere(tops[1:-1, 1:-1]).tolist())


def _search_tile(cube: Cube, number: int, least: float, n_times: int) -> tuple[list[Event], Real]:
    tile, count = _Tile(cube, number), len(cube.steps)
    widths = widths_for(count)
    usuals = np.full(len(widths), np.nan)
    best: dict[tuple[int, int], tuple[float, int, int, float]] = {}
    for i, width in enumerate(widths.tolist() if tile.on_sky.sum() >= _FEWEST_PIXELS else []):
        starts = np.unique(np.r_[0 : count - width : max(1, width // _STARTS_PER_WIDTH), count - width])
        parts = np.array_split(starts, -(-len(starts) // _WINDOWS_AT_ONCE))
        measured = (tile.heights(part, part + width) for part in parts)
        highest, scatters = np.hstack([(heights.max(axis=(1, 2)), own) for heights, own in measured])
        usuals[i] = usual = max(float(np.median(scatters)), _LEAST_SCATTER)
        for start in starts[highest >= least * usual, None]:
            (heights,), (scatter,) = tile.heights(start, start + width)
            for pixel in _tops(heights, scatter, usual, least):
                own = float(heights[pixel] / usual), int(start[0]), width, usual
                best[pixel] = max(own, best.get(pixel, own))
    events = [
        tile.event(pixel, np.isin(np.arange(count), start + np.arange(width)), usual, n_times)
        for pixel, (_, start, width, usual) in best.items()
    ]
    return [each for each in events if np.isfinite(each.direction).all()], usuals


def peaks_of(
    cube: Cube, least_sigmas: float, n_times: int, threads: int, progress: Callable[[float], None]
) -> tuple[list[Event], Noise]:
    """All that may reach this height. An event has many. Their steps are among the set's `n_times`."""
    peaks, scatters = [], []

    def searched(number: int) -> tuple[list[Event], Real]:
        return _search_tile(cube, number, _ON_THE_GRID * least_sigmas, n_times)

    for own, usuals in in_parallel(searched, range(cube.side**2), threads):
        peaks += own
        scatters.append(usuals)
        progress(len(scatters) / cube.side**2)
    count, step_jy = len(cube.steps), float(np.median(cube.weights)) ** -0.5
    return peaks, Noise(
        count, step_jy, widths_for(count), np.transpose(scatters).reshape(-1, cube.side, cube.side)
    )
