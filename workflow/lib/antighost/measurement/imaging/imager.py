"""Dirty images with their observation's weights: through ducc0's gridder, or else `planar`."""

from functools import cached_property
from itertools import product

import numpy as np

from antighost._types import Complex, Real
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import SPEED_OF_LIGHT, Observation
from antighost.measurement.fluxes import total_weight
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.gridder import gridded
from antighost.measurement.imaging.planar import PlanarTransform
from antighost.measurement.imaging.restoring import RestoringBeam
from antighost.simulation.visibilities import Progress

ACCURACY = 1e-4
# Past this, the time goes into gridding, at which ducc0 is the faster.
_MOST_PLANAR_VISIBILITIES = 100_000


class Imager:
    """Images of one observation on one grid. Keep it for a series: it computes the PSF once."""

    def __init__(
        self, observation: Observation, grid: Grid, *, threads: int = 1, accuracy: float = ACCURACY
    ) -> None:
        self.observation, self.grid, self._threads, self._accuracy = observation, grid, threads, accuracy
        weights = np.ones(observation.shape) if observation.weights is None else observation.weights
        weights = self._as_rows(weights)
        self._used = np.flatnonzero(weights.any(axis=1))
        self._weights = (weights[self._used] / total_weight(observation)).astype(np.float32)
        uvw = observation.effective_uvw_m
        p, q = antenna_pairs(observation.array.n_antennas)
        used, self._uvw_m, filled = (
            weights.any(axis=1).reshape(len(uvw), -1),
            np.empty((len(self._used), 3)),
            0,
        )
        for step, kept in zip(uvw, used, strict=True):
            baselines = step[p[kept]] - step[q[kept]]
            self._uvw_m[filled : filled + len(baselines)] = baselines
            filled += len(baselines)

    @staticmethod
    def _as_rows(values: np.ndarray) -> np.ndarray:
        return values.transpose(0, 2, 1).reshape(-1, values.shape[1])

    def _transform(
        self, values: Complex, size: int, w_term: bool, centre: tuple[float, float] = (0.0, 0.0)
    ) -> Real:
        return gridded(
            self._uvw_m,
            self.observation.frequencies_hz,
            self._weighted(values.astype(np.complex64, copy=False)),
            size,
            self.grid.pixel_rad,
            accuracy=self._accuracy,
            w_term=w_term,
            threads=self._threads,
            centre=centre,
        )

    @property
    def _is_planar(self) -> bool:
        return not self.observation.w_term and self._weights.size <= _MOST_PLANAR_VISIBILITIES

    def _cycles(self) -> Real:
        """Of each visibility's fringe, per row and per column."""
        per_metre = self.observation.frequencies_hz * self.grid.pixel_rad / SPEED_OF_LIGHT
        return (self._uvw_m[:, None, 1::-1] * [1, -1] * per_metre[:, None]).reshape(-1, 2)

    def _weighted(self, values: Complex) -> Complex:
        weighted = self._as_rows(values)[self._used] * self._weights
        weighted[self._weights == 0] = 0
        return weighted

    @cached_property
    def _planar(self) -> PlanarTransform:
        return PlanarTransform(self._cycles(), self.grid.size)

    def dirty(self, values: Complex) -> Real:
        """Σ w Re(r exp(2πi b · s)) / Σ w at every pixel, for (time, channel, baseline) visibilities."""
        if self._is_planar:
            return self._planar(self._weighted(values).ravel())
        return self._transform(values, self.grid.size, self.observation.w_term)

    def dirty_in_tiles(self, values: Complex, widest: int, progress: Progress | None = None) -> Real:
        """`dirty`, made in squares of at most `widest` pixels, which bounds the gridder's memory."""
        size, count = self.grid.size, -(-self.grid.size // widest)
        tile = 2 * -(-size // (2 * count))
        image, starts = np.empty((size, size), np.float32), [min(i * tile, size - tile) for i in range(count)]
        for done, (row, column) in enumerate(product(starts, repeat=2), 1):
            x, y = ((start + (tile - size) // 2) * self.grid.pixel_rad for start in (row, column))
            part = self._transform(values, tile, self.observation.w_term, (x, y))
            image[row : row + tile, column : column + tile] = part
            if progress:
                progress(done / count**2)
        return image

    @cached_property
    def psf(self) -> Real:
        """The point spread function of the field centre, at twice the image's size and without w."""
        ones, size = np.ones(self.observation.shape, np.complex64), 2 * self.grid.size
        if self._is_planar:
            return PlanarTransform(self._cycles(), size)(self._weighted(ones).ravel())
        return self._transform(ones, size, False)

    @cached_property
    def restoring_beam(self) -> RestoringBeam:
        return RestoringBeam.fit(self.psf, self.grid.pixel_rad)
