"""Trial fits of a flare in its own time steps. One that rivals the calibrator needs several starts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import stats

from antighost._types import Index, Mask, Real
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import WORTH_CHI2
from antighost.jointfit.fit import Fit, fit
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.parameters import Parameters
from antighost.jointfit.probes import probe
from antighost.jointfit.sky.components import Components
from antighost.measurement.imaging.photometry import robust_rms
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.curves import best_run
from antighost.tools.verification.fitting.whole import controls
from antighost.tools.verification.fitting.whole.starts import RIVAL, TAKES_PART

TRIAL_STEPS = 10
_STARTS = (1 / 3, 3.0)  # times the calibrator: on each side of the flux at which the two trade places
_TRIED_VISIBILITIES = 50_000
_NEIGHBOURS = 6  # steps, which show whether the flux scale was steady at the time

Scales = Callable[[Visibilities, Fit], Real]
"""The logarithm of the data's flux scale over a fit's in each time step, and NaN where it is not known."""


@dataclass(frozen=True, eq=False)
class Explanation:
    """A sky whose component number `flare` was fitted in some steps, in which the flux scale then jumps."""

    sky: Hypothesis
    flare: int
    fitted: Fit
    jump_sigmas: float
    outshines: bool
    searched: bool = False

    def cost(self, variance: float) -> float:
        """A place that was `searched` for could have been anywhere."""
        return self.fitted.chi2 / variance + self.jump_sigmas**2 + self.searched * WORTH_CHI2


def on_steps(components: Components, k: int, weights: Real) -> Mask:
    """Those in which a component flares. There are none if it never falls to a third of its peak.

    Noise reaches a third of a faint flare, so a step outside the strongest run must stand out by itself.
    """
    curve_jy, live = components.flux_jy[k, :, 0], weights > 0
    # A step with little weight has a flux of little meaning.
    peak = np.argmax(signals := curve_jy * np.sqrt(weights))
    bright = live & (curve_jy > abs(curve_jy[peak]) / 3)
    if not (bright.any() and (quiet := live & ~bright).any()):
        return bright & False
    sure = signals > thresholds.SURE_SIGMAS * robust_rms(signals[quiet][None])
    run = best_run(curve_jy, np.where(live, weights, np.nan) ** -0.5, sign=1.0)
    assert run is not None
    return bright & (signals > signals[peak] / 3) & (sure | run)


def levels_of(components: Components, quiet: Mask) -> Real:
    """Shape (component, term)."""
    return np.median(components.flux_jy[:, quiet], axis=1) if quiet.any() else 0 * components.flux_jy[:, 0]


def jump_from(logs: Real, quiet: Index, steps: Mask, during: float) -> float:
    """In sigmas, from the logarithms of the `quiet` steps to that `during` some others."""
    known, usual = logs[quiet], np.median(logs[quiet])
    nearest = np.argsort(np.abs(quiet[:, None] - np.flatnonzero(steps)[[0, -1]]).min(axis=1))
    nearby = np.sqrt(np.mean((known[nearest[:_NEIGHBOURS]] - usual) ** 2))
    scatter = max(thresholds.WOBBLE, stats.median_abs_deviation(known, scale="normal"), nearby)
    return float(abs(during - usual) / scatter)


@dataclass(frozen=True, eq=False)
class Trials:
    """Of flares in a `fitted` sky. `data` need every time step, but few channels."""

    data: Visibilities
    fitted: Fit
    scales: Scales

    @property
    def calibrator(self) -> Real:
        components = self.fitted.hypothesis.components
        return components.directions[components.calibrator]

    @property
    def calibrator_jy(self) -> float:
        """Its usual flux, without that of any flare which has taken its place."""
        components, live = self.fitted.hypothesis.components, self.data.coverage.time_shares > 0
        return float(np.median(components.flux_jy[components.calibrator, live, 0]))

    @property
    def keeps_its_scale(self) -> bool:
        return self.fitted.hypothesis.gain_model.fixes_flux_scale

    @property
    def least_rival_jy(self) -> float:
        """A fainter flare leaves χ² one minimum that matters."""
        return self.calibrator_jy * (RIVAL if self.keeps_its_scale else TAKES_PART)

    @property
    def same_rad(self) -> float:
        return thresholds.SAME_SOURCE_BEAMS * self.data.coverage.focus.resolution_rad

    @cached_property
    def _own_scales(self) -> Real:
        return self.scales(self.data, self.fitted)

    def during(self, steps: Mask) -> Visibilities:
        return self.data.during(steps).thinned(_TRIED_VISIBILITIES)

    def mirror(self, direction: Real) -> Real:
        """NaN if that is off the sky."""
        return self.data.coverage.focus.anti_ghost(direction, self.calibrator)

    def varying_at(self, sky: Hypothesis, direction: Real) -> tuple[Hypothesis, int]:
        """With a light curve for the component at this place, which is added if there is none."""
        components = sky.components
        k = int(components.distances(direction).argmin())
        if components.distances(direction)[k] > self.same_rad:
            components, k = components + Components.points(self.data.coverage, direction), len(components)
        return sky.with_components(components.changed(k, varies=True)), k

    def _jump_sigmas(self, steps: Mask, tried: Fit) -> float:
        if self.keeps_its_scale:
            return 0.0
        quiet = np.flatnonzero(~steps & np.isfinite(self._own_scales))
        if not len(quiet) or np.isnan(own := self.scales(self.during(steps), tried)).all():
            return 0.0
        return jump_from(self._own_scales, quiet, steps, float(np.nanmedian(own)))

    def explained(
        self,
        sky: Hypothesis,
        steps: Mask,
        direction: Real,
        start_jy: Real | float,
        *,
        moves: bool,
        others: Sequence[int] = (),
    ) -> Explanation:
        """By a flare at this place, with all else held but some `others`."""
        sky, k = self.varying_at(sky, direction)
        components, part = sky.components, self.during(steps)
        flux_jy = components.flux_jy[k].copy()
        flux_jy[steps, 0] = start_jy
        moves = components.moves[k] or (moves and not components.modelled[k])
        sky = sky.with_components(components.changed(k, flux_jy=flux_jy, moves=moves))
        free = Parameters.of(part, sky, only=np.isin(np.arange(len(components)), [k, *others]))
        tried = fit(part, sky, free=free, most_steps=TRIAL_STEPS * (1 + len(others)))
        found = tried.hypothesis.components
        flux_jy = np.where(steps[:, None], found.flux_jy, components.flux_jy)
        flux_jy[k, ~steps] = levels_of(components, ~steps)[k]
        sky = sky.with_components(replace(found, flux_jy=flux_jy))
        outshines = np.median(flux_jy[k, steps, 0]) > self.calibrator_jy
        return Explanation(sky, k, tried, self._jump_sigmas(steps, tried), bool(outshines))

    def around(self, sky: Hypothesis, steps: Mask, place: Real, *, searched: bool) -> list[Explanation]:
        """By a flare at this place or at its mirror point, from each start."""
        return [
            replace(
                self.explained(sky, steps, each, share * self.calibrator_jy, moves=searched),
                searched=searched,
            )
            for each in (place, self.mirror(place))
            if np.isfinite(each).all()
            for share in _STARTS
        ]

    def variance(self, fits: list[Fit], steps: Mask) -> float:
        """For their χ², whose residuals need not be independent."""
        best = min(fits, key=lambda each: each.chi2)
        components = best.hypothesis.components
        probed = probe(
            self.during(steps),
            best.hypothesis,
            best.gains,
            controls.in_the_field(components, self.data.coverage),
        )
        empty = slice(int(components.varies.sum()), None)
        return max(best.sweep.variance, controls.variance_of(probed, empty, steps, steps & False))


def best_of(explanations: list[Explanation], variance: float) -> Explanation:
    """Of two that fit alike, the fainter."""
    return min(
        explanations, key=lambda each: each.cost(variance) + each.outshines * thresholds.GONE_SIGMAS**2
    )
