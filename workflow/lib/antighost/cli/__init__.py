"""The `antighost` command. Each subcommand imports what it needs, so that `--help` answers at once."""

import json
import os
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import antighost
from antighost.errors import InputError
from antighost.formats.printable import printable

app = typer.Typer(
    help="Calibration ghosts in radio interferometry: predict them, vet detections, and rebuild the paper.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Json = Annotated[bool, Option("--json", help="Print JSON instead of a table.")]
Out = Annotated[Path, Option("--out", metavar="DIR", help="The folder for the results.")]
Scenario = Annotated[Path, Argument(help="The scenario, a YAML file.", readable=False)]
_THREADS = min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("antighost"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def reproduce(
    context: typer.Context,
    directory: Annotated[Path, Option("--directory", metavar="DIR", help="Where results/ goes.")] = Path(),
) -> None:
    """Rebuild the paper. Other options and targets go to Snakemake."""
    raise typer.Exit(antighost.reproduce(context.args, directory=directory))


@app.command()
def flux(
    antennas: Annotated[int, Option(metavar="N", help="The number of antennas.")],
    ratio: Annotated[float, Option(metavar="R", help="Unmodelled over modelled apparent flux, A2/A1.")],
    mode: Annotated[str, Option("--mode", metavar="MODE", help="phase-only or full-complex.")] = "phase-only",
    autocorrelations: Annotated[
        bool, Option("--autocorrelations", help="Use them in a full-complex solve.")
    ] = False,
    objective: Annotated[
        str, Option(metavar="NAME", help="least-squares (or dp3), quartical or casa.")
    ] = "least-squares",
    as_json: Json = False,
) -> None:
    """Exact and first-order ghost fluxes of one unmodelled source."""
    result = antighost.flux(
        antennas, ratio, mode, autocorrelations=autocorrelations, objective=objective, threads=_THREADS
    )
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        from antighost.cli.display import show_fluxes

        show_fluxes(result)


@app.command()
def layout(
    name_or_path: Annotated[
        str, Argument(help="kat-7, lofar-lba, lofar-lba-dutch, lofar-hba, or a layout file.")
    ],
    site: Annotated[
        str | None, Option(metavar="LON,LAT,HEIGHT", help="For local offsets: degrees and metres.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show an antenna layout as it is understood."""
    summary = antighost.layout(name_or_path, site=site)
    if as_json:
        print(json.dumps(summary, indent=2))
    else:
        from antighost.cli.display import show_table

        show_table("", ["Property", "Value"], summary.items(), digits=7)


@app.command()
def sky(
    path: Annotated[Path, Argument(help="A sky model or a source finder's catalogue.", readable=False)],
    frequency_mhz: Annotated[float | None, Option(metavar="F", help="Give fluxes at this frequency.")] = None,
    as_csv: Annotated[bool, Option("--csv", help="Print every source as CSV.")] = False,
) -> None:
    """Show a catalogue as it is understood."""
    from antighost.cli.display import show_sky
    from antighost.formats.tables import csv_text

    table = antighost.sky_table(path, frequency_mhz=frequency_mhz)
    if as_csv:
        sys.stdout.write(csv_text(table))
    else:
        show_sky(table)


@app.command()
def predict(
    scenario: Scenario,
    out: Out,
    risk_map: Annotated[
        bool, Option("--risk-map", help="Also map the anti-ghost of a transient at each position.")
    ] = False,
) -> None:
    """Predict the ghosts of an observation."""
    from antighost.cli.display import progress_bar, show_prediction

    with progress_bar() as progress:
        prediction = antighost.predict(
            scenario, out=out, risk_map=risk_map, threads=_THREADS, progress=progress
        )
    show_prediction(prediction.ghosts, prediction.sources, out)


@app.command()
def vet(
    scenario: Scenario,
    detections: Annotated[Path, Argument(help="A source finder's catalogue.", readable=False)],
    out: Out,
    apparent: Annotated[
        bool, Option("--apparent", help="The catalogue's fluxes are not beam-corrected.")
    ] = False,
    noise_jy: Annotated[
        float | None, Option(metavar="JY", help="Image noise before beam correction.")
    ] = None,
    tolerance: Annotated[
        float | None, Option(metavar="F", help="How far off a simulated ghost may be (0.04).")
    ] = None,
) -> None:
    """Judge each detection: ghost, real or ambiguous."""
    from antighost.cli.display import progress_bar, show_verdicts

    options = {} if tolerance is None else {"tolerance": tolerance}
    with progress_bar() as progress:
        progress("Simulating", 0.0)
        verdicts = antighost.vet(
            scenario, detections, out=out, apparent=apparent, noise_jy=noise_jy, **options
        )
    show_verdicts(verdicts, out)


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {printable(str(message))}", file=sys.stderr)


def main() -> None:
    """Bad input ends in one message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            app()
        except InputError as error:
            _say("error", error)
            sys.exit(2)
