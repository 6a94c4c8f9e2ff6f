"""Variable projection: solve the gains for a fixed sky, then step the sky with the gains eliminated."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Complex, Mask, Real
from antighost.jointfit.curvature import Curvature, measure_curvature
from antighost.jointfit.data.coverage import SHORT_QUANTILE
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.parameters import Parameters
from antighost.jointfit.probes import probe
from antighost.jointfit.sweep import RUNAWAY, Sweep, sweep

MOST_STEPS = 40
_SMALL_CHI2 = 0.5
_FIRST_DAMPING, _MOST_DAMPING = 1e-3, 1e3
_LADDER_FACTOR = 3.0
# Where gains imitate more of a source than this leaves, as with three antennas, its flux would run off.
_LEAST_CURVATURE = 0.02


@dataclass(frozen=True, eq=False)
class Fit:
    """A hypothesis at its least χ², with its gains. `sweep` is from before the last small step."""

    hypothesis: Hypothesis
    gains: Complex
    solving: bool
    free: Parameters
    curvature: Curvature
    sweep: Sweep
    chi2: float
    converged: bool

    @property
    def flux_covariance(self) -> Real:
        """Of the components' mean fluxes, for residuals of unit variance."""
        index = self.free.mean_flux_index
        return self.curvature.inverse[np.ix_(index, index)] / self.sweep.weights.sum()

    @property
    def place_variances(self) -> Real:
        """Of each component's l and m, for residuals of unit variance. Zero if it does not move."""
        table, variances = self.free.table, np.zeros(self.free.table.shape)
        variances[table] = np.diag(self.curvature.inverse)[: table.sum()] / self.sweep.weights.sum()
        return variances[:, self.free.n_terms :][:, :2]

    def flux_steps(self, later: Sweep) -> Real:
        """What the components' mean fluxes still lack, from a later sweep of the same hypothesis."""
        steps = self.curvature.step(self.free.gradient(later) / later.weights.sum(), 0.0)
        return steps[self.free.mean_flux_index] * self.converged

    @property
    def flux_curvatures(self) -> Real:
        """For unit weight, with the other components held. It is 1 for a point that gains cannot imitate."""
        return self.curvature.diagonal[self.free.mean_flux_index]


def _coupled(data: Visibilities, sky: Hypothesis, gains: Complex, free: Parameters, solving: bool) -> Real:
    """The (step, varying, varying) curvature of the free light curves, for unit weight."""
    if not free.varies.any():
        return np.zeros(0)
    sky = sky.with_components(replace(sky.components, varies=free.varies))
    return probe(data, sky, gains, np.zeros((0, 3)), solving=solving).coupled


def _steps_by_time(data: Visibilities, free: Parameters, coupled: Real, swept: Sweep) -> Real:
    """What each time step of the varying components needs beyond the steps in their means.

    They step together, since gains tie a source to its mirror image at every time.
    """
    steps, basis = np.zeros(swept.flux_gradient.shape), data.coverage.spectral_basis
    owners, terms = np.nonzero(free.table[:, : free.n_terms] & free.varies[:, None])
    if not len(owners):
        return steps
    index = np.cumsum(free.varies)[owners] - 1
    spectral = np.einsum("tc,ci,cj->tij", swept.weights, basis, basis)[:, terms[:, None], terms]
    measurable = np.einsum("tii->ti", coupled)[:, index] > _LEAST_CURVATURE
    normal = coupled[:, index[:, None], index] * spectral * (measurable[:, None] & measurable[..., None])
    gradient = swept.flux_gradient[owners, :, terms].T * measurable
    common = np.linalg.pinv(normal.sum(axis=0), 1e-6, hermitian=True) @ gradient.sum(axis=0)
    inverses = np.linalg.pinv(normal, 1e-3, hermitian=True)
    steps[owners, :, terms] = np.einsum("tij,tj->it", inverses, gradient - normal @ common)
    return steps


def _settled(stopped: Fit, passed_jy: Real) -> bool:
    """Whether the mean fluxes, with shape (step, component), have stayed within their errors.

    A fit can creep for ever along a change that hardly shows: between the steps of light curves on few
    baselines, or between a model's blended components. So those count as one.
    """
    modelled = stopped.hypothesis.components.modelled
    sums = np.vstack([np.eye(len(modelled))[~modelled], modelled])
    variances = stopped.sweep.variance * np.sum(sums @ stopped.flux_covariance * sums, axis=1)
    return bool((np.ptp(passed_jy @ sums.T, axis=0) ** 2 <= variances).all())


