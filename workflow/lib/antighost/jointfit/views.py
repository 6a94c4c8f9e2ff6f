"""What the data show around one place in one step: a cut-out, and the flux by sub-band and by baseline.

Everything is a weighted sum, so that the views of a time window are those of its steps added up.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from antighost._types import Complex, Index, Mask, Real
from antighost.instrument.array import antenna_pairs
from antighost.jointfit import kernels
from antighost.jointfit.diagnostics import FAILED_CHI2
from antighost.jointfit.sky.fringes import slopes_of_n
from antighost.jointfit.step import Step
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.gridder import gridded

_ACCURACY = 3e-3
_PIXELS, _PIXELS_PER_BEAM = 64, 2.5


@dataclass(frozen=True, eq=False)
class Sums:
    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))


@dataclass(frozen=True, eq=False)
class View(Sums):
    """A `cut_out` around one place, and its (2, ...) flux and weight by sub-band and by baseline."""

    cut_out: Real
    by_sub_band: Real
    by_baseline: Real

    @property
    def weight(self) -> float:
        return float(self.by_sub_band[1].sum())

    def by_antenna(self, n_antennas: int) -> Real:
        pairs = antenna_pairs(n_antennas)
        return np.array(
            [sum(np.bincount(end, each, n_antennas) for end in pairs) for each in self.by_baseline]
        )


@dataclass(frozen=True, eq=False)
class Views(Sums):
    """`after` has the fit's weights, and a cut-out without the place's own flux.

    `clean` is its flux and weight without the sub-bands that have lost most of their weight in a step. The
    others are the power, in units of the noise's, that made the fit distrust a channel or a baseline.
    """

    before: View
    after: View
    clean: Real
    excess_by_channel: Real
    excess_by_baseline: Real


def cut_out_grid(beam_rad: float) -> Grid:
    return Grid(_PIXELS, beam_rad / _PIXELS_PER_BEAM)


def cut_out(step: Step, direction: Real, phased: Complex, runs: Index, grid: Grid) -> Real:
    """From sums over `runs` of channels. The sky is flat across it."""
    p, q = antenna_pairs(step.n_antennas)
    uvw_m = step.uvw_m[p] - step.uvw_m[q]
    uvw_m[:, :2] += uvw_m[:, 2:] * slopes_of_n(direction[None])
    frequencies_hz = np.bincount(runs, step.band.frequencies_hz) / np.bincount(runs)
    rising = np.argsort(frequencies_hz)
    return gridded(
        uvw_m,
        frequencies_hz[rising],
        phased[rising].T,
        grid.size,
        grid.pixel_rad,
        accuracy=_ACCURACY,
        w_term=False,
    )


@dataclass(frozen=True, eq=False)
class Viewer:
    """Of a `step` as it came, and of a fit's `weighted` residuals, whose `weights` are inverse variances.

    The fit has `kept` a share of the noise, and has found an `excess` of variance over the usual noise.
    """

    step: Step
    weighted: Complex
    weights: Real
    grid: Grid
    kept: float = 1.0
    excess: Real | None = None

    @cached_property
    def _sub_band_weights(self) -> tuple[Real, Real]:
        return self.step.band.summed(self.step.weights), self.step.band.summed(self.weights)

    @cached_property
    def _is_clean(self) -> Mask:
        stated, weights = (each.sum(axis=1, dtype=float) for each in self._sub_band_weights)
        trust = np.divide(weights, stated, out=np.zeros(len(stated)), where=stated > 0)
        return FAILED_CHI2 * trust > trust.max()

    @cached_property
    def _excesses(self) -> tuple[Real, Real]:
        if self.excess is None:
            return np.zeros(self.weights.shape[0]), np.zeros(self.weights.shape[1])
        return self.excess.sum(axis=1), self.excess.sum(axis=0)

    def __call__(self, direction: Real, own_jy: Real) -> Views:
        """`own_jy` is the flux in each channel that the fit has given this place."""
        step, band, (stated, weights) = self.step, self.step.band, self._sub_band_weights

        def view(image: Real, sums: Complex, weights: Real) -> View:
            both = np.array([sums.real, weights])
            return View(image, both.sum(axis=2, dtype=float), both.sum(axis=1))

        phasors = kernels.phasors(step.uvw, direction[None])[..., 0].copy()
        before = kernels.phased(step.weighted_difference, phasors, band.sub_bands)
        left = kernels.phased(self.weighted, phasors, band.sub_bands)
        own_jy = (band.summed(own_jy) / np.bincount(band.sub_bands)).astype(np.float32)
        emptied = left - weights * (left.real.sum() / weights.sum())
        after = view(
            cut_out(step, direction, emptied, band.sub_bands, self.grid) / np.sqrt(self.kept),
            left + weights * own_jy[:, None],
            weights,
        )
        return Views(
            view(cut_out(step, direction, before, band.sub_bands, self.grid), before, stated),
            after,
            after.by_sub_band @ self._is_clean,
            *self._excesses,
        )
