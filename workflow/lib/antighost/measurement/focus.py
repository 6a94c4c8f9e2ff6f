"""Where in an image a ghost comes to a focus, and how finely the array resolves.

A ghost's fringe is a product of real sources' fringes, so its direction vector is a sum such as 2 s_m - s_u.
That vector is not of unit length: its w-phase belongs to no real source. An array that lies in one plane
cannot tell, and images the ghost where the plane's normal through the vector meets the sky. As the Earth
turns, that point moves and the ghost smears.
"""

from functools import cached_property

import numpy as np

from antighost._types import Real
from antighost.instrument.array import antenna_pairs
from antighost.instrument.coordinates import direction_from_lm, mirror_point
from antighost.instrument.observation import SPEED_OF_LIGHT, Observation
from antighost.measurement.fluxes import total_weight

_SAMPLES = 4000
_SNAPSHOTS = 17
_W_AXIS = np.array([0.0, 0.0, 1.0])
_WORTH_MOVING = 0.01


class Focus:
    """Judges an observation by a seeded sample of its baselines, drawn in proportion to their weights."""

    def __init__(self, observation: Observation) -> None:
        random, weights = np.random.default_rng(0), observation.weights
        if weights is None:
            drawn = random.integers(np.prod(observation.shape), size=_SAMPLES)
        else:
            cumulative = np.cumsum(weights, dtype=float)
            drawn = np.searchsorted(
                cumulative, random.random(_SAMPLES) * total_weight(observation), side="right"
            )
        time, channel, baseline = np.unravel_index(
            drawn.clip(max=np.prod(observation.shape) - 1), observation.shape
        )
        p, q = antenna_pairs(observation.array.n_antennas)
        uvw_m = observation.effective_uvw_m
        self._uvw = uvw_m[time, p[baseline]] - uvw_m[time, q[baseline]]
        self._uvw *= observation.frequencies_hz[channel, None] / SPEED_OF_LIGHT
        snapshots = uvw_m[np.unique(np.quantile(time, np.linspace(0, 1, _SNAPSHOTS)).astype(int))]
        clouds = [self._uvw, *(snapshots - snapshots.mean(axis=1, keepdims=True))]
        normals = np.array([_W_AXIS, *(np.linalg.eigh(cloud.T @ cloud)[1][:, 0] for cloud in clouds)])
        self._normals = normals * np.where(normals[:, 2:] < 0, -1, 1)

    @cached_property
    def resolution_rad(self) -> float:
        """The half-power width of the point spread function, averaged over angle."""
        from scipy.special import j0

        lengths = np.hypot(self._uvw[:, 0], self._uvw[:, 1])
        offsets = np.geomspace(0.1, 1e4, 250) / lengths.max()
        profile = j0(2 * np.pi * np.outer(offsets, lengths)).mean(axis=1)
        return 2 * float(offsets[np.argmax(profile < 0.5)])

    def coherence(self, vector: Real, directions: Real) -> Real:
        """The fraction of a fringe's amplitude that shows at each of (..., 3) directions."""
        return np.cos(2 * np.pi * (directions - vector) @ self._uvw.T).mean(axis=-1)

    def sidelobe_power(self, radius_rad: float) -> float:
        """The mean square of the point spread function, from two beams out to about this radius.

        It is one over the number of independent real values that the data hold about a field so large.
        """
        random, inner = np.random.default_rng(0), 2 * self.resolution_rad
        radii = np.sqrt(random.uniform(inner**2, max(radius_rad, 5 * inner) ** 2, 200))
        places = radii * np.exp(2j * np.pi * random.random(len(radii)))
        sidelobes = self.coherence(np.zeros(3), np.c_[places.real, places.imag, np.zeros(len(places))])
        # The sample has sidelobes of its own.
        return max(0.0, float(np.mean(sidelobes**2)) - 0.5 / _SAMPLES)

    def peak_fraction(self, axes_rad: Real) -> Real:
        """The peak of each Gaussian source in the image, over its integrated flux. See `Sources.axes_rad`."""
        fraction = np.ones(len(axes_rad))
        for i in np.flatnonzero(axes_rad.any(axis=(1, 2))):
            extent = np.sum((self._uvw @ axes_rad[i].T) ** 2, axis=1)
            fraction[i] = np.exp(-(np.pi**2) / (4 * np.log(2)) * extent).mean()
        return fraction

    def images(self, vectors: Real) -> Real:
        """Where snapshots would put (..., 3) vectors (l, m, n - 1): shape (..., snapshot, 3), NaN if nowhere.

        The first is the point with the same l and m, which is the answer without a w-term.
        """
        full = vectors + _W_AXIS
        along = full @ self._normals.T
        reach = along**2 + 1 - np.sum(full**2, axis=-1, keepdims=True)
        step = np.sqrt(np.where(reach >= 0, reach, np.nan)) - along
        return vectors[..., None, :] + step[..., None] * self._normals

    def anti_ghost(self, source: Real, mirror: Real, other: Real | None = None) -> Real:
        """Where an image shows the anti-ghost of `mirror_point`. NaN if that is off the sky."""
        return self.brightest(mirror_point(source, mirror, other))

    def brightest(self, vector: Real) -> Real:
        """The brightest point of a fringe's track across the image. NaN if that is off the sky.

        A badly smeared ghost, with under a third of its flux there, can have brighter sidelobes.
        """
        from scipy.optimize import minimize

        candidates = self.images(vector)
        scores = np.nan_to_num(self.coherence(vector, candidates), nan=-2.0)
        if scores[0] > 1 - _WORTH_MOVING or scores.max() == -2:
            return candidates[0]
        start = candidates[scores.argmax(), :2]

        def moved(step: Real) -> Real:
            return direction_from_lm(start + step * self.resolution_rad)

        best = minimize(
            lambda step: -np.nan_to_num(self.coherence(vector, moved(step)), nan=-2.0),
            np.zeros(2),
            method="Nelder-Mead",
            options={"initial_simplex": [[0, 0], [0.2, 0], [0, 0.2]], "xatol": 0.01, "fatol": 1e-3},
        )
        return moved(best.x) if -best.fun > scores[0] + _WORTH_MOVING else candidates[0]
