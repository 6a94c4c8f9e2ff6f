"""From a set to the `Solution` of a whole fit."""

import warnings
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from antighost._types import Mask
from antighost.errors import InputError
from antighost.formats.ms_parts import Reader
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import ResidualDiagnostics
from antighost.jointfit.images import choose_grid, restore, restoring_beam
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.restoring import Image
from antighost.tools.verification.fitting.solution import Row, Solution
from antighost.tools.verification.fitting.spectra import Spectrum, dynamic_spectra
from antighost.tools.verification.fitting.summary import counted, extent_of, size_of
from antighost.tools.verification.fitting.whole.analysis import Analysis, Task
from antighost.tools.verification.fitting.whole.answers import Answerer
from antighost.tools.verification.fitting.whole.flares import Hint
from antighost.tools.verification.fitting.whole.health import health_of
from antighost.tools.verification.fitting.whole.model import (
    Model,
    from_catalogue,
    from_visibilities,
    with_the_model_added,
)
from antighost.tools.verification.fitting.whole.products import FittedSteps
from antighost.tools.verification.fitting.whole.rows import Measurement
from antighost.tools.verification.fitting.whole.suspect_model import analyse_with_the_model_tested
from antighost.tools.verification.inputs import options
from antighost.tools.verification.inputs.applied import applied_amplitudes
from antighost.tools.verification.inputs.candidates import Candidates
from antighost.tools.verification.inputs.first_look import step_source
from antighost.tools.verification.inputs.frames import in_the_lists_frame, with_both_frames
from antighost.tools.verification.inputs.load import load, load_track
from antighost.tools.verification.inputs.model_sources import sources_of
from antighost.tools.verification.inputs.request import Request


def _with_model(
    reader: Reader, request: Request, data: Visibilities, listed: Candidates
) -> tuple[Visibilities, Model, Grid]:
    """And the pixels to search."""
    if request.model is not None:
        sources = sources_of(request.model, data.coverage.observation, request.model_beam)
        grid = choose_grid(data.coverage, sources.listed.directions[[sources.mean.mean_apparent_jy.argmax()]])
        return *from_catalogue(data, sources, listed.directions), grid
    track, grid = None, choose_grid(data.coverage, np.zeros((0, 3)))
    if request.time_steps:
        track = load_track(
            request.sets,
            request.field,
            "MODEL_DATA",
            request.min_baseline_m,
            request.threads,
            request.hands_add_up,
        )
    if (described := from_visibilities(data, listed.directions, grid, track)) is None:
        raise InputError(
            f"{reader.path}: MODEL_DATA is empty, or has no source in the field. Name the model with --model."
        )
    return *described, grid


def _analysed(reader: Reader, request: Request) -> tuple[Analysis, Candidates]:
    reading = partial(request.progress, "Reading")
    data = load(
        reader,
        request.column,
        request.model_column,
        request.min_baseline_m,
        request.threads,
        reading,
        request.hands_add_up,
    )
    request.progress("Preparing the model", 0.0)
    stated, in_j2000 = data.coverage.observation.field, reader.phase_centre.in_j2000
    data = in_the_lists_frame(
        data, in_j2000, *options.listed_places(request.detections.select(~request.changes), request.model)
    )
    listed = with_both_frames(
        Candidates.of(request, data.coverage, data.coverage.observation),
        request.detections,
        data.coverage,
        stated,
        in_j2000,
    )
    data, model, grid = _with_model(reader, request, data, listed)
    if request.subtracted:
        data = with_the_model_added(data, model)
    hints = [
        Hint(place, window.steps if window else None)
        for places in (listed.directions, listed.other_directions)
        for place, window in zip(places[listed.changes], listed.windows[listed.changes], strict=True)
        if np.isfinite(place).all()
    ]
    applied = cache(lambda: None if request.subtracted else applied_amplitudes(reader, request.column))
    task = Task(model, listed[~listed.changes], hints, grid, request.searched, applied, request.progress)
    return analyse_with_the_model_tested(data, task, request.choices), listed


def _summary(analysis: Analysis) -> dict[str, str]:
    after, intervals = analysis.after, analysis.intervals
    coverage, hypothesis, grid = after.coverage, after.fit.hypothesis, after.image.grid
    observation = coverage.observation
    n_channels = observation.shape[1] // coverage.n_hands
    mode = hypothesis.gain_model.description
    if coverage.n_hands > 1:
        mode += ", for each hand apart"
    scale = hypothesis.model_scale(coverage) / analysis.noise_bias

    summary = {
        "Data": size_of(observation, n_channels),
        "Fit": "all gains and sources together",
        "Gains": mode,
        "Intervals": (
            f"{intervals.times * observation.integration_s:.4g} s ({counted(intervals.times, 'step')}) by "
            f"{intervals.channels * coverage.channel_width_hz / 1e6:.4g} MHz "
            f"({counted(intervals.channels, 'channel')})"
        ),
        "Signal": f"{after.antenna_snr:.0f} times the noise, for one antenna in one solution",
        "Flux scale": "the model's"
        if analysis.scale.owner == "model"
        else f"the data's, where the model's sources have {scale:.3f} times their listed flux",
        "χ²": "cannot be held against the noise in so few samples"
        if after.excess is None
        else f"{after.excess:.2f} times that of the noise",
        "Searched": extent_of(grid),
    }
    if analysis.choice:
        summary["Shifted sky"] = {
            "fit": "rejected, since it fits worse",
            "model": "fits equally, but contradicts the model's fluxes",
            "raw": "fits equally, but contradicts the model's fluxes in DATA",
            "nothing": "fits equally, and cannot be excluded",
        }[analysis.choice.ground]
    return summary


def _restored(diagnostics: ResidualDiagnostics, analysis: Analysis) -> Image:
    components, model = diagnostics.components, analysis.model
    return restore(
        diagnostics.image,
        restoring_beam(diagnostics.coverage, diagnostics.image.grid),
        np.vstack([components.directions, model.unlisted_directions]),
        np.r_[diagnostics.flux_jy, diagnostics.fit.hypothesis.unlisted_scale * model.unlisted_jy],
        np.vstack([components.moments, model.unlisted_moments]),
    )


def all_together(reader: Reader, request: Request) -> Solution:
    analysis, listed = _analysed(reader, request)
    after, steps, measurement = (
        analysis.after,
        FittedSteps(analysis),
        Measurement(analysis, listed, request.beam),
    )

    def spectra(rows: list[Row], wanted: Mask, progress: Callable[[float], None]) -> list[Spectrum]:
        with warnings.catch_warnings(action="ignore"):
            source, _ = step_source(reader, request)
        directions = np.array([row.fitted for row in rows])
        return dynamic_spectra(
            source, partial(steps.removal, rows), directions, wanted, request.threads, progress
        )

    return Solution(
        observation=after.coverage.observation,
        coverage=after.coverage,
        rows=measurement.rows,
        n_listed=len(listed),
        steps=measurement.steps,
        ask=Answerer(measurement, steps),
        health=health_of(analysis),
        half_width_rad=float(after.image.grid.l[0]),
        n_places=after.image.grid.size**2,
        calibrator=after.components.directions[after.components.calibrator],
        calibrator_jy=float(after.flux_jy[after.components.calibrator]),
        floor=analysis.scale.floor,
        images=cache(lambda: (_restored(analysis.before, analysis), _restored(after, analysis))),
        gains=steps.gains,
        spectra=spectra,
        residuals=partial(steps.residuals, measurement.variances),
        shapes=lambda row: after.components[row.members],
        summary=_summary(analysis),
    )
