"""Two-source ghost fluxes at any A₂/A₁, from real solves. This goes beyond the paper.

The gains depend only on the N phases of the unmodelled source at the antennas. A ghost's amplitude is thus a
Fourier coefficient of 1/g_pq on that N-torus, the same for every layout without redundancy. It is integrated
by scrambled Sobol sequences, whose scatter gives the error.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import repeat
from math import perm
from typing import Literal

import numpy as np
from scipy.stats import qmc

from antighost._types import Complex, Real
from antighost.errors import InputError
from antighost.instrument.array import MAX_ANTENNAS
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.solve.stefcal import solve_point_sources
from antighost.theory.first_order import LINE_GHOSTS

# Each ghost's power of the phasors a_p and a_q of its baseline, and of those of further antennas.
_POWERS = {
    "primary": (0, 0),
    "secondary": (1, -1),
    "anti_ghost": (-1, 1),
    "proto": (1, 0, -1),
    "proto_anti": (-1, 0, 1),
    "deutero": (0, 0, 1, -1),
}
ALL_GHOSTS = tuple(_POWERS)
_SEQUENCES = 16
_FIRST_SAMPLES = 256
_PHASORS_AT_ONCE = 2**16
_PHASORS_AT_MOST = 2**26
_HOPELESS_SHARE = 0.01
_MOST_ANTENNAS_DENSE = 512
# Student's t for 99% with one degree of freedom fewer than there are sequences.
_CONFIDENCE = 2.95


@dataclass(frozen=True)
class ExactFluxes:
    """Signed % of A₂ in the map of 1/g - 1 (`gain`) and in the corrected residuals (`residual`).

    Each error is the half-width of a 99% confidence interval, also in % of A₂.
    """

    gain: dict[str, float]
    residual: dict[str, float]
    gain_error: dict[str, float]
    residual_error: dict[str, float]
    n_solutions: int
    n_unconverged: int


def _sum_over_distinct(*factors: Complex) -> Complex:
    """Σ f₁[p] f₂[q] … over all choices of different antennas, by inclusion and exclusion."""
    *rest, last = factors
    if not rest:
        return last.sum(axis=1)
    if len(rest) == 1:
        return rest[0].sum(axis=1) * last.sum(axis=1) - np.einsum("sp,sp->s", rest[0], last)
    repeats = (_sum_over_distinct(*rest[:i], rest[i] * last, *rest[i + 1 :]) for i in range(len(rest)))
    return _sum_over_distinct(*rest) * last.sum(axis=1) - sum(repeats)


def _harmonics(phasors: Complex, gains: Complex, ratio: float, ghosts: Sequence[str]) -> Real:
    """Sums over the samples of each ghost's share, with shape (gain or residual, ghost)."""
    n, inverse, conjugate = phasors.shape[1], 1 / gains, phasors.conj()
    fringes = {0: np.ones_like(phasors), 1: conjugate, -1: phasors, -2: phasors * phasors}
    fringes[2] = fringes[-2].conj()
    on_one_antenna = np.vdot(inverse, inverse).real - inverse.size

    @cache
    def coefficient(*powers: int) -> float:
        on_p, on_q, *others = (fringes[power] for power in powers)
        if others:
            corrected = _sum_over_distinct(inverse * on_p, inverse.conj() * on_q, *others)
            total = (corrected - _sum_over_distinct(on_p, on_q, *others)).real.sum()
        else:
            # A line ghost's two factors are conjugates, so the sum over pairs is a square less its diagonal.
            after, before = np.einsum("sp,sp->s", inverse, on_p), on_p.sum(axis=1)
            total = (np.vdot(after, after) - np.vdot(before, before)).real - on_one_antenna
        return total / perm(n, len(powers))

    sums = np.empty((2, len(ghosts)))
    for i, ghost in enumerate(ghosts):
        at_p, at_q, *others = _POWERS[ghost]
        gain = coefficient(at_p, at_q, *others)
        # The residual is (1/g - 1)(1 + A₂ a_p ā_q), and a scattered ghost stands on one baseline alone.
        residual = gain + ratio * coefficient(at_p - 1, at_q + 1, *others)
        sums[:, i] = np.array([gain, residual]) / (n * (n - 1) / 2 if others else 1)
    return sums


