"""The `search` and `verify` commands, and an example to try them on."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import antighost
from antighost.cli import fit_options as fit
from antighost.cli.options import THREADS, Columns, Out
from antighost.cli.stopping import tidy_on_sigterm

if TYPE_CHECKING:
    import pandas as pd


def _show(verdicts: "pd.DataFrame", headings: dict[str, str], out: Path, *, searched: bool) -> None:
    from antighost.cli.display import show_head, show_table
    from antighost.formats.printable import printable
    from antighost.tools.verification.output.ranking import headline, ranked

    show_table("", ["The fit", ""], verdicts.attrs["summary"].items())
    print()
    shown = ranked(verdicts[verdicts.start_mjd.notna()] if searched else verdicts)
    show_head(
        headline(verdicts, searched=searched), shown, {"name": "Name", "verdict": "Verdict"} | headings, 3
    )
    print(f"\nOpen {printable(str(out / 'report.html'))} for the reasons, cut-outs and light curves")


def search(
    ms: Annotated[list[Path], Argument(metavar="MS [MS ...]", readable=False, hidden=True)],
    out: Out,
    inject: Annotated[
        int, Option("--inject", metavar="N", min=0, help="Measure the completeness with N added flares.")
    ] = 0,
    model: fit.Model = None,
    column: fit.Column = None,
    time_steps: fit.TimeSteps = None,
    mode: fit.Mode = None,
    interval_s: fit.IntervalS = None,
    interval_mhz: fit.IntervalMhz = None,
    min_baseline_m: fit.MinBaseline = None,
    field: fit.Field = None,
    write_ms: fit.WriteMs = None,
    subtracted: fit.Subtracted = False,
    spectra: fit.Spectra = False,
    hands: fit.Hands = None,
    beam: fit.Beam = None,
    intrinsic: fit.Intrinsic = False,
    threads: fit.Threads = THREADS,
) -> None:
    """Find the transients in an observation.

    Each event gets a verdict, and the search gives its flux limits. MS is a calibrated Measurement Set, or a
    UVFITS, UVH5 or MIRIAD file. Name several if the observation is split by time or frequency. They are only
    read.
    """
    options = dict(locals())
    from antighost.cli.display import progress_bar

    with tidy_on_sigterm(), progress_bar() as progress:
        verdicts = antighost.search(**options, progress=progress)
    headings = {
        "change_jy": "Change (Jy)",
        "change_sigma_jy": "± (Jy)",
        "start_utc": "Start (UTC)",
        "cause": "Cause",
    }
    _show(verdicts, headings, out, searched=True)


def verify(
    paths: Annotated[list[Path], Argument(metavar="MS [MS ...] [DETECTIONS]", readable=False, hidden=True)],
    out: Out,
    changes: Annotated[
        bool, Option("--changes", help="Ask of every row whether its flux changed, even if it has no times.")
    ] = False,
    columns: Columns = None,
    model: fit.Model = None,
    column: fit.Column = None,
    time_steps: fit.TimeSteps = None,
    mode: fit.Mode = None,
    interval_s: fit.IntervalS = None,
    interval_mhz: fit.IntervalMhz = None,
    min_baseline_m: fit.MinBaseline = None,
    field: fit.Field = None,
    write_ms: fit.WriteMs = None,
    subtracted: fit.Subtracted = False,
    spectra: fit.Spectra = False,
    hands: fit.Hands = None,
    beam: fit.Beam = None,
    intrinsic: fit.Intrinsic = False,
    threads: fit.Threads = THREADS,
) -> None:
    """Check which of your candidates are real, and how bright.

    MS is a calibrated Measurement Set, or a UVFITS, UVH5 or MIRIAD file. Name several if the observation is
    split by time or frequency. They are only read. DETECTIONS is your list, with positions and, if you have
    them, fluxes and times. Without it, verify finds the steady sources that the model lacks.
    """
    options = {name: value for name, value in locals().items() if name != "paths"}
    from antighost.cli.display import progress_bar
    from antighost.formats.set_kinds import is_a_set
    from antighost.tools.verification.course import Course

    *sets, last = paths
    sets, detections = (paths, None) if not sets or is_a_set(last) else (sets, last)
    with tidy_on_sigterm(), progress_bar(Course(spectra=spectra, repair=write_ms is not None)) as progress:
        verdicts = antighost.verify(sets, detections, **options, progress=progress)
    fluxes = {"before_jy": "Before (Jy)", "after_jy": "After (Jy)", "sigma_jy": "± (Jy)"}
    _show(verdicts, fluxes | {"cause": "Cause", "parent": "Parent"}, out, searched=False)


def example(folder: Annotated[Path, Argument(metavar="DIR", help="A new folder.", readable=False)]) -> None:
    """Write a small simulated observation to practise on."""
    from antighost.formats.printable import printable
    from antighost.tools.example import NAMES

    antighost.example(folder)
    print(f"Written to {printable(str(folder))}: {', '.join(NAMES)}")
