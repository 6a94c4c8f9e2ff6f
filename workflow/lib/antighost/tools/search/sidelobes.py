"""A short flare's place on a small array, where a sidelobe can be higher than the flare itself.

The gains absorb more of a source at some places than at others. So places are compared by the χ² that a
source removes once the gains are free, and not by their heights in an image.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, ndimage

from antighost._types import Complex, Real
from antighost.instrument.array import antenna_pairs
from antighost.instrument.coordinates import direction_from_lm
from antighost.jointfit import kernels
from antighost.jointfit.images import image_of_a_step, summits
from antighost.jointfit.residual import Residual
from antighost.jointfit.step import Band, Step
from antighost.measurement.imaging.grid import Grid
from antighost.tools.search.events import Event
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.solution import Solution

_SMALL_ARRAY = 16  # antennas. With more, sidelobes are low
_MOST_STEPS, _MOST_MISFITS = 16, 6
_ALIKE = 1 / 4  # of the worst step's excess χ², which the other steps of its flare have
_NEAR_PIXELS = 128  # around the calibrator, where the gains absorb most and shift the peaks of an image
_RUNS = 4  # of channels, each with gains of its own
_PLACES_TIMES_STEPS, _REFINED = 30_000, 20
_LEAST_THROUGHPUT = 0.02
_VALLEY = 0.7  # of a place's height. If the way to it stays higher, it lies on the same ridge of the beam
_ON_THE_WAY = np.linspace(0.1, 0.9, 9)


class Placed(NamedTuple):
    """An `event` where it fits best. Any other place fits worse by `lead_sigmas`, of its own `sigmas`."""

    event: Event
    lead_sigmas: float
    sigmas: float


def are_high(solution: Solution) -> bool:
    return bool(solution.coverage.live_antennas.sum() <= _SMALL_ARRAY)


def in_misfits(solution: Solution) -> list[Event]:
    """The runs of steps that fit worst, as events whose place is still to be found.

    A flare that is left out makes its steps count for less, and so may not show in their images.
    """
    live = np.flatnonzero(solution.steps.weights)
    lost = solution.steps.distrusted[live]
    labels, count = ndimage.label((lost > 0) | ndimage.binary_closing(lost > 0, np.ones(3)))
    excesses, runs = 1 / (1 - lost).clip(1e-9) - 1, []
    for label in range(1, count + 1):
        # A weaker flare beside this one has another place, and gets its turn once this one is fitted.
        worst = np.flatnonzero((labels == label) & (excesses > _ALIKE * excesses[labels == label].max()))
        runs.append(slice(worst[0], worst[-1] + 1))
    return [
        Event(solution.calibrator, np.isin(np.arange(len(solution.steps.weights)), live[run]), 0, 0, 0)
        for run in sorted(runs, key=lambda each: -excesses[each].sum())[:_MOST_MISFITS]
    ]


@dataclass(frozen=True, eq=False)
class _Projected:
    """One step in a few runs of channels. Each run has a basis of what no gains can make, and the data
    in it.
    """

    step: Step
    bases: list[Real]
    values: list[Real]

    @classmethod
    def of(cls, left: Residual, direction: Real, solution: Solution) -> "_Projected":
        """With the change that was fitted in this direction put back."""
        step, near = left.step, np.linalg.norm(left.varying - direction, axis=1) < solution.beam_rad
        own = left.changes_of(near) if near.any() else 0
        runs = np.array_split(np.arange(len(step.band)), min(_RUNS, len(step.band)))
        weights = np.array([left.weights[run].sum(axis=0) for run in runs])
        data, sky = (
            np.array([each[run].sum(axis=0) for run in runs]) / np.where(weights > 0, weights, 1)
            for each in (left.weighted + left.weights * own, left.weights * (step.model + own))
        )
        band = Band(np.array([step.band.frequencies_hz[run].mean() for run in runs]), step.band.centre_hz)
        first, second = (np.eye(step.n_antennas)[end] for end in antenna_pairs(step.n_antennas))
        bases, patterns = [], [1j * (first - second)] + [first + second] * solution.health.has_free_amplitudes
        for root, model in zip(np.sqrt(weights), sky, strict=True):
            slopes = (root * model)[:, None] * np.hstack(patterns)
            live = np.repeat(root > 0, 2)
            free = linalg.null_space(np.ascontiguousarray(slopes.T).view(float)[:, live], rcond=1e-6)
            bases.append((np.repeat(root, 2)[:, None] * np.eye(len(live))[:, live] @ free).astype(np.float32))
        values = [
            each.astype(np.complex64).view(np.float32) @ basis
            for each, basis in zip(data, bases, strict=True)
        ]
        return cls(Step(step.number, band, step.uvw_m, data, sky, weights), bases, values)

    @property
    def weighted(self) -> Complex:
        return np.array([basis @ own for basis, own in zip(self.bases, self.values, strict=True)]).view(
            np.complex64
        )

    def sums(self, directions: Real) -> Real:
        """The gradient and the curvature of χ² / 2 by each place's flux."""
        sums = np.zeros((2, len(directions)))
        for phasors, basis, values in zip(
            kernels.phasors(self.step.uvw, directions), self.bases, self.values, strict=True
        ):
            fringes = kernels.baseline_gains(phasors.T.copy()).view(np.float32) @ basis
            sums += fringes @ values, np.einsum("ki,ki->k", fringes, fringes)
        sums[1] = np.maximum(sums[1], _LEAST_THROUGHPUT * self.step.weights.sum())
        return sums


