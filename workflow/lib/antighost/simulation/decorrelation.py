"""How much of a ghost survives a solution interval, and so how finely that must be sampled.

Within a solution, the fringe of an unmodelled source turns against that of the model. To first order its
ghosts go as the squared mean of that fringe over the solution. Samples too far apart miss turns, and inflate
them.
"""

import numpy as np

from antighost._types import Real
from antighost.instrument.observation import SPEED_OF_LIGHT, Observation, itrf_to_uvw

_DRAWS = 4000
_MOMENTS = 16
# A ghost that has faded to this part of its full flux need not be known as closely as a bright one.
_NEGLIGIBLE = 0.01


def _surviving(turns: Real, samples: int) -> Real:
    """|mean|² of evenly spaced samples of a fringe that makes this many turns across the solution."""
    phase = np.pi * (turns / samples % 1).clip(1e-9, 1 - 1e-9)
    return (np.sin(samples * phase) / (samples * np.sin(phase))) ** 2


class Decorrelation:
    """Of solutions with `n_times` steps and `n_channels` channels, `duration_s` long and `bandwidth_hz` wide.

    It is judged on a seeded draw of baselines, moments and model sources. With `favour_long`, a baseline
    counts in proportion to its length, as it roughly does under uniform weights.
    """

    def __init__(
        self,
        observation: Observation,
        parents: Real,
        mirrors: Real,
        mirror_jy: Real,
        *,
        n_times: int,
        duration_s: float,
        n_channels: int,
        bandwidth_hz: float,
        favour_long: bool,
    ) -> None:
        random, positions = np.random.default_rng(0), observation.array.positions_m
        p = random.integers(len(positions), size=_DRAWS)
        baselines = (
            positions[p] - positions[(p + random.integers(1, len(positions), _DRAWS)) % len(positions)]
        )
        moments = np.quantile(observation.times_mjd_s, np.linspace(0, 1, _MOMENTS), method="nearest")
        drawn = random.choice(len(mirrors), _DRAWS, p=mirror_jy**2 / np.sum(mirror_jy**2))
        separations = parents[:, None] - mirrors[drawn]

        def delays_s(times: Real) -> Real:
            rotations = itrf_to_uvw(observation.field, times)[np.arange(_DRAWS) % _MOMENTS]
            return np.einsum("dij,dj,pdi->pd", rotations, baselines, separations) / SPEED_OF_LIGHT

        delays = delays_s(moments)
        self._time_turns = (delays_s(moments + 1) - delays) * observation.centre_frequency_hz * duration_s
        self._band_turns = delays * bandwidth_hz
        self._weights = np.linalg.norm(baselines, axis=1) if favour_long else None
        self.n_times, self.n_channels = n_times, n_channels
        self._true = self._left(n_times, n_channels)

    def _left(self, n_times: int, n_channels: int) -> Real:
        left = _surviving(self._time_turns, n_times) * _surviving(self._band_turns, n_channels)
        return np.average(left, axis=1, weights=self._weights)

    def error(self, n_times: int, n_channels: int) -> float:
        """The largest fraction by which a parent's ghosts are off, with this few samples in a solution."""
        return float(
            np.max(np.abs(self._left(n_times, n_channels) - self._true) / (self._true + _NEGLIGIBLE))
        )
