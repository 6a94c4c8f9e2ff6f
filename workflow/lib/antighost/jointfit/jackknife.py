"""Errors from leaving out a part of the array. A source is in all antennas, and a fault seldom is."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import stats

from antighost._types import Index, Real
from antighost.instrument.array import antenna_pairs
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.fit import Fit, fit
from antighost.jointfit.parameters import Parameters

_MOST_PARTS = 10
_CHANCE = 0.01  # that noise alone widens an error


def _excess(values: Real, variances: Real) -> float:
    """Under noise alone, leaving data out changes a value by just the variance that it adds to it."""
    if not (len(values) > 1 and variances[0] > 0):
        return 0.0
    added = np.maximum(variances[1:] - variances[0], variances[0] / len(variances))
    chi2 = (values[1:] - values[0]) ** 2 / added
    return float(variances[0] * (chi2.mean() - 1)) if chi2.sum() > stats.chi2.isf(_CHANCE, len(chi2)) else 0.0


@dataclass(frozen=True, eq=False)
class Jackknife:
    """The components' fluxes and (l, m) `places`, and their covariances for residuals of unit variance.

    The first entry is for the whole array, and each later one lacks one of the `parts`, which list antennas.
    """

    flux_jy: Real
    covariances: Real
    places: Real
    place_variances: Real
    parts: tuple[Index, ...] = ()

    def _sums(self, members: Index, variance: float) -> tuple[Real, Real]:
        covariances = self.covariances[:, members[:, None], members]
        return self.flux_jy[:, members].sum(axis=1), variance * np.abs(covariances.sum(axis=(1, 2)))

    def without_parts(self, members: Index) -> tuple[Real, Real]:
        """What leaving out each part adds to these components' summed flux, and the factor on its error."""
        flux_jy, variances = self._sums(members, 1.0)
        return flux_jy[1:] - flux_jy[0], np.sqrt(variances[1:] / variances[0])

    def excess_jy2(self, members: Index, variance: float) -> float:
        """What the variance of these components' summed flux lacks, if the parts disagree about it."""
        return _excess(*self._sums(members, variance))

    def excess_rad(self, component: int, variance: float) -> float:
        """The same for the error of a position, along either axis. Stations' own beams shift a source."""
        both = zip(self.places[:, component].T, variance * self.place_variances[:, component].T, strict=True)
        return float(np.sqrt(np.mean([_excess(*each) for each in both])))


def jackknife(data: Visibilities, fitted: Fit) -> Jackknife:
    """Solve the gains afresh without each antenna, or each tenth of them, and step the sky once."""
    sky, coverage = fitted.hypothesis, data.coverage
    free = Parameters.of(data, sky, shapes=False)
    free = replace(free, n_shared=0, varies=np.zeros_like(free.varies))
    points = sky.with_components(sky.components.changed(slice(None), resolved=False))
    moving = replace(Parameters.of(data, points, only=sky.components.moves), varies=free.varies)
    antennas, (p, q) = np.flatnonzero(coverage.live_antennas), antenna_pairs(coverage.n_antennas)
    parts = [antennas[:0], *(antennas[i::_MOST_PARTS] for i in range(min(len(antennas), _MOST_PARTS)))]
    masks = [np.isin(p, part) | np.isin(q, part) for part in parts]
    usable = [i for i, mask in enumerate(masks) if coverage.track_weights[:, ~mask].any()]
    fits, moved = [], []
    for i in usable:
        stepped = partial(
            fit, replace(data, left_out=masks[i]), sky, solving=fitted.solving, small_sigmas=np.inf
        )
        fits.append(own := stepped(fitted.gains, free=free))
        moved.append(stepped(own.gains, free=moving) if moving.size else own)
    return Jackknife(
        np.array([each.hypothesis.components.mean_jy(coverage) for each in fits]),
        np.array([each.flux_covariance for each in fits]),
        np.array([each.hypothesis.components.directions[:, :2] for each in moved]),
        np.array([each.place_variances for each in moved]),
        tuple(parts[i] for i in usable[1:]),
    )