def _phasors(turns: Real) -> Complex:
    """exp(2πi turns). Single-precision sines are many times faster, and made unit length again after."""
    angles = (2 * np.pi * turns).astype(np.float32)
    phasors = np.empty(angles.shape, complex)
    phasors.real, phasors.imag = np.cos(angles), np.sin(angles)
    phasors *= 1.5 - 0.5 * (phasors.real**2 + phasors.imag**2)
    return phasors


@lru_cache(maxsize=1)
def _fresh_sequences(n_antennas: int, seed: int) -> tuple[list[np.random.Generator], list[qmc.Sobol]]:
    """To be copied. Scrambling is slow, and every value along a curve starts from the same sequences."""
    streams = np.random.default_rng(seed).spawn(_SEQUENCES)
    return streams, [qmc.Sobol(n_antennas, rng=stream) for stream in streams]


def _check(n_antennas: int, ratio: float, ghosts: Sequence[str], settings: Calibration) -> None:
    most = MAX_ANTENNAS if settings.objective == "least-squares" else _MOST_ANTENNAS_DENSE
    fewest = max(3, *(len(_POWERS[ghost]) for ghost in ghosts))
    if not fewest <= n_antennas <= most:
        raise InputError(f"The number of antennas must be from {fewest} to {most}, not {n_antennas}.")
    if not 1e-6 <= ratio <= 1e6:
        raise InputError(f"The flux ratio A2/A1 must be a number from 1e-6 to 1e6, not {ratio}.")


def exact_fluxes(
    n_antennas: int,
    ratio: float,
    settings: Calibration,
    *,
    ghosts: Sequence[str] = LINE_GHOSTS,
    accuracy_percent: float = 0.05,
    max_solutions: int | None = None,
    start: Literal["unit", "random"] = "unit",
    seed: int = 0,
    threads: int = 1,
    accuracy_points: float | None = None,
) -> ExactFluxes:
    """The ghosts of an unmodelled source with `ratio` of the modelled one's apparent flux.

    Samples double until every error is under `accuracy_percent` (of A₂) or `max_solutions` is reached, or
    until it is plain that many solves do not converge. Each solve starts from unit gains, or from random
    phases. `accuracy_points` is another name for `accuracy_percent`.
    """
    if accuracy_points is not None:
        accuracy_percent = accuracy_points
    _check(n_antennas, ratio, ghosts, settings)
    max_solutions = max_solutions or _PHASORS_AT_MOST // n_antennas
    streams, sequences = deepcopy(_fresh_sequences(n_antennas, seed))
    batch_limit = 2 ** max(3, int(np.log2(_PHASORS_AT_ONCE / n_antennas)))
    fluxes = np.array([1.0, ratio])
    sums, unconverged = np.zeros((_SEQUENCES, 2, len(ghosts))), np.zeros(_SEQUENCES, int)

    def extend(i: int, count: int) -> None:
        batch = min(count, batch_limit)
        phasors = np.ones((batch, 2, n_antennas), complex)
        for _ in range(count // batch):
            unmodelled = phasors[:, 1] = _phasors(sequences[i].random(batch))
            initial = _phasors(streams[i].random(unmodelled.shape)) if start == "random" else None
            solution = solve_point_sources(phasors, fluxes, 1, settings, initial=initial)
            sums[i] += _harmonics(unmodelled, solution.gains, ratio, ghosts)
            unconverged[i] += np.count_nonzero(~solution.converged)

    done = 0
    while True:
        more = done or _FIRST_SAMPLES
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(extend, range(_SEQUENCES), repeat(more)))
        done += more
        estimates = 100 * sums / (done * ratio)
        errors = _CONFIDENCE * estimates.std(axis=0, ddof=1) / np.sqrt(_SEQUENCES)
        hopeless = unconverged.sum() > _HOPELESS_SHARE * done * _SEQUENCES
        if errors.max() <= accuracy_percent or hopeless or 2 * done * _SEQUENCES > max_solutions:
            break
    gain, residual, gain_error, residual_error = (
        dict(zip(ghosts, row.tolist(), strict=True)) for row in (*estimates.mean(axis=0), *errors)
    )
    return ExactFluxes(gain, residual, gain_error, residual_error, done * _SEQUENCES, int(unconverged.sum()))
