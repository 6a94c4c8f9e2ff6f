"""The commands that print an answer and write nothing: `flux`, `layout` and `sky`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import antighost
from antighost.cli.options import THREADS, Columns, Json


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
        antennas, ratio, mode, autocorrelations=autocorrelations, objective=objective, threads=THREADS
    )
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        from antighost.cli.show_summaries import show_fluxes

        show_fluxes(result)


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


def sky(
    path: Annotated[Path, Argument(help="A sky model or a source finder's catalogue.", readable=False)],
    frequency_mhz: Annotated[float | None, Option(metavar="F", help="Give fluxes at this frequency.")] = None,
    columns: Columns = None,
    as_csv: Annotated[bool, Option("--csv", help="Print every source as CSV.")] = False,
    full: Annotated[bool, Option("--full", help="Add errors, sizes and spectra to the CSV.")] = False,
) -> None:
    """Show a catalogue as it is understood."""
    from antighost.cli.show_summaries import show_sky
    from antighost.formats.tables import csv_text

    table = antighost.sky_table(path, frequency_mhz=frequency_mhz, columns=columns, full=full or not as_csv)
    if as_csv:
        sys.stdout.write(csv_text(table))
    else:
        show_sky(table)
