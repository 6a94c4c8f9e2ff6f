"""The solver beside DP3, and on two threads beside one."""

from pathlib import Path

import numpy as np

from antighost._types import Real
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.observation import SPEED_OF_LIGHT, observe
from antighost.paper.experiments.transient import TransientExperiment
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.solve.stefcal import solve, solve_point_sources
from antighost.simulation.visibilities import antenna_phasors
from antighost.validation.benchmarks.timing import Row, medians, seconds
from antighost.validation.peers import dp3

TIME_STEPS = 1320
_SETTINGS = Calibration(mode="phase-only", tolerance=1e-7)
_CALLS = 40


def solver_rows(
    experiment: TransientExperiment, position: Real, environment: str, scratch: Path, repeats: int
) -> list[Row]:
    track = experiment.scenario.observation
    observation = observe(
        track.array,
        track.field,
        frequencies_hz=track.centre_frequency_hz,
        n_times=TIME_STEPS,
        integration_s=track.integration_s * track.shape[0] / TIME_STEPS,
        w_term=track.w_term,
    )
    experiment = experiment.varied(observation=observation, calibration=_SETTINGS)
    solved, n = experiment.calibrate(position), track.array.n_antennas
    write_measurement_set(
        scratch / "solver.ms", observation, {"DATA": solved.data, "MODEL_DATA": solved.model}
    )
    uvw = observation.effective_uvw_m * track.centre_frequency_hz / SPEED_OF_LIGHT
    phasors = antenna_phasors(uvw, experiment.directions(position)[:2]).transpose(0, 2, 1).copy()
    fluxes = np.concatenate(
        [experiment.scenario.modelled.mean_apparent_jy, experiment.transient(position).mean_apparent_jy]
    )
    differences = []

    def theirs() -> float:
        result = dp3.gaincal(
            environment,
            scratch / "solver.ms",
            tolerance=_SETTINGS.tolerance,
            max_iterations=_SETTINGS.max_iterations,
        )
        differences.append(np.abs(result.corrected - solved.corrected).max() / fluxes[0])
        return result.solve_seconds

    def general(threads: int) -> float:
        return seconds(lambda: solve(solved.data, solved.model, n, _SETTINGS, threads=threads))

    def rank_one() -> float:
        return seconds(lambda: solve_point_sources(phasors, fluxes, 1, _SETTINGS))

    (dp3_s,) = medians(theirs, repeats=repeats)
    one_s, two_s, rank_one_s = medians(
        lambda: general(1), lambda: general(2), rank_one, repeats=repeats * _CALLS
    )
    work, accuracy = (
        f"{TIME_STEPS} phase-only solves",
        f"Corrected data agree to {max(differences):.0e} of the model.",
    )
    return [
        Row(f"{work}, from visibilities", "DP3", one_s, dp3_s, "at least 25", accuracy),
        Row(f"{work}, from point sources' phasors", "DP3", rank_one_s, dp3_s, "at least 25"),
        Row(f"{work} on 2 threads", "1 thread", two_s, one_s, "at least 1.7"),
    ]
