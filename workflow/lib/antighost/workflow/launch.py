"""Running the workflow from the installed package."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from antighost.errors import InputError
from antighost.workflow.imports import BUNDLE, LIBRARY

_SETS_THE_CORES = ("-c", "--cores", "-j", "--jobs", "--profile", "--workflow-profile")


def workflow_folder() -> Path:
    """A wheel has the workflow inside the library, and a checkout has the library inside the workflow."""
    return BUNDLE / "workflow" if BUNDLE.is_dir() else LIBRARY.parent.parent


def reproduce(options: Sequence[str] = (), *, directory: str | Path = ".") -> int:
    """Run Snakemake on the workflow, with `results/` under `directory`, and return its exit status.

    `options` are Snakemake's own, targets among them. All cores are used unless they say otherwise, and
    `--profile slurm` finds the profile that comes with the workflow.
    """
    folder, options = workflow_folder(), list(options)
    if Path(directory).exists() and not Path(directory).is_dir():
        raise InputError(f"{directory}: not a folder. Give --directory a folder, or a new name.")
    for i, option in enumerate(options[1:], 1):
        if (
            options[i - 1] in ("--profile", "--workflow-profile")
            and option == "slurm"
            and not Path(option).exists()
        ):
            options[i] = str(folder / "profiles" / option)
    cores = [] if any(option.startswith(_SETS_THE_CORES) for option in options) else ["--cores", "all"]
    snakemake = [sys.executable, "-m", "snakemake", *cores, "--snakefile", str(folder / "Snakefile")]
    return subprocess.run([*snakemake, "--directory", str(directory), *options], check=False).returncode
