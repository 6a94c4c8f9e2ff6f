"""Where in the field a transient would make a bright anti-ghost."""

from dataclasses import dataclass

import numpy as np

from antighost._types import Real
from antighost.instrument.beam import correct_for_beam
from antighost.instrument.coordinates import direction_from_lm
from antighost.measurement.fluxes import fit_points
from antighost.measurement.focus import Focus
from antighost.measurement.imaging.grid import Grid
from antighost.simulation.calibration import calibrate
from antighost.simulation.sampling import thinned
from antighost.simulation.scenario import Scenario
from antighost.simulation.solve.stefcal import warn_unconverged
from antighost.simulation.visibilities import Progress, Sources, visibilities
from antighost.tools.prediction.candidates import Groups

_SIZE = 32
_VISIBILITIES = (60_000, 500_000)
_FEWEST_TIMES = 12
_EDGE_POWER = 0.1


@dataclass(frozen=True, eq=False)
class RiskMap:
    """At each pixel, the beam-corrected anti-ghost of a transient of `transient_jy` at that pixel.

    It is NaN where the ghost would lie under the beam's floor, or on top of the transient.
    """

    grid: Grid
    corrected_jy: Real
    transient_jy: float


def _half_width(scenario: Scenario, groups: Groups, otherwise: float) -> float:
    """Out to a tenth of the beam, and far enough to hold the brightest model source."""
    offsets = np.geomspace(1e-5, 0.7, 400)
    rays = direction_from_lm(offsets[:, None, None] * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]))
    power = scenario.power(rays).max(axis=1)
    outside = (power < _EDGE_POWER) & (offsets > offsets[power.argmax()])
    edge = offsets[outside.argmax()] if outside.any() else otherwise
    return min(0.7, max(edge, 1.2 * np.abs(groups.directions[0, :2]).max()))


def risk_map(
    scenario: Scenario,
    groups: Groups,
    focus: Focus,
    transient_jy: float,
    half_width: float,
    progress: Progress,
) -> RiskMap:
    """One calibration a pixel, on a thinned observation. `half_width` serves if the beam has no edge."""
    grid = Grid(_SIZE, 2 * _half_width(scenario, groups, half_width) / _SIZE)
    per_step = int(np.prod(scenario.observation.shape[1:]))
    scenario = thinned(scenario, int(np.clip(_FEWEST_TIMES * per_step, *_VISIBILITIES)))
    observation, mirror = scenario.observation, groups.directions[0]
    model, imaged = visibilities(observation, scenario.modelled), scenario.imaged(observation)
    transients = grid.directions().reshape(-1, 3)
    ghosts = np.array([focus.anti_ghost(transient, mirror) for transient in transients])
    ghost_power, on_mjd_s = scenario.power(np.nan_to_num(ghosts)), scenario.left_out.select([0]).on_mjd_s
    flux = np.full(len(transients), np.nan)
    wanted = np.flatnonzero(np.isfinite(ghosts).all(axis=1) & (ghost_power >= scenario.beam_floor))
    n_unconverged = n_solutions = 0
    for done, i in enumerate(wanted, 1):
        spectrum = [scenario.beam.power(transients[i], frequency) for frequency in observation.frequencies_hz]
        transient = Sources(
            transients[[i]], transient_jy * np.array([spectrum]), np.zeros((1, 2, 3)), on_mjd_s
        )
        solved = calibrate(observation, scenario.modelled, transient, scenario.calibration, model=model)
        used = imaged if solved.observation is observation else scenario.imaged(solved.observation)
        flux[i] = fit_points(used, solved.artefacts, np.array([transients[i], mirror, ghosts[i]]))[2]
        n_unconverged, n_solutions = n_unconverged + solved.n_unconverged, n_solutions + solved.converged.size
        progress(done / len(wanted))
    warn_unconverged(n_unconverged, n_solutions)
    corrected = correct_for_beam(flux, ghost_power, scenario.beam_floor)
    return RiskMap(grid, corrected.reshape(_SIZE, _SIZE), transient_jy)
