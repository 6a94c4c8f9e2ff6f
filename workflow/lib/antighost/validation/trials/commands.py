"""The three tools, run as a user runs them. A failure is a result, and so is a warning."""

import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from antighost.validation.peers.programs import PeerError, run_program
from antighost.validation.trials import files
from antighost.validation.trials.cases import Case

TOOLS = ("predict", "vet", "verify")
CLEAN, WARNED, FAILED = "clean", "warned", "failed"


@dataclass(frozen=True)
class Answer:
    status: str
    message: str
    folder: Path

    def table(self, name: str) -> pd.DataFrame | None:
        return None if self.status == FAILED else pd.read_csv(self.folder / name)


def ask(tool: str, case: Case, data: Path, out: Path) -> Answer:
    """Run a tool on a trial's `data`, with its results in `out`/`tool`. `verify` is told no settings."""
    steps = ["--time-steps", "{}:{}".format(*case.imaged_steps)] if case.imaged_steps else []
    arguments = {
        "predict": [files.SCENARIO],
        "vet": [files.SCENARIO, files.DETECTIONS],
        "verify": [files.CALIBRATED, files.DETECTIONS, "--model", files.MODEL, "--threads", "1", *steps],
    }[tool]
    return run_tool(tool, arguments, data, out)


def run_tool(tool: str, arguments: list[str], data: Path, out: Path) -> Answer:
    folder = out.absolute() / tool
    try:
        printed = run_program(
            tool, [sys.executable, "-m", "antighost", tool, *arguments, "--out", folder], data
        )
    except PeerError as error:
        return Answer(FAILED, " ".join(str(error).split()), folder)
    said = [line.removeprefix("warning: ") for line in printed.splitlines() if line.startswith("warning: ")]
    return Answer(WARNED if said else CLEAN, " ".join(said), folder)
