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
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.data.intervals import numbered
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import (
    CLEARLY_OVER_NOISE,
    UNLIKELY,
    WORTH_CHI2,
    ResidualDiagnostics,
    inspect,
)
from antighost.jointfit.fit import Fit, fit, locate
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.images import Dirty
from antighost.jointfit.sky.components import Components
from antighost.measurement.imaging.grid import Grid
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.whole.gain_choice import better_gains

_MOST_ROUNDS = 14
_BRIGHT_SIGMAS = 6.0  # from here on a component has a position, a size and a spectrum worth testing
_SIDELOBE = 0.15  # of a point spread function
_DEEP = 0.1  # a light curve's variance over its squared mean
_NEIGHBOUR_BEAMS = 1.5
_FLANK_BEAMS = 2.5
_CHI2_PER_PARAMETER = 2.0  # Akaike's


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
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


def _variability(diagnostics: ResidualDiagnostics, variance: float) -> Real:
    """The χ² of each light curve about its mean beyond the noise's, or zero if noise would explain it.

    A slow change hides in the noise of single steps, so the curves are also summed over 2, 4, 8 ... of them.
    """
    live, own = diagnostics.step_curvatures.any(axis=0), slice(len(diagnostics.components))
    curves = np.r_[diagnostics.light_curves_jy, diagnostics.empty_curves_jy][:, live]
    curvatures = np.tile(diagnostics.sweep.weights.sum(axis=1)[live], (len(curves), 1))
    curvatures[own] = diagnostics.step_curvatures[:, live]
    scores, scans = np.zeros(len(curves)), diagnostics.coverage.scans[live]
    if live.sum() < 2:
        return scores[own]
    offsets = (curves - np.average(curves, axis=1, weights=curvatures)[:, None]) * curvatures
    for size in 2 ** np.arange(np.log2(live.sum()), dtype=float).astype(int):
        starts = np.flatnonzero(np.diff(numbered(scans, size), prepend=-1))
        count = len(starts)
        squares = np.add.reduceat(offsets, starts, 1) ** 2 / np.add.reduceat(curvatures, starts, 1) / variance
        total, highest = squares.sum(axis=1), squares.max(axis=1)
        # Sidelobes and faults of single baselines scatter every light curve, those of empty places too.
        typical = max(1.0, float(np.median(total)) / (count - 1))
        varies = total > typical * max(stats.chi2.isf(UNLIKELY, count - 1), CLEARLY_OVER_NOISE * count)
        flares = highest > typical * stats.chi2.isf(UNLIKELY / count, 1)
        scores = np.maximum(scores, np.where(varies | flares, np.maximum(total - count, highest), 0.0))
    return scores[own]


def _variation(diagnostics: ResidualDiagnostics) -> Real:
    """The score for a flux at each time step.

    An unfitted flare scatters the residuals' image, so a deep variation is held against the noise alone.
    """
    variance = diagnostics.sweep.variance
    scores = _variability(diagnostics, variance)
    steady = diagnostics.flux_jy**2 * diagnostics.step_curvatures.sum(axis=1) / variance
    return np.where(scores > _DEEP * steady, scores, _variability(diagnostics, diagnostics.variance))


def significance(diagnostics: ResidualDiagnostics) -> Real:
    """Of each component's mean flux in sigmas, or of its light curve if it varies."""
    sigmas, varies = diagnostics.flux_jy / diagnostics.sigma_jy, diagnostics.components.varies
    return (
        np.where(varies, np.maximum(sigmas, np.sqrt(_variation(diagnostics))), sigmas)
        if varies.any()
        else sigmas
    )


