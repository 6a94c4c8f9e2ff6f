"""A run on a well-modelled field, whose steps are fitted one at a time."""

from dataclasses import replace
from functools import partial

import numpy as np

from antighost._types import Index
from antighost.jointfit.gains import terms
from antighost.jointfit.stepwise.steady import SteadyImager, sources_of
from antighost.tools.verification import thresholds
from antighost.tools.verification.inputs.candidates import Candidates
from antighost.tools.verification.inputs.field import ModelledField
from antighost.tools.verification.inputs.windows import Window, windows_of
from antighost.tools.verification.judge.of_track import judge_track, watches_of
from antighost.tools.verification.judge.track_caveats import with_caveats
from antighost.tools.verification.judge.track_rows import Followed
from antighost.tools.verification.output.early_spectra import EarlySpectra
from antighost.tools.verification.output.findings import Findings
from antighost.tools.verification.output.of_track import findings
from antighost.tools.verification.request import Request
from antighost.tools.verification.search.exploration import explore
from antighost.tools.verification.search.growth import MOST_FOUND, search_sigmas
from antighost.tools.verification.search.smearing import flux_left
from antighost.tools.verification.search.track import Track, Watch, follow

# The steps on each side of a window that give its steady level: this many, or so many times the window's.
_CONTEXT_STEPS, _CONTEXT_WINDOWS = 12, 4


def _with_peaks(field: ModelledField, imager: SteadyImager) -> Candidates:
    """What a source finder would report in the data less their model."""
    cleaned = imager.clean(field.sample.differences, 0.0, thresholds.SURE_SIGMAS, 3)
    least_jy = (search_sigmas(imager.grid) - thresholds.SURE_SIGMAS) * cleaned.residual.rms_jy
    peaks = sources_of(cleaned.points, imager.beam_rad, least_jy)[:MOST_FOUND]
    return field.candidates.with_found(peaks.directions, field.coverage)


def _needed(field: ModelledField, windows: list[Window | None], every_step: bool) -> Index:
    """The steps to read."""
    n_steps = len(field.observation.times_mjd_s)
    if every_step or field.sample.whole or not windows or None in windows:
        return np.arange(n_steps)
    needed = np.isin(np.arange(n_steps), [step.number for step in field.sample.steps])
    for inside in (np.flatnonzero(each.steps) for each in windows if each and each.steps.any()):
        reach = max(_CONTEXT_STEPS, _CONTEXT_WINDOWS * len(inside))
        needed[max(0, inside[0] - reach) : inside[-1] + 1 + reach] = True
    return np.flatnonzero(needed)


def step_by_step(field: ModelledField, request: Request) -> Findings:
    sample, observation, report, threads = field.sample, field.observation, request.progress, request.threads
    imager = SteadyImager(
        sample.steps, field.coverage.observation, sample.weights, field.model.imager.grid, threads
    )
    candidates = _with_peaks(field, imager) if request.searched else field.candidates
    windows = windows_of(request.windows_mjd, observation.times_mjd_s, observation.integration_s)
    windows += [None] * (len(candidates) - len(windows))
    phases_only = request.choices.gain_model and request.choices.gain_model.fixes_flux_scale
    barred = frozenset(term for term in terms.OF_THE_FIELD if phases_only and not term.is_phase)

    report("Choosing the gains", 0.0)
    explored = explore(
        sample, field.coverage, field.model, candidates.directions, windows, field.noise_jy, barred
    )
    watches = watches_of(explored.of_rows, windows, len(observation.times_mjd_s))
    numbers = _needed(field, windows, request.every_step)
    early = EarlySpectra.of(field, explored) if request.spectra else None
    track = follow(sample, explored, watches, numbers, threads, partial(report, "Fitting each step"), early)
    sample.source.screen.report()

    def look_again(found: dict[int, Watch]) -> Track:
        steps = np.flatnonzero(np.any([each.steps for each in found.values()], axis=0))
        return follow(sample, explored, found, steps, threads, partial(report, "Looking at the changes"))

    left, weights = (
        np.array(each) for each in zip(*(track.residuals[step.number] for step in sample.steps), strict=True)
    )
    seen = flux_left(sample.steps, field.coverage, field.model, explored)
    followed = Followed(field.model, explored, track, replace(imager, weights=weights).dirty(left), seen)
    judged, caveats = with_caveats(
        judge_track(followed, observation, candidates, windows, look_again), followed
    )
    found = findings(field, followed, imager.dirty(sample.differences), judged, caveats)
    return replace(found, spectra=early.of_rows(judged)) if early else found
