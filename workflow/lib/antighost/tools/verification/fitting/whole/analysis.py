"""The course of a whole fit, from the visibilities to the fitted sky before and after."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from antighost._types import Complex, Real
from antighost.errors import InputError
from antighost.jointfit.data.intervals import Intervals
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import CLEARLY_OVER_NOISE, PARENTS, ResidualDiagnostics, inspect
from antighost.jointfit.fit import Fit, fit
from antighost.jointfit.gains.full_complex import FullComplex
from antighost.jointfit.gains.phase import Phases
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.jackknife import Jackknife, jackknife
from antighost.jointfit.noise import reweighted
from antighost.jointfit.parameters import Parameters
from antighost.jointfit.sweep import sweep
from antighost.measurement.imaging.grid import Grid
from antighost.tools.running import Stages
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.whole import flux_scale, shifted_sky
from antighost.tools.verification.fitting.whole.blends import with_ghosts_left_behind
from antighost.tools.verification.fitting.whole.detections import attach, shown_in, with_listed_sizes
from antighost.tools.verification.fitting.whole.exploration import EXPLORED_VISIBILITIES, explore
from antighost.tools.verification.fitting.whole.first_solve import FirstSolve
from antighost.tools.verification.fitting.whole.flares import Hint, refitted, with_flares
from antighost.tools.verification.fitting.whole.growth import (
    SearchSettings,
    grow,
    significance,
    with_positions,
)
from antighost.tools.verification.fitting.whole.interval_choice import (
    solved_once,
)
from antighost.tools.verification.fitting.whole.mirror import Pair, paired
from antighost.tools.verification.fitting.whole.model import Model
from antighost.tools.verification.fitting.whole.noise_choice import noise_that_was_divided
from antighost.tools.verification.fitting.whole.opening import Starter, intervals_and_sky
from antighost.tools.verification.fitting.whole.trials import Scales, Trials
from antighost.tools.verification.inputs.candidates import Candidates
from antighost.tools.verification.inputs.request import Choices

# A pass over a large set is dear, and the one that images it also takes the fluxes a step further.
_LOOSE_SIGMAS = 5.0


@dataclass(frozen=True, eq=False)
class Task:
    """`candidates` are the rows that claim a steady source, and `hints` those that claim a change.

    If the data are `searched`, they give candidates of their own.
    """

    model: Model
    candidates: Candidates
    hints: list[Hint]
    grid: Grid
    searched: bool
    applied: flux_scale.Applied
    progress: Stages


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """The same components, fitted `before` with unit gains, and `after` together with the gains.

    `data` have the weights of the fit, and `as_weighted` those of the set. `agreement` is how much of the
    model the data hold as they came, over what a solve against it finds.
    """

    data: Visibilities
    as_weighted: Visibilities
    model: Model
    candidates: Candidates
    intervals: Intervals
    before: ResidualDiagnostics
    after: ResidualDiagnostics
    choice: shifted_sky.Choice | None
    pairs: list[Pair]
    jackknife: Jackknife
    agreement: float
    scale: flux_scale.FluxScale
    first_solve: FirstSolve
    ghost_of_the_model: Real | None = None

    @property
    def noise_bias(self) -> float:
        """The factor by which noise has raised the fitted fluxes."""
        swept = self.after.sweep
        return swept.noise_bias if swept.gain_model.fixes_flux_scale else 1.0


def _staged(data: Visibilities, stage: str, progress: Stages) -> Visibilities:
    return replace(data, tick=lambda fraction: progress(stage, fraction))


def _in_the_calibrated_data(data: Visibilities, model: Hypothesis, settings: SearchSettings) -> Real:
    """The peaks that a source finder would report."""
    diagnostics = grow(
        data.sample(EXPLORED_VISIBILITIES),
        model,
        None,
        replace(settings, solving=False, details=False, most_rounds=4),
    )
    peaks = ~diagnostics.components.modelled & (
        significance(diagnostics) >= thresholds.search_sigmas(settings.grid)
    )
    return diagnostics.components.directions[peaks]


def _mirror_points(diagnostics: ResidualDiagnostics) -> Real:
    """Of the brightest sources outside the model, where no component lies yet."""
    components, focus = diagnostics.components, diagnostics.coverage.focus
    parents = [
        k
        for k in np.argsort(-diagnostics.flux_jy)
        if not components.modelled[k] and significance(diagnostics)[k] > thresholds.SURE_SIGMAS
    ]
    calibrator = components.directions[components.calibrator]
    places = np.reshape(
        [focus.anti_ghost(components.directions[k], calibrator) for k in parents[:PARENTS]], (-1, 3)
    )
    return places[components.distances(places).min(axis=1) > focus.resolution_rad]


def _held(data: Visibilities, model: Hypothesis) -> float:
    """The factor on the model that fits the data as they came."""
    return sweep(data.sample(thresholds.SAMPLE_VISIBILITIES), model, solving=False).best_scale


def gains_of(part: Visibilities, data: Visibilities, gains: Complex) -> Complex:
    return gains[np.unique(data.solutions[np.isin(data.planes, part.planes)])]


def _on_all_the_data(data: Visibilities, sky: Hypothesis, settings: SearchSettings) -> ResidualDiagnostics:
    """From a sample's sky, which one pass brings close."""
    first = fit(data, sky, small_sigmas=np.inf)
    return grow(
        data, with_positions(first, data.coverage), first.gains, replace(settings, small_sigmas=_LOOSE_SIGMAS)
    )