def _details(diagnostics: ResidualDiagnostics, settings: SearchSettings) -> Iterator[_Change]:
    components, coverage, swept = diagnostics.components, diagnostics.coverage, diagnostics.sweep
    weight, bright = swept.weights.sum() * diagnostics.variance, significance(diagnostics) >= _BRIGHT_SIGMAS
    calibrator = (np.arange(len(components)) == components.calibrator) & components.modelled
    # Gains that leave the flux scale free take up any change of the calibrator with time or frequency.
    measurable = ~calibrator | diagnostics.fit.hypothesis.gain_model.fixes_flux_scale

    def changes(scores: Real, allowed: Mask, **values: Any) -> Iterator[_Change]:
        for k in np.flatnonzero(allowed & (scores >= WORTH_CHI2)):
            own = {name: value[k] if np.ndim(value) else value for name, value in values.items()}
            yield _Change(float(scores[k]), components.directions[k], int(k), own)

    offsets = np.sum(swept.shape_gradient[:, :2] ** 2, axis=1) * coverage.sharpness_rad**2 / weight
    offsets /= np.maximum(components.flux_jy[..., 0] ** 2 @ coverage.time_shares, 1e-60)
    # A catalogue's position may be too far off for the residuals to point the way.
    offsets = np.where(components.modelled & ~components.varies, offsets, np.maximum(offsets, WORTH_CHI2))
    yield from changes(offsets, bright & ~components.moves & ~calibrator, moves=True)
    if not settings.details:
        return

    squared = coverage.lengths**2
    falling = squared.mean() * swept.flux_gradient[..., 0].sum(axis=1) - diagnostics.sums["by_length_squared"]
    sizes = np.where(falling > 0, falling**2 / (weight * squared.var()), 0)
    yield from changes(sizes, bright & ~components.resolved, resolved=True)
    spectra = swept.flux_gradient.sum(axis=1) ** 2 / weight
    wanted = (spectra >= WORTH_CHI2) & (np.arange(spectra.shape[1]) >= components.n_terms[:, None])
    n_terms = spectra.shape[1] - wanted[:, ::-1].argmax(axis=1)
    yield from changes(np.sum(spectra * wanted, axis=1), bright & measurable, n_terms=n_terms)
    if not settings.steady:
        yield from changes(_variation(diagnostics), ~components.varies & measurable, varies=True)


def _calibrators_size(data: Visibilities, diagnostics: ResidualDiagnostics) -> Iterator[_Change]:
    """Gain amplitudes take up most of it, and the rest passes for other sources, so it needs a trial fit."""
    sky, components = diagnostics.fit.hypothesis, diagnostics.components
    k = components.calibrator
    if sky.gain_model.has_amplitudes and diagnostics.fit.solving and not components.resolved[k]:
        sized = sky.with_components(components.changed(k, resolved=True))
        tried = fit(data, sized, diagnostics.fit.gains, small_sigmas=np.inf)
        score = (tried.sweep.chi2 - tried.chi2) / diagnostics.variance
        if score >= WORTH_CHI2 and tried.hypothesis.components.moments[k, ::2].sum() > 0:
            yield _Change(score, components.directions[k], k, {"resolved": True})


def variance_near(diagnostics: ResidualDiagnostics, image: Dirty, direction: Real) -> float:
    """Places where nothing is listed scatter more around a bright source than across the field."""
    radius_rad = thresholds.NEAR_BEAMS * max(diagnostics.coverage.focus.resolution_rad, image.grid.pixel_rad)
    local = diagnostics.variance_of(image.rms_near(direction, radius_rad), image)
    usual = diagnostics.variance_in(image)
    return local if local > CLEARLY_OVER_NOISE * usual else usual


