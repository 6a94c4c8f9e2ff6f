"""`verify`: which detections stay when the gains are fitted together with them?"""

import warnings
from functools import partial
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from antighost.formats.atomic import staged_folder
from antighost.formats.ms_data import open_set
from antighost.formats.ms_repair import require_new, write_repaired
from antighost.instrument.sky import Sky
from antighost.tools.verification.inputs import options
from antighost.tools.verification.inputs.frames import in_the_lists_frame
from antighost.tools.verification.inputs.load import load, load_track
from antighost.tools.verification.judge.caveats import caveats
from antighost.tools.verification.judge.measurements import measure
from antighost.tools.verification.judge.verdicts import judge
from antighost.tools.verification.output.files import require_outside, write_findings
from antighost.tools.verification.output.findings import findings
from antighost.tools.verification.output.repair import FittedGains
from antighost.tools.verification.search.analysis import Stages, analyse


def verify(
    ms: str | Path,
    detections: Sky | str | Path | None = None,
    *,
    out: str | Path | None = None,
    model: Sky | str | Path | None = None,
    column: str | None = None,
    time_steps: str | tuple[int, int] | None = None,
    mode: str | None = None,
    interval_s: float | None = None,
    interval_mhz: float | None = None,
    min_baseline_m: float | None = None,
    field: int | str | None = None,
    write_ms: str | Path | None = None,
    columns: str | dict[str, str] | None = None,
    threads: int = 1,
    progress: Stages | None = None,
) -> pd.DataFrame:
    """A verdict on each detection and on each source that is found, with the columns of verdicts.csv.

    The arguments are the options of `antighost verify`: see `docs/verify.md`. The table's `attrs["summary"]`
    says how the fit was made. With `out`, all results are written to that folder. Raises `InputError` for bad
    input, and warns of whatever limits the verdicts. The set is only read.
    """
    report = progress or (lambda stage, fraction: None)
    choices = options.choices_of(mode, interval_s, interval_mhz, min_baseline_m)
    steps = options.parse_time_steps(time_steps)
    if write_ms is not None:
        require_new(Path(write_ms), Path(ms))
    if out is not None:
        require_outside(Path(out), Path(ms), [model, detections])
    listed = options.read_detections(detections, columns)
    given = None if model is None else options.read_model(model)

    with open_set(ms, field=field, time_steps=steps) as reader:
        column = column or ("CORRECTED_DATA" if reader.has("CORRECTED_DATA") else "DATA")
        reader.require(column, "Name another with --column.")
        if given is None:
            reader.require("MODEL_DATA", "Name the model that it was calibrated against with --model.")
        data = load(
            reader,
            column,
            None if given else "MODEL_DATA",
            min_baseline_m,
            threads,
            partial(report, "Reading"),
        )

    track = load_track(ms, field, "MODEL_DATA", min_baseline_m, threads) if steps and not given else None

    with threadpool_limits(1):
        report("Preparing the model", 0.0)
        data = in_the_lists_frame(data, reader.phase_centre.in_j2000, *options.listed_places(listed, given))
        candidates = options.candidates_of(listed, data.coverage)
        data, prepared, grid = options.prepare(data, given, track, candidates, ms)
        analysis = analyse(
            data, prepared, candidates, grid, choices, search_first=detections is None, progress=report
        )
    doubts = caveats(analysis)
    for caveat in doubts:
        warnings.warn(
            f"{caveat.text} No verdict can be trusted." if caveat.fatal else caveat.text,
            caveat.category,
            stacklevel=2,
        )
    found = findings(analysis, judge(analysis, measure(analysis), doubts), doubts)
    found.summary["Data"] = f"{column}: {found.summary['Data']}"

    if out is not None:
        with staged_folder(out) as scratch:
            report("Writing", 0.0)
            write_findings(found, Path(ms).absolute().name, scratch)
    if write_ms is not None:
        with warnings.catch_warnings(action="ignore"), open_set(ms, field=field, time_steps=steps) as again:
            gains = FittedGains(analysis, len(again.band))
            write_repaired(again, column, gains, Path(write_ms), partial(report, "Writing the repaired set"))
    found.verdicts.attrs["summary"] = found.summary
    return found.verdicts
