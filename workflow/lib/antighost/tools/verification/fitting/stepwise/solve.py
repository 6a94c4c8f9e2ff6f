"""From a well-modelled field to the `Solution` of a step-by-step fit."""

from collections import Counter
from dataclasses import replace
from functools import cache, partial

import numpy as np

from antighost.jointfit.gains import terms
from antighost.jointfit.images import PIXELS_PER_BEAM, Dirty, restore, restoring_beam
from antighost.jointfit.sky.components import Components
from antighost.jointfit.step import Points
from antighost.jointfit.stepwise.state import FIELD, Freedom
from antighost.jointfit.stepwise.steady import SteadyImager, sources_of
from antighost.measurement.imaging.restoring import Image
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.drift import gain_curves
from antighost.tools.verification.fitting.solution import Health, Solution, Steps
from antighost.tools.verification.fitting.stepwise.answers import Answerer
from antighost.tools.verification.fitting.stepwise.exploration import explore
from antighost.tools.verification.fitting.stepwise.field import ModelledField
from antighost.tools.verification.fitting.stepwise.products import Spectra, StepGains, residuals
from antighost.tools.verification.fitting.stepwise.rows import Measurement
from antighost.tools.verification.fitting.stepwise.smearing import flux_left
from antighost.tools.verification.fitting.stepwise.track import Track, Watch, follow
from antighost.tools.verification.fitting.summary import counted, extent_of, size_of
from antighost.tools.verification.inputs.candidates import Candidates
from antighost.tools.verification.inputs.request import Request


def _with_peaks(listed: Candidates, field: ModelledField, imager: SteadyImager) -> Candidates:
    """What a source finder would report in the data less their model."""
    cleaned = imager.clean(field.sample.differences, 0.0, thresholds.SURE_SIGMAS, 3)
    least_jy = (thresholds.search_sigmas(imager.grid) - thresholds.SURE_SIGMAS) * cleaned.residual.rms_jy
    peaks = sources_of(cleaned.points, imager.beam_rad, least_jy)[: thresholds.MOST_FOUND]
    return listed.with_found(peaks.directions, field.coverage)


def _gains(measured: Measurement) -> dict[str, str]:
    solutions = measured.track.solutions.values()
    counts = Counter(
        freedom for each in solutions for freedom in each.values if freedom.term is not terms.FLUX
    )
    names = [
        term.name + (f" (in {counted(count, 'step')})" if count < len(solutions) else "")
        for term in terms.OF_THE_FIELD
        if (count := counts[Freedom(FIELD, term)])
    ]
    sources = {place for place, term in counts if place != FIELD and term.pattern == "each"}
    moved = {place for place, _ in counts if place != FIELD} - sources
    summary = {"Gains": ", ".join(names) or "none were needed"}
    if sources or moved:
        summary["Directions"] = (
            f"gains towards {counted(len(sources), 'source')}, and shifts of {len(moved)} more"
            if sources and moved
            else f"{'gains towards' if sources else 'shifts of'} {counted(len(sources | moved), 'source')}"
        )
    if outside := int(measured.explored.outside.sum()):
        summary["Outside"] = f"{counted(outside, 'bright source')} beyond the image"
    return summary


def _summary(field: ModelledField, measured: Measurement) -> dict[str, str]:
    track, observation = measured.track, field.observation
    summary = {
        "Data": size_of(observation, observation.shape[1]),
        "Fit": (
            f"step by step, since the field is well modelled ({counted(len(track.solutions), 'step')} read)"
        ),
        **_gains(measured),
        "Interference": (
            f"{np.average(track.distrusted, weights=track.weights):.1%} of the weight was taken out"
        ),
        "Searched": extent_of(measured.residual.grid),
    }
    if cut_m := field.sample.source.shortest_m:
        summary["Baseline cut"] = f"those under {cut_m:g} m are left out"
    if measured.unsmeared.min() < 1:
        summary["Smearing"] = "fluxes are corrected for it"
    if not field.sample.whole:
        summary["Images"] = (
            f"from {counted(len(field.sample.steps), 'step')} and "
            f"{counted(len(field.sample.steps[0].band), 'channel')}"
        )
    return summary