def _as_calibrated(data: Visibilities, after: ResidualDiagnostics, grid: Grid) -> ResidualDiagnostics:
    """The fluxes of the same components in the data as they came."""
    sky = replace(after.fit.hypothesis, gain_model=Phases())
    free, sample = Parameters.of(data, sky, shapes=False), data.sample(EXPLORED_VISIBILITIES)
    small_sigmas = 1.0 if sample is data else _LOOSE_SIGMAS**2
    if sample is not data:
        # Ghosts are a small difference between the two fits, which a sample measures without its noise.
        known = gains_of(sample, data, after.fit.gains)
        held, solved = (
            fit(sample, sky, solving=False, free=free),
            fit(sample, after.fit.hypothesis, known, solving=False, free=free),
        )
        change = held.hypothesis.components.flux_jy - solved.hypothesis.components.flux_jy
        sky = sky.with_components(replace(sky.components, flux_jy=sky.components.flux_jy + change))
    return inspect(
        data, fit(data, sky, solving=False, free=free, small_sigmas=small_sigmas), grid, image_only=True
    )


def _with_flares_settled(
    data: Visibilities, diagnostics: ResidualDiagnostics, task: Task, settings: SearchSettings, scales: Scales
) -> tuple[ResidualDiagnostics, list[Pair]]:
    """With the flares that show once the steady sky is fitted, and with each on the right side."""
    few = data.thinned(EXPLORED_VISIBILITIES)

    def fitted() -> Fit:
        return diagnostics.fit if few is data else refitted(few, diagnostics.fit.hypothesis)

    if (flared := with_flares(few, plain := fitted(), task.hints, task.grid, scales)) is not plain:
        diagnostics = grow(data, flared.hypothesis, None, settings)
    sky, pairs = paired(Trials(few, plain := fitted(), scales))
    return (diagnostics if sky is plain.hypothesis else grow(data, sky, None, settings)), pairs


def _has_diverged(diagnostics: ResidualDiagnostics) -> bool:
    """Free amplitudes that have turned the calibrator negative do not come back."""
    is_turned = diagnostics.flux_jy[diagnostics.components.calibrator] < 0
    has_a_scale = diagnostics.sweep.gain_model.fixes_flux_scale
    return not np.isfinite(diagnostics.flux_jy).all() or (is_turned and not has_a_scale)


