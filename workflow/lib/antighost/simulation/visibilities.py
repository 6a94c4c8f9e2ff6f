"""The measurement equation: r_pq = Σ_k A_k a_kp ā_kq, with antenna phasors a_kp = exp(-2πi b_p · s_k)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from antighost._types import Complex, Real
from antighost.instrument.array import antenna_pairs
from antighost.instrument.beam import Beam
from antighost.instrument.coordinates import tangent_frame
from antighost.instrument.observation import SPEED_OF_LIGHT, Observation
from antighost.instrument.sky import Sky

Progress = Callable[[float], None]
"""Told the fraction of some work that is done."""

_ELEMENTS_AT_ONCE = 500_000


def part_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """The progress of a piece of work that takes the whole from one fraction to another."""
    return None if progress is None else lambda fraction: progress(start + (end - start) * fraction)


@dataclass(frozen=True, eq=False)
class Sources:
    """Sources as the array sees them.

    `directions` is (l, m, n - 1) with shape (source, 3), and `apparent_jy` has shape (source, channel).
    `axes_rad`, of shape (source, 2, 3), holds each Gaussian's major and minor FWHM as vectors in uvw.
    `on_mjd_s`, of shape (source, 2), is when each switches on and off, and None if all are steady.
    """

    directions: Real
    apparent_jy: Real
    axes_rad: Real
    on_mjd_s: Real | None = None

    @classmethod
    def points(cls, directions: ArrayLike, apparent_jy: ArrayLike) -> Sources:
        """Point sources with flat spectra."""
        directions = np.asarray(directions, float).reshape(-1, 3)
        return cls(
            directions, np.asarray(apparent_jy, float).reshape(-1, 1), np.zeros((len(directions), 2, 3))
        )

    @classmethod
    def from_sky(cls, sky: Sky, observation: Observation, beam: Beam) -> Sources:
        """A catalogue of intrinsic fluxes, seen through the beam."""
        field, frequencies = observation.field, observation.frequencies_hz
        directions = field.direction(sky.ra_rad, sky.dec_rad)
        power = np.stack([beam.power(directions, frequency) for frequency in frequencies], axis=1)
        east, north, _ = np.moveaxis(tangent_frame(sky.ra_rad, sky.dec_rad) @ field.frame.T, 1, 0)
        angles = sky.angles_from_north(field)[:, None]
        sin, cos = np.sin(angles), np.cos(angles)
        major = sky.major_rad[:, None] * (sin * east + cos * north)
        minor = sky.minor_rad[:, None] * (cos * east - sin * north)
        return cls(directions, sky.flux_at(frequencies) * power, np.stack([major, minor], axis=1))

    def __len__(self) -> int:
        return len(self.directions)

    @property
    def mean_apparent_jy(self) -> Real:
        return self.apparent_jy.mean(axis=1)

    def select(self, sources: ArrayLike) -> Sources:
        kept = np.arange(len(self))[np.asarray(sources, None if np.size(sources) else int)]
        on_mjd_s = None if self.on_mjd_s is None else self.on_mjd_s[kept]
        return Sources(self.directions[kept], self.apparent_jy[kept], self.axes_rad[kept], on_mjd_s)

    def on_fraction(self, observation: Observation, times: slice = slice(None)) -> Real:
        """The part of each time step for which each source is on: shape (time, source)."""
        middles, width = observation.times_mjd_s[times, None], observation.integration_s
        if self.on_mjd_s is None:
            return np.broadcast_to(1.0, (len(middles), len(self)))
        on, off = (np.clip((edge - middles) / width, -0.5, 0.5) for edge in self.on_mjd_s.T)
        # The clock resolves a microsecond, which must not leave a trace of a source in the next step.
        return np.round(off - on, 4)

    def total_jy(self, observation: Observation) -> Real:
        """What an autocorrelation sees: shape (time, channel), or one that broadcasts to it."""
        if self.on_mjd_s is None:
            return self.apparent_jy.sum(axis=0)[None]
        return self.on_fraction(observation) @ self.apparent_jy

    def with_flux(self, mean_apparent_jy: ArrayLike) -> Sources:
        """The same sources with other, flat, fluxes."""
        return replace(self, apparent_jy=np.asarray(mean_apparent_jy, float).reshape(-1, 1))


def antenna_phasors(uvw_wavelengths: Real, directions: Real, *, single: bool = False) -> Complex:
    """a = exp(-2πi b · s), with shape (..., antenna, source), in double or in `single` precision."""
    if single:  # whole turns are taken out first, which leaves the digits for the rest
        turns = uvw_wavelengths @ -directions.T
        turns -= np.rint(turns)
        phase = turns.astype(np.float32) * np.float32(2 * np.pi)
    else:
        phase = uvw_wavelengths @ (-2 * np.pi * directions.T)
    phasors = np.empty(phase.shape, np.complex64 if single else complex)
    np.cos(phase, out=phasors.real)
    np.sin(phase, out=phasors.imag)
    return phasors


def blocks(
    observation: Observation, width: int, progress: Progress | None = None
) -> Iterator[tuple[slice, int, Real]]:
    """Walk an observation in pieces small enough for arrays of shape (time, antenna, width).

    Yields the time steps, the channel, and the antennas' uvw in wavelengths.
    """
    uvw_m = observation.effective_uvw_m
    n_times, n_antennas, _ = uvw_m.shape
    step = max(1, _ELEMENTS_AT_ONCE // (n_antennas * max(width, n_antennas)))
    for channel, frequency in enumerate(observation.frequencies_hz):
        for start in range(0, n_times, step):
            times = slice(start, start + step)
            yield times, channel, uvw_m[times] * (frequency / SPEED_OF_LIGHT)
            if progress:
                progress((channel + min(1, (start + step) / n_times)) / observation.shape[1])


@njit(cache=True, nogil=True, fastmath=True)
def _sum_gaussians(phasors: Complex, fluxes: Real, major: Real, minor: Real) -> Complex:
    """Σ_k A_k a_kp ā_kq exp(-π² (x² + y²) / 4 ln 2), x and y being the baseline times the two FWHM."""
    n_times, n_antennas, n_sources = phasors.shape
    total = np.zeros((n_times, n_antennas * (n_antennas - 1) // 2), np.complex128)
    for t in range(n_times):
        b = 0
        for p in range(n_antennas):
            for q in range(p + 1, n_antennas):
                value = 0j
                for k in range(n_sources):
                    extent = (major[t, p, k] - major[t, q, k]) ** 2 + (minor[t, p, k] - minor[t, q, k]) ** 2
                    if extent < 10:  # beyond this, under 1e-15 of the flux is left
                        flux = fluxes[t, k] * np.exp(-(np.pi**2) / (4 * np.log(2)) * extent)
                        value += flux * phasors[t, p, k] * phasors[t, q, k].conjugate()
                total[t, b] = value
                b += 1
    return total


def visibilities(observation: Observation, sources: Sources, progress: Progress | None = None) -> Complex:
    """Cross-correlations of shape (time, channel, baseline). Points cost one matrix product a time step."""
    total = np.zeros(observation.shape, complex)
    n_antennas = observation.array.n_antennas
    upper = np.ravel_multi_index(antenna_pairs(n_antennas), (n_antennas, n_antennas))
    fluxes = np.broadcast_to(sources.apparent_jy, (len(sources), observation.shape[1]))
    extended = sources.axes_rad.any(axis=(1, 2))
    for times, channel, uvw in blocks(observation, len(sources), progress):
        flux = sources.on_fraction(observation, times) * fluxes[:, channel]
        if not extended.all():
            a = antenna_phasors(uvw, sources.directions[~extended])
            matrices = (a * flux[:, None, ~extended]) @ a.conj().transpose(0, 2, 1)
            total[times, channel] = matrices.reshape(len(a), -1).take(upper, axis=1)
        if extended.any():
            a = antenna_phasors(uvw, sources.directions[extended])
            major, minor = (uvw @ sources.axes_rad[extended, axis].T for axis in (0, 1))
            total[times, channel] += _sum_gaussians(a, flux[:, extended], major, minor)
    return total
