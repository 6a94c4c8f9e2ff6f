"""Random skies for the tests of `vet` and `verify` that use our own simulator."""

from dataclasses import dataclass

import numpy as np

from antighost._types import Real
from antighost.instrument.coordinates import direction_from_lm
from antighost.measurement.focus import Focus
from antighost.simulation.calibration import Corruption
from antighost.simulation.visibilities import Sources

_APART_BEAMS = 2.0
_GAIN_PHASE_RAD = np.radians(20)


@dataclass(eq=False)
class SceneDraw:
    """Sources with apparent fluxes, each at least two beams from the others, in a field of `width_rad`."""

    random: np.random.Generator
    focus: Focus
    width_rad: float

    def __post_init__(self) -> None:
        self._placed = np.empty((0, 3))

    def place(self, radius: float) -> Real:
        """Within this share of the field's width from its centre."""
        while True:
            angle = self.random.uniform(0, 2 * np.pi)
            offset = self.width_rad * radius * np.sqrt(self.random.random())
            direction = direction_from_lm(offset * np.array([np.cos(angle), np.sin(angle)]))
            apart = np.linalg.norm(self._placed - direction, axis=1)
            if np.all(apart > _APART_BEAMS * self.focus.resolution_rad):
                self._placed = np.vstack([self._placed, direction])
                return direction

    def log_uniform(self, low: float, high: float, count: int | None = None) -> Real:
        return np.exp(self.random.uniform(np.log(low), np.log(high), count))

    def model(self, n_extra: int = 0) -> Sources:
        """A calibrator of 1 Jy, and some fainter sources."""
        directions = np.array([self.place(0.25), *(self.place(0.5) for _ in range(n_extra))])
        return Sources.points(directions, [1.0, *self.log_uniform(0.05, 0.4, n_extra)])

    def transient(self, low_jy: float, high_jy: float) -> tuple[Real, float]:
        return self.place(0.5), float(self.log_uniform(low_jy, high_jy))

    def corruption(self, noise_jy: float) -> Corruption:
        seed = int(self.random.integers(2**31))
        return Corruption(noise_jy=noise_jy, gain_phase_rad=_GAIN_PHASE_RAD, seed=seed)
