"""Running an outside program: on one thread, in a scratch folder, and with its failure in one message."""

import os
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from antighost.errors import InputError

# DP3 needs OpenBLAS on one thread, and a job has one core.
_ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
_LINES_SHOWN = 15


class PeerError(InputError):
    """An outside package is missing, failed, or disagrees with us."""


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Programs run here and get bare file names, since each parses spaces and commas in its own way."""
    with tempfile.TemporaryDirectory(prefix="antighost-") as folder:
        yield Path(folder).absolute()


def run_program(
    name: str, command: Sequence[str | Path], folder: Path, variables: Mapping[str, str] | None = None
) -> str:
    """Run a command in `folder`, and return all that it printed."""
    try:
        finished = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, **_ONE_THREAD, **(variables or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise PeerError(f"{name}: cannot start {command[0]} ({error.strerror}).") from error
    if finished.returncode:
        last = "\n".join(finished.stdout.splitlines()[-_LINES_SHOWN:])
        raise PeerError(f"{name} failed with status {finished.returncode}. Its last lines:\n{last}")
    return finished.stdout
