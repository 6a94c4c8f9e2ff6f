"""The sampling of the data, and the angular scales that follow from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from antighost._types import Index, Mask, Real
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import SPEED_OF_LIGHT, Observation
from antighost.measurement.focus import Focus

MOST_SPECTRAL_TERMS = 4
_DRAWN = 4000
_GAP = 1.5  # in time steps: a longer pause starts a new scan
# The shortest 30% of the baselines set the scale of the coarsest image that anybody would make.
SHORT_QUANTILE = 0.3


@dataclass(frozen=True, eq=False)
class Coverage:
    """`observation` has every channel, once for each of the `n_hands` that are solved apart, and no weights.

    The weights are summed over baselines in `plane_weights` (time, channel), and over channels in
    `track_weights` (time, baseline). Channels with the same number in `windows` may share a gain,
    and so may time steps with the same number in `scan_numbers`, unless there is a pause between them.
    """

    observation: Observation
    windows: Index
    scan_numbers: Index
    n_hands: int
    channel_width_hz: float
    plane_weights: Real
    track_weights: Real

    @property
    def n_antennas(self) -> int:
        return self.observation.array.n_antennas

    @cached_property
    def scans(self) -> Index:
        """A number for each time step, which it shares with those that may have the same gain."""
        pauses = np.diff(self.observation.times_mjd_s) > _GAP * self.observation.integration_s
        return np.r_[0, np.cumsum(pauses | (np.diff(self.scan_numbers) != 0))]

    @cached_property
    def live_antennas(self) -> Mask:
        """Those that have any weight."""
        pairs = np.array(antenna_pairs(self.n_antennas))[:, self.track_weights.any(axis=0)]
        return np.isin(np.arange(self.n_antennas), pairs)

    @cached_property
    def spectral_basis(self) -> Real:
        """Polynomials of shape (channel, term), orthonormal under the weights. The first is 1."""
        frequencies, weights = self.observation.frequencies_hz, self.plane_weights.sum(axis=0)
        count = min(MOST_SPECTRAL_TERMS, len(np.unique(frequencies[weights > 0])))
        x = (frequencies - frequencies.mean()) / (np.ptp(frequencies) or 1.0)
        powers = np.vander(x, count, increasing=True)
        triangle = np.linalg.qr(powers * np.sqrt(weights / weights.sum())[:, None], mode="r")
        return powers @ np.linalg.inv(triangle * np.sign(np.diag(triangle))[:, None])

    def spectral_terms(self, flux_jy: Real) -> Real:
        """The terms that best match spectra of shape (source, channel)."""
        weights = self.plane_weights.sum(axis=0)
        return flux_jy * (weights / weights.sum()) @ self.spectral_basis

    @cached_property
    def time_shares(self) -> Real:
        """Each time step's share of the weight."""
        return self.plane_weights.sum(axis=1) / self.plane_weights.sum()

    @cached_property
    def imitated(self) -> Real:
        """The share of a source that an amplitude and a phase for each antenna imitate in each time step.

        They follow a baseline as far as it holds the weight of its antennas, so one large dish raises it.
        """
        p, q = antenna_pairs(self.n_antennas)
        shares = np.zeros(len(self.track_weights))
        for step in np.flatnonzero(self.track_weights.any(axis=1)):
            weights = self.track_weights[step].astype(float)
            totals = np.bincount(np.r_[p, q], np.tile(weights, 2)) + np.finfo(float).tiny
            shares[step] = 1 - np.average(
                (1 - weights / totals[p]) * (1 - weights / totals[q]), weights=weights
            )
        return shares

    @cached_property
    def leverages(self) -> Real:
        """`imitated`, over its mean."""
        return self.imitated / (self.imitated @ self.time_shares)

    @cached_property
    def focus(self) -> Focus:
        centre = np.array([self.observation.centre_frequency_hz])
        return Focus(replace(self.observation, frequencies_hz=centre, weights=self.track_weights[:, None]))

    @cached_property
    def drawn_uvw(self) -> Real:
        """Baselines in wavelengths, drawn in proportion to their weights."""
        random, observation = np.random.default_rng(0), self.observation
        cumulative = np.cumsum(self.track_weights, dtype=float)
        drawn = np.searchsorted(cumulative, random.random(_DRAWN) * cumulative[-1], side="right")
        time, baseline = np.unravel_index(drawn, self.track_weights.shape)
        by_channel = self.plane_weights.sum(axis=0)
        frequencies = random.choice(observation.frequencies_hz, _DRAWN, p=by_channel / by_channel.sum())
        p, q = antenna_pairs(self.n_antennas)
        uvw_m = observation.antenna_uvw_m[time, p[baseline]] - observation.antenna_uvw_m[time, q[baseline]]
        return uvw_m * frequencies[:, None] / SPEED_OF_LIGHT

    @cached_property
    def lengths(self) -> Real:
        """The projected lengths of `drawn_uvw`."""
        return np.hypot(self.drawn_uvw[:, 0], self.drawn_uvw[:, 1])

    @cached_property
    def beam_rad(self) -> float:
        """Positions closer than this may be one source in the user's image, whose weights we do not know."""
        return max(self.focus.resolution_rad, 0.25 / float(np.quantile(self.lengths, SHORT_QUANTILE)))

    @cached_property
    def sharpness_rad(self) -> float:
        """The offset that turns a typical fringe by one radian."""
        return 1 / (2 * np.pi * float(np.sqrt(np.mean(self.lengths**2) / 2)))
