"""Every uv-track as a transformation of one reference circle: the paper's Sec. 3.2.

The reference circle is (cos H, sin H) at local hour angle H, so it starts from (1, 0) at transit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from antighost._types import Real
from antighost.errors import InputError
from antighost.instrument.array import Array
from antighost.instrument.coordinates import tangent_frame
from antighost.instrument.observation import SPEED_OF_LIGHT

_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class Affine:
    """b ↦ matrix b + offset, on points of shape (..., 2). `f @ g` is the composition f ∘ g."""

    matrix: Real
    offset: Real

    def __call__(self, points: Real) -> Real:
        return points @ self.matrix.T + self.offset

    def __matmul__(self, inner: Affine) -> Affine:
        return Affine(self.matrix @ inner.matrix, self(inner.offset))

    def inverse(self) -> Affine:
        matrix = np.linalg.inv(self.matrix)
        return Affine(matrix, -matrix @ self.offset)


def rotation(angle_rad: float) -> Real:
    """T(θ): Eq. (3.4)."""
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    return np.array([[cos, -sin], [sin, cos]])


@dataclass(frozen=True, eq=False)
class Tracks:
    """The ellipse of each baseline, as (antenna, antenna) matrices.

    The paper writes φ for `radius_m`, θ for `angle_rad` and Δb for `shift_m`.
    """

    radius_m: Real
    angle_rad: Real
    shift_m: Real
    dec_rad: float
    wavelength_m: float

    @classmethod
    def of(cls, array: Array, dec_rad: float, frequency_hz: float) -> Tracks:
        local = array.positions_m @ tangent_frame(array.site.longitude_rad, 0.0).T
        east, polar, meridian = np.moveaxis(local[:, None] - local[None, :], -1, 0)
        wavelength_m = SPEED_OF_LIGHT / frequency_hz
        return cls(
            np.hypot(east, meridian),
            np.arctan2(-meridian, east),
            polar * np.cos(dec_rad),
            dec_rad,
            wavelength_m,
        )

    @property
    def n_antennas(self) -> int:
        return len(self.radius_m)

    @property
    def foreshortening(self) -> Real:
        """D(δ₀): Eq. (3.3)."""
        return np.diag([1.0, np.sin(self.dec_rad)])

    def scale_shift(self, p: int, q: int) -> Affine:
        """X̃_pq: Eq. (3.6)."""
        scaling = self.radius_m[p, q] / self.wavelength_m * self.foreshortening
        return Affine(scaling, np.array([0.0, self.shift_m[p, q] / self.wavelength_m]))

    def scale_rotate_shift(self, p: int, q: int) -> Affine:
        """X̂_pq, from the reference circle to the baseline's track in wavelengths: Eq. (3.5)."""
        return self.scale_shift(p, q) @ Affine(rotation(self.angle_rad[p, q]), np.zeros(2))

    def scale_rotate(self, p: int, q: int) -> Affine:
        """X_pq: Eq. (3.7)."""
        return Affine(self.scale_rotate_shift(p, q).matrix, np.zeros(2))

    def require_invertible(self, p: int, q: int) -> None:
        """Refuse a baseline whose track is a line or a point, as no uv plane can be mapped onto it."""
        if p == q or not 0 <= min(p, q) <= max(p, q) < self.n_antennas:
            raise InputError(
                f"Baseline ({p}, {q}) needs two different antennas from 0 to {self.n_antennas - 1}."
            )
        if abs(np.sin(self.dec_rad)) < _NEGLIGIBLE:
            raise InputError(
                "At declination 0 every uv-track is a straight line, so it cannot be extrapolated. "
                "Choose a field off the celestial equator."
            )
        if self.radius_m[p, q] < _NEGLIGIBLE * max(1.0, self.radius_m.max()):
            raise InputError(
                f"Baseline ({p}, {q}) lies along the Earth's axis, so its uv-track is a single point and "
                "cannot be extrapolated. Choose another baseline."
            )
