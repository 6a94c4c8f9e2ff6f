"""`search`: which places change, and what would have been found?"""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from antighost.errors import InputError
from antighost.formats.tables import write_csv
from antighost.instrument.sky import Sky
from antighost.tools.running import Stages
from antighost.tools.search import sensitivity, sidelobes
from antighost.tools.search.completeness import measure_completeness
from antighost.tools.search.limits import limits_of
from antighost.tools.search.rounds import MOST_EVENTS, Searched, find_events
from antighost.tools.verification.caveats import Caveat
from antighost.tools.verification.fitting.summary import counted, extent_of
from antighost.tools.verification.inputs.options import Options
from antighost.tools.verification.judge import Judged
from antighost.tools.verification.output.findings import Reach
from antighost.tools.verification.output.ranking import VERDICTS
from antighost.tools.verification.run import Estimator, findings_of, opened

_TABLES = ("completeness.csv", "limits.csv")
_MOST_INJECTED = 100_000


def _ranked(judged: list[Judged], searched: Searched) -> list[Judged]:
    """The events, the real ones first, and then the steady sources that the model lacks, without a window."""
    count, beam_rad = searched.solution.n_listed, searched.solution.beam_rad
    events = sorted(
        judged[:count], key=lambda each: (VERDICTS.index(each.verdict), -np.nan_to_num(each.evidence.sigmas))
    )
    return events + [
        each if each.varies else replace(each, change=None, change_error_jy=np.nan)
        for each in judged[count:]
        if all(np.linalg.norm(each.row.place - event.row.place) > beam_rad for event in events)
    ]


def _caveats(searched: Searched) -> list[Caveat]:
    text = (
        f"The search judged its {MOST_EVENTS} strongest events, and dropped {searched.n_dropped} more. "
        "Flag any interference, or search a part of the track with --time-steps."
    )
    return [Caveat(text)] if searched.n_dropped else []


def _summary(searched: Searched, inject: int) -> dict[str, str]:
    doubt = ", which so few antennas may be far from reaching" * sidelobes.are_high(searched.solution)
    return {
        "Searched": f"{extent_of(searched.grid)}, in {counted(searched.noise.n_steps, 'step')}",
        "Trials": f"{searched.trials:.2g} independent places and windows, so a real change needs "
        f"{searched.real_sigmas:.1f}σ",
        "Flux limits": f"measured with {counted(inject, 'added flare')}"
        if inject
        else f"those of the noise{doubt}. Measure them with --inject",
    }


def search(
    ms: str | Path | Sequence[str | Path],
    *,
    out: str | Path | None = None,
    inject: int = 0,
    model: Sky | str | Path | None = None,
    column: str | None = None,
    time_steps: str | tuple[int, int] | None = None,
    mode: str | None = None,
    interval_s: float | None = None,
    interval_mhz: float | None = None,
    min_baseline_m: float | None = None,
    field: int | str | None = None,
    write_ms: str | Path | None = None,
    subtracted: bool = False,
    spectra: bool = False,
    hands: str | None = None,
    beam: str | Path | None = None,
    intrinsic: bool = False,
    threads: int = 1,
    progress: Stages | None = None,
) -> pd.DataFrame:
    """A verdict on each event that is found, with the columns of verdicts.csv, the strongest real ones first.

    The arguments are the options of `antighost search`: see `docs/search.md`. The table's `attrs` have the
    `summary` of the fit, and the `completeness` and the `limits` as lists of rows. Raises `InputError` for
    bad input, and warns of whatever limits the verdicts. The set is only read.
    """
    options = Options.among(locals())
    if not (isinstance(inject, Integral) and 0 <= inject <= _MOST_INJECTED):
        raise InputError(f"--inject is {inject!r}. Give a number of flares from 0 to {_MOST_INJECTED:,}.")
    names = [*_TABLES[not inject :], *sensitivity.FILES[: 1 + (beam is not None)]]
    with opened(ms, None, options, names) as run:
        searched = find_events(Estimator(run.reader, run.request))
        solution = replace(searched.solution, summary=searched.solution.summary | _summary(searched, inject))
        found = findings_of(
            solution, searched.request, _caveats(searched), lambda judged: _ranked(judged, searched)
        )
        measured = sensitivity.Sensitivity(searched, measure_completeness(run, searched, inject))
        reach = Reach(measured.completeness, limits_of(measured.exposures(), found.verdicts))

        def write_the_rest(folder: Path) -> None:
            for name, table in zip(_TABLES, (reach.completeness, reach.limits), strict=True):
                if len(table):
                    write_csv(folder / name, table)
            measured.write_maps(folder)

        found = replace(found, reach=reach)
        run.write(found, searched.request, write_the_rest)
    found.verdicts.attrs |= {
        name: getattr(reach, name).to_dict("records") for name in ("completeness", "limits")
    }
    return found.verdicts
