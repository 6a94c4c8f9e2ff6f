"""The course of a verification, from the visibilities to the fitted sky before and after."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from antighost._types import Complex, Real
from antighost.errors import InputError
from antighost.jointfit.data.intervals import Intervals
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import CLEARLY_OVER_NOISE, PARENTS, ResidualDiagnostics, inspect
from antighost.jointfit.fit import fit
from antighost.jointfit.gains.full_complex import FullComplex
from antighost.jointfit.gains.model import GainModel
from antighost.jointfit.gains.phase import Phases
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.jackknife import Jackknife, jackknife
from antighost.jointfit.noise import reweighted
from antighost.jointfit.sky.parameters import Parameters
from antighost.jointfit.sweep import sweep
from antighost.measurement.imaging.grid import Grid
from antighost.tools.running import Stages
from antighost.tools.verification import thresholds
from antighost.tools.verification.inputs.candidates import Candidates, attach, with_listed_sizes
from antighost.tools.verification.inputs.model import Model
from antighost.tools.verification.search import flux_scale, shifted_sky, starts
from antighost.tools.verification.search.blends import with_ghosts_left_behind
from antighost.tools.verification.search.first_solve import FirstSolve
from antighost.tools.verification.search.gain_choice import widening_by_amplitudes
from antighost.tools.verification.search.growth import (
    SearchSettings,
    grow,
    search_sigmas,
    significance,
    with_positions,
)
from antighost.tools.verification.search.interval_choice import (
    GOOD_SNR,
    coarsen,
    counts_of,
    solved_once,
)
from antighost.tools.verification.search.noise_choice import (
    noise_that_follows_the_gains,
    noise_with_interference,
    noise_with_outliers,
)
from antighost.tools.verification.search.outside import with_a_source_outside

_SAMPLE = 600_000
_MOST_OUTSIDE = 4
# A pass over a large set is dear, and the one that images it also takes the fluxes a step further.
_LOOSE_SIGMAS = 5.0
_AMPLITUDES_LEAVE = 0.5  # of the variance, at most, if they are more than a fit to the noise


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user fixed. None leaves it to the data."""

    gain_model: GainModel | None = None
    interval_s: float | None = None
    interval_mhz: float | None = None


@dataclass(frozen=True, eq=False)
class Analysis:
    """The same components, fitted `before` with unit gains, and `after` together with the gains.

    `agreement` is how much of the model the data hold as they came, over what a solve against it finds.
    """

    data: Visibilities
    model: Model
    candidates: Candidates
    intervals: Intervals
    before: ResidualDiagnostics
    after: ResidualDiagnostics
    choice: shifted_sky.Choice | None
    jackknife: Jackknife
    agreement: float
    scale: flux_scale.FluxScale

    @cached_property
    def widening_by_amplitudes(self) -> Real:
        return widening_by_amplitudes(self.data, self.after.fit)


def _staged(data: Visibilities, stage: str, progress: Stages) -> Visibilities:
    return replace(data, tick=lambda fraction: progress(stage, fraction))


def _in_the_calibrated_data(data: Visibilities, model: Hypothesis, settings: SearchSettings) -> Real:
    """The peaks that a source finder would report."""
    diagnostics = grow(
        data.sample(_SAMPLE), model, None, replace(settings, solving=False, details=False, most_rounds=4)
    )
    peaks = ~diagnostics.components.modelled & (significance(diagnostics) >= search_sigmas(settings.grid))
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


def _begin(
    data: Visibilities, model: Hypothesis, settings: SearchSettings, choices: Choices
) -> tuple[Intervals, Hypothesis]:
    """The intervals, and a sky to start from."""
    times, channels = counts_of(data.coverage, choices.interval_s, choices.interval_mhz)
    intervals = Intervals(times or 1, channels or 1)
    finest = intervals.divide(data)

    def started(intervals: Intervals) -> Hypothesis:
        divided = intervals.divide(data)
        return starts.start(divided, model.scaled(solved_once(divided, model).best_scale), settings)

    def snr(sky: Hypothesis) -> float:
        return solved_once(finest, sky).antenna_snr

    # A bright source outside the model passes for noise until it is fitted.
    sky = started(intervals) if (times and channels) or snr(model) > thresholds.LEAST_SNR else None
    if sky and ((times and channels) or snr(sky) >= GOOD_SNR):
        return intervals, sky
    scaled = model.scaled(solved_once(finest, model).best_scale)
    if choices.gain_model is None or not choices.gain_model.fixes_flux_scale:
        # So do the amplitudes that a full-complex solve made up to absorb it.
        rich = starts.start(finest, scaled.with_gains(FullComplex(), data.coverage), settings)
        swept = solved_once(finest, rich)
        if swept.antenna_snr >= GOOD_SNR:
            sky = sky or started(intervals)
            if swept.variance < _AMPLITUDES_LEAVE * solved_once(finest, sky).variance:
                return intervals, rich
    coarser = coarsen(data, sky or scaled, FirstSolve(data, scaled).intervals, times, channels)
    return coarser, sky if sky and coarser == intervals else started(coarser)


