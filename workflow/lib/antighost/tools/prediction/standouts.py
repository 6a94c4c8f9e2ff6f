"""Ghosts that stand out in the map, at places that the first-order theory does not name."""

import numpy as np
from scipy.spatial import KDTree

from antighost._types import Real
from antighost.measurement.imaging.photometry import offset_of_maximum, robust_rms
from antighost.tools.prediction.maps import GhostMap

# To stand out, a peak needs this share of the brightest ghost listed, and this many times the map's scatter.
NOTABLE_SHARE, _LEAST_SIGMAS = 0.25, 5.0
_MOST_PEAKS = 24
_LARGEST_DENOMINATOR, _FURTHEST_MULTIPLE = 6, 6


def threshold_jy(picture: GhostMap, brightest_jy: float) -> float:
    return max(NOTABLE_SHARE * brightest_jy, _LEAST_SIGMAS * robust_rms(picture.apparent))


def unlisted_peaks(picture: GhostMap, least_jy: float, listed: Real, resolution_rad: float) -> Real:
    """The directions of the highest peaks of either sign that lie over a beam from those listed.

    Some will be sidelobes of what is listed.
    """
    values, grid = picture.apparent, picture.grid
    inner = values[1:-1, 1:-1]
    rows, columns = np.nonzero((inner > least_jy) | (inner < -least_jy))
    patches = np.abs(np.lib.stride_tricks.sliding_window_view(values, (3, 3))[rows, columns])
    tops = np.flatnonzero(patches[:, 1, 1] >= patches.max(axis=(1, 2), initial=0))
    reach, tree, found = max(resolution_rad, 2 * grid.pixel_rad), KDTree(listed), np.empty((0, 3))
    for i in tops[np.argsort(-patches[tops, 1, 1])]:
        peak = grid.direction_of(np.array([rows[i], columns[i]]) + 1 + offset_of_maximum(patches[i]))
        if tree.query(peak)[0] > reach and not np.any(np.linalg.norm(found - peak, axis=1) < reach):
            found = np.vstack([found, peak])
            if len(found) == _MOST_PEAKS:
                break
    return found


def lies_on_line(peak: Real, mirror: Real, parent: Real, resolution_rad: float) -> bool:
    """Whether a peak lies at a simple multiple or fraction of the way from a model source to a parent."""
    denominators = np.arange(1, _LARGEST_DENOMINATOR + 1)
    step = (parent - mirror)[:2]
    along = (peak - mirror)[:2] @ step / max(float(step @ step), resolution_rad**2)
    fractions = np.round(along * denominators) / denominators
    misses = np.linalg.norm((peak - mirror)[:2] - fractions[:, None] * step, axis=1)
    return bool(abs(along) <= _FURTHEST_MULTIPLE and misses.min() < resolution_rad / 2)
