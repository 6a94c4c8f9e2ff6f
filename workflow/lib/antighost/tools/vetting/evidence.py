"""The detections as the array saw them, and what a simulated calibration would put in their place."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from antighost._types import Complex, Index, Real
from antighost.measurement.fluxes import earliest_unresolved, measure_points
from antighost.measurement.focus import Focus
from antighost.simulation.calibration import calibrate
from antighost.simulation.scenario import Scenario
from antighost.simulation.visibilities import Sources, visibilities
from antighost.tools.prediction.candidates import Candidate, Groups, group_model

_MATCH_BEAMS = 0.6
_MOST_MATCH_BEAMS = 3


@dataclass(eq=False)
class Evidence:
    """Apparent fluxes and one-sigma errors of detections, zero where no error is known.

    `tolerance` is the fraction by which a simulated ghost may miss the true one, at one sigma.
    """

    scenario: Scenario
    detections: Sources
    noise_jy: Real
    position_error_rad: Real
    tolerance: float
    n_solutions: int = 0
    n_unconverged: int = 0

    @property
    def flux_jy(self) -> Real:
        return self.detections.mean_apparent_jy

    @cached_property
    def focus(self) -> Focus:
        return Focus(self.scenario.imaged(self.scenario.observation))

    @cached_property
    def groups(self) -> Groups:
        return group_model(self.scenario.modelled, self.focus.resolution_rad)

    @cached_property
    def _model(self) -> Complex:
        return visibilities(self.scenario.observation, self.scenario.modelled)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.detections.directions)

    def _reach(self, *detections: int | slice) -> Real:
        """How far apart two positions may be and still match, given these detections' errors."""
        error = np.sqrt(sum(self.position_error_rad[i] ** 2 for i in detections))
        beam = self.focus.resolution_rad
        return np.clip(3 * error, _MATCH_BEAMS * beam, _MOST_MATCH_BEAMS * beam)

    @cached_property
    def model_group(self) -> Index:
        """The model source under each detection, or -1."""
        distance, nearest = KDTree(self.groups.directions).query(self.detections.directions)
        return np.where(distance <= self._reach(slice(None)), nearest, -1)

    @cached_property
    def modelled_jy(self) -> Real:
        """The flux that the model has at each detection."""
        return np.where(self.model_group >= 0, self.groups.apparent_jy[self.model_group], 0.0)

    def matches(self, ghost: Candidate) -> dict[int, Real]:
        """The detections on a candidate ghost, each with the direction at which to measure that ghost.

        A w-term can smear a ghost along an arc, so any part of that counts.
        """
        peak = self.focus.brightest(ghost.vector)
        places = np.vstack([peak, self.focus.images(ghost.vector)])
        places = places[np.isfinite(places).all(axis=1)]
        widest = _MOST_MATCH_BEAMS * self.focus.resolution_rad
        found = {}
        for i in {i for near in self._tree.query_ball_point(places, widest) for i in near} - {ghost.parent}:
            direction, reach = self.detections.directions[i], self._reach(i, ghost.parent)
            if np.linalg.norm(direction - peak) <= reach:
                found[i] = peak
            elif np.linalg.norm(direction - places, axis=1).min() <= reach:
                found[i] = direction
        return found

    def artefacts(self, true_jy: Real, directions: Real, together: int) -> Real:
        """What calibration adds at these directions, if the detections hold this much unmodelled flux.

        Noise biases a solve, so the scenario's is simulated, once with each sign to cancel its direct part.
        """
        scenario, unmodelled = self.scenario, self.detections.with_flux(true_jy).select(true_jy != 0)
        draws = [scenario.corruption]
        if scenario.corruption and scenario.corruption.noise_jy:
            draws.append(replace(scenario.corruption, noise_jy=-scenario.corruption.noise_jy))
        sources, total = (scenario.modelled, unmodelled), np.zeros_like(self._model)
        for draw in draws:
            solved = calibrate(
                scenario.observation, *sources, scenario.calibration, corruption=draw, model=self._model
            )
            self.n_solutions += solved.converged.size
            self.n_unconverged += solved.n_unconverged
            total += solved.artefacts
        imaged = scenario.imaged(solved.observation)
        flux = np.nan_to_num(measure_points(imaged, total / len(draws), directions, together))
        return flux[
            earliest_unresolved(directions, self.focus.resolution_rad)
        ]  # a finder may report one ghost twice

    def sigma(self, detections: Index | slice, artefact_jy: Real) -> Real:
        """The scatter expected between detected and simulated fluxes."""
        return np.hypot(self.noise_jy[detections], self.tolerance * artefact_jy)
