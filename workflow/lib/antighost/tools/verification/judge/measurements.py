"""The measurements behind each verdict: sums over the components of a candidate or of a new source."""

from dataclasses import dataclass

import numpy as np

from antighost._types import Index, Real
from antighost.tools.verification import thresholds
from antighost.tools.verification.judge.caveats import noise_bias
from antighost.tools.verification.search.analysis import Analysis
from antighost.tools.verification.search.blends import memberships
from antighost.tools.verification.search.growth import significance, variability, variance_near


@dataclass(frozen=True, eq=False)
class Row:
    """`direction` is the listed one, and `fitted` that of the brightest of its `members`.

    The light curves have one value for each time step. `model_jy` is on the scale of `after_jy`.
    `variance` is that of the residuals near it, for unit weight.
    """

    name: str
    found: bool
    direction: Real
    fitted: Real
    members: Index
    listed_jy: float
    model_jy: float
    before_jy: float
    after_jy: float
    sigma_jy: float
    variance: float
    floor: float
    varies: bool
    before_curve_jy: Real
    after_curve_jy: Real
    sigma_curve_jy: Real

    @property
    def error_jy(self) -> float:
        """With the `floor` of the flux scale, which has no say in whether a source is there."""
        return float(np.hypot(self.sigma_jy, self.floor * self.after_jy))

    @property
    def peak_step(self) -> int:
        return int(np.nanargmax(self.after_curve_jy / self.sigma_curve_jy))

    @property
    def sigmas(self) -> float:
        """Of the mean flux, or of the best time step of a source that varies."""
        peak = self.after_curve_jy[self.peak_step] / self.sigma_curve_jy[self.peak_step]
        return max(self.after_jy / self.sigma_jy, peak if self.varies else -np.inf)

    @property
    def modelled(self) -> bool:
        return self.model_jy > abs(self.after_jy) / 2


def measure(analysis: Analysis) -> list[Row]:
    """A row for each candidate, and then for each new source, brightest first."""
    before, after, candidates = analysis.before, analysis.after, analysis.candidates
    components, coverage, bias = after.components, after.coverage, noise_bias(analysis)
    owners, weights = memberships(before, after, candidates), after.sweep.weights.sum(axis=1)
    by_step = np.sqrt(weights.sum() / np.where(weights > 0, weights, np.nan))
    scale, sigmas = after.fit.hypothesis.model_scale(coverage), significance(after)
    covariance = after.fit.flux_covariance

    def varies(members: Index, sigma_jy: float, formal: float) -> bool:
        """Against the row's whole error, with what the antennas and the flux scale add to it."""
        free = members[components.varies[members]]
        if not len(free) or sigmas[free].max() < thresholds.REAL_SIGMAS:
            return False
        floor_jy = analysis.scale.floor * after.flux_jy[members].sum()
        return bool(variability(after, (sigma_jy**2 + floor_jy**2) / formal)[free].any())

    def row(members: Index, name: str, found: bool, direction: Real | None, listed_jy: float) -> Row:
        brightest = members[np.abs(after.flux_jy[members]).argmax()]
        variance = variance_near(after, after.image, components.directions[brightest])
        formal = abs(covariance[np.ix_(members, members)].sum())  # for residuals of unit variance
        sigma_jy = float(np.sqrt(variance * formal + analysis.jackknife.excess_jy2(members, variance)))
        # The residuals at the other members are those at the brightest, over again.
        others = members[members != brightest]
        curves = [
            each.light_curves_jy[brightest] + each.components.flux_jy[others, :, 0].sum(axis=0)
            for each in (before, after)
        ]
        return Row(
            name,
            found,
            components.directions[brightest] if direction is None else direction,
            components.directions[brightest],
            members,
            listed_jy,
            scale * float(components.model_jy[members].sum()),
            float(before.flux_jy[members].sum()),
            float(after.flux_jy[members].sum()) / bias,
            sigma_jy,
            variance,
            analysis.scale.floor,
            varies(members, sigma_jy, formal),
            curves[0],
            curves[1] / bias,
            sigma_jy * by_step,
        )

    rows = []
    for i, twin in enumerate(candidates.twins(coverage)):
        members, found = np.flatnonzero(owners == twin), bool(candidates.found[i])
        if not len(members):
            members = np.array([components.distances(candidates.directions[i]).argmin()])
        listed = None if found else candidates.directions[i]
        rows.append(row(members, candidates.names[i], found, listed, float(candidates.listed_jy[i])))

    new, beam_rad = np.flatnonzero((owners == -1) & (sigmas > 0)), coverage.focus.resolution_rad
    new = new[np.argsort(-after.flux_jy[new])]
    while len(new):
        near = components[new].distances(components.directions[new[0]]) < beam_rad
        unlisted_jy = analysis.model.unlisted_jy @ (
            np.linalg.norm(analysis.model.unlisted_directions - components.directions[new[0]], axis=1)
            < beam_rad
        )
        if (
            unlisted_jy * scale < after.flux_jy[new[0]]
        ):  # or else it only corrects a faint source of the model
            rows.append(row(new[near], "", True, None, np.nan))
        new = new[~near]
    return rows
