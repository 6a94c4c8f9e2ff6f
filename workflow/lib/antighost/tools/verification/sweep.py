"""One pass over the data: solve the gains for a given sky, and measure what is left."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from antighost._types import Complex, Real
from antighost.tools.verification import kernels
from antighost.tools.verification.components import Hypothesis
from antighost.tools.verification.dataset import Batch, Dataset
from antighost.tools.verification.fringes import N_SHAPE, Fringes
from antighost.tools.verification.solving import solve_gains

DYNAMIC_RANGE = 1e5
"""Sets hold single precision. No error is quoted as less than the whole sky's flux over this."""


@dataclass(frozen=True, eq=False)
class Residuals:
    """Of one batch. `weighted` is the corrected data less `sky`, times `weights`.

    `pulls` and `curvatures` are those of `kernels.antenna_sums`, and `sums` the last result of
    `kernels.residuals`.
    """

    batch: Batch
    fringes: Fringes
    sky: Complex
    weighted: Complex
    weights: Real
    pulls: Complex
    curvatures: Real
    sums: Real
    n_unconverged: int


@dataclass(eq=False)
class Sweep:
    """Sums over a dataset. A pull is -½ ∂χ²/∂parameter, which the fitted gains leave exact.

    `weights` and the residuals' `mean_squares` have shape (time, channel), `flux_pulls` (component, time,
    term) and `shape_pulls` (component, `N_SHAPE`). `weights` include |g_p g_q|², and `plain_weight` does not.
    `power` is the sky's own Σ w |S|², and `n_gains` counts the gains' free real parameters.
    """

    weights: Real
    mean_squares: Real
    flux_pulls: Real
    shape_pulls: Real
    amplitude_pulls: Real
    rest_pull: float = 0.0
    chi2: float = 0.0
    power: float = 0.0
    plain_weight: float = 0.0
    n_visibilities: int = 0
    n_gains: int = 0
    n_unconverged: int = 0

    @property
    def scatter(self) -> float:
        """The variance of the real part of a residual of unit weight."""
        return self.chi2 / max(1, 2 * self.n_visibilities - self.n_gains - len(self.flux_pulls))

    @property
    def variance(self) -> float:
        """`scatter`, or what the dynamic range allows."""
        return max(self.scatter, self.power / DYNAMIC_RANGE**2, float(np.finfo(np.float32).tiny))

    @property
    def best_scale(self) -> float:
        """The factor on the whole sky that would fit best."""
        return 1 + float(self.amplitude_pulls.sum()) / 2 / self.power


def predict(hypothesis: Hypothesis, fringes: Fringes) -> Complex:
    sky = fringes.visibilities()
    if fringes.batch.rest is not None:
        sky += np.float32(hypothesis.rest_scale) * fringes.batch.rest
    return sky


def with_amplitudes(hypothesis: Hypothesis, gains: Complex) -> Complex:
    """(..., antenna) gains times the steady amplitudes."""
    return gains if hypothesis.amplitudes is None else gains * hypothesis.amplitudes.astype(np.float32)


def _solve_gains(hypothesis: Hypothesis, batch: Batch, sky: Complex, gains: Complex) -> int:
    """Improve the batch's part of `gains` in place, and count the solutions that did not converge."""
    n_antennas = gains.shape[1]
    if hypothesis.amplitudes is not None:
        sky = sky * kernels.baseline_gains(
            with_amplitudes(hypothesis, np.ones((1, n_antennas), np.complex64))
        )
    cross, power = kernels.normal_terms(batch.data, batch.weights, sky, batch.local)
    solution = solve_gains(cross, power, gains[batch.span], hypothesis.full_complex)
    gains[batch.span] = solution.gains
    return int(np.count_nonzero(~solution.converged))


def _residuals(hypothesis: Hypothesis, fringes: Fringes, gains: Complex, solving: bool) -> Residuals:
    batch, sky = fringes.batch, predict(hypothesis, fringes)
    n_unconverged = _solve_gains(hypothesis, batch, sky, gains) if solving else 0
    products = kernels.baseline_gains(with_amplitudes(hypothesis, gains[batch.solutions]))
    weighted, weights, sums = kernels.residuals(batch.data, batch.weights, sky, products)
    pulls, curvatures = kernels.antenna_sums(sky, weighted, weights, gains.shape[1])
    return Residuals(batch, fringes, sky, weighted, weights, pulls, curvatures, sums, n_unconverged)


def sweep(
    data: Dataset,
    hypothesis: Hypothesis,
    gains: Complex | None = None,
    *,
    solving: bool,
    look: Callable[[Residuals], Any] = lambda residuals: None,
    keep: Callable[[Any], None] = lambda seen: None,
) -> Sweep:
    """If `solving`, the (solution, antenna) gains are solved in place, starting from their values or from 1.

    `look` sees each batch's residuals in a worker thread, and `keep` gets its results in order.
    """
    coverage, components = data.coverage, hypothesis.components
    if gains is None:
        gains = data.unit_gains().copy() if solving else data.unit_gains()

    def work(batch: Batch) -> tuple[Any, ...]:
        left = _residuals(hypothesis, Fringes(components, batch, coverage.spectral_basis), gains, solving)
        rest_pull = 0.0 if batch.rest is None else float(np.vdot(batch.rest, left.weighted).real)
        solved = np.count_nonzero(batch.by_solution(left.curvatures), axis=1)
        n_gains = np.maximum(0, (1 + hypothesis.full_complex) * solved - 1).sum() if solving else 0
        counts = int(n_gains), left.n_unconverged, float(batch.weights.sum())
        pulls = *left.fringes.pulls(left.weighted), left.pulls.real.sum(axis=0, dtype=float), rest_pull
        return batch.steps, batch.channels, left.sums, counts, pulls, look(left)

    total = Sweep(
        np.zeros(coverage.plane_weights.shape),
        np.zeros(coverage.plane_weights.shape),
        np.zeros(components.flux_jy.shape),
        np.zeros((len(components), N_SHAPE)),
        np.zeros(coverage.n_antennas),
    )
    for steps, channels, (chi2, weights, power, count), counts, pulls, seen in data.each_batch(work):
        total.weights[steps, channels] = weights
        total.mean_squares[steps, channels] = chi2 / np.maximum(count, 1)
        total.chi2 += chi2.sum()
        total.power += power.sum()
        total.n_visibilities += int(count.sum())
        total.n_gains += counts[0]
        total.n_unconverged += counts[1]
        total.plain_weight += counts[2]
        times, index = np.unique(steps, return_inverse=True)
        total.flux_pulls[:, times] += np.tensordot(np.eye(len(times))[index], pulls[0], (0, 0)).swapaxes(0, 1)
        total.shape_pulls += pulls[1]
        total.amplitude_pulls += pulls[2]
        total.rest_pull += pulls[3]
        keep(seen)
    return total
