"""QuartiCal's solves."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from antighost._types import Complex
from antighost.validation.peers.environment import python
from antighost.validation.peers.programs import run_program, scratch_folder
from antighost.validation.peers.sets import ANSWER, COPY, read_stokes_i, working_copy

_FILES = {
    "input_ms.path": COPY,
    "input_model.recipe": "MODEL_DATA",
    "output.products": "[corrected_data]",
    "output.columns": f"[{ANSWER}]",
    "dask.threads": 1,
}


def _run(environment: str | Path, folder: Path, options: Mapping[str, object], *configs: str) -> None:
    script, words = (
        Path(environment).absolute() / "bin" / "goquartical",
        [f"{key}={value}" for key, value in {**_FILES, **options}.items()],
    )
    run_program("QuartiCal", [*python(environment), str(script), *configs, *words], folder)


def solve_as_told(environment: str | Path, folder: Path, config: Mapping[str, Any]) -> Mapping[str, Any]:
    """Correct `COPY` in `folder` with this config. Returns a scenario's `calibration` for it."""
    (folder / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    _run(environment, folder, {}, "config.yaml")
    return {"quartical": "config.yaml"}


def correct(
    environment: str | Path, measurement_set: str | Path, *, tolerance: float, max_iterations: int
) -> Complex:
    """DATA corrected by a `phase` term for each time step and channel, solved against MODEL_DATA."""
    options = {
        "solver.terms": "[G]",
        "solver.iter_recipe": f"[{max_iterations}]",
        "solver.convergence_criteria": tolerance,
        "solver.convergence_fraction": 1,
        "G.type": "phase",
        "G.time_interval": 1,
        "G.freq_interval": 1,
    }
    with scratch_folder() as folder:
        copy = working_copy(measurement_set, folder)
        _run(environment, folder, options)
        return read_stokes_i(copy)
