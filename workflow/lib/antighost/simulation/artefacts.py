"""What calibration adds to a scenario's image, apart from the noise."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from antighost._types import Complex
from antighost.instrument.observation import Observation
from antighost.simulation.calibration import Corruption, calibrate
from antighost.simulation.intervals import time_solutions
from antighost.simulation.scenario import Scenario
from antighost.simulation.visibilities import Progress, Sources, part_of


@dataclass(frozen=True, eq=False)
class Artefacts:
    """Corrected visibilities less the true sky, and their observation with the weights of the image."""

    imaged: Observation
    values: Complex
    n_solutions: int
    n_unconverged: int


def _balanced_draws(scenario: Scenario) -> list[Corruption | None]:
    """Noise and gain errors bias a solve, so they are simulated, but one draw of them is no prediction.

    Each is therefore used with both signs. The mean keeps the bias, and cancels the draw itself.
    """
    errors, origin = scenario.corruption, scenario.observation.sampling
    if errors is None:
        return [None]
    solutions = time_solutions(scenario.calibration, origin.times, origin.time_samples.steps)
    # A solution for each time step takes up any phases whole, whatever their sign.
    gains_remain = errors.gain_amplitude or (errors.gain_phase_rad and np.bincount(solutions).max() > 1)
    return [
        replace(
            errors,
            noise_jy=noise * errors.noise_jy,
            gain_phase_rad=gains * errors.gain_phase_rad,
            gain_amplitude=gains * errors.gain_amplitude,
        )
        for noise, gains in product((1, -1) if errors.noise_jy else (1,), (1, -1) if gains_remain else (1,))
    ]


def simulate_artefacts(
    scenario: Scenario,
    unmodelled: Sources,
    *,
    model: Complex | None = None,
    threads: int = 1,
    progress: Progress | None = None,
) -> Artefacts:
    """Calibrate the scenario's model and these sources, and take the mean over `_balanced_draws`."""
    draws = _balanced_draws(scenario)
    total, n_unconverged = None, 0
    for done, draw in enumerate(draws):
        solved = calibrate(
            scenario.observation,
            scenario.modelled,
            unmodelled,
            scenario.calibration,
            corruption=draw,
            model=model,
            threads=threads,
            progress=part_of(progress, done / len(draws), (done + 1) / len(draws)),
        )
        model, observation, n_solutions = solved.model, solved.observation, solved.converged.size
        n_unconverged = max(n_unconverged, solved.n_unconverged)
        total = solved.artefacts if total is None else np.add(total, solved.artefacts, out=total)
        del solved  # its visibilities are most of the memory in use
    del model
    assert total is not None
    if len(draws) > 1:
        total /= len(draws)
    return Artefacts(scenario.imaged(observation), total, n_solutions, n_unconverged)