def best_place(solution: Solution, event: Event, grid: Grid) -> Placed:
    """It moves only to a place that is 4σ better. Some of a long event's steps stand for all."""
    beam_rad, numbers, sign = solution.beam_rad, np.flatnonzero(event.steps), np.sign(event.flux_jy) or 1.0
    numbers = numbers[:: -(-len(numbers) // _MOST_STEPS)]
    steps = list(solution.residuals(numbers, lambda left: _Projected.of(left, event.direction, solution)))
    if not (count := sum(len(values) for each in steps for values in each.values)) > 1:
        return Placed(event, 0.0, 0.0)

    def sums(lm: Real) -> Real:
        directions = direction_from_lm(lm, off_sky=-1.0)
        return np.sum([each.sums(directions) for each in steps], axis=0)

    def height(lm: Real) -> Real:
        gradient, curvature = sums(lm)
        return sign * gradient / np.sqrt(curvature)

    images = [image_of_a_step(each.step, each.weighted, each.step.weights, grid) for each in steps]
    image = replace(images[0], values=sign * np.sum([each.values * each.weight for each in images], axis=0))
    near = Grid(2 * int(_NEAR_PIXELS / 2 / np.sqrt(len(steps))), grid.pixel_rad)
    near_lm = np.dstack(np.meshgrid(near.l, near.m)) + solution.calibrator[:2]
    close = height(near_lm.reshape(-1, 2)).reshape(near.size, -1)
    tried = np.vstack(
        [
            event.direction[:2],
            image.peaks(0.0, _PLACES_TIMES_STEPS // len(steps))[0][:, :2],
            near_lm[close == ndimage.maximum_filter(close, 3)],
        ]
    )
    tried = summits(height, tried[np.argsort(-height(tried))[:_REFINED]], grid.pixel_rad / 4)
    heights, total = height(tried), sum(values @ values for each in steps for values in each.values)
    variance = max(total - heights.max() ** 2, 1e-6 * total) / (count - 1)

    def lead_of(lm: Real) -> float:
        """In χ², over the best of the other places."""
        between = lm + np.multiply.outer(_ON_THE_WAY, tried - lm)
        own, valleys = (
            float(height(lm[None])[0]),
            height(between.reshape(-1, 2)).reshape(len(between), -1).min(axis=0),
        )
        others = (valleys < _VALLEY * heights) & (np.linalg.norm(tried - lm, axis=1) > beam_rad)
        return float(max([abs(own), *heights[~others]]) ** 2 - heights[others].max(initial=0) ** 2) / variance

    place, best = event.direction, direction_from_lm(tried[heights.argmax()])
    if (lead := lead_of(place[:2])) < -(thresholds.REAL_SIGMAS**2) and np.isfinite(best).all():
        place, lead = best, lead_of(best[:2])
    gradient, curvature = sums(place[None, :2])[:, 0]
    if place is best or not event.flux_jy:
        event = replace(event, direction=place, flux_jy=gradient / curvature)
    return Placed(event, float(np.sqrt(max(0.0, lead))), float(abs(gradient) / np.sqrt(curvature * variance)))
