"""The flux that a source loses when its fringe turns within one channel or one time step."""

import numpy as np

from antighost._types import Real
from antighost.instrument.observation import SIDEREAL_DAY_S, SPEED_OF_LIGHT
from antighost.jointfit.data.coverage import Coverage


def smearing(coverage: Coverage, uvw_m: Real, frequencies_hz: Real, direction: Real) -> Real:
    """The factor on a fringe, with shape (channel, baseline), for (baseline, 3) coordinates.

    It is sinc(Δν τ) sinc(Δt ν dτ/dt), where τ is the source's delay. Baselines turn about the pole.
    """
    observation = coverage.observation
    pole = observation.field.frame[:, 2]
    delays_s = uvw_m @ direction / SPEED_OF_LIGHT
    rates = np.cross(pole, uvw_m) @ direction * (2 * np.pi / SIDEREAL_DAY_S / SPEED_OF_LIGHT)
    in_time = np.sinc(observation.integration_s * np.outer(frequencies_hz, rates))
    return np.sinc(coverage.channel_width_hz * delays_s) * in_time
