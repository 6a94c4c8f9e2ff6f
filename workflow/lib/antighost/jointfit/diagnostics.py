"""What a fit's residuals say: their noise, their image, and what they ask of the gains and the components."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from antighost._types import Complex, Real
from antighost.jointfit import kernels
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.fit import Fit
from antighost.jointfit.images import Dirty, ResidualImager
from antighost.jointfit.sky.components import Components
from antighost.jointfit.sweep import Residuals, Sweep, sweep
from antighost.measurement.imaging.grid import Grid

# Smoothing correlates the noise of neighbouring channels, but not of those three apart.
_LAG = 3
PARENTS = 3  # so many of the brightest sources outside the model are taken to make its ghosts

# When residuals count as asking for more: for one parameter at five sigmas, and for many if noise is unlikely
# to give their χ² and would give clearly less.
WORTH_CHI2 = 25.0
UNLIKELY = 1e-6
CLEARLY_OVER_NOISE = 1.5


@dataclass(frozen=True)
class GainEvidence:
    """For one kind of gain that the fit lacks: the χ² that it would remove, over the variance.

    Noise alone would give `expected`. `imprint` is how far, in sigmas, the residuals look like the mark that
    a solve for such gains against the incomplete model leaves, and `imprint_share` how much of it they hold.
    """

    chi2: float
    expected: float
    imprint: float = 0.0
    imprint_share: float = 0.0


@dataclass(frozen=True, eq=False)
class ResidualDiagnostics:
    """`sweep` is of the fit's own hypothesis. `sums` are those of `_sums`."""

    coverage: Coverage
    fit: Fit
    sweep: Sweep
    image: Dirty
    sums: dict[str, Real]

    @property
    def components(self) -> Components:
        return self.fit.hypothesis.components

    def variance_in(self, image: Dirty) -> float:
        """Faint sources and correlated errors show in the scatter of an image of the residuals alone."""
        return max(self.sweep.variance, image.rms_jy**2 * image.weight)

    @cached_property
    def variance(self) -> float:
        """For errors of fluxes."""
        return self.variance_in(self.image)

    @cached_property
    def flux_jy(self) -> Real:
        return self.components.mean_jy(self.coverage) + self.fit.flux_steps(self.sweep)

    @cached_property
    def covariance(self) -> Real:
        return self.variance * self.fit.flux_covariance

    @cached_property
    def sigma_jy(self) -> Real:
        return np.sqrt(np.abs(np.diag(self.covariance)))

    @cached_property
    def step_curvatures(self) -> Real:
        """Of each component's flux at each time step."""
        return np.outer(self.fit.flux_curvatures, self.sweep.weights.sum(axis=1))

    @cached_property
    def light_curves_jy(self) -> Real:
        """Each component's flux at each time step, with all else held. NaN where there are no data."""
        curvatures = np.where(self.step_curvatures > 0, self.step_curvatures, np.nan)
        return self.components.flux_jy[..., 0] + self.sweep.flux_gradient[..., 0] / curvatures

    @property
    def excess(self) -> float | None:
        """χ² over what the noise alone would leave, which is the part that differs from plane to plane."""
        if not self.sums["lag_power"]:
            return None
        return 1 / max(1 - float(self.sums["lag_product"] / self.sums["lag_power"]), 1e-6)

    @property
    def antenna_snr(self) -> float:
        return self.sweep.antenna_snr

    def _evidence(self, name: str, less: GainEvidence | None = None) -> GainEvidence:
        variance = self.sweep.variance
        chi2, expected, product, power = self.sums[name]
        share = -product / power if power else 0.0
        less = less or GainEvidence(0, 0)
        return GainEvidence(
            chi2 / variance - less.chi2,
            expected - less.expected,
            share * np.sqrt(power / self.variance),
            share,
        )

    @property
    def steady_amplitudes(self) -> GainEvidence:
        gradient, curvatures = self.sums["steady"]
        live = curvatures > 0
        return GainEvidence(
            float(np.sum(gradient[live] ** 2 / curvatures[live])) / self.sweep.variance, live.sum() - 2
        )

    @property
    def varying_amplitudes(self) -> GainEvidence:
        """Beyond the steady ones, and beyond a factor on all antennas, as from a variable calibrator."""
        return self._evidence("amplitudes", self.steady_amplitudes)

    @property
    def finer_phases(self) -> GainEvidence:
        """One for each plane."""
        return self._evidence("phases")


