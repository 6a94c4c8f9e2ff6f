"""The detections to judge, and the components that stand for each."""

from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Index, Mask, Real
from antighost.instrument.beam import NoBeam
from antighost.instrument.sky import Sky
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import ResidualDiagnostics
from antighost.jointfit.fit import fit
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.sky.components import Components, moments_of
from antighost.simulation.visibilities import Sources
from antighost.tools.verification.search.growth import significance

_ON_A_SOURCE_BEAMS = 0.6
_SAME_PLACE = 0.3  # of the coverage's sharpness


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each may really be up to `reach_rad` from its listed place. `found` ones come from no catalogue."""

    names: tuple[str, ...]
    directions: Real
    listed_jy: Real
    moments: Real
    reach_rad: Real
    size_rad: Real
    found: Mask

    @classmethod
    def listed(cls, sky: Sky, coverage: Coverage) -> "Candidates":
        sources = Sources.from_sky(sky, coverage.observation, NoBeam())
        reach = np.maximum(
            coverage.beam_rad, np.maximum(3 * np.nan_to_num(sky.position_error_rad), sky.major_rad / 2)
        )
        reach = np.minimum(reach, np.maximum(3 * coverage.beam_rad, sky.major_rad / 2))
        return cls(
            sky.names,
            sources.directions,
            sky.flux_jy,
            moments_of(sources),
            reach,
            sky.major_rad,
            np.zeros(len(sky), bool),
        )

    def with_found(self, directions: Real, coverage: Coverage) -> "Candidates":
        count = len(directions)
        return Candidates(
            self.names + ("",) * count,
            np.vstack([self.directions, directions]),
            np.r_[self.listed_jy, np.full(count, np.nan)],
            np.vstack([self.moments, np.zeros((count, 3))]),
            np.r_[self.reach_rad, np.full(count, coverage.beam_rad)],
            np.r_[self.size_rad, np.zeros(count)],
            np.r_[self.found, np.ones(count, bool)],
        )

    def __len__(self) -> int:
        return len(self.names)

    def twins(self, coverage: Coverage) -> Index:
        """For each, the first one at the same place."""
        apart = np.linalg.norm(self.directions[:, None] - self.directions, axis=2)
        twins = np.arange(len(self))
        for i in range(len(self)):
            twins[i] = twins[np.argmax(apart[i] < _SAME_PLACE * coverage.sharpness_rad)]
        return twins


def attach(components: Components, candidates: Candidates, coverage: Coverage, first: int = 0) -> Components:
    """Give each candidate from `first` on the components under it, or else a new one."""
    own = np.flatnonzero(candidates.twins(coverage) == np.arange(len(candidates)))
    own = own[own >= first]
    if not len(own):
        return components
    beam_rad = coverage.focus.resolution_rad
    distances = components.distances(candidates.directions[own])
    within = np.maximum(_ON_A_SOURCE_BEAMS * beam_rad, candidates.size_rad[own])[:, None]
    distances = np.where((distances < within) & (components.detection < 0), distances, np.inf)
    claimed = np.isfinite(distances).any(axis=0)
    components = components.changed(claimed, detection=own[distances.argmin(axis=0)][claimed])
    on_top = (components.detection == own[:, None]) & (distances < _ON_A_SOURCE_BEAMS * beam_rad)
    bare = own[~on_top.any(axis=1)]
    return components + replace(Components.points(coverage, candidates.directions[bare]), detection=bare)


def with_listed_sizes(
    data: Visibilities, diagnostics: ResidualDiagnostics, candidates: Candidates
) -> Hypothesis | None:
    """Where the catalogue's size fits clearly better than a point, which may see almost none of the flux."""
    components, hypothesis = diagnostics.components, diagnostics.fit.hypothesis
    large = np.append(candidates.size_rad, 0)[components.detection] > 2 * data.coverage.focus.resolution_rad
    large &= ~components.modelled & ~components.extended
    if not large.any():
        return None
    moments = candidates.moments[components.detection]
    sized = hypothesis.with_components(components.changed(large, moments=moments[large]))
    fitted = fit(data, sized, diagnostics.fit.gains, most_steps=3)
    sigmas = fitted.hypothesis.components.mean_jy(data.coverage) / np.sqrt(
        np.diag(fitted.flux_covariance) * diagnostics.variance
    )
    better = large & (sigmas > np.maximum(significance(diagnostics), 2) + 1)
    if not better.any():
        return None
    flux_jy = fitted.hypothesis.components.flux_jy[better]
    return hypothesis.with_components(components.changed(better, moments=moments[better], flux_jy=flux_jy))
