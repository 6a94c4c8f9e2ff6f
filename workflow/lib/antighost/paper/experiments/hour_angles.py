"""The spiral again at other hour angles, fitted in the visibilities. The paper does not give its own."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from antighost.errors import InputError
from antighost.instrument.beam import Beam
from antighost.instrument.observation import SIDEREAL_DAY_S, Observation, observe
from antighost.measurement.fluxes import fit_few_points
from antighost.paper.experiments.spiral import Spiral
from antighost.paper.experiments.transient import SOURCES, TransientExperiment

MakeBeam = Callable[[Observation], Beam]


def round_the_day(
    experiment: TransientExperiment, count: int, make_beam: MakeBeam
) -> Iterator[tuple[float, TransientExperiment]]:
    """The experiment at even steps through a sidereal day, each with its delay in sidereal hours.

    Times at which the field or the calibrator is below the horizon are left out.
    """
    first = experiment.scenario.observation
    for turn in np.arange(count) / count:
        try:
            observation = observe(
                first.array,
                first.field,
                frequencies_hz=first.frequencies_hz,
                n_times=len(first.times_mjd_s),
                integration_s=first.integration_s,
                start_mjd_s=first.times_mjd_s[0] - first.integration_s / 2 + turn * SIDEREAL_DAY_S,
                w_term=first.w_term,
            )
            later = experiment.varied(observation=observation, beam=make_beam(observation))
        except InputError:
            if turn == 0:
                raise
        else:
            yield 24 * turn, later


def fitted_spiral(experiment: TransientExperiment, spiral: Spiral) -> pd.DataFrame:
    """Rows as in `spiral.csv`, each step from a calibration of its own, but with no image made."""
    scenario, columns = experiment.scenario, []
    imaged = scenario.imaged(scenario.observation)
    for step in range(spiral.steps):
        lm = spiral.position(step)
        calibrated, directions = experiment.calibrate(lm), experiment.directions(lm)
        all_solved = calibrated.observation is scenario.observation
        used = imaged if all_solved else scenario.imaged(calibrated.observation)
        measured = experiment.real_jy(lm) + fit_few_points(used, calibrated.artefacts, directions)
        columns.append(
            {"step": step, "r_deg": spiral.radius_deg(step)}
            | experiment.fluxes(lm, directions, measured)
            | {"unconverged_solutions": calibrated.n_unconverged}
        )
    return pd.DataFrame(
        {
            key: np.concatenate([np.broadcast_to(step[key], len(SOURCES)) for step in columns])
            for key in columns[0]
        }
    )
