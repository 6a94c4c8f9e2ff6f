"""A run in which all gains and sources are fitted together: for a poor model, or a source that rivals it."""

from functools import cache, partial

from antighost.formats.ms_parts import Reader
from antighost.tools.verification.inputs import options
from antighost.tools.verification.inputs.applied import applied_amplitudes
from antighost.tools.verification.inputs.frames import in_the_lists_frame
from antighost.tools.verification.inputs.load import load, load_track
from antighost.tools.verification.inputs.model import with_the_model_added
from antighost.tools.verification.inputs.windows import windows_of
from antighost.tools.verification.judge.caveats import caveats
from antighost.tools.verification.judge.of_whole_fit import judge_whole_fit
from antighost.tools.verification.output.findings import Findings
from antighost.tools.verification.output.of_whole_fit import findings
from antighost.tools.verification.request import Request
from antighost.tools.verification.search.analysis import analyse


def by_the_whole_fit(reader: Reader, request: Request) -> Findings:
    cut_m, threads, report = request.min_baseline_m, request.threads, request.progress
    data = load(
        reader,
        request.column,
        request.model_column,
        cut_m,
        threads,
        partial(report, "Reading"),
        request.hands_add_up,
    )
    track = None
    if request.time_steps and request.model_column:
        track = load_track(
            request.sets, request.field, request.model_column, cut_m, threads, request.hands_add_up
        )

    report("Preparing the model", 0.0)
    places = options.listed_places(request.detections, request.model)
    data = in_the_lists_frame(data, reader.phase_centre.in_j2000, *places)
    candidates = options.candidates_of(request.detections, data.coverage)
    data, model, grid = options.prepare(data, request.model, track, candidates, reader.path)
    if request.subtracted:
        data = with_the_model_added(data, model)
    applied = cache(lambda: None if request.subtracted else applied_amplitudes(reader, request.column))
    analysis = analyse(
        data,
        model,
        candidates,
        grid,
        request.choices,
        search_first=request.searched,
        applied=applied,
        progress=report,
    )
    doubts, windows = caveats(analysis), windows_of(request.windows_mjd, reader.times_s, reader.step_s)
    return findings(analysis, judge_whole_fit(analysis, windows, doubts), doubts)