def _explore(
    data: Visibilities, sky: Hypothesis, model: Hypothesis, settings: SearchSettings
) -> tuple[Visibilities, Visibilities, ResidualDiagnostics]:
    """Find the sky on a sample. Returns the data and that sample with the weights that suit them."""
    stated, sample = data.weights, data.sample(_SAMPLE)
    diagnostics = grow(sample, sky, None, settings)
    for _ in range(_MOST_OUTSIDE):
        if not (wider := with_a_source_outside(sample, diagnostics)):
            break
        diagnostics = grow(sample, wider, diagnostics.fit.gains, settings)
    gain_model = diagnostics.fit.hypothesis.gain_model
    if not gain_model.fixes_flux_scale:
        if noise := noise_with_outliers(data):
            data = reweighted(data, stated, noise, diagnostics.fit.hypothesis)
            sample = data.sample(_SAMPLE)
            diagnostics = grow(
                sample,
                starts.start(data, model.with_gains(gain_model, data.coverage), settings),
                None,
                settings,
            )
        if noise := noise_that_follows_the_gains(data, stated, diagnostics.fit.hypothesis):
            data = reweighted(data, stated, noise, diagnostics.fit.hypothesis)
            sample = data.sample(_SAMPLE)
            diagnostics = grow(sample, diagnostics.fit.hypothesis, diagnostics.fit.gains, settings)
    if noise := noise_with_interference(data, diagnostics.fit.hypothesis):
        data = reweighted(data, data.weights, noise, diagnostics.fit.hypothesis)
        sample = data.sample(_SAMPLE)
        diagnostics = grow(sample, diagnostics.fit.hypothesis, None, settings)
    return data, sample, diagnostics


def _explore_and_scale(
    data: Visibilities, sky: Hypothesis, model: Hypothesis, settings: SearchSettings, held: float | None
) -> tuple[Visibilities, Visibilities, ResidualDiagnostics, bool]:
    """`_explore`, and whether the first solve has left the data a flux scale of their own.

    `held` is the factor on the model that fits the data as they came, or None if they are not calibrated.
    """
    weighted, sample, diagnostics = _explore(data, sky, model, settings)
    if held is None or not diagnostics.sweep.gain_model.has_amplitudes:
        return weighted, sample, diagnostics, True
    first_solve = FirstSolve(data.sample(_SAMPLE), model.scaled(held))
    made = first_solve.made(diagnostics.fit)
    if made and diagnostics.sweep.gain_model.fixes_flux_scale:
        # A solve for amplitudes has changed the flux scale too, however steady they came out.
        sky = diagnostics.fit.hypothesis.with_gains(FullComplex(), data.coverage)
        weighted, sample, diagnostics = _explore(data, sky, model, settings)
    own = diagnostics.sweep.gain_model.fixes_flux_scale or (first_solve.kept_amplitudes and not made)
    return weighted, sample, diagnostics, own


def _held(data: Visibilities, model: Hypothesis) -> float:
    """The factor on the model that fits the data as they came."""
    return sweep(data.sample(thresholds.SAMPLE_VISIBILITIES), model, solving=False).best_scale


def _gains_of(part: Visibilities, data: Visibilities, gains: Complex) -> Complex:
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
    free, sample = Parameters.of(data, sky, shapes=False), data.sample(_SAMPLE)
    small_sigmas = 1.0 if sample is data else _LOOSE_SIGMAS**2
    if sample is not data:
        # Ghosts are a small difference between the two fits, which a sample measures without its noise.
        known = _gains_of(sample, data, after.fit.gains)
        held, solved = (
            fit(sample, sky, solving=False, free=free),
            fit(sample, after.fit.hypothesis, known, solving=False, free=free),
        )
        change = held.hypothesis.components.flux_jy - solved.hypothesis.components.flux_jy
        sky = sky.with_components(replace(sky.components, flux_jy=sky.components.flux_jy + change))
    return inspect(
        data, fit(data, sky, solving=False, free=free, small_sigmas=small_sigmas), grid, image_only=True
    )


