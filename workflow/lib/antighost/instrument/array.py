"""An interferometer's antennas and the baselines between them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import erfa
import numpy as np
from numpy.typing import ArrayLike

from antighost._types import Index, Real
from antighost.errors import InputError
from antighost.instrument.coordinates import tangent_frame

MAX_ANTENNAS = 4096
_WGS84 = 1


@cache
def antenna_pairs(n_antennas: int, *, autocorrelations: bool = False) -> tuple[Index, Index]:
    """The antennas p and q along every baseline axis: p < q row by row, then any autocorrelations."""
    p, q = np.triu_indices(n_antennas, 1)
    if autocorrelations:
        own = np.arange(n_antennas)
        p, q = np.concatenate([p, own]), np.concatenate([q, own])
    p.flags.writeable = q.flags.writeable = False
    return p, q


@dataclass(frozen=True)
class Site:
    """A place on the WGS84 ellipsoid."""

    longitude_rad: float
    latitude_rad: float
    height_m: float = 0.0

    @classmethod
    def from_itrf(cls, position_m: Real) -> Site:
        return cls(*map(float, erfa.gc2gd(_WGS84, position_m)))

    def to_itrf(self, east_north_up_m: ArrayLike = (0.0, 0.0, 0.0)) -> Real:
        """Geocentric positions of (..., 3) offsets in the site's tangent plane."""
        origin = erfa.gd2gc(_WGS84, self.longitude_rad, self.latitude_rad, self.height_m)
        axes = tangent_frame(self.longitude_rad, self.latitude_rad)
        return origin + np.asarray(east_north_up_m, float) @ axes


@dataclass(frozen=True, eq=False)
class Array:
    """Antennas with geocentric (ITRF) positions of shape (antenna, 3)."""

    name: str
    antenna_names: tuple[str, ...]
    positions_m: Real
    dish_diameter_m: float | None = None

    def __post_init__(self) -> None:
        count = len(self.antenna_names)
        if self.positions_m.shape != (count, 3):
            raise InputError(f"{self.name}: {count} antennas need positions of shape ({count}, 3).")
        if count < 3:
            raise InputError(f"{self.name}: calibration needs at least three antennas, and found {count}.")
        if count > MAX_ANTENNAS:
            raise InputError(f"{self.name}: {count} antennas is past the limit of {MAX_ANTENNAS}.")
        bad = ~np.isfinite(self.positions_m).all(axis=1)
        if bad.any():
            antenna = self.antenna_names[int(bad.argmax())]
            raise InputError(f"{self.name}: antenna {antenna!r} has a non-finite position. Correct it.")

    @property
    def n_antennas(self) -> int:
        return len(self.antenna_names)

    @property
    def site(self) -> Site:
        """The median antenna position, which remote stations do not pull away from the core."""
        return Site.from_itrf(np.median(self.positions_m, axis=0))

    @property
    def baseline_lengths_m(self) -> Real:
        """Shape (baseline,)."""
        p, q = antenna_pairs(self.n_antennas)
        return np.linalg.norm(self.positions_m[p] - self.positions_m[q], axis=1)

    def select(self, antennas: ArrayLike) -> Array:
        """The array of the antennas at these indices, or under this mask."""
        kept = np.arange(self.n_antennas)[np.asarray(antennas)]
        names = tuple(self.antenna_names[i] for i in kept)
        return replace(self, antenna_names=names, positions_m=self.positions_m[kept])
