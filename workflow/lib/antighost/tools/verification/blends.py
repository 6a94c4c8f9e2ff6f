"""Which components a detection stands for, when several lie within its beam.

A source finder blends neighbours, so a detection stands for whatever gave most of its flux. A ghost beside a
fainter source is a ghost, and that source gets a row of its own. Beside a brighter source, it is that source.
"""

from dataclasses import replace

import numpy as np

from antighost._types import Index
from antighost.tools.verification.candidates import Candidates
from antighost.tools.verification.components import Hypothesis
from antighost.tools.verification.dataset import Dataset
from antighost.tools.verification.fit import fit
from antighost.tools.verification.growth import APART_BEAMS, significance
from antighost.tools.verification.inspection import Inspection
from antighost.tools.verification.parameters import Parameters

_SURE_SIGMAS = 3.0


def with_ghosts_left_behind(data: Dataset, seen: Inspection) -> Hypothesis | None:
    """Where a detection's component has moved onto a faint source, and away from a brighter ghost."""
    components, coverage = seen.components, seen.coverage
    offsets = np.linalg.norm(components.directions - components.home, axis=1)
    moved = np.flatnonzero(
        (offsets > APART_BEAMS * coverage.focus.resolution_rad)
        & (components.detection >= 0)
        & ~(components.modelled | components.varies)
    )
    if not len(moved):
        return None

    def split(which: Index) -> Hypothesis:
        released, fresh = components.released(which)
        return seen.fit.hypothesis.with_components(released + fresh)

    sky = replace(split(moved), full_complex=False, amplitudes=None)
    as_calibrated = fit(data, sky, solving=False, free=Parameters.of(data, sky, shapes=False), most_steps=2)
    before_jy = as_calibrated.hypothesis.components.mean_jy(coverage)
    brighter = before_jy[len(components) :] > np.maximum(before_jy[moved], seen.flux_jy[moved])
    return split(moved[brighter]) if brighter.any() else None


def memberships(before: Inspection, seen: Inspection, candidates: Candidates) -> Index:
    """The candidate that each component belongs to: -1 for a new source, and -2 for a part of the model.

    A component joins a neighbour within a beam, since a source with structure still gets one row. A
    detection with no flux at its listed place, before or after, takes a new source within its reach.
    """
    components, beam_rad = seen.components, seen.coverage.focus.resolution_rad
    owners, sure = components.detection.copy(), significance(seen) > _SURE_SIGMAS
    near, most_jy = components.distances(components.directions), np.maximum(before.flux_jy, seen.flux_jy)
    ghostly = ~sure & ~components.modelled & (before.flux_jy > _SURE_SIGMAS * seen.sigma_jy)
    for k in np.argsort(-np.abs(seen.flux_jy)):
        if owners[k] != -1:
            continue
        # The model's sources join only each other, and never a detection of something else.
        hosts = (owners != -1) & (components.modelled if components.modelled[k] else True)
        hosts &= ~(ghostly & (before.flux_jy > most_jy[k]) & (near[k] > APART_BEAMS * beam_rad))
        distances = np.where(hosts & (near[k] < np.where(sure, 1.2, 0.8) * beam_rad), near[k], np.inf)
        if np.isfinite(distances).any():
            owners[k] = owners[distances.argmin()]
        elif components.modelled[k]:
            owners[k] = -2

    stays, ghost_jy = (
        np.bincount(owners[owners >= 0], values[owners >= 0], len(candidates))
        for values in (sure, ghostly * before.flux_jy)
    )
    # The user's image may be far coarser than the data, and blend a ghost with a brighter source.
    reach_rad = np.where(ghost_jy > 0, seen.coverage.beam_rad, candidates.reach_rad)
    for k in np.flatnonzero((owners == -1) & sure) if len(candidates) else []:
        distances = np.linalg.norm(candidates.directions - components.directions[k], axis=1) / reach_rad
        distances[(stays > 0) | (ghost_jy > most_jy[k])] = np.inf
        if distances.min() < 1:
            owners[k] = distances.argmin()
    return owners
