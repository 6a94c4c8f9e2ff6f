"""Antenna uvw coordinates from the baselines' stored ones."""

import warnings
from pathlib import Path

import numpy as np

from antighost._types import Index, Mask, Real
from antighost.errors import InputWarning
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import itrf_to_uvw

_TOLERANCE = 0.01
_RIDGE = 1e-10
_LONGEST_BASELINE_M = 1e9


class UvwFit:
    """A least-squares fit, for each time step, of the antennas' departures from their geometric uvw.

    Fitting departures leaves the geometry in place wherever rows are missing, and lets a row that is an
    average over time serve each step that it covers. Only the normal equations are kept, not the rows.
    """

    def __init__(self, field: Field, positions_m: Real, times_s: Real) -> None:
        self.field, self.positions_m, self.times_s = field, positions_m, times_s
        n = len(positions_m)
        self._counts = np.zeros((len(times_s), n, n), np.float32)
        # For the stored and the geometric baselines: sums by antenna, and products with each other.
        self._sums = np.zeros((len(times_s), n, 2, 3))
        self._products = np.zeros((2, 2))
        self._mix: Real | None = None

    def add(self, steps: Index, times_s: Real, first: Index, second: Index, uvw_m: Real) -> None:
        """Rows with their time step, their own time, their antennas and their stored UVW."""
        times, index = np.unique(times_s, return_inverse=True)
        baselines = self.positions_m[second] - self.positions_m[first]
        geometric = np.einsum("rij,rj->ri", itrf_to_uvw(self.field, times)[index], baselines)
        both = np.stack([uvw_m, geometric], axis=1)
        usable = (np.abs(both) < _LONGEST_BASELINE_M).all(axis=(1, 2)) & uvw_m.any(axis=1)
        steps, first, second, both = steps[usable], first[usable], second[usable], both[usable]
        np.add.at(self._counts, (steps, first, second), 1)
        np.add.at(self._sums, (steps, second), both)
        np.subtract.at(self._sums, (steps, first), both)
        self._products += np.einsum("rai,rbi->ab", both, both)

    def geometric(self, antennas: Mask, steps: slice = slice(None)) -> Real:
        """The uvw that these antennas' positions imply, shape (time, antenna, 3)."""
        positions = self.positions_m[antennas]
        return (positions - positions.mean(axis=0)) @ itrf_to_uvw(self.field, self.times_s[steps]).transpose(
            0, 2, 1
        )

    def _departures(self, step: int, antennas: Mask, residuals: Real) -> Real:
        counts = self._counts[step]
        links = (counts + counts.T)[np.ix_(antennas, antennas)].astype(float)
        degrees = links.sum(axis=1)
        # The ridge holds each connected group of antennas at its geometric mean.
        return np.linalg.solve(np.diag(degrees + _RIDGE * (1 + degrees.max())) - links, residuals)

    def of_step(self, step: int) -> Real:
        """The uvw in a step whose rows have been added, from the column if `solve` has trusted that."""
        everyone = np.ones(len(self.positions_m), bool)
        uvw_m = self.geometric(everyone, slice(step, step + 1))[0]
        if self._mix is None:
            return uvw_m
        return uvw_m + self._departures(step, everyone, np.einsum("a,nai->ni", self._mix, self._sums[step]))

    def solve(self, antennas: Mask, path: Path) -> Real:
        """The fitted uvw, in the sign of the geometry whichever sign the set uses."""
        if not self._products[0, 0]:
            _warn(f"{path}: the UVW column is empty, so uvw come from the antenna positions.")
            return self.geometric(antennas)
        mix = np.array([-1.0 if self._products[0, 1] < 0 else 1.0, -1.0])
        residuals = np.einsum("a,tnai->tni", mix, self._sums[:, antennas])
        departures = np.array([self._departures(step, antennas, each) for step, each in enumerate(residuals)])
        mismatch = mix @ self._products @ mix / self._products[1, 1]
        unexplained = mismatch - np.sum(departures * residuals) / self._products[1, 1]
        if unexplained > _TOLERANCE**2:
            _warn(
                f"{path}: the UVW column does not close around triangles of antennas, so uvw come from the "
                "antenna positions. Recompute the column."
            )
            return self.geometric(antennas)
        if mismatch > _TOLERANCE**2:
            _warn(
                f"{path}: the UVW column differs by {np.sqrt(mismatch):.0%} from what the antenna positions, "
                "times and phase centre imply. The column is used; check those, or recompute it."
            )
        self._mix = mix
        return self.geometric(antennas) + departures


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
