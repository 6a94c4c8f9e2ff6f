"""What lies at each detection: sources of the model, a flare that the scenario knows, or another's ghost."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from antighost._types import Index, Real
from antighost.measurement.focus import Focus
from antighost.simulation.visibilities import Sources
from antighost.tools.prediction.candidates import Candidate

# Two positions match within three times their error, but within no less and no more than this many beams.
_MATCH_BEAMS = (0.6, 3.0)
# A detection covers what lies within this many of its own full widths, as they are in the image.
_COVERED_WIDTHS = 0.8


def covering(detections: Sources, directions: Real, resolution_rad: float) -> Index:
    """For each direction, the detection that covers it best, or -1. One may cover all of a resolved model."""
    owner, least = np.full(len(directions), -1), np.full(len(directions), _COVERED_WIDTHS**2)
    axes = detections.axes_rad[..., :2]
    shapes = resolution_rad**2 * np.eye(2) + axes.transpose(0, 2, 1) @ axes
    reach = _COVERED_WIDTHS * np.sqrt(np.trace(shapes, axis1=1, axis2=2))
    for i, near in enumerate(KDTree(directions).query_ball_point(detections.directions, reach)):
        if near:
            offsets = (directions[near] - detections.directions[i])[:, :2]
            widths = np.sum(offsets @ np.linalg.inv(shapes[i]) * offsets, axis=1)
            owner[near] = np.where(widths < least[near], i, owner[near])
            least[near] = np.minimum(widths, least[near])
    return owner


@dataclass(frozen=True, eq=False)
class Match:
    """A ghost on which a detection lies, and the direction in which to measure that ghost."""

    ghost: Candidate
    direction: Real


def ghosts_at(ghosts: list[Candidate], sources: Sources, error_rad: Real, focus: Focus) -> dict[int, Match]:
    """The sources that lie on a ghost of a brighter one, each with the first such ghost in the list.

    A w-term can smear a ghost along an arc, so any part of that counts.
    """
    tree, flux = KDTree(sources.directions), np.abs(sources.mean_apparent_jy)
    nearest, furthest = np.multiply(_MATCH_BEAMS, focus.resolution_rad)
    matches: dict[int, Match] = {}
    for ghost in ghosts:
        arc = focus.images(ghost.vector)
        arc = arc[np.isfinite(arc).all(axis=1)]
        near = {i for found in tree.query_ball_point(arc, 2 * furthest) for i in found} - matches.keys()
        near = {i for i in near if flux[i] < flux[ghost.parent]}
        peak = focus.brightest(ghost.vector) if near else ghost.vector
        for i in near:
            direction = sources.directions[i]
            reach = np.clip(3 * np.hypot(error_rad[i], error_rad[ghost.parent]), nearest, furthest)
            if np.linalg.norm(direction - peak) <= reach:
                matches[i] = Match(ghost, peak)
            elif np.linalg.norm(direction - arc, axis=1).min() <= reach:
                matches[i] = Match(ghost, direction)
    return matches
