"""The ghosts that a real solver leaves, beside those of our matching objective."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.errors import ConvergenceWarning
from antighost.formats.ms_writer import write_measurement_set
from antighost.measurement.fluxes import fit_points
from antighost.paper.experiments.spiral import Spiral
from antighost.paper.experiments.transient import TransientExperiment
from antighost.simulation.solve.settings import Calibration
from antighost.validation.peers import casa, dp3, quartical
from antighost.validation.peers.environment import installed_version
from antighost.validation.peers.programs import scratch_folder
from antighost.validation.peers.scenes import apparent_jy, outer_position
from antighost.validation.peers.verdicts import status, within
from antighost.workflow.peers_config import OBJECTIVE_OF


@dataclass(frozen=True)
class Solver:
    """`correct` takes a set with DATA and MODEL_DATA, and `settings` is our solve that should match it."""

    package: str
    version: str
    settings: Calibration
    correct: Callable[[Path], Complex]


def installed_solver(package: str, environment: str | Path, tolerance: float, max_iterations: int) -> Solver:
    """One of the packages in `OBJECTIVE_OF`. CASA offers no choice of tolerance or iterations."""
    version = installed_version(environment, "casatasks" if package == "casa" else package)
    ours = Calibration(objective=OBJECTIVE_OF[package], tolerance=tolerance, max_iterations=max_iterations)

    def with_dp3(path: Path) -> Complex:
        return dp3.gaincal(environment, path, tolerance=tolerance, max_iterations=max_iterations).corrected

    correct: dict[str, Callable[[Path], Complex]] = {
        "dp3": with_dp3,
        "quartical": partial(
            quartical.correct, environment, tolerance=tolerance, max_iterations=max_iterations
        ),
        "casa": partial(casa.correct, environment),
    }
    return Solver(package, version, ours, correct[package])


def _compare_at(experiment: TransientExperiment, transient_lm: Real, solver: Solver) -> pd.DataFrame:
    solved = experiment.calibrate(transient_lm)
    with scratch_folder() as folder:
        path = folder / "step.ms"
        write_measurement_set(
            path, experiment.scenario.observation, {"DATA": solved.data, "MODEL_DATA": solved.model}
        )
        corrected = solver.correct(path)
    if lost := np.count_nonzero(np.isnan(corrected)):
        message = f"{solver.package} flagged {lost} visibilities, so its ghosts were not measured."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)

    a1, a2 = apparent_jy(experiment, transient_lm)
    directions, to_percent = experiment.directions(transient_lm), np.array([-100, 100]) / a2
    theirs, ours = (
        to_percent * fit_points(experiment.scenario.observation, values - solved.sky, directions)[1:]
        for values in (corrected, solved.corrected)
    )
    return pd.DataFrame(
        {
            "ratio": a2 / a1,
            "ghost": ["suppressor", "anti_ghost"],
            "package_percent": theirs,
            "ours_percent": ours,
            "difference_percent": 100 * (theirs - ours) / np.abs(ours),
        }
    )


def compare_solver(
    experiment: TransientExperiment,
    spiral: Spiral,
    steps: Iterable[int],
    solver: Solver,
    limit_percent: float,
) -> pd.DataFrame:
    """Two rows a step. Fluxes are in % of A₂, fitted to the corrected visibilities of all baselines.

    The suppressor is positive when it takes flux away. The difference is in % of our ghost's flux.
    """
    experiment = experiment.varied(calibration=solver.settings)
    positions = {step: outer_position(experiment, spiral, step, "peers.steps") for step in steps}
    rows = pd.concat(_compare_at(experiment, lm, solver).assign(step=step) for step, lm in positions.items())
    labels = {"package": solver.package, "version": solver.version, "objective": solver.settings.objective}
    rows = rows.assign(**labels)[[*labels, "step", *rows.columns.drop("step")]].reset_index(drop=True)
    passed = within(rows.difference_percent, limit_percent)
    return rows.assign(limit_percent=limit_percent, status=status(passed))