def fit(
    data: Visibilities,
    hypothesis: Hypothesis,
    gains: Complex | None = None,
    *,
    solving: bool = True,
    free: Parameters | None = None,
    most_steps: int = MOST_STEPS,
    small_sigmas: float = 1.0,
) -> Fit:
    """Minimise Σ w |V - g_p ḡ_q S|² by Levenberg-Marquardt. Unless `solving`, the gains are held.

    A step of under `small_sigmas` ends the fit unchecked, and leaves an error of about a tenth of that step.
    A fit whose fluxes run away stops, and has not converged.
    """
    free = free or Parameters.of(data, hypothesis)
    gains = data.unit_gains() if gains is None else gains
    if solving:
        gains = gains.copy()
    longest = float(data.coverage.lengths.max())
    swept = sweep(data, hypothesis, gains, solving=solving)
    curvature, damping = measure_curvature(data, hypothesis, gains, free, solving=solving), 0.0
    coupled, passed_jy = _coupled(data, hypothesis, gains, free, solving), []
    most_jy = RUNAWAY * np.sqrt((swept.power + swept.chi2) / (swept.weights.sum() or 1))
    for _ in range(most_steps):
        passed_jy.append(hypothesis.components.mean_jy(data.coverage))
        weight, gradient = max(swept.weights.sum(), np.finfo(float).tiny ** 0.5), free.gradient(swept)
        step = curvature.step(gradient / weight, damping)
        by_time = _steps_by_time(data, free, coupled, swept) / (1 + damping)
        gained_by_time = np.sum(by_time * swept.flux_gradient, axis=2)
        expected = float(step @ gradient + gained_by_time.sum())
        trial = free.stepped(hypothesis, step, by_time, longest)
        if not np.abs(trial.components.flux_jy).max() <= most_jy:
            if (damping := max(_FIRST_DAMPING, 10 * damping)) > _MOST_DAMPING:
                return Fit(hypothesis, gains, solving, free, curvature, swept, swept.chi2, False)
            continue
        # In units of the variance: the largest squared step against its own error, alone or with the others
        # free.
        largest = max(np.max(step**2 * weight / np.diag(curvature.inverse)), gained_by_time.max(initial=0))
        if not damping and max(largest, expected / len(step)) < small_sigmas**2 * swept.variance:
            return Fit(trial, gains, solving, free, curvature, swept, swept.chi2 - expected, True)

        tried = sweep(data, trial, gains, solving=solving)
        gained = swept.chi2 - tried.chi2
        if gained > 0:
            stale = gained > 0.5 * swept.chi2 or not 0.5 < gained / expected < 1.5
            hypothesis, swept = trial, tried
            damping = 0.0 if damping <= _FIRST_DAMPING else damping / 10
            if stale:
                curvature = measure_curvature(data, hypothesis, gains, free, solving=solving)
                coupled = _coupled(data, hypothesis, gains, free, solving)
        else:
            damping = max(_FIRST_DAMPING, 10 * damping)
        if (
            max(abs(gained), expected if gained < 0 else 0) < _SMALL_CHI2 * swept.variance
            or damping > _MOST_DAMPING
        ):
            return Fit(
                hypothesis, gains, solving, free, curvature, swept, swept.chi2, damping <= _MOST_DAMPING
            )
    stopped = Fit(hypothesis, gains, solving, free, curvature, swept, swept.chi2, False)
    if most_steps < MOST_STEPS:
        return stopped
    return replace(stopped, converged=_settled(stopped, np.array(passed_jy[most_steps // 2 :])))


def locate(data: Visibilities, hypothesis: Hypothesis, gains: Complex, which: Mask) -> Hypothesis:
    """Bring components near their places on ever longer baselines, with the gains held.

    A position from a coarse image can be many fringes of the longest baselines off, where χ² has false
    minima.
    """
    shortest, longest = np.quantile(data.coverage.lengths, [SHORT_QUANTILE, 0.98])
    rungs = shortest * _LADDER_FACTOR ** np.arange(
        1, np.log(longest / shortest) / np.log(_LADDER_FACTOR) - 0.5
    )
    if not len(rungs) or not which.any():
        return hypothesis
    free, located = Parameters.of(data, hypothesis, only=which), hypothesis
    for rung in rungs:
        located = fit(
            replace(data, longest=rung), located, gains, solving=False, free=free, most_steps=5
        ).hypothesis
    # Short baselines blend neighbours, so a place that was good may have been lost.
    both = (fit(data, each, gains, solving=False, free=free, most_steps=2) for each in (hypothesis, located))
    return min(both, key=lambda each: each.chi2).hypothesis
