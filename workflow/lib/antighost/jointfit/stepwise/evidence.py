"""What a peak of the data less their model is made of, and what the data show around it.

Everything is a weighted sum, so that the evidence of a time window is that of its steps added up.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from antighost._types import Complex, Index, Real
from antighost.instrument.array import antenna_pairs
from antighost.jointfit import kernels
from antighost.jointfit.sky.fringes import slopes_of_n
from antighost.jointfit.stepwise.fit import FittedStep
from antighost.jointfit.stepwise.projection import flux_sums
from antighost.jointfit.stepwise.step import Step
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.gridder import gridded

_ACCURACY = 3e-3


@dataclass(frozen=True, eq=False)
class _Sums:
    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))


@dataclass(frozen=True, eq=False)
class Parts(_Sums):
    """Fluxes times the fit's `weight`, which add up to the peak in the data that the fit trusts.

    They are the work of the field's `gains`, of the `steady` sky that the model has wrong, and of free
    places: `sources` in all, and `by_place` roughly. What is `left` includes the place's own change.
    """

    weight: float
    gains: float
    steady: float
    sources: float
    left: float
    by_place: Real


@dataclass(frozen=True, eq=False)
class View(_Sums):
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
class Views(_Sums):
    """`after` has the fit's weights, and a cut-out without the place's own flux.

    The others are the power, in units of the noise's, that made the fit distrust a channel or a baseline.
    """

    before: View
    after: View
    excess_by_channel: Real
    excess_by_baseline: Real


def _own_change_jy(fitted: FittedStep, place: int) -> Real:
    """In each channel."""
    sky = fitted.state.sky
    return sky.changes_jy[:, sky.solution.places == place].sum(axis=1)


def parts_of(fitted: FittedStep, original: Step, places: Index) -> list[Parts]:
    state, sky, middles = fitted.state, fitted.state.sky, original.band.middles
    directions = sky.places.directions[places]

    def towards(values: Complex, less: Complex) -> Real:
        if values is less:
            return np.zeros(len(places))
        return flux_sums((values - less) * state.weights, original.uvw, directions)

    steady, sources = towards(sky.step.model, original.model), towards(sky.visibilities, sky.step.model)
    left = fitted.towards.by_plane[:, np.argsort(fitted.order)[places]].sum(axis=0, dtype=float)
    gains = towards(original.data, original.model) - steady - sources - left

    by_place = np.zeros((len(places), len(sky.places)))
    phasors = np.moveaxis(kernels.phasors(original.uvw[middles], directions), 2, 0)
    fringes = np.array([kernels.baseline_gains(each.copy()) for each in phasors]) * state.sub_band_weights
    for i, place in enumerate(sky.solution.places.tolist()):
        plain = kernels.baseline_gains(sky.phasors[middles, :, i].copy())
        steady_jy, changes_jy = sky.steady_jy[middles, i, None], sky.changes_jy[middles, i, None]
        added = ((steady_jy + changes_jy) * fitted.normal.fringes[place] - steady_jy * plain).astype(
            np.complex64
        )
        by_place[:, place] = (
            fringes.view(np.float32).reshape(len(places), -1) @ added.view(np.float32).ravel()
        )
    own = np.array([state.channel_weights @ _own_change_jy(fitted, place) for place in places])
    by_place[np.arange(len(places)), places] -= own
    weight = float(state.channel_weights.sum())
    return [
        Parts(weight, *each) for each in zip(gains, steady, sources - own, left + own, by_place, strict=True)
    ]


def _cut_out(step: Step, direction: Real, phased: Complex, grid: Grid) -> Real:
    """The sky is flat across it."""
    p, q = antenna_pairs(step.n_antennas)
    uvw_m = step.uvw_m[p] - step.uvw_m[q]
    uvw_m[:, :2] += uvw_m[:, 2:] * slopes_of_n(direction[None])
    frequencies_hz = step.band.summed(step.band.frequencies_hz) / np.bincount(step.band.sub_bands)
    return gridded(
        uvw_m, frequencies_hz, phased.T, grid.size, grid.pixel_rad, accuracy=_ACCURACY, w_term=False
    )


def views_of(
    fitted: FittedStep, original: Step, places: Index, grid: Grid, usual_variance: float
) -> list[Views]:
    state, band, views = fitted.state, original.band, []
    stated, weights = band.summed(original.weights), state.sub_band_weights
    by_channel, by_baseline = np.zeros(len(band)), np.zeros(weights.shape[1])
    if state.excess is not None or state.variance != usual_variance:
        factors = state.variance / usual_variance * (1 if state.excess is None else state.excess)
        excess = np.maximum(factors - 1, 0) * (original.weights > 0)
        by_channel, by_baseline = excess.sum(axis=1), excess.sum(axis=0)

    def view(cut_out: Real, sums: Complex, weights: Real) -> View:
        both = np.array([sums.real, weights])
        return View(cut_out, both.sum(axis=2, dtype=float), both.sum(axis=1))

    for place in places.tolist():
        direction = state.sky.places.directions[place]
        phasors = kernels.phasors(original.uvw, direction[None])[..., 0].copy()
        before = kernels.phased(original.weighted_difference, phasors, band.sub_bands)
        left = kernels.phased(state.weighted, phasors, band.sub_bands)
        own_jy = band.summed(_own_change_jy(fitted, place)) / np.bincount(band.sub_bands)
        emptied = left - weights * (left.real.sum() / weights.sum())
        views.append(
            Views(
                view(_cut_out(original, direction, before, grid), before, stated),
                view(
                    _cut_out(original, direction, emptied, grid) / np.sqrt(state.kept),
                    left + weights * own_jy[:, None].astype(np.float32),
                    weights,
                ),
                by_channel,
                by_baseline,
            )
        )
    return views
