"""What a cleaned image would show at given positions, worked out in the visibilities."""

import numpy as np
from scipy.spatial import KDTree

from antighost._types import Complex, Real
from antighost.instrument.coordinates import direction_from_lm
from antighost.instrument.observation import Observation
from antighost.measurement.fluxes import dirty_flux, fit_and_read
from antighost.measurement.focus import Focus
from antighost.simulation.visibilities import Progress, Sources, part_of, visibilities

MOST_COMPONENTS = 64
_MAIN_LOBE_BEAMS = 1.25
_RING_POINTS = 8


class CleanedSky:
    """Points at `components` are fitted together and taken out, with their sidelobes, as CLEAN would.

    `fitted_jy` is NaN for a component that the array cannot tell from earlier ones. `dirty_jy` is the dirty
    image at each.
    """

    def __init__(
        self,
        observation: Observation,
        values: Complex,
        focus: Focus,
        components: Real,
        progress: Progress | None = None,
    ) -> None:
        self._observation, self._focus = observation, focus
        self.fitted_jy, self.dirty_jy = fit_and_read(
            observation, values, components, part_of(progress, 0.0, 0.8)
        )
        fitted = np.isfinite(self.fitted_jy)
        self._components, self._component_jy = components[fitted], self.fitted_jy[fitted]
        points = Sources.points(self._components, -self._component_jy)
        self._remainder = visibilities(observation, points, part_of(progress, 0.8, 1.0))
        self._remainder += values

    def remainder_jy(self, directions: Real, progress: Progress | None = None) -> Real:
        """The dirty image of what the components leave."""
        if not len(directions):
            return np.empty(0)
        return dirty_flux(self._observation, self._remainder, directions, progress, single=True)

    def restored_jy(self, directions: Real) -> Real:
        """The main lobes of the components. A resolved source's peak is the sum of several."""
        flux, reach = np.zeros(len(directions)), _MAIN_LOBE_BEAMS * self._focus.resolution_rad
        near = KDTree(directions).query_ball_point(self._components, reach)
        for component, component_jy, inside in zip(self._components, self._component_jy, near, strict=True):
            flux[inside] += component_jy * self._focus.coherence(component, directions[inside]).clip(0)
        return flux

    def peak_jy(self, directions: Real) -> Real:
        return self.remainder_jy(directions) + self.restored_jy(directions)

    def surroundings_jy(self, directions: Real) -> Real:
        """The image's largest size on a ring just outside the main lobe of each direction."""
        angles = np.linspace(0, 2 * np.pi, _RING_POINTS, endpoint=False)
        ring = (
            1.05
            * _MAIN_LOBE_BEAMS
            * self._focus.resolution_rad
            * np.column_stack([np.cos(angles), np.sin(angles)])
        )
        points = np.nan_to_num(direction_from_lm(directions[:, None, :2] + ring)).reshape(-1, 3)
        return np.abs(self.peak_jy(points)).reshape(-1, _RING_POINTS).max(axis=1)
