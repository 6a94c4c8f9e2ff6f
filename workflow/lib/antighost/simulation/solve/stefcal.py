"""Batches of gain solutions."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache

import numpy as np

from antighost._types import Complex, Index, Mask, Real
from antighost.errors import ConvergenceWarning, InputError
from antighost.instrument.array import antenna_pairs
from antighost.simulation.solve import kernels
from antighost.simulation.solve.settings import Calibration

_OBJECTIVE_CODES = {
    "least-squares": kernels.LEAST_SQUARES,
    "quartical": kernels.RESCALED_DATA,
    "casa": kernels.UNIT_AMPLITUDE,
}
_VISIBILITIES_AT_ONCE = 500_000
_PARTS_PER_THREAD = 2


@dataclass(frozen=True, eq=False)
class Solution:
    """Gains of shape (solution, antenna), each known up to one common phase, and how each solve ended."""

    gains: Complex
    iterations: Index
    converged: Mask

    @classmethod
    def starting_from(cls, initial: Complex | None, count: int, n_antennas: int) -> Solution:
        gains = np.empty((count, n_antennas), complex)
        gains[:] = 1 if initial is None else initial
        return cls(gains, np.zeros(count, np.int64), np.zeros(count, bool))

    def part(self, rows: slice) -> tuple[Complex, Index, Mask]:
        return self.gains[rows], self.iterations[rows], self.converged[rows]


def warn_unconverged(count: int, total: int) -> None:
    if count:
        message = f"{count} of {total} gain solutions did not converge, and their last gains were used."
        warnings.warn(message, ConvergenceWarning, stacklevel=3)


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads)


# A forked process inherits the pools but none of their threads, and would wait for those for ever.
os.register_at_fork(after_in_child=_pool.cache_clear)


def _in_parts(work: Callable[[slice], None], count: int, threads: int) -> None:
    if threads == 1:
        work(slice(None))
        return
    size = kernels.LANES * (count // (kernels.LANES * threads * _PARTS_PER_THREAD) + 1)
    parts = iter([slice(start, start + size) for start in range(0, count, size)])

    def drain() -> None:
        for part in parts:
            work(part)

    # The calling thread works too, since a sleeping one takes as long to wake as hundreds of solves.
    helpers = [_pool(threads - 1).submit(drain) for _ in range(threads - 1)]
    drain()
    for helper in helpers:
        helper.result()


def solve(
    data: Complex,
    model: Complex,
    n_antennas: int,
    settings: Calibration,
    *,
    weights: Real | None = None,
    initial: Complex | None = None,
    threads: int = 1,
) -> Solution:
    """Minimise Σ w |r_pq - g_p ḡ_q m_pq|² for each solution: Eqs. (2.1) and (2.3).

    The sum is over the whole matrix, so a baseline counts twice and an autocorrelation once.

    `data`, `model` and `weights` have shape (solution, sample, baseline), over `antenna_pairs`, with the
    autocorrelations if the settings use them. A weight of zero is a flag: what lies under it is not read.
    The solve starts from `initial`, or from unit gains, and an antenna without data keeps that gain.
    """
    autocorrelations = settings.uses_autocorrelations
    n_baselines = n_antennas * (n_antennas + (1 if autocorrelations else -1)) // 2
    shapes = {data.shape, model.shape, data.shape if weights is None else weights.shape}
    if len(shapes) > 1 or data.ndim != 3 or data.shape[2] != n_baselines:
        raise InputError(f"Data, model and weights must all have shape (solution, sample, {n_baselines}).")
    data, model = np.ascontiguousarray(data, complex), np.ascontiguousarray(model, complex)
    weights = np.empty((0, 0, 0)) if weights is None else np.ascontiguousarray(weights, float)
    solution = Solution.starting_from(initial, len(data), n_antennas)
    keep_phases = settings.objective == "casa"

    def work(rows: slice) -> None:
        kernels.solve_dense(
            data[rows],
            model[rows],
            weights[rows],
            *solution.part(rows),
            _OBJECTIVE_CODES[settings.objective],
            settings.mode == "phase-only" and not keep_phases,
            autocorrelations,
            float(settings.tolerance),
            settings.max_iterations,
        )

    _in_parts(work, len(data), threads)
    if keep_phases:
        solution.gains[:] = np.exp(1j * np.angle(solution.gains))
    return solution


def solve_point_sources(
    phasors: Complex,
    fluxes: Real,
    n_modelled: int,
    settings: Calibration,
    *,
    initial: Complex | None = None,
    threads: int = 1,
) -> Solution:
    """Calibrate R = Σ_k A_k a_k a_kᴴ, with equal weights, against its first `n_modelled` terms.

    `phasors` holds the a_k, with shape (solution, source, antenna). Against one modelled source, least
    squares needs no visibilities and costs O(N) a step; any other case goes through `solve`.
    """
    count, _, n_antennas = phasors.shape
    solution = Solution.starting_from(initial, count, n_antennas)
    if n_modelled == 1 and settings.objective == "least-squares":
        ratios = np.asarray(fluxes[1:] / fluxes[0], float)

        def work(rows: slice) -> None:
            kernels.solve_low_rank(
                np.ascontiguousarray(phasors[rows], complex),
                ratios,
                *solution.part(rows),
                settings.mode == "phase-only",
                settings.uses_autocorrelations,
                float(settings.tolerance),
                settings.max_iterations,
            )

        _in_parts(work, count, threads)
        return solution

    p, q = antenna_pairs(n_antennas, autocorrelations=settings.uses_autocorrelations)
    step = max(kernels.LANES, _VISIBILITIES_AT_ONCE // len(p))
    for start in range(0, count, step):
        rows = slice(start, start + step)
        terms = phasors[rows] * fluxes[:, None]
        terms = terms.take(p, axis=2) * phasors[rows].conj().take(q, axis=2)
        data, model = terms.sum(axis=1, keepdims=True), terms[:, :n_modelled].sum(axis=1, keepdims=True)
        part = solve(data, model, n_antennas, settings, initial=solution.gains[rows], threads=threads)
        for whole, values in zip(solution.part(rows), part.part(slice(None)), strict=True):
            whole[:] = values
    return solution
