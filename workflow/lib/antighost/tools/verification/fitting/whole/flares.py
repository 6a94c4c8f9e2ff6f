"""Finding the sources that are on for a part of the track, before they spoil the steady sky."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from antighost._types import Mask, Real
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import WORTH_CHI2, inspect
from antighost.jointfit.fit import Fit, fit
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.parameters import Parameters
from antighost.jointfit.probes import probe
from antighost.jointfit.sweep import sweep
from antighost.measurement.imaging.grid import Grid
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.curves import best_run, contrast
from antighost.tools.verification.fitting.whole import controls
from antighost.tools.verification.fitting.whole.starts import RIVAL
from antighost.tools.verification.fitting.whole.trials import (
    TRIAL_STEPS,
    Explanation,
    Scales,
    Trials,
    best_of,
    on_steps,
)

_MOST_ROUNDS = 8  # each adds the worst flare, or the strongest one of each time
_BAD_STEP = 3.0  # times the χ² of the better steps, from which on a step is searched for a flare
_QUIET = 1 / 4  # of the steps, at least, are taken to have no flare
_PEAKS, _MOST_HINTS = 3, 6
# Of a bad step's excess χ². On few baselines, some place or other explains half of anything.
_LEFT_BY_A_FLARE = 1 / 4


@dataclass(frozen=True, eq=False)
class Hint:
    """A place that is said to change, in these `steps` or at any time."""

    direction: Real
    steps: Mask | None


def refitted(data: Visibilities, sky: Hypothesis, most_steps: int = 0) -> Fit:
    """With the gains solved afresh, and so many steps in the light curves.

    The steady sky is held, since it would take up a part of any flare that is still to be found.
    """
    components = sky.components
    free = (
        components.varies if components.varies.any() else np.arange(len(components)) == components.calibrator
    )
    return fit(data, sky, free=Parameters.of(data, sky, only=free, shapes=False), most_steps=most_steps)


def between_the_flares(data: Visibilities, model: Hypothesis) -> Hypothesis:
    """On the flux scale of the fainter steps. A solve turns a part of every flare to face the model."""
    if not model.gain_model.fixes_flux_scale:
        return model
    swept, flux_jy = sweep(data, model, solving=True), model.components.mean_jy(data.coverage)
    weights = swept.weights.sum(axis=1)
    excesses = (
        (flux_jy @ swept.flux_gradient[..., 0])[weights > 0] / weights[weights > 0] / (flux_jy @ flux_jy)
    )
    return model.scaled(1 + float(np.quantile(excesses, _QUIET)))


def _shown(trials: Trials, hints: list[Hint]) -> Iterator[tuple[float, Real, Mask, float]]:
    """The significance, place, steps and flux of each change at a hint or at its mirror point."""
    fitted, components = trials.fitted, trials.fitted.hypothesis.components
    known = components[components.varies | (np.arange(len(components)) == components.calibrator)]
    places = [
        (hint, place)
        for hint in hints
        for place in (hint.direction, 2 * trials.calibrator - hint.direction)
        if known.distances(place).min() > trials.same_rad
    ]
    if not places:
        return
    empty, first = controls.in_the_field(components, trials.data.coverage), int(components.varies.sum())
    probed = probe(
        trials.data, fitted.hypothesis, fitted.gains, np.vstack([[each for _, each in places], empty])
    )
    live = probed.weights > 0
    for i, (hint, place) in enumerate(places, first):
        flux_jy, variances = probed.flux_jy[i], probed.variances[i]
        steps = best_run(flux_jy, np.sqrt(variances)) if hint.steps is None else hint.steps
        if steps is None or not ((steps & live).any() and (live & ~steps).any()):
            continue
        change_jy, sigma_jy = contrast(flux_jy, variances, steps, ~steps)
        alike = first + len(places) + controls.alike(empty, place, trials.calibrator)
        variance = max(fitted.sweep.least_variance, controls.variance_of(probed, alike, steps, ~steps))
        sigmas = float(change_jy / sigma_jy / np.sqrt(variance))
        # A flare that rivals the calibrator raises the scatter around it, until it is fitted.
        if sigmas >= (1 if change_jy > RIVAL * trials.calibrator_jy else thresholds.GONE_SIGMAS):
            on_the_sky = place if place is hint.direction else trials.mirror(hint.direction)
            if np.isfinite(on_the_sky).all():
                yield sigmas, on_the_sky, steps & live, float(change_jy)


def _is_better(explanation: Explanation, plain: Fit, variance: float) -> bool:
    return plain.chi2 - explanation.fitted.chi2 > thresholds.REAL_SIGMAS**2 * variance


def _with_hinted(trials: Trials, hints: list[Hint]) -> Hypothesis | None:
    """With the strongest change of each time. The others may be its sidelobes."""
    sky, taken = trials.fitted.hypothesis, np.zeros(len(trials.data.coverage.time_shares), bool)
    room = _MOST_HINTS
    for sigmas, place, steps, flux_jy in sorted(_shown(trials, hints), key=lambda each: -each[0]):
        if (taken & steps).any() or not (sigmas >= thresholds.GONE_SIGMAS or room):
            continue
        if flux_jy < trials.least_rival_jy:
            sky, taken = trials.varying_at(sky, place)[0], taken | steps
            continue
        explanations = trials.around(sky, steps, place, searched=False)
        variance = trials.variance([each.fitted for each in explanations], steps)
        best = best_of(explanations, variance)
        if sigmas >= thresholds.GONE_SIGMAS or _is_better(
            best, refitted(trials.during(steps), sky), variance
        ):
            sky, taken = best.sky, taken | steps
        else:
            room -= 1
    return sky if taken.any() else None


def worst_steps(trials: Trials) -> tuple[Mask, float]:
    """The run of those that fit far worse than the others, if any, and the others' mean squared residual.

    A step of a few visibilities can do so by chance, and a flare at some place would then explain it.
    """
    swept, weights = trials.fitted.sweep, trials.fitted.sweep.weights
    counts = np.count_nonzero(trials.data.coverage.track_weights, axis=1) * np.count_nonzero(weights, axis=1)
    live = weights.any(axis=1)
    squares = np.sum(swept.mean_squares * weights, axis=1) / np.where(live, weights.sum(axis=1), 1)
    usual, faintest = np.quantile(squares[live], _QUIET), RIVAL**2 * swept.power / swept.n_visibilities
    squares *= 2 * counts * (squares - usual) > WORTH_CHI2 * usual
    steps = squares > max(_BAD_STEP * usual, usual + faintest, squares.max() / _BAD_STEP)
    runs = np.cumsum(np.diff(steps, prepend=False))
    return steps & (runs == runs[squares.argmax()]), float(usual)


def _explanations(
    trials: Trials, steps: Mask, plain: Fit, hints: list[Hint], grid: Grid
) -> list[Explanation]:
    """By the calibrator, by the hints of that time which show most, or by the image's highest peak.

    A flare that outshines the calibrator takes its place in the image, so the peak is sought without it.
    """
    sky, part, calibrator = plain.hypothesis, trials.during(steps), trials.calibrator
    explanations, imaged = [], plain
    if trials.keeps_its_scale:
        explanations.append(trials.explained(sky, steps, calibrator, trials.calibrator_jy, moves=False))
        imaged = explanations[0].fitted
    peaks, _ = inspect(part, imaged, grid, image_only=True).image.peaks(0.0, _PEAKS)
    listed = np.reshape(
        [each.direction for each in hints if each.steps is None or (each.steps & steps).any()], (-1, 3)
    )
    probed = probe(part, sky, plain.gains, np.vstack([listed, 2 * calibrator - listed]))
    shown_jy = np.nansum(probed.flux_jy, axis=1)[sky.components.varies.sum() :].reshape(2, -1).max(axis=0)
    tried = [calibrator]
    for places, room, searched in ((listed[np.argsort(-shown_jy)], _MOST_HINTS, False), (peaks, 1, True)):
        for place in places:
            if room and np.linalg.norm(np.array(tried) - place, axis=1).min() > trials.same_rad:
                explanations += trials.around(sky, steps, place, searched=searched)
                tried, room = [*tried, place, 2 * calibrator - place], room - 1
    return explanations


def _with_the_worst_steps_explained(trials: Trials, hints: list[Hint], grid: Grid) -> Hypothesis | None:
    """A flare that is bright enough to spoil its steps may not show at its own place."""
    steps, usual = worst_steps(trials)
    if not steps.any():
        return None
    plain = refitted(trials.during(steps), trials.fitted.hypothesis)
    if not (explanations := _explanations(trials, steps, plain, hints, grid)):
        return None
    variance = trials.variance([each.fitted for each in explanations], steps)
    noise = usual * plain.sweep.n_visibilities
    best = best_of(explanations, variance)
    if best.searched and best.fitted.chi2 - noise > _LEFT_BY_A_FLARE * (plain.chi2 - noise):
        return None
    return best.sky if _is_better(best, plain, variance) else None


def without_a_stand_in(trials: Trials, hints: list[Hint]) -> Hypothesis | None:
    """Two flares at once can look like one between them, which is not needed once both have been found."""
    sky, weights = trials.fitted.hypothesis, trials.fitted.sweep.weights.sum(axis=1)
    components, listed = sky.components, np.reshape([each.direction for each in hints], (-1, 3))
    flares = {k: on_steps(components, k, weights) for k in np.flatnonzero(components.varies).tolist()}
    is_listed = components.distances(listed).min(axis=0, initial=np.inf) <= trials.same_rad
    for k, steps in flares.items():
        if (
            components.modelled[k]
            or is_listed[k]
            or sum((each & steps).any() for each in flares.values()) < 3
        ):
            continue
        without = sky.with_components(components[np.arange(len(components)) != k])
        both = [refitted(trials.during(steps), each, TRIAL_STEPS) for each in (sky, without)]
        if both[1].chi2 - both[0].chi2 < WORTH_CHI2 * trials.variance(both, steps):
            return without
    return None


def with_flares(data: Visibilities, fitted: Fit, hints: list[Hint], grid: Grid, scales: Scales) -> Fit:
    """With every flare that shows, or else the same fit. `data` need every time step, but few channels."""
    for extended in (partial(_with_the_worst_steps_explained, grid=grid), _with_hinted, without_a_stand_in):
        for _ in range(_MOST_ROUNDS):
            if (sky := extended(Trials(data, fitted, scales), hints)) is None:
                break
            fitted = refitted(data, sky, TRIAL_STEPS)
    return fitted
