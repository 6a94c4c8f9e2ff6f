"""Catalogues of point and Gaussian sources with spectra."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from antighost._types import Mask, Real
from antighost.errors import InputError
from antighost.instrument.coordinates import Field, tangent_frame

MAX_SOURCES = 1_000_000


@dataclass(frozen=True, eq=False)
class Sky:
    """Sources in J2000. Every array has a leading source axis; make one with `Sky.build`.

    `flux_jy` is integrated Stokes I at `reference_hz`, which is NaN when the catalogue gives none: the
    spectrum is then flat. `spectral_terms` has shape (source, term); see `flux_at`. `major_rad` and
    `minor_rad` are intrinsic full widths at half maximum, zero for a point, and `position_angle_rad` runs
    from north through east. Where `angle_in_image` is set, that north is the phase centre's and not the
    source's own; see `angles_from_north`. The two errors are one sigma, NaN where unknown.
    """

    names: tuple[str, ...]
    ra_rad: Real
    dec_rad: Real
    flux_jy: Real
    reference_hz: Real
    spectral_terms: Real
    logarithmic: Mask
    major_rad: Real
    minor_rad: Real
    position_angle_rad: Real
    flux_error_jy: Real
    position_error_rad: Real
    angle_in_image: Mask = field(default_factory=lambda: np.zeros(0, bool))

    @classmethod
    def build(
        cls,
        names: Sequence[str],
        ra_rad: ArrayLike,
        dec_rad: ArrayLike,
        flux_jy: ArrayLike,
        *,
        reference_hz: ArrayLike = np.nan,
        spectral_terms: ArrayLike = (),
        logarithmic: ArrayLike = True,
        major_rad: ArrayLike = 0.0,
        minor_rad: ArrayLike = 0.0,
        position_angle_rad: ArrayLike = 0.0,
        flux_error_jy: ArrayLike = np.nan,
        position_error_rad: ArrayLike = np.nan,
        angle_in_image: ArrayLike = False,
    ) -> Sky:
        """A catalogue from values that are each one per source, or one for all."""

        def column(values: ArrayLike, dtype: type = float) -> Any:
            return np.broadcast_to(np.asarray(values, dtype), (len(names),)).copy()

        terms = np.atleast_2d(np.asarray(spectral_terms, float))
        return cls(
            tuple(names),
            column(ra_rad) % (2 * np.pi),
            column(dec_rad),
            column(flux_jy),
            column(reference_hz),
            np.broadcast_to(terms, (len(names), terms.shape[1])).copy(),
            column(logarithmic, bool),
            column(major_rad),
            column(minor_rad),
            column(position_angle_rad),
            column(flux_error_jy),
            column(position_error_rad),
            column(angle_in_image, bool),
        )

    def __post_init__(self) -> None:
        if not self.angle_in_image.any():
            object.__setattr__(self, "angle_in_image", np.zeros(len(self), bool))
        values = [self.ra_rad, self.dec_rad, self.flux_jy, self.major_rad, self.minor_rad]
        bad = ~np.isfinite(np.column_stack([*values, self.position_angle_rad, self.spectral_terms])).all(1)
        if bad.any():
            name = self.names[int(bad.argmax())]
            raise InputError(f"Source {name!r} has a non-finite position, flux, spectrum or shape.")

    def __len__(self) -> int:
        return len(self.names)

    def flux_at(self, frequencies_hz: ArrayLike) -> Real:
        """Flux densities of shape (source, channel).

        With x = ν / ν₀, a logarithmic spectrum is I₀ x^(c₀ + c₁ log₁₀x + …) and an ordinary one is
        I₀ + c₀ (x - 1) + c₁ (x - 1)² + …, as in LOFAR's makesourcedb format.
        """
        x = np.nan_to_num(np.atleast_1d(frequencies_hz) / self.reference_hz[:, None], nan=1.0)
        logarithmic = self.logarithmic[:, None]
        variable = np.where(logarithmic, np.log10(x), x - 1)
        series = np.zeros_like(x)
        for term in self.spectral_terms.T[::-1]:
            series = (series + term[:, None]) * variable
        flux = self.flux_jy[:, None]
        return np.where(logarithmic, flux * 10 ** np.where(logarithmic, series, 0), flux + series)

    def angles_from_north(self, centre: Field) -> Real:
        """Position angles from each source's own north, in an observation with this phase centre."""
        north = tangent_frame(self.ra_rad, self.dec_rad)[:, 1] @ centre.frame.T
        return self.position_angle_rad - self.angle_in_image * np.arctan2(north[:, 0], north[:, 1])

    def select(self, sources: ArrayLike) -> Sky:
        """The sources at these indices, or under this mask."""
        kept = np.arange(len(self))[np.asarray(sources, None if np.size(sources) else int)]
        columns = (getattr(self, each.name)[kept] for each in fields(self)[1:])
        return Sky(tuple(self.names[i] for i in kept), *columns)
