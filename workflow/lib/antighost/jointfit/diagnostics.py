"""What a fit's residuals say: their noise, their image, and what they ask of the gains and the components."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from antighost._types import Complex, Real
from antighost.jointfit import kernels
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.data.visibilities import Batch, Visibilities
from antighost.jointfit.fit import Fit
from antighost.jointfit.images import Dirty, ResidualImager
from antighost.jointfit.probes import places_around
from antighost.jointfit.sky.components import Components
from antighost.jointfit.sky.fringes import Fringes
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
FAILED_CHI2 = 3.0  # over the noise's. Most of the residuals are then unexplained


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

    @cached_property
    def left_by_gains(self) -> float:
        """The share of the variance at an empty place that the fitted gains leave in the residuals."""
        coverage = self.coverage
        solved = self.fit.solving * len(self.fit.gains) / np.count_nonzero(self.sweep.weights)
        taken = coverage.imitated @ coverage.time_shares * self.sweep.gain_model.per_antenna / 2
        return float(1 - min(1.0, solved) * taken)

    @cached_property
    def taken_by_sources(self) -> float:
        """The share of what the gains leave of a pattern of errors, that the sky's parameters can take."""
        reach_rad = self.components.distances(self.components.directions[self.components.calibrator]).max()
        return self.fit.free.table.sum() * self.coverage.focus.sidelobe_power(reach_rad) / self.left_by_gains

    def variance_of(self, rms_jy: float, image: Dirty) -> float:
        """The variance that gives an image of the residuals this scatter."""
        return rms_jy**2 * image.weight / self.left_by_gains

    def variance_in(self, image: Dirty) -> float:
        """Faint sources and correlated errors show in the scatter of an image of the residuals alone."""
        return max(self.sweep.variance, self.variance_of(image.rms_jy, image))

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
        """Of each component's flux at each time step, roughly. `probes` has exact ones, for a pass more."""
        mean = self.fit.flux_curvatures
        own = np.maximum(mean[:, None], 1 - np.outer(1 - mean, self.coverage.leverages.clip(max=1)))
        return own * self.sweep.weights.sum(axis=1)

    @cached_property
    def light_curves_jy(self) -> Real:
        """Each component's flux at each time step, with all else held. NaN where there are no data."""
        curvatures = np.where(self.step_curvatures > 0, self.step_curvatures, np.nan)
        return self.components.flux_jy[..., 0] + self.sweep.flux_gradient[..., 0] / curvatures

    @cached_property
    def empty_curves_jy(self) -> Real:
        """The light curves of a few places around the calibrator, where no component was put."""
        weights = self.sweep.weights.sum(axis=1)
        return self.sums["empty_by_step"] / np.where(weights > 0, weights, np.nan)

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

    def _pooled(self, gradient: Real, curvatures: Real) -> GainEvidence:
        """For one amplitude in each (group, antenna)."""
        live = curvatures > 0
        chi2 = float(np.sum(gradient[live] ** 2 / curvatures[live])) / self.sweep.variance
        return GainEvidence(chi2, live.sum() - 2 * live.any(axis=1).sum())

    @property
    def steady_amplitudes(self) -> GainEvidence:
        return self._pooled(*self.sums["by_step"].sum(axis=1, keepdims=True))

    @property
    def slow_amplitudes(self) -> list[GainEvidence]:
        """Beyond the steady ones: for each time step, scan and channel. One solution is too noisy.

        Channels may share their noise, as after smoothing. The light curves of empty places show how far.
        """
        curves_jy = self.empty_curves_jy - np.nanmean(self.empty_curves_jy, axis=1, keepdims=True)
        shared = max(1.0, np.nanmean(curves_jy**2 * self.sweep.weights.sum(axis=1)) / self.sweep.variance)
        by_step, steady = self.sums["by_step"], self.steady_amplitudes
        by_scan = np.add.reduceat(by_step, np.flatnonzero(np.diff(self.coverage.scans, prepend=-1)), axis=1)
        pooled = (self._pooled(*each) for each in (by_step, by_scan, self.sums["by_channel"]))
        return [
            GainEvidence((each.chi2 - steady.chi2) / shared, each.expected - steady.expected)
            for each in pooled
        ]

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
    """`marks` are the gradient that the sources missing from the model had on the first solve.

    The `own` gradients and curvatures of the antennas' amplitudes have a row for each solution.
    """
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
        "own": np.stack([own_gradient, whole], axis=1),
    }


def _empty_places(components: Components, coverage: Coverage) -> Components:
    """Around the calibrator, from 3 to 10 beams out."""
    radii_rad = np.arange(3, 11) * coverage.focus.resolution_rad
    return Components.points(coverage, places_around(components.directions[components.calibrator], radii_rad))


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

    for name, count in zip(("by_step", "by_channel"), data.coverage.plane_weights.shape, strict=True):
        sums[name] = np.zeros((2, 0 if image_only else count, data.coverage.n_antennas))
    empty = _empty_places(components, data.coverage)
    sums["empty_by_step"] = np.zeros((len(empty), len(data.coverage.time_shares)))

    def look(left: Residuals) -> tuple[Real, dict[str, Real], Batch]:
        if image_only:
            return imager.average(left), {}, left.batch
        at_empty = Fringes(empty, left.batch, data.coverage.spectral_basis).sums(left.weighted)[0]
        return imager.average(left), _sums(left, parents) | {"empty": at_empty}, left.batch

    def keep(result: tuple[Real, dict[str, Real], Batch]) -> None:
        averaged, looked, batch = result
        imager.add(averaged)
        if looked:
            own, firsts = looked.pop("own"), np.flatnonzero(np.diff(batch.solutions, prepend=-1))
            np.add.at(sums["by_step"].swapaxes(0, 1), batch.steps[firsts], own)
            np.add.at(sums["by_channel"].swapaxes(0, 1), batch.channels[firsts], own)
            np.add.at(sums["empty_by_step"].T, batch.steps, looked.pop("empty"))
        for name, value in looked.items():
            sums[name] = sums[name] + value

    swept = sweep(data, fit.hypothesis, fit.gains, solving=fit.solving, look=look, keep=keep)
    return ResidualDiagnostics(data.coverage, fit, swept, imager.image(), sums)
