"""Sky directions: right ascension and declination against the direction cosines of a field."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from antighost._types import Real


def tangent_frame(longitude_rad: ArrayLike, latitude_rad: ArrayLike) -> Real:
    """The unit vectors east, north and outward at points of a sphere, as the rows of (..., 3, 3)."""
    lon, lat = np.broadcast_arrays(np.asarray(longitude_rad, float), np.asarray(latitude_rad, float))
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], axis=-1)
    outward = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    return np.stack([east, np.cross(outward, east), outward], axis=-2)


def direction_from_lm(lm: ArrayLike, off_sky: float = np.nan) -> Real:
    """Complete (..., 2) direction cosines to (l, m, n - 1). The last is `off_sky` beyond the horizon."""
    cosines = np.asarray(lm, float)
    n_squared = 1 - np.sum(cosines**2, axis=-1, keepdims=True)
    depths = np.where(n_squared >= 0, np.sqrt(np.abs(n_squared)) - 1, off_sky)
    return np.concatenate([cosines, depths], axis=-1)


def mirror_point(source: Real, mirror: Real, other: Real | None = None) -> Real:
    """s_i + s_j - s_u: the fringe of a source's anti-ghost in one model source (i = j), or in a pair."""
    return mirror + (mirror if other is None else other) - source


@dataclass(frozen=True)
class Field:
    """A phase and pointing centre, in J2000. At a pole the right ascension sets the image's orientation."""

    ra_rad: float
    dec_rad: float

    @property
    def frame(self) -> Real:
        """The u, v and w axes as the rows of a (3, 3) matrix, in equatorial coordinates."""
        return tangent_frame(self.ra_rad, self.dec_rad)

    def direction(self, ra_rad: ArrayLike, dec_rad: ArrayLike) -> Real:
        """(l, m, n - 1) of sky positions, shape (..., 3): l grows eastward and m northward."""
        return tangent_frame(ra_rad, dec_rad)[..., 2, :] @ self.frame.T - [0, 0, 1]

    def radec(self, direction: Real) -> tuple[Real, Real]:
        """Right ascension in [0, 2π) and declination of (..., 3) directions."""
        x, y, z = np.moveaxis((direction + np.array([0, 0, 1])) @ self.frame, -1, 0)
        # A tiny negative angle rounds up to a full turn, which the second remainder takes back to zero.
        return np.arctan2(y, x) % (2 * np.pi) % (2 * np.pi), np.arctan2(z, np.hypot(x, y))
