"""The Gaussian that stands in for the point spread function in a restored image."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from antighost._types import Real
from antighost.errors import InputError
from antighost.measurement.imaging.grid import Grid

_FOUR_LN2 = 4 * np.log(2)


@dataclass(frozen=True)
class RestoringBeam:
    """Full widths at half maximum, and the major axis's angle from the image's north through east."""

    major_rad: float
    minor_rad: float
    position_angle_rad: float

    @classmethod
    def fit(cls, psf: Real, pixel_rad: float) -> RestoringBeam:
        """Fit the logarithm of the main lobe above half power. `psf` is square, and 1 at its centre."""
        from scipy import ndimage

        centre = len(psf) // 2
        reach = min(centre, 256)
        core = psf[centre - reach : centre + reach, centre - reach : centre + reach]
        lobes, _ = ndimage.label(core > 0.5)
        rows, columns = np.nonzero(lobes == lobes[reach, reach])
        l, m = (reach - columns) * pixel_rad, (rows - reach) * pixel_rad
        terms = np.column_stack([l * l, 2 * l * m, m * m])
        (ll, lm, mm), _, rank, _ = np.linalg.lstsq(terms, -np.log(core[rows, columns]) / _FOUR_LN2)
        curvatures, axes = np.linalg.eigh([[ll, lm], [lm, mm]])
        if rank < 3 or curvatures[0] <= 0:
            raise InputError(
                "The point spread function has no main lobe that these pixels resolve. "
                "Use smaller pixels, or leave out the longest baselines."
            )
        major, minor = curvatures**-0.5
        return cls(float(major), float(minor), float(np.arctan2(*axes[:, 0]) % np.pi))

    def __call__(self, l: Real, m: Real) -> Real:
        sin, cos = np.sin(self.position_angle_rad), np.cos(self.position_angle_rad)
        along, across = (l * sin + m * cos) / self.major_rad, (l * cos - m * sin) / self.minor_rad
        return np.exp(-_FOUR_LN2 * (along**2 + across**2))


@dataclass(frozen=True, eq=False)
class Image:
    """Jy per beam, with shape (row, column)."""

    values: Real
    grid: Grid
    restoring_beam: RestoringBeam


def add_points(image: Image, directions: Real, fluxes_jy: Real) -> None:
    """Add a restoring beam at each exact position, in place."""
    grid = image.grid
    l, m = grid.l, grid.m
    reach = int(2.5 * image.restoring_beam.major_rad / grid.pixel_rad) + 2
    for direction, pixel, flux in zip(directions, grid.pixel_of(directions), fluxes_jy, strict=True):
        rows, columns = (slice(max(0, int(i) - reach), max(0, int(i) + reach)) for i in pixel)
        image.values[rows, columns] += flux * image.restoring_beam(
            l[columns] - direction[0], m[rows, None] - direction[1]
        )
