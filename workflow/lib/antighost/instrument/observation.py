"""When, where and at what frequency an array observes, and the uvw coordinates that follow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

import erfa
import numpy as np
from numpy.typing import ArrayLike

from antighost._types import Index, Real
from antighost.errors import InputError
from antighost.instrument.array import Array, antenna_pairs
from antighost.instrument.coordinates import Field, tangent_frame
from antighost.instrument.origin import Cells, Origin

SPEED_OF_LIGHT = 299_792_458.0
SIDEREAL_DAY_S = 86_164.0905
_BASELINES_AT_ONCE = 500_000
_MJD_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
_DEFAULT_DAY = datetime(2016, 6, 14, tzinfo=UTC)


def mjd_seconds(moment: datetime) -> float:
    """Seconds since MJD 0, the clock of Measurement Sets. A time without a zone is UTC."""
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - _MJD_ZERO).total_seconds()


def itrf_to_uvw(field: Field, times_mjd_s: ArrayLike) -> Real:
    """Matrices (time, 3, 3) that turn geocentric vectors into J2000 uvw.

    They hold precession, nutation and the Earth's rotation. UT1 is taken for UTC and polar motion as zero,
    so that no table of Earth orientation is needed; that turns the array by under 15 arcseconds.
    """
    days = np.atleast_1d(np.asarray(times_mjd_s, float)) / 86_400
    celestial_to_terrestrial = erfa.c2t06a(erfa.DJM0, days, erfa.DJM0, days, 0.0, 0.0)
    return field.frame @ celestial_to_terrestrial.transpose(0, 2, 1)


def transit_mjd_s(array: Array, field: Field, after_mjd_s: float) -> float:
    """The next time at which the field's right ascension crosses the array's meridian."""
    on_equator = itrf_to_uvw(Field(field.ra_rad, 0.0), after_mjd_s)[0, 2]
    hour_angle = array.site.longitude_rad - np.arctan2(on_equator[1], on_equator[0])
    return after_mjd_s + float(-hour_angle / (2 * np.pi) % 1) * SIDEREAL_DAY_S


@dataclass(frozen=True, eq=False)
class Observation:
    """The sampling of an observation.

    `antenna_uvw_m` has shape (time, antenna, 3); baseline pq has the uvw of antenna p less that of q.
    `weights` has shape (time, channel, baseline) over `antenna_pairs`, is zero for a flagged or missing
    visibility, and is None when all are equal. Without `w_term`, w is taken as zero throughout.

    `field` is the phase centre, and `pointing` the beam's centre where that differs. `origin` says which
    real time steps and channels these samples stand for, and is None if they are the real ones.
    """

    array: Array
    field: Field
    times_mjd_s: Real
    integration_s: float
    frequencies_hz: Real
    antenna_uvw_m: Real
    weights: Real | None = None
    w_term: bool = True
    pointing: Field | None = None
    origin: Origin | None = None

    @classmethod
    def from_geometry(cls, array: Array, field: Field, origin: Origin) -> Observation:
        """With uvw from the antennas' positions, and the same weight on every real visibility."""
        times, sizes = origin.times_mjd_s, origin.channel_samples.sizes
        uvw, integration_s = _antenna_uvw_m(array, field, times), origin.times.typical_width
        even = cls(array, field, times, integration_s, origin.frequencies_hz, uvw, origin=origin)
        if np.ptp(sizes) == 0:
            return even
        return replace(even, weights=np.broadcast_to(sizes[:, None].astype(np.float32), even.shape))

    @cached_property
    def sampling(self) -> Origin:
        """`origin`, or that of an observation which is its own."""
        if self.origin is not None:
            return self.origin
        n_times, n_channels, _ = self.shape
        times = Cells.in_one_part(self.times_mjd_s, self.integration_s)
        channels = Cells.in_one_part(
            self.frequencies_hz, float(np.ptp(self.frequencies_hz)) / max(1, n_channels - 1)
        )
        return Origin.coarse(times, channels, n_times, n_channels)

    @property
    def shape(self) -> tuple[int, int, int]:
        """(time, channel, baseline)."""
        n = self.array.n_antennas
        return len(self.times_mjd_s), len(self.frequencies_hz), n * (n - 1) // 2

    @property
    def centre_frequency_hz(self) -> float:
        return float(np.mean(self.frequencies_hz))

    @property
    def effective_uvw_m(self) -> Real:
        """`antenna_uvw_m` as phases are computed from it: with w zeroed unless `w_term` is set."""
        return self.antenna_uvw_m * np.array([1.0, 1.0, float(self.w_term)])

    @property
    def baseline_uvw_m(self) -> Real:
        """Shape (time, baseline, 3), from `effective_uvw_m`."""
        p, q = antenna_pairs(self.array.n_antennas)
        uvw = self.effective_uvw_m
        return uvw[:, p] - uvw[:, q]

    @property
    def zeniths(self) -> Real:
        """The array's zenith as a unit vector in uvw, shape (time, 3)."""
        site = self.array.site
        return (
            itrf_to_uvw(self.field, self.times_mjd_s)
            @ tangent_frame(site.longitude_rad, site.latitude_rad)[2]
        )

    @property
    def elevations_rad(self) -> Real:
        """Of the field centre, shape (time,)."""
        return np.arcsin(np.clip(self.zeniths[:, 2], -1, 1))

    def select_times(self, times: slice | Index) -> Observation:
        return replace(
            self,
            times_mjd_s=self.times_mjd_s[times],
            antenna_uvw_m=self.antenna_uvw_m[times],
            weights=None if self.weights is None else self.weights[times],
            origin=self.origin and replace(self.origin, time_samples=self.origin.time_samples[times]),
        )

    def weighted(self, factors: np.ndarray) -> Observation:
        """With the weights multiplied by factors that broadcast to (time, channel, baseline)."""
        weights = np.broadcast_to(factors, self.shape) * (1.0 if self.weights is None else self.weights)
        return replace(self, weights=weights)

    def within(
        self,
        shortest_m: float | None = None,
        longest_m: float | None = None,
        shortest_lambda: float | None = None,
        longest_lambda: float | None = None,
    ) -> Observation:
        """The same observation with no weight outside a range of projected baseline lengths."""
        if all(limit is None for limit in (shortest_m, longest_m, shortest_lambda, longest_lambda)):
            return self
        wavelengths_m = SPEED_OF_LIGHT / self.frequencies_hz[:, None]
        lowest = np.maximum(shortest_m or 0.0, (shortest_lambda or 0.0) * wavelengths_m)
        highest = np.minimum(
            np.inf if longest_m is None else longest_m,
            np.inf if longest_lambda is None else longest_lambda * wavelengths_m,
        )
        p, q = antenna_pairs(self.array.n_antennas)
        uv = self.antenna_uvw_m[:, None, :, 0] + 1j * self.antenna_uvw_m[:, None, :, 1]
        inside, step = np.empty(self.shape, bool), max(1, _BASELINES_AT_ONCE // len(p))
        for start in range(0, len(uv), step):
            block = uv[start : start + step]
            lengths = np.abs(block.take(p, axis=2) - block.take(q, axis=2))
            inside[start : start + step] = (lengths >= lowest) & (lengths <= highest)
        return self.weighted(inside)


def _antenna_uvw_m(array: Array, field: Field, times_mjd_s: Real) -> Real:
    offsets = array.positions_m - array.positions_m.mean(axis=0)
    return offsets @ itrf_to_uvw(field, times_mjd_s).transpose(0, 2, 1)


def track_times(
    array: Array, field: Field, n_times: int, integration_s: float, start_mjd_s: float | None
) -> Real:
    """The middles of the time steps. Without a start, they centre on the field's transit of 14 June 2016."""
    if start_mjd_s is None:
        start_mjd_s = transit_mjd_s(array, field, mjd_seconds(_DEFAULT_DAY)) - n_times * integration_s / 2
    return start_mjd_s + (np.arange(n_times) + 0.5) * integration_s


def require_risen(observation: Observation) -> None:
    highest = observation.elevations_rad.max()
    if highest <= 0:
        raise InputError(
            f"The field stays below the horizon of {observation.array.name} (elevation "
            f"{np.degrees(highest):.1f}° at best). Check the declination, the start time and the array's "
            "site."
        )


def observe(
    array: Array,
    field: Field,
    *,
    frequencies_hz: ArrayLike,
    n_times: int,
    integration_s: float,
    start_mjd_s: float | None = None,
    w_term: bool = True,
    steps: Index | None = None,
) -> Observation:
    """Track a field, keeping all `n_times` integrations of `track_times` or only these `steps`."""
    times = track_times(array, field, n_times, integration_s, start_mjd_s)
    times = times if steps is None else times[steps]
    frequencies, uvw = np.atleast_1d(np.asarray(frequencies_hz, float)), _antenna_uvw_m(array, field, times)
    observation = Observation(array, field, times, integration_s, frequencies, uvw, w_term=w_term)
    require_risen(observation)
    return observation
