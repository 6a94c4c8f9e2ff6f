"""Give the sky what the residuals ask for, round by round, and take back what they no longer do.

Each possible change has a score: the χ² that it would remove, over the variance. What a bright source lacks
leaks into every other score, so a round takes only the changes that stand out near the top.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import stats

from antighost._types import Complex, Mask, Real
from antighost.measurement.imaging.grid import Grid
from antighost.tools.verification.components import Components, Hypothesis
from antighost.tools.verification.coverage import Coverage
from antighost.tools.verification.dataset import Dataset
from antighost.tools.verification.fit import Fit, fit, locate
from antighost.tools.verification.inspection import (
    CLEARLY_OVER_NOISE,
    UNLIKELY,
    WORTH_CHI2,
    Inspection,
    inspect,
)
from antighost.tools.verification.modes import better_gains

MOST_FOUND = 300
APART_BEAMS = 0.5  # any closer, and two places are one source
_MOST_ROUNDS = 14
_FALSE_ALARMS = 0.002  # the chance that noise passes for a source anywhere in the image
_BRIGHT_SIGMAS = 6.0  # from here on a component has a position, a size and a spectrum worth testing
_KEPT_SIGMAS = 4.0
_SIDELOBE = 0.15  # of a point spread function
_NEIGHBOUR_BEAMS = 1.5
_FLANK_BEAMS = 2.5


@dataclass(frozen=True, kw_only=True)
class Growth:
    """What may be fitted and added.

    `reach_rad` is how far each detection's component may move. Gains are held unless `solving`, and keep
    their mode unless `amplitudes`. Without `details` components only move, and if `steady` they do not vary.
    `small_sigmas` is that of `fit`.
    """

    grid: Grid
    reach_rad: Real
    solving: bool = True
    amplitudes: bool = False
    details: bool = True
    steady: bool = False
    small_sigmas: float = 1.0
    most_rounds: int = _MOST_ROUNDS


@dataclass(frozen=True)
class _Change:
    """Of the attributes of one component, or else a new component with this flux."""

    score: float
    direction: Real
    component: int | None = None
    values: dict[str, Any] = field(default_factory=dict)
    flux_jy: float = 0.0


def search_sigmas(grid: Grid) -> float:
    """The height that noise is unlikely to reach in any pixel."""
    return float(stats.norm.isf(_FALSE_ALARMS / grid.size**2))


def variability(seen: Inspection) -> Real:
    """The χ² of each light curve about its mean beyond the noise's, or zero if noise would explain it."""
    live = seen.step_curvatures.any(axis=0)
    count, curvatures, curves = int(live.sum()), seen.step_curvatures[:, live], seen.light_curves_jy[:, live]
    if count < 2:
        return np.zeros(len(curves))
    mean = np.average(curves, axis=1, weights=curvatures)
    squares = (curves - mean[:, None]) ** 2 * curvatures / seen.variance
    # A snapshot's sidelobes scatter every light curve, so each is also held against the typical one.
    total = squares.sum(axis=1)
    typical = max(1.0, float(np.median(total)) / (count - 1)) if len(total) > 4 else 1.0
    varies = total > typical * max(stats.chi2.isf(UNLIKELY, count - 1), CLEARLY_OVER_NOISE * count)
    flares = squares.max(axis=1) > typical * stats.chi2.isf(UNLIKELY / count, 1)
    return np.where(varies | flares, np.maximum(total - count, squares.max(axis=1)), 0.0)


def significance(seen: Inspection) -> Real:
    """Of each component's mean flux in sigmas, or of its brightest time step if it varies."""
    peaks = np.nanmax(seen.light_curves_jy * np.sqrt(seen.step_curvatures / seen.variance), axis=1)
    return np.maximum(seen.flux_jy / seen.sigma_jy, np.where(seen.components.varies, peaks, -np.inf))


