"""Where the first-order ghosts fall and how bright they are: Secs. 4.3 to 4.6."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from antighost._types import Complex, Real
from antighost.simulation.solve.settings import Calibration
from antighost.theory.first_order import Pair, coefficients
from antighost.theory.tracks import Tracks, rotation

COINCIDENT_RAD = 1e-9


def _stretch(tracks: Tracks, baseline: Pair, pair: Pair) -> Real:
    """(φ_rs / φ_pq) Z, with Z = D T(θ_rs - θ_pq) D⁻¹: Eq. (4.30)."""
    tracks.require_invertible(*baseline)
    d = tracks.foreshortening
    z = d @ rotation(tracks.angle_rad[pair] - tracks.angle_rad[baseline]) @ np.linalg.inv(d)
    return tracks.radius_m[pair] / tracks.radius_m[baseline] * z


def ghost_position(tracks: Tracks, baseline: Pair, pair: Pair, source: Real) -> Real:
    """The (l, m) of the ghost that pair rs leaves on baseline pq: Eq. (4.29), with s₀ as a row."""
    return source @ _stretch(tracks, baseline, pair)


def ghost_phasor(tracks: Tracks, baseline: Pair, pair: Pair, source: Real) -> complex:
    """β, the phase that the tracks' offsets give that ghost: Eq. (4.28)."""
    own, other = (np.array([0.0, tracks.shift_m[b] / tracks.wavelength_m]) for b in (baseline, pair))
    return complex(np.exp(2j * np.pi * (_stretch(tracks, baseline, pair) @ own - other) @ source))


@dataclass(frozen=True, eq=False)
class Pattern:
    """Σ τ exp(-2πi b · s): complex amplitudes τ at positions s of shape (ghost, 2)."""

    positions: Real
    amplitudes: Complex

    @classmethod
    def sum(cls, patterns: Sequence[Pattern]) -> Pattern:
        """All the ghosts of several patterns, with coincident ones added together: Eq. (4.36)."""
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial import KDTree

        positions = np.concatenate([pattern.positions for pattern in patterns])
        tree = KDTree(positions)
        neighbours = tree.sparse_distance_matrix(tree, COINCIDENT_RAD, output_type="coo_matrix")
        neighbours.data[:] = 1
        count, labels = connected_components(neighbours, directed=False)
        amplitudes = np.zeros(count, complex)
        np.add.at(amplitudes, labels, np.concatenate([pattern.amplitudes for pattern in patterns]))
        return cls(positions[np.unique(labels, return_index=True)[1]], amplitudes)

    def __call__(self, uv: Real) -> Complex:
        return np.exp(-2j * np.pi * uv @ self.positions.T) @ self.amplitudes

    def at(self, position: Real) -> complex:
        """The amplitude at one position, which is zero where there is no ghost."""
        return complex(
            self.amplitudes[np.linalg.norm(self.positions - position, axis=1) < COINCIDENT_RAD].sum()
        )

    def inverted(self) -> Pattern:
        """From the pattern of g - 1 to that of 1/g - 1: Eq. (4.39)."""
        return Pattern(self.positions, -self.amplitudes)

    def residual(self, source: Real, ratio: float) -> Pattern:
        """From 1/g - 1 to the residual visibility, by a copy around the unmodelled source: Eq. (4.41)."""
        return Pattern.sum([self, Pattern(self.positions + source, ratio * self.amplitudes)])


def gain_pattern(
    tracks: Tracks, baseline: Pair, source: Real, ratio: float, settings: Calibration
) -> Pattern:
    """The ghosts of g_pq - 1, for a source at (l, m) with `ratio` of the model's flux: Eq. (4.37)."""
    c = coefficients(tracks.n_antennas, settings)
    terms = c.by_pair(tracks.n_antennas, baseline)
    positions = [ghost_position(tracks, baseline, pair, source) for pair in terms]
    amplitudes = [value * ghost_phasor(tracks, baseline, pair, source) for pair, value in terms.items()]
    if c.constant:
        positions.append(np.zeros(2))
        amplitudes.append(c.constant)
    return Pattern.sum([Pattern(np.array(positions), ratio * np.array(amplitudes))])


def baseline_average(patterns: Sequence[Pattern], *, upper_bound: bool = False) -> Pattern:
    """The flux of each ghost in a naturally weighted image of all baselines.

    That is the mean real part, Eqs. (4.42) and (4.44), or as an upper bound the mean modulus, Eq. (4.43).
    """
    part = np.abs if upper_bound else np.real
    return Pattern.sum([Pattern(p.positions, part(p.amplitudes) / len(patterns) + 0j) for p in patterns])