def _attempt(
    data: Visibilities,
    model: Model,
    candidates: Candidates,
    grid: Grid,
    choices: Choices,
    *,
    search_first: bool,
    applied: flux_scale.Applied,
    progress: Stages,
) -> Analysis:
    coverage, data = data.coverage, _staged(data, "Choosing intervals and starts", progress)
    settings = SearchSettings(grid=grid, reach_rad=candidates.reach_rad)
    if search_first:
        candidates = candidates.with_found(
            _in_the_calibrated_data(data, Hypothesis(model.components), settings), coverage
        )
    modelled = Hypothesis(attach(model.components, candidates, coverage))
    settings = replace(settings, reach_rad=candidates.reach_rad, amplitudes=choices.gain_model is None)
    intervals, sky = _begin(data, modelled, replace(settings, amplitudes=False), choices)
    if choices.gain_model:
        sky = sky.with_gains(choices.gain_model, coverage)

    data = intervals.divide(_staged(data, "Fitting sources and gains", progress))
    as_weighted = data
    held = _held(data, modelled)
    agreement = held / solved_once(data, modelled).best_scale
    data, sample, diagnostics, data_have_a_scale = _explore_and_scale(
        data, sky, modelled, settings, held if agreement >= thresholds.CALIBRATED else None
    )
    raw_scale = partial(flux_scale.of_the_raw_data, as_weighted.sample(_SAMPLE), applied)
    diagnostics, choice = shifted_sky.settle(
        sample, diagnostics, modelled, settings, data_have_a_scale, raw_scale
    )
    sky = with_listed_sizes(sample, diagnostics, candidates) or diagnostics.fit.hypothesis
    if search_first and len(places := _mirror_points(diagnostics)):
        count, candidates = len(candidates), candidates.with_found(places, coverage)
        sky = sky.with_components(attach(sky.components, candidates, coverage, count))
        settings = replace(settings, reach_rad=candidates.reach_rad)
    if sample is not data:
        diagnostics = _on_all_the_data(_staged(data, "Fitting all the data", progress), sky, settings)
    elif sky is not diagnostics.fit.hypothesis:
        diagnostics = grow(data, sky, diagnostics.fit.gains, settings)
    if split := with_ghosts_left_behind(data, diagnostics):
        diagnostics = grow(data, split, diagnostics.fit.gains, settings)
    if not np.isfinite(diagnostics.flux_jy).all():
        raise InputError("The fit diverged. Flag any bad antennas, or try --mode phase-only.")
    diagnostics, scale = flux_scale.settle(
        data, diagnostics, data_have_a_scale and agreement > thresholds.CALIBRATED
    )
    part = _staged(data.sample(thresholds.SAMPLE_VISIBILITIES), "Leaving out antennas", progress)
    parts = jackknife(part, replace(diagnostics.fit, gains=_gains_of(part, data, diagnostics.fit.gains)))
    before = _as_calibrated(
        _staged(as_weighted, "Measuring the data as calibrated", progress), diagnostics, grid
    )
    return Analysis(data, model, candidates, intervals, before, diagnostics, choice, parts, agreement, scale)


def analyse(
    data: Visibilities,
    model: Model,
    candidates: Candidates,
    grid: Grid,
    choices: Choices,
    *,
    search_first: bool,
    applied: flux_scale.Applied,
    progress: Stages,
) -> Analysis:
    """With `search_first`, the calibrated data are searched for candidates of their own.

    A sky that stands in for the wrong kind of gain seldom converges, so the other kind is then tried. It
    must fit as well: gains that are too simple converge too.
    """
    attempt = partial(
        _attempt, data, model, candidates, grid, search_first=search_first, applied=applied, progress=progress
    )
    first = attempt(choices)
    if first.after.fit.converged or choices.gain_model:
        return first
    other = FullComplex() if first.after.sweep.gain_model.fixes_flux_scale else Phases()
    second = attempt(replace(choices, gain_model=other))
    fits_as_well = second.after.variance < CLEARLY_OVER_NOISE * first.after.variance
    return second if second.after.fit.converged and fits_as_well else first
