"""QuartiCal's phase-only solve."""

from pathlib import Path

from antighost._types import Complex
from antighost.validation.peers.environment import python
from antighost.validation.peers.programs import run_program, scratch_folder
from antighost.validation.peers.sets import ANSWER, COPY, read_stokes_i, working_copy


def correct(
    environment: str | Path, measurement_set: str | Path, *, tolerance: float, max_iterations: int
) -> Complex:
    """DATA corrected by a `phase` term for each time step and channel, solved against MODEL_DATA."""
    options = {
        "input_ms.path": COPY,
        "input_model.recipe": "MODEL_DATA",
        "solver.terms": "[G]",
        "solver.iter_recipe": f"[{max_iterations}]",
        "solver.convergence_criteria": tolerance,
        "solver.convergence_fraction": 1,
        "G.type": "phase",
        "G.time_interval": 1,
        "G.freq_interval": 1,
        "output.products": "[corrected_data]",
        "output.columns": f"[{ANSWER}]",
        "dask.threads": 1,
    }
    script = Path(environment).absolute() / "bin" / "goquartical"
    command = [*python(environment), str(script), *(f"{key}={value}" for key, value in options.items())]
    with scratch_folder() as folder:
        copy = working_copy(measurement_set, folder)
        run_program("QuartiCal", command, folder)
        return read_stokes_i(copy)