def unfitted_peaks(diagnostics: ResidualDiagnostics, image: Dirty, most: int) -> tuple[Real, Real, float]:
    """The directions and fluxes of new peaks that stand out from their surroundings, and their error.

    Sources that are fitted to a pattern of errors take it away, and with it the sign that they are false.
    """

    def scatter_jy(variance: float) -> float:
        """In the image, where the gains have lowered the peaks and their surroundings alike."""
        shown = max(diagnostics.sweep.variance, variance * diagnostics.left_by_gains)
        return float(np.sqrt(shown / (image.weight or np.inf))) or np.inf

    sigma_jy, least_sigmas = scatter_jy(diagnostics.variance_in(image)), thresholds.search_sigmas(image.grid)
    directions, flux_jy = image.peaks(least_sigmas * sigma_jy, most)
    nearest = diagnostics.components.distances(directions).min(axis=1, initial=np.inf)
    apart = nearest > thresholds.SAME_SOURCE_BEAMS * diagnostics.coverage.focus.resolution_rad
    near_jy = np.array([scatter_jy(variance_near(diagnostics, image, each)) for each in directions])
    kept = apart & (flux_jy > least_sigmas * near_jy)
    return directions[kept], flux_jy[kept], sigma_jy


def _new_sources(diagnostics: ResidualDiagnostics) -> Iterator[_Change]:
    components = diagnostics.components
    room = thresholds.MOST_FOUND - int(np.count_nonzero(~components.modelled & (components.detection < 0)))
    directions, fluxes_jy, sigma_jy = unfitted_peaks(diagnostics, diagnostics.image, max(0, room))
    for direction, flux_jy in zip(directions, fluxes_jy, strict=True):
        yield _Change(float(flux_jy / sigma_jy) ** 2, direction, flux_jy=flux_jy)


def _beside_unfinished(
    new: _Change, changes: list[_Change], least: float, diagnostics: ResidualDiagnostics
) -> bool:
    """Whether a peak may be the flank of a component that has yet to get its place or its size."""
    places = [
        each.direction
        for each in changes
        if each.values.keys() & {"moves", "resolved"} and each.score >= least
    ]
    distances = np.linalg.norm(np.reshape(places, (-1, 3)) - new.direction, axis=1)
    return bool((distances < _FLANK_BEAMS * diagnostics.coverage.focus.resolution_rad).any())


def _select(changes: list[_Change], least: float, diagnostics: ResidualDiagnostics) -> list[_Change]:
    """The best change in each neighbourhood, unless it may be the sidelobe of a better one."""
    taken: list[_Change] = []
    focus = diagnostics.coverage.focus
    for change in sorted(changes, key=lambda change: -change.score):
        others = [each for each in taken if change.component is None or each.component != change.component]
        places = np.reshape([each.direction for each in others], (-1, 3))
        near = np.linalg.norm(places - change.direction, axis=1) < _NEIGHBOUR_BEAMS * focus.resolution_rad
        free_of_charge = change.values == {"moves": True}
        if near.any() or (change.score < least and not free_of_charge):
            continue
        if change.component is None and _beside_unfinished(change, changes, least, diagnostics):
            continue
        if change.component is None and others:
            heights = np.sqrt([each.score for each in others[:20]])
            leaks = np.abs(focus.coherence(change.direction, places[:20])) @ heights
            if np.sqrt(change.score) < 1.5 * leaks:
                continue
        taken.append(change)
    return taken


def _insignificant(diagnostics: ResidualDiagnostics) -> tuple[Mask, Mask]:
    """The components that have lost their significance, and those that no longer vary."""
    components = diagnostics.components
    detailed = components.moves | components.resolved | components.varies | (components.n_terms > 1)
    weak = (
        (significance(diagnostics) < thresholds.REAL_SIGMAS)
        & ~components.modelled
        & (detailed | (components.detection < 0))
    )
    # Two components on one source are both uncertain, and only the fainter must go.
    near = components.distances(components.directions) < diagnostics.coverage.focus.resolution_rad / 2
    weak &= ~(near & weak & (np.abs(diagnostics.flux_jy) < np.abs(diagnostics.flux_jy)[:, None])).any(axis=1)
    return weak, components.varies & (_variation(diagnostics) == 0) & ~weak


def _strayed(components: Components, settings: SearchSettings) -> Mask:
    reach = np.append(settings.reach_rad, np.inf)[components.detection]
    return (np.linalg.norm(components.directions - components.home, axis=1) > reach) & ~components.modelled


