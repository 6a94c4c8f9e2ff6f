"""Arguments and options that several commands take."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Columns = Annotated[
    str | None,
    Option(
        "--columns",
        metavar="LIST",
        help="The catalogue's columns and units, such as 'flux=S_int [mJy],ra=RAdeg'.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print JSON instead of a table.")]
Out = Annotated[Path, Option("--out", metavar="DIR", help="The folder for the results.")]
Scenario = Annotated[Path, Argument(help="The scenario, a YAML file.", readable=False)]
THREADS = min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
