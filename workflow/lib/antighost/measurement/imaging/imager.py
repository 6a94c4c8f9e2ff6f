"""Naturally weighted dirty images, through ducc0's gridder."""

from functools import cached_property

import numpy as np
from ducc0.misc import preallocate_memory
from ducc0.wgridder import vis2dirty

from antighost._types import Complex, Real
from antighost.instrument.observation import Observation
from antighost.measurement.fluxes import total_weight
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.restoring import RestoringBeam

ACCURACY = 1e-4


def keep_freed_memory() -> None:
    """Make this process reuse its large blocks, which spares a long series of images 40% of its time.

    Otherwise every transform gets fresh pages from the operating system. The process then never shrinks.
    """
    preallocate_memory(0.01)


class Imager:
    """Images of one observation on one grid. Keep it for a series: it computes the PSF once."""

    def __init__(self, observation: Observation, grid: Grid, *, threads: int = 1) -> None:
        self.observation, self.grid, self._threads = observation, grid, threads
        weights = np.ones(observation.shape) if observation.weights is None else observation.weights
        weights = self._as_rows(weights)
        self._used = np.flatnonzero(weights.any(axis=1))
        self._weights = (weights[self._used] / total_weight(observation)).astype(np.float32)
        u, v, w = observation.baseline_uvw_m.reshape(-1, 3)[self._used].T
        # ducc0's first image axis follows its u, and its w has the opposite sign to ours.
        self._uvw_m = np.column_stack([v, -u, -w])

    @staticmethod
    def _as_rows(values: np.ndarray) -> np.ndarray:
        return values.transpose(0, 2, 1).reshape(-1, values.shape[1])

    def _transform(self, values: Complex, size: int, w_term: bool) -> Real:
        return vis2dirty(
            uvw=self._uvw_m,
            freq=self.observation.frequencies_hz,
            vis=self._as_rows(values)[self._used].astype(np.complex64),
            wgt=self._weights,
            npix_x=size,
            npix_y=size,
            pixsize_x=self.grid.pixel_rad,
            pixsize_y=self.grid.pixel_rad,
            epsilon=ACCURACY,
            do_wgridding=w_term,
            divide_by_n=False,
            nthreads=self._threads,
        )

    def dirty(self, values: Complex) -> Real:
        """Σ w Re(r exp(2πi b · s)) / Σ w at every pixel, for (time, channel, baseline) visibilities."""
        return self._transform(values, self.grid.size, self.observation.w_term)

    @cached_property
    def psf(self) -> Real:
        """The point spread function of the field centre, at twice the image's size and without w."""
        return self._transform(np.ones(self.observation.shape, np.complex64), 2 * self.grid.size, False)

    @cached_property
    def restoring_beam(self) -> RestoringBeam:
        return RestoringBeam.fit(self.psf, self.grid.pixel_rad)