def _attempt(data: Visibilities, task: Task, choices: Choices) -> Analysis | None:
    """None if it diverges."""
    coverage, data = data.coverage, _staged(data, "Choosing intervals and starts", task.progress)
    candidates, model = task.candidates, Hypothesis(task.model.components)
    settings = SearchSettings(grid=task.grid, reach_rad=candidates.reach_rad)
    if task.searched:
        candidates = candidates.with_found(_in_the_calibrated_data(data, model, settings), coverage)
    shown = shown_in(data.sample(EXPLORED_VISIBILITIES), model, candidates)
    model = Hypothesis(attach(model.components, candidates, coverage, shown))
    settings = replace(settings, reach_rad=candidates.reach_rad)
    held = _held(data, model)
    first_solve = FirstSolve(data, model.scaled(abs(held)), task.applied)
    as_weighted, noise = data, None
    if first_solve.changed_amplitudes and (applied := task.applied()):
        noise = noise_that_was_divided(data, applied, model.scaled(abs(held)))
        data = reweighted(data, data.weights, noise, model.scaled(abs(held))) if noise else data
    intervals, sky = intervals_and_sky(data, model, settings, choices, first_solve.intervals)
    data, as_weighted = (
        intervals.divide(_staged(data, "Fitting sources and gains", task.progress)),
        intervals.divide(as_weighted),
    )
    best_scale = solved_once(data, model).best_scale
    calibrated, mode = held / best_scale >= thresholds.CALIBRATED, choices.gain_model
    if mode is None and calibrated and first_solve.solved_amplitudes:
        mode = FullComplex()  # what those amplitudes took, only amplitudes give back
    sky = sky.with_gains(mode, coverage) if mode else sky
    starter = Starter(model.scaled(best_scale), task.hints, settings, first_solve, mode)
    sky, settings = (
        starter.with_flares(data, sky.gain_model) or sky,
        replace(settings, amplitudes=mode is None),
    )
    data, sample, diagnostics, data_have_a_scale = explore(
        data, sky, starter, settings, first_solve if calibrated else None
    )
    if _has_diverged(diagnostics):
        return None
    data_have_a_scale |= task.model.is_from_these_data  # such a model has none of its own
    raw_scale = partial(flux_scale.of_the_raw_data, as_weighted.sample(EXPLORED_VISIBILITIES), task.applied)
    diagnostics, choice = shifted_sky.settle(
        sample, diagnostics, model, settings, data_have_a_scale, raw_scale, not task.model.is_from_these_data
    )
    sky = with_listed_sizes(sample, diagnostics, candidates) or diagnostics.fit.hypothesis
    if task.searched and len(places := _mirror_points(diagnostics)):
        count, candidates = len(candidates), candidates.with_found(places, coverage)
        sky = sky.with_components(attach(sky.components, candidates, coverage, candidates.found, count))
        settings = replace(settings, reach_rad=candidates.reach_rad)
    if sample is not data:
        diagnostics = _on_all_the_data(_staged(data, "Fitting all the data", task.progress), sky, settings)
        settings = replace(settings, small_sigmas=_LOOSE_SIGMAS)
    elif sky is not diagnostics.fit.hypothesis:
        diagnostics = grow(data, sky, diagnostics.fit.gains, settings)
    if split := with_ghosts_left_behind(data, diagnostics):
        diagnostics = grow(data, split, diagnostics.fit.gains, settings)
    diagnostics, pairs = _with_flares_settled(data, diagnostics, task, settings, first_solve.log_scales)
    if _has_diverged(diagnostics):
        return None
    diagnostics, scale = flux_scale.settle(data, diagnostics, data_have_a_scale and calibrated)
    part = _staged(data.sample(thresholds.SAMPLE_VISIBILITIES), "Leaving out antennas", task.progress)
    parts = jackknife(part, replace(diagnostics.fit, gains=gains_of(part, data, diagnostics.fit.gains)))
    staged = _staged(as_weighted, "Measuring the data as calibrated", task.progress)
    return Analysis(
        data=replace(data, tick=None),
        as_weighted=replace(as_weighted, tick=None),
        model=task.model,
        candidates=candidates,
        intervals=intervals,
        before=_as_calibrated(staged, diagnostics, task.grid),
        after=diagnostics,
        choice=choice,
        pairs=pairs,
        jackknife=parts,
        agreement=held / best_scale,
        scale=flux_scale.with_doubt_in_amplitudes(
            scale, diagnostics, noise.amplitudes if noise else np.ones(1)
        ),
        first_solve=first_solve,
    )


def analyse(data: Visibilities, task: Task, choices: Choices) -> Analysis:
    """A sky that stands in for the wrong kind of gain seldom converges, so the other kind is then tried.

    That must fit as well: gains that are too simple converge too.
    """
    first, second = _attempt(data, task, choices), None
    if not (choices.gain_model or (first and first.after.fit.converged)):
        other = FullComplex() if first and first.after.sweep.gain_model.fixes_flux_scale else Phases()
        second = _attempt(data, task, replace(choices, gain_model=other))
    if first and second:
        fits_as_well = second.after.variance < CLEARLY_OVER_NOISE * first.after.variance
        return second if second.after.fit.converged and fits_as_well else first
    if taken := first or second:
        return taken
    raise InputError("The fit diverged. Flag any bad antennas, or try another --mode.")
