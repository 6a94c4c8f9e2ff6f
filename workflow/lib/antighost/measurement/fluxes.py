"""Fluxes of point sources at known positions, measured in the weighted visibilities."""

import numpy as np

from antighost._types import Complex, Index, Real
from antighost.errors import InputError
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import Observation
from antighost.simulation.visibilities import Progress, Sources, antenna_phasors, blocks, part_of

_BASELINES_AT_ONCE = 20_000


def total_weight(observation: Observation) -> float:
    weights = observation.weights
    total = float(np.prod(observation.shape) if weights is None else weights.sum(dtype=float))
    if total == 0:
        raise InputError("No visibility is left to measure or image. Widen the range of baselines.")
    return total


def dirty_flux(
    observation: Observation,
    values: Complex,
    directions: Real,
    progress: Progress | None = None,
    *,
    single: bool = False,
) -> Real:
    """The dirty image at each of (source, 3) directions: Σ w Re(r_pq ā_p a_q) / Σ w, in Jy per beam.

    `single` precision is faster, and good to a millionth of the visibilities' size.
    """
    n_antennas = observation.array.n_antennas
    p, q = antenna_pairs(n_antennas)
    flux, part = np.zeros(len(directions)), np.float32 if single else float
    scale = 1.0 if observation.weights is None or not single else float(observation.weights.max())
    for times, channel, uvw in blocks(observation, len(directions), progress):
        block, a = values[times, channel], antenna_phasors(uvw, directions, single=single)
        upper = np.zeros((len(uvw), n_antennas, n_antennas), a.dtype)
        upper[:, p, q] = (
            block if observation.weights is None else block * (observation.weights[times, channel] / scale)
        )
        flux += np.einsum("tpk,tpk->k", a.view(part), (upper @ a).view(part)).reshape(-1, 2).sum(axis=1)
    return flux * scale / total_weight(observation)


def point_spread(observation: Observation, directions: Real, progress: Progress | None = None) -> Real:
    """What a 1 Jy point at each direction adds to the dirty image at each other: shape (source, source)."""
    n_antennas = observation.array.n_antennas
    overlap = np.zeros((len(directions), len(directions)))
    for times, channel, uvw in blocks(observation, len(directions), progress):
        for step, a in enumerate(antenna_phasors(uvw, directions)):
            if observation.weights is None:
                # With equal weights the sum over baselines is the square of a sum over antennas.
                overlap += (np.abs(a.conj().T @ a) ** 2 - n_antennas) / 2
            else:
                overlap += _weighted_overlap(a, observation.weights[times, channel][step])
    return overlap / total_weight(observation)


def _weighted_overlap(phasors: Complex, weights: Real) -> Real:
    p, q = antenna_pairs(len(phasors))
    used, overlap = np.flatnonzero(weights > 0), np.zeros((phasors.shape[1], phasors.shape[1]))
    for start in range(0, len(used), _BASELINES_AT_ONCE):
        b = used[start : start + _BASELINES_AT_ONCE]
        fringes = phasors[p[b]] * phasors.conj()[q[b]] * np.sqrt(weights[b], dtype=float)[:, None]
        parts = np.concatenate([fringes.real, fringes.imag])
        overlap += parts.T @ parts
    return overlap


def distinguishable(overlap: Real, least_new: float = 0.2) -> Index:
    """Going down a `point_spread` matrix, the positions that earlier ones cannot stand in for.

    A position is kept if `least_new` of its fringe's power is not a combination of those already kept.
    """
    remainder, kept = overlap.copy(), []
    for i in range(len(overlap)):
        if remainder[i, i] >= least_new:
            kept.append(i)
            remainder -= np.outer(remainder[i], remainder[i]) / remainder[i, i]
    return np.array(kept, int)


def fit_from_overlap(overlap: Real, dirty: Real) -> Real:
    """The fluxes that explain a `dirty_flux` through a `point_spread`. NaN where not `distinguishable`."""
    kept, flux = distinguishable(overlap), np.full(len(dirty), np.nan)
    flux[kept] = np.linalg.solve(overlap[np.ix_(kept, kept)], dirty[kept])
    return flux


def fit_and_read(
    observation: Observation, values: Complex, directions: Real, progress: Progress | None = None
) -> tuple[Real, Real]:
    """`fit_points`, and the `dirty_flux` that it is worked out from."""
    overlap = point_spread(observation, directions, part_of(progress, 0.0, 0.7))
    dirty = dirty_flux(observation, values, directions, part_of(progress, 0.7, 1.0))
    return fit_from_overlap(overlap, dirty), dirty


def fit_points(observation: Observation, values: Complex, directions: Real) -> Real:
    """The least-squares fluxes of points at these directions, free of each other's sidelobes.

    A direction that the array cannot tell from earlier ones gets NaN, and its flux goes to those.
    """
    return fit_and_read(observation, values, directions)[0]


def fit_few_points(observation: Observation, values: Complex, directions: Real) -> Real:
    """`fit_points`, with every fringe in memory at once: several times faster for three directions."""
    p, q = antenna_pairs(observation.array.n_antennas)
    overlap, dirty = np.zeros((len(directions),) * 2), np.zeros(len(directions))
    for times, channel, uvw in blocks(observation, len(directions)):
        phasors = np.moveaxis(antenna_phasors(uvw, directions), -1, 0)
        fringes = phasors.take(p, axis=-1) * phasors.conj().take(q, axis=-1)
        weighted = fringes if observation.weights is None else fringes * observation.weights[times, channel]
        # The real part of a complex inner product is the inner product of the real and imaginary parts.
        rows = weighted.reshape(len(directions), -1).view(float)
        overlap += rows @ fringes.reshape(len(directions), -1).view(float).T
        dirty += rows @ values[times, channel].ravel().view(float)
    total = total_weight(observation)
    return fit_from_overlap(overlap / total, dirty / total)


def earliest_unresolved(directions: Real, resolution_rad: float) -> Index:
    """For each direction, the earliest one that the array cannot resolve from it."""
    from scipy.spatial import KDTree

    neighbours = KDTree(directions).query_ball_point(directions, resolution_rad / 4)
    earliest = np.arange(len(directions))
    for i, near in enumerate(neighbours):
        earliest[i] = earliest[min(near)]
    return earliest


def mean_on_fraction(observation: Observation, sources: Sources) -> Real:
    """The part of each source's flux that an image of this observation shows, given when it is on."""
    if sources.on_mjd_s is None:
        return np.ones(len(sources))
    weights = None if observation.weights is None else observation.weights.sum(axis=(1, 2), dtype=float)
    return np.average(sources.on_fraction(observation), axis=0, weights=weights)