def _details(seen: Inspection, growth: Growth) -> Iterator[_Change]:
    components, coverage, swept = seen.components, seen.coverage, seen.sweep
    weight, bright = swept.weights.sum() * seen.variance, significance(seen) >= _BRIGHT_SIGMAS
    calibrator = (np.arange(len(components)) == components.calibrator) & components.modelled
    # Full-complex gains take up any change of the calibrator with time or frequency.
    measurable = ~(calibrator & seen.fit.hypothesis.full_complex)

    def changes(scores: Real, allowed: Mask, **values: Any) -> Iterator[_Change]:
        for k in np.flatnonzero(allowed & (scores >= WORTH_CHI2)):
            own = {name: value[k] if np.ndim(value) else value for name, value in values.items()}
            yield _Change(float(scores[k]), components.directions[k], int(k), own)

    offsets = np.sum(swept.shape_pulls[:, :2] ** 2, axis=1) * coverage.sharpness_rad**2 / weight
    offsets /= np.maximum(components.flux_jy[..., 0] ** 2 @ coverage.time_shares, 1e-60)
    # A catalogue's position may be too far off for the residuals to point the way.
    offsets = np.where(components.modelled, offsets, np.maximum(offsets, WORTH_CHI2))
    yield from changes(offsets, bright & ~components.moves & ~calibrator, moves=True)
    if not growth.details:
        return

    squared = coverage.lengths**2
    falling = squared.mean() * swept.flux_pulls[..., 0].sum(axis=1) - seen.sums["by_length_squared"]
    sizes = np.where(falling > 0, falling**2 / (weight * squared.var()), 0)
    yield from changes(sizes, bright & ~components.resolved, resolved=True)
    spectra = swept.flux_pulls.sum(axis=1) ** 2 / weight
    wanted = (spectra >= WORTH_CHI2) & (np.arange(spectra.shape[1]) >= components.n_terms[:, None])
    n_terms = spectra.shape[1] - wanted[:, ::-1].argmax(axis=1)
    yield from changes(np.sum(spectra * wanted, axis=1), bright & measurable, n_terms=n_terms)
    if not growth.steady:
        yield from changes(variability(seen), ~components.varies & measurable, varies=True)


def _new_sources(seen: Inspection) -> Iterator[_Change]:
    components, image = seen.components, seen.image
    sigma_jy = np.sqrt(seen.variance / (image.weight or np.inf)) or np.inf
    room = MOST_FOUND - int(np.count_nonzero(~components.modelled & (components.detection < 0)))
    for direction, flux_jy in zip(
        *image.peaks(search_sigmas(image.grid) * sigma_jy, max(0, room)), strict=True
    ):
        nearest = components.distances(direction).min(initial=np.inf)
        if nearest > APART_BEAMS * seen.coverage.focus.resolution_rad:
            yield _Change(float(flux_jy / sigma_jy) ** 2, direction, flux_jy=flux_jy)


def _beside_unfinished(new: _Change, changes: list[_Change], least: float, seen: Inspection) -> bool:
    """Whether a peak may be the flank of a component that has yet to get its place or its size."""
    places = [
        each.direction
        for each in changes
        if each.values.keys() & {"moves", "resolved"} and each.score >= least
    ]
    distances = np.linalg.norm(np.reshape(places, (-1, 3)) - new.direction, axis=1)
    return bool((distances < _FLANK_BEAMS * seen.coverage.focus.resolution_rad).any())


def _select(changes: list[_Change], least: float, seen: Inspection) -> list[_Change]:
    """The best change in each neighbourhood, unless it may be the sidelobe of a better one."""
    taken: list[_Change] = []
    focus = seen.coverage.focus
    for change in sorted(changes, key=lambda change: -change.score):
        others = [each for each in taken if change.component is None or each.component != change.component]
        places = np.reshape([each.direction for each in others], (-1, 3))
        near = np.linalg.norm(places - change.direction, axis=1) < _NEIGHBOUR_BEAMS * focus.resolution_rad
        free_of_charge = change.values == {"moves": True}
        if near.any() or (change.score < least and not free_of_charge):
            continue
        if change.component is None and _beside_unfinished(change, changes, least, seen):
            continue
        if change.component is None and others:
            heights = np.sqrt([each.score for each in others[:20]])
            leaks = np.abs(focus.coherence(change.direction, places[:20])) @ heights
            if np.sqrt(change.score) < 1.5 * leaks:
                continue
        taken.append(change)
    return taken