def _restored(residual: Dirty, field: ModelledField, points: Points) -> Image:
    residual = Dirty(residual.values + field.model.residual.values, residual.grid, residual.weight)
    beam = restoring_beam(field.coverage, residual.grid)
    return restore(residual, beam, points.directions, points.flux_jy[:, 0], np.zeros((len(points), 3)))


def _fitted_changes(field: ModelledField, measured: Measurement) -> Points:
    """The mean of each free flux over the sample's steps."""
    mean_jy, weights = np.zeros((len(measured.directions), 2)), measured.track.weights
    for step in field.sample.steps:
        for (place, term), value in measured.track.solutions[step.number].values.items():
            if term is terms.FLUX:
                mean_jy[place, 0] += value.item() * weights[step.number]
    total = sum(weights[step.number] for step in field.sample.steps)
    return Points(measured.directions, mean_jy / total)[np.flatnonzero(mean_jy[:, 0])]


def step_by_step(field: ModelledField, request: Request) -> Solution:
    sample, observation, coverage, threads = field.sample, field.observation, field.coverage, request.threads
    imager = SteadyImager(
        sample.steps, coverage.observation, sample.weights, field.model.imager.grid, threads
    )
    listed = Candidates.of(request, coverage, observation)
    candidates = _with_peaks(listed, field, imager) if request.searched else listed
    request.progress("Choosing the gains", 0.0)
    explored = explore(sample, coverage, field.model, candidates, field.noise_jy, request.choices.gain_model)

    every = np.ones(observation.shape[0], bool)
    watches = {
        Watch.of(place, window.steps if window else every, bool(window))
        for place, window in zip(explored.of_rows, candidates.windows, strict=True)
    }
    spectra, report = (
        Spectra(sample, explored, threads, wanted=request.spectra),
        partial(request.progress, "Fitting each step"),
    )
    track = follow(
        sample,
        explored,
        watches,
        np.flatnonzero(every),
        threads,
        report,
        spectra.add if spectra.early else None,
    )
    sample.source.screen.report()

    def look_again(watches: set[Watch]) -> Track:
        numbers = np.array(sorted({number for each in watches for number in each.steps}))
        return follow(
            sample, explored, watches, numbers, threads, partial(request.progress, "Looking at the changes")
        )

    left, weights = map(np.array, zip(*(track.residuals[step.number] for step in sample.steps), strict=True))
    residual, unsmeared = (
        replace(imager, weights=weights).dirty(left),
        flux_left(sample.steps, coverage, field.model, explored),
    )
    beam = gain_curves(request.beam, coverage, explored.setup.places.directions)
    measured = Measurement(field.model, explored, track, residual, unsmeared, observation, beam)
    rows = measured.with_peaks(measured.rows(candidates)) if sample.whole else measured.rows(candidates)

    @cache
    def images() -> tuple[Image, Image]:
        fitted = field.model.points + explored.corrections.points + _fitted_changes(field, measured)
        before = _restored(imager.dirty(sample.differences), field, field.model.points)
        return before, _restored(residual, field, fitted)

    return Solution(
        observation=observation,
        coverage=coverage,
        rows=rows,
        n_listed=len(listed),
        steps=Steps(track.weights, track.distrusted, track.residual_rms_jy, track.unconverged),
        ask=Answerer(measured, rows, watches, look_again),
        health=Health(
            n_solutions=len(track.solutions),
            n_unconverged=int(track.unconverged.sum()),
            image_scatter=float(residual.rms_jy * np.sqrt(residual.weight)),
        ),
        half_width_rad=float(residual.grid.l[0]),
        n_places=float(2 * residual.grid.l[0] * PIXELS_PER_BEAM / explored.setup.beam_rad) ** 2,
        calibrator=measured.directions[0],
        calibrator_jy=float(measured.model_jy[0]),
        floor=measured.floor,
        images=images,
        gains=StepGains(track.solutions, observation, sample.source.band),
        spectra=partial(spectra.of, track.solutions),
        residuals=partial(residuals, sample, explored, track.solutions, threads),
        shapes=lambda row: Components.points(coverage, np.zeros((0, 3))),
        summary=_summary(field, measured),
    )
