"""How a workflow script runs: with a log, and with bad input reported in one line."""

import gc
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from antighost.errors import InputError

Job = Any
"""The object that Snakemake hands a script, with `input`, `output`, `params` and `wildcards`."""


def run(main: Callable[[Job], None]) -> None:
    """Call `main` with the calling script's job. Warnings and errors go to its log and to the terminal."""
    job = main.__globals__["snakemake"]
    started = time.perf_counter()
    # A job is short, and most of its objects come from imports. Searching those for garbage, as it runs
    # and as it exits, would free nothing.
    gc.freeze()
    gc.set_threshold(100_000)
    with Path(job.log[0]).open("w", encoding="utf-8") as log, warnings.catch_warnings(record=True) as caught:

        def tell(message: str) -> None:
            for stream in (log, sys.stderr):
                print(f"{job.rule}: {message}", file=stream)

        try:
            main(job)
        except InputError as error:
            tell(str(error))
            raise SystemExit(2) from None
        except Exception:
            traceback.print_exc(file=log)
            raise
        finally:
            for warning in caught:
                tell(f"warning: {warning.message}")
        print(f"{job.rule}: done in {time.perf_counter() - started:.1f} s", file=log)
    gc.freeze()