def _grown(
    data: Visibilities, diagnostics: ResidualDiagnostics, settings: SearchSettings
) -> Hypothesis | None:
    hypothesis, components, coverage = diagnostics.fit.hypothesis, diagnostics.components, data.coverage
    changes = [*_details(diagnostics, settings), *_new_sources(diagnostics)]
    if settings.details and settings.small_sigmas <= 1:
        changes += _calibrators_size(data, diagnostics)
    top = max((change.score for change in changes), default=0.0)
    gain_score, with_gains = better_gains(diagnostics) if settings.amplitudes else (0.0, hypothesis)
    if gain_score > top:
        return with_gains
    taken = _select(changes, max(_SIDELOBE**2 * top, gain_score), diagnostics)
    weak, steady = _insignificant(diagnostics)
    strayed = _strayed(components, settings) & ~weak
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
        (components.moves & ~diagnostics.components.moves)[kept], np.zeros(len(returned)), np.ones(len(new))
    ]
    components = components[kept] + returned + added.changed(slice(None), moves=True)
    return locate(data, hypothesis.with_components(components), diagnostics.fit.gains, unplaced > 0)


def with_positions(fitted: Fit, coverage: Coverage) -> Hypothesis:
    """With every bright and isolated source outside the model free to move, which saves `grow` a round."""
    components = fitted.hypothesis.components
    sigmas = components.mean_jy(coverage) / np.sqrt(np.diag(fitted.flux_covariance) * fitted.sweep.variance)
    near = components.distances(components.directions) < _NEIGHBOUR_BEAMS * coverage.focus.resolution_rad
    bright = (sigmas >= _BRIGHT_SIGMAS) & (near.sum(axis=1) == 1) & ~components.modelled
    return fitted.hypothesis.with_components(components.changed(bright, moves=True))


def _price(diagnostics: ResidualDiagnostics) -> float:
    """Of a fit's freedoms, in χ²."""
    components = diagnostics.components
    count = (
        diagnostics.fit.free.table.sum()
        + components.n_terms @ components.varies * components.flux_jy.shape[1]
    )
    # A source that was searched for could have been anywhere, which is worth more than its three parameters.
    found = np.count_nonzero(~components.modelled & (components.detection < 0))
    return _CHI2_PER_PARAMETER * count + WORTH_CHI2 * found


def cost(diagnostics: ResidualDiagnostics, variance: float) -> float:
    """χ² for this variance, and a price for each freedom."""
    return diagnostics.sweep.chi2 / variance + _price(diagnostics)


def _in_a_false_minimum(earlier: ResidualDiagnostics, later: ResidualDiagnostics) -> bool:
    """Whether more freedom has given a worse fit, which is then a false minimum."""
    worse = later.sweep.chi2 - earlier.sweep.chi2 > WORTH_CHI2 * earlier.sweep.variance
    return bool(worse and _price(later) > _price(earlier))


def grow(
    data: Visibilities, hypothesis: Hypothesis, gains: Complex | None, settings: SearchSettings
) -> ResidualDiagnostics:
    """Fit, inspect and extend the hypothesis until its residuals ask for nothing more.

    A search that runs out of rounds may be going in circles, so it ends on the best of them.
    """
    best = previous = None
    for done in range(1, settings.most_rounds + 1):
        diagnostics = inspect(
            data,
            fit(data, hypothesis, gains, solving=settings.solving, small_sigmas=settings.small_sigmas),
            settings.grid,
        )
        variance = diagnostics.variance
        if best is None or cost(diagnostics, variance) < cost(best, variance):
            best = diagnostics
        if done < settings.most_rounds:
            if (grown := _grown(data, diagnostics, settings)) is None:
                return previous if previous and _in_a_false_minimum(previous, diagnostics) else diagnostics
            hypothesis, gains, previous = grown, diagnostics.fit.gains, diagnostics
    assert best is not None
    return best
