"""One snapshot of an array that looks straight up, and whose correlator applies no delays."""

from dataclasses import dataclass

import numpy as np

from antighost._types import Complex, Real
from antighost.instrument.array import Array
from antighost.instrument.coordinates import Field, tangent_frame
from antighost.instrument.observation import SPEED_OF_LIGHT, Observation, itrf_to_uvw, observe


@dataclass(frozen=True, eq=False)
class ZenithSnapshot:
    array: Array
    time_mjd_s: float
    frequency_hz: float

    def radec(self, east_north_up: Real) -> tuple[Real, Real]:
        """Of unit vectors."""
        site, pole = self.array.site, Field(0.0, np.pi / 2)
        to_sky = (
            itrf_to_uvw(pole, self.time_mjd_s)[0] @ tangent_frame(site.longitude_rad, site.latitude_rad).T
        )
        return pole.radec(east_north_up @ to_sky.T - [0, 0, 1])

    def phased(self, values: Complex) -> tuple[Observation, Complex]:
        """One second centred on the zenith, and the baselines' values with shape (1, 1, baseline)."""
        field = Field(*map(float, self.radec(np.array([0.0, 0.0, 1.0]))))
        observation = observe(
            self.array,
            field,
            frequencies_hz=self.frequency_hz,
            n_times=1,
            integration_s=1.0,
            start_mjd_s=self.time_mjd_s - 0.5,
        )
        turns = observation.baseline_uvw_m[0, :, 2] * self.frequency_hz / SPEED_OF_LIGHT
        return observation, (values * np.exp(2j * np.pi * turns))[None, None]