def _spent(seen: Inspection) -> tuple[Mask, Mask]:
    """The components that have lost their significance, and those that no longer vary."""
    components = seen.components
    detailed = components.moves | components.resolved | components.varies | (components.n_terms > 1)
    weak = (
        (significance(seen) < _KEPT_SIGMAS) & ~components.modelled & (detailed | (components.detection < 0))
    )
    # Two components on one source are both uncertain, and only the fainter must go.
    near = components.distances(components.directions) < seen.coverage.focus.resolution_rad / 2
    weak &= ~(near & weak & (np.abs(seen.flux_jy) < np.abs(seen.flux_jy)[:, None])).any(axis=1)
    return weak, components.varies & (variability(seen) == 0) & ~weak


def _strayed(components: Components, growth: Growth) -> Mask:
    reach = np.append(growth.reach_rad, np.inf)[components.detection]
    return (np.linalg.norm(components.directions - components.home, axis=1) > reach) & ~components.modelled


def _grown(data: Dataset, seen: Inspection, growth: Growth) -> Hypothesis | None:
    hypothesis, components, coverage = seen.fit.hypothesis, seen.components, data.coverage
    changes = [*_details(seen, growth), *_new_sources(seen)]
    top = max((change.score for change in changes), default=0.0)
    gain_score, with_gains = better_gains(seen) if growth.amplitudes else (0.0, hypothesis)
    if gain_score > top:
        return with_gains
    taken = _select(changes, max(_SIDELOBE**2 * top, gain_score), seen)
    weak, steady = _spent(seen)
    strayed = _strayed(components, growth) & ~weak
    if not (taken or weak.any() or steady.any() or strayed.any()):
        return with_gains if gain_score else None

    for change in taken:
        if change.component is not None:
            components = components.changed(change.component, **change.values)
    means = np.einsum("ktj,t->kj", components.flux_jy[steady], coverage.time_shares)
    components = components.changed(steady, varies=False, flux_jy=means[:, None]).reset(weak)
    components, returned = components.released(strayed)
    kept = ~(weak & (components.detection < 0))
    new = [change for change in taken if change.component is None]
    added = Components.points(
        coverage, np.array([each.direction for each in new]), [each.flux_jy for each in new]
    )
    unplaced = np.r_[
        (components.moves & ~seen.components.moves)[kept], np.zeros(len(returned)), np.ones(len(new))
    ]
    components = components[kept] + returned + added.changed(slice(None), moves=True)
    return locate(data, hypothesis.with_components(components), seen.fit.gains, unplaced > 0)


def with_positions(fitted: Fit, coverage: Coverage) -> Hypothesis:
    """With every bright and isolated source outside the model free to move, which saves `grow` a round."""
    components = fitted.hypothesis.components
    sigmas = components.mean_jy(coverage) / np.sqrt(np.diag(fitted.flux_covariance) * fitted.sweep.variance)
    near = components.distances(components.directions) < _NEIGHBOUR_BEAMS * coverage.focus.resolution_rad
    bright = (sigmas >= _BRIGHT_SIGMAS) & (near.sum(axis=1) == 1) & ~components.modelled
    return fitted.hypothesis.with_components(components.changed(bright, moves=True))


def grow(data: Dataset, hypothesis: Hypothesis, gains: Complex | None, growth: Growth) -> Inspection:
    """Fit, inspect and extend the hypothesis until its residuals ask for nothing more."""
    for done in range(1, growth.most_rounds + 1):
        seen = inspect(
            data,
            fit(data, hypothesis, gains, solving=growth.solving, small_sigmas=growth.small_sigmas),
            growth.grid,
        )
        grown = None if done == growth.most_rounds else _grown(data, seen, growth)
        if grown is None:
            break
        hypothesis, gains = grown, seen.fit.gains
    return seen
