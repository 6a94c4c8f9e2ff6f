"""Ending a command tidily when a scheduler, or `kill`, asks it to stop."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def tidy_on_sigterm() -> Iterator[None]:
    """Python would end at once, and leave half-written outputs behind."""

    def stop(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # a second one must not cut the tidying short
        print("error: stopped by SIGTERM.", file=sys.stderr)
        raise SystemExit(128 + number)

    previous = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