def _compare(gradient: Real, marks: Real, curvatures: Real, expected: Real) -> Real:
    inverse = np.divide(1.0, curvatures, out=np.zeros(curvatures.shape), where=curvatures > 0)
    terms = gradient**2 * inverse, expected * (curvatures > 0), gradient * marks * inverse, marks**2 * inverse
    return np.array([term.sum() for term in terms])


def _gain_sums(left: Residuals, marks: Complex) -> dict[str, Real]:
    """`marks` are the gradient that the sources missing from the model had on the first solve."""
    batch, tiny = left.batch, np.finfo(float).tiny
    gradient, marks, curvatures = (
        left.gradient.astype(complex),
        marks.astype(complex),
        left.curvatures.astype(float),
    )
    whole_gradient, whole_marks, whole = map(batch.by_solution, (gradient, marks, curvatures))
    in_time = curvatures / (whole[batch.local] + tiny)
    finer = (
        each.imag - in_time * summed.imag[batch.local]
        for each, summed in ((gradient, whole_gradient), (marks, whole_marks))
    )
    in_array = whole / (whole.sum(axis=1, keepdims=True) + tiny)
    own_gradient, own_marks = (
        each.real - in_array * each.real.sum(axis=1, keepdims=True) for each in (whole_gradient, whole_marks)
    )
    return {
        "phases": _compare(next(finer), next(finer), curvatures, 1 - in_time),
        "amplitudes": _compare(own_gradient, own_marks, whole, 1 - 2 * in_array),
        "steady": np.array([own_gradient.sum(axis=0), whole.sum(axis=0)]),
    }


def _sums(left: Residuals, parents: np.ndarray) -> dict[str, Real]:
    fringes, weights = left.fringes, left.weights
    missing = np.zeros_like(left.sky)
    for k in parents:
        missing += fringes.of(k) * fringes.flux_jy[:, k, None]
    marks, _ = kernels.antenna_sums(left.sky - missing, missing * weights, weights, fringes.n_antennas)
    u, v, _ = left.batch.baseline_uvw
    squared = u * u + v * v
    whitened = left.weighted * (1 / np.sqrt(weights + np.float32(1e-30)))
    pairs = (weights[_LAG:] > 0) & (weights[:-_LAG] > 0)
    later, earlier = (
        (whitened[_LAG:], whitened[:-_LAG])
        if pairs.all()
        else (whitened[_LAG:][pairs], whitened[:-_LAG][pairs])
    )
    return _gain_sums(left, marks) | {
        "by_length_squared": fringes.sums(left.weighted * squared)[0].sum(axis=0, dtype=float),
        "lag_product": np.array(np.vdot(later, earlier).real, float),
        "lag_power": np.array(np.vdot(later, later).real + np.vdot(earlier, earlier).real, float) / 2,
    }


def inspect(data: Visibilities, fit: Fit, grid: Grid, *, image_only: bool = False) -> ResidualDiagnostics:
    """One more pass, which also brings the fit's gains up to date. With `image_only` there are no `sums`."""
    components, imager = fit.hypothesis.components, ResidualImager(data.coverage, grid, data.threads)
    unmodelled_jy = components.mean_jy(data.coverage) * ~components.modelled
    parents = np.argsort(-unmodelled_jy)[:PARENTS]
    parents = parents[unmodelled_jy[parents] > 0]
    sums: dict[str, Real] = defaultdict(lambda: np.zeros(()))

    def keep(looked: tuple[Real, dict[str, Real]]) -> None:
        imager.add(looked[0])
        for name, value in looked[1].items():
            sums[name] = sums[name] + value

    swept = sweep(
        data,
        fit.hypothesis,
        fit.gains,
        solving=fit.solving,
        look=lambda left: (imager.average(left), {} if image_only else _sums(left, parents)),
        keep=keep,
    )
    return ResidualDiagnostics(data.coverage, fit, swept, imager.image(), sums)
