"""The Gauss-Newton curvature of χ² in the sky's parameters, with the gains eliminated.

For Jacobians J of the sky and K of one interval's gains it is the Schur complement
Σ JᵀJ - JᵀK (KᵀK)⁻¹ KᵀJ. That costs (parameters)² a visibility, so it comes from a sample of the intervals.
Only the steps and the errors depend on it: the minimum is set by the exact pulls.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from antighost._types import Complex, Index, Real
from antighost.instrument.array import antenna_pairs
from antighost.tools.verification import kernels
from antighost.tools.verification.components import Hypothesis
from antighost.tools.verification.dataset import Dataset, in_parallel
from antighost.tools.verification.fringes import Fringes, envelopes, slopes_of_n
from antighost.tools.verification.parameters import Parameters
from antighost.tools.verification.sweep import predict, with_amplitudes

_VISIBILITIES = 40_000
_SOLUTIONS = (32, 256)
_PLANES_PER_SOLUTION = 6
_ELEMENTS_AT_ONCE = 2_000_000
# Single precision cannot measure a curvature under this share of what it would be with the gains known.
_RIDGE = 2e-5
_STIFF = 100.0


@dataclass(frozen=True, eq=False)
class Curvature:
    """For unit total weight. `matrix` is divided by `scales` on both sides, which makes it of order one."""

    matrix: Real
    scales: Real

    def step(self, pulls: Real, damping: float) -> Real:
        damped = self.matrix + (_RIDGE + damping) * np.eye(len(pulls))
        return np.linalg.solve(damped, pulls / self.scales) / self.scales

    @cached_property
    def inverse(self) -> Real:
        return np.linalg.inv(self.matrix + _RIDGE * np.eye(len(self.matrix))) / np.outer(
            self.scales, self.scales
        )

    @property
    def diagonal(self) -> Real:
        return (np.diag(self.matrix) + _RIDGE) * self.scales**2


def _jacobian(
    fringes: Fringes, plane: int, sky: Complex, free: Parameters, flux_jy: Real, incidence: sparse.csr_array
) -> Complex:
    """∂S/∂parameter on one plane, with shape (parameter, baseline)."""
    components, batch = fringes.components, fringes.batch
    used = np.flatnonzero(free.table.any(axis=1))
    fringe = kernels.baseline_gains(np.ascontiguousarray(fringes.phasors[plane].T[used]))
    extended = components.moments[used].any(axis=1)
    if extended.any():
        fringe[extended] *= envelopes(components.moments[used][extended], batch.moment_factors[:, plane])
    row, column = np.nonzero(free.table[used])
    jacobian, owner, kind = fringe[row], used[row], column - free.n_terms

    flux, position, moment = kind < 0, (kind == 0) | (kind == 1), kind > 1
    jacobian[flux] *= fringes.basis[plane, column[flux], None].astype(np.float32)
    uvw = batch.baseline_uvw[:, plane]
    slopes = slopes_of_n(components.directions)[owner[position], kind[position], None].astype(np.float32)
    turns = (uvw[kind[position]] + slopes * uvw[2]) * flux_jy[owner[position], None]
    jacobian[position] *= np.complex64(-2j * np.pi) * turns
    if moment.any():
        jacobian[moment] *= batch.moment_factors[kind[moment] - 2, plane] * flux_jy[owner[moment], None]
    rest = [batch.rest[plane, None]] if free.rest and batch.rest is not None else []
    return np.concatenate([jacobian, *rest, *([abs(incidence).toarray() * sky] if free.amplitudes else [])])


def _chosen(data: Dataset) -> list[Index]:
    """A few planes of each of some solutions, as places in the dataset."""
    random = np.random.default_rng(0)
    count = int(np.clip(_VISIBILITIES // data.n_baselines, *_SOLUTIONS))
    solutions = data.spread(count)
    planes = max(_PLANES_PER_SOLUTION, count // len(solutions))
    starts, ends = np.searchsorted(data.solutions, [solutions, solutions + 1])
    return [
        start + np.sort(random.permutation(end - start)[:planes])
        for start, end in zip(starts, ends, strict=True)
    ]


def curvature(
    data: Dataset, hypothesis: Hypothesis, gains: Complex, free: Parameters, *, solving: bool
) -> Curvature:
    components, coverage, n = hypothesis.components, data.coverage, data.coverage.n_antennas
    p, q = antenna_pairs(n)
    baselines = np.arange(len(p))
    signs = np.repeat(np.array([1, -1], np.float32), len(p))
    incidence = sparse.csr_array((signs, (np.r_[p, q], np.r_[baselines, baselines])), (n, len(p)))
    # The sample may miss a flare, so a flare counts throughout with its mean square.
    typical_jy = np.sqrt(components.flux_jy[..., 0] ** 2 @ coverage.time_shares).astype(np.float32)
    size = int(free.table.sum()) + free.rest + n * free.amplitudes
    # Fringes turn by 1e5 radians a radian, and the squares of such numbers would leave single precision.
    units = np.ones(free.table.shape)
    units[:, free.n_terms :] = coverage.sharpness_rad ** np.array([1, 1, 2, 2, 2])
    units = np.r_[units[free.table], np.ones(size - free.table.sum())]

    def of_solutions(group: list[Index]) -> tuple[Real, Real, float]:
        plain, absorbed, weight = np.zeros((size, size)), [], 0.0
        batch = data.batch(np.concatenate(group))
        fringes = Fringes(components, batch, coverage.spectral_basis)
        products = kernels.baseline_gains(with_amplitudes(hypothesis, gains[batch.solutions]))
        roots, sky = np.sqrt(batch.weights) * np.abs(products), predict(hypothesis, fringes)
        flux_jy = np.where(components.varies, typical_jy, fringes.flux_jy)
        waiting: list[Real] = []
        for solution in np.unique(batch.solutions):
            planes = np.flatnonzero(batch.solutions == solution)
            coupling = np.zeros((size, len(p)), np.complex64)
            for plane in planes.tolist():
                jacobian = _jacobian(fringes, plane, sky[plane], free, flux_jy[plane], incidence)
                jacobian *= units[:, None].astype(np.float32) * roots[plane]
                waiting.append(jacobian.view(np.float32))
                if solving:
                    coupling += jacobian * (sky[plane].conj() * roots[plane])
                if len(waiting) * jacobian.size > _ELEMENTS_AT_ONCE or plane == len(sky) - 1:
                    stacked, waiting = np.hstack(waiting), []
                    plain += stacked @ stacked.T
            power = np.sum(np.abs(sky[planes] * roots[planes]) ** 2, axis=0, dtype=float)
            if solving and power.any():
                absorbed.append(_absorbed(incidence, power, coupling.imag, -1))
                if hypothesis.full_complex:
                    absorbed.append(_absorbed(abs(incidence), power, coupling.real, 1))
        weight += float(np.sum(roots**2, dtype=float))
        stacked = np.vstack([np.zeros((0, size)), *absorbed])
        return plain, stacked.T @ stacked, weight

    chosen = _chosen(data)
    n_groups = min(len(chosen), max(data.threads, sum(map(len, chosen)) * len(p) // _VISIBILITIES))
    groups = [chosen[start::n_groups] for start in range(n_groups)]
    plain, absorbed, weight = np.zeros((size, size)), np.zeros((size, size)), np.finfo(float).tiny
    for part in in_parallel(of_solutions, groups, data.threads):
        plain, absorbed, weight = plain + part[0], absorbed + part[1], weight + part[2]
    lengths = np.sqrt(np.diag(plain))
    lengths[lengths == 0] = np.sqrt(weight)
    matrix, scales = (plain - absorbed) / np.outer(lengths, lengths), lengths / units / np.sqrt(weight)
    for gauge in _gauges(data, hypothesis, free, size):
        normal = gauge / scales
        matrix += _STIFF * np.outer(normal, normal) / (normal @ normal)
    return Curvature(matrix, scales)


def _absorbed(incidence: sparse.csr_array, power: Real, coupling: Real, sign: int) -> Real:
    """(KᵀK)^(-1/2) KᵀJ for one interval's phases (sign -1) or amplitudes (+1)."""
    n = incidence.shape[0]
    links = np.zeros((n, n))
    links[antenna_pairs(n)] = power
    links += links.T
    degrees = links.sum(axis=1)
    normal = np.diag(degrees * (1 + 1e-6) + 1e-9 * degrees.max()) + sign * links
    return linalg.solve_triangular(
        np.linalg.cholesky(normal), incidence @ coupling.T, lower=True, check_finite=False
    )


def _gauges(data: Dataset, hypothesis: Hypothesis, free: Parameters, size: int) -> list[Real]:
    """The combinations of parameters that a step must keep, since gains could stand in for them."""
    gauges: list[np.ndarray] = []
    model_jy = hypothesis.components.model_jy * free.table[:, 0]
    if hypothesis.full_complex and model_jy.any():
        gauges.append(np.bincount(free.mean_flux_index.clip(0), model_jy, size))
    if free.amplitudes and hypothesis.amplitudes is not None:
        live = np.array(antenna_pairs(data.coverage.n_antennas))[:, data.coverage.track_weights.any(axis=0)]
        own = hypothesis.amplitudes * np.isin(np.arange(data.coverage.n_antennas), live)
        gauges.append(np.r_[np.zeros(size - len(own)), own])
    return gauges
