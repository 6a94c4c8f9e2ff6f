"""Whether the gains need amplitudes: steady ones for each antenna, or one in every solution."""

from dataclasses import replace

import numpy as np
from scipy import stats

from antighost._types import Real
from antighost.jointfit.curvature import measure_curvature
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import (
    CLEARLY_OVER_NOISE,
    UNLIKELY,
    WORTH_CHI2,
    GainEvidence,
    ResidualDiagnostics,
)
from antighost.jointfit.fit import Fit
from antighost.jointfit.gains.full_complex import FullComplex
from antighost.jointfit.gains.steady_amplitude import SteadyAmplitudes
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.sky.parameters import Parameters
from antighost.tools.verification import thresholds

_WHOLE_IMPRINT = 0.5
_WHITE = 1.2  # χ² over that of the noise


def _gain_score(evidence: GainEvidence) -> float:
    beyond_noise = evidence.chi2 - evidence.expected
    clear = evidence.expected > 0 and evidence.chi2 > max(
        CLEARLY_OVER_NOISE * evidence.expected, stats.chi2.isf(UNLIKELY, evidence.expected)
    )
    return max(beyond_noise if clear else 0.0, evidence.imprint**2 if imprinted(evidence) else 0.0)


def _drained(evidence: GainEvidence) -> bool:
    """Whether there is less than noise to remove, as after a solve for such gains."""
    return evidence.expected > 1 and evidence.chi2 < min(
        evidence.expected / CLEARLY_OVER_NOISE, stats.chi2.ppf(UNLIKELY, evidence.expected)
    )


def imprinted(evidence: GainEvidence) -> bool:
    """Whether the first solve had such gains."""
    return evidence.imprint > thresholds.REAL_SIGMAS and evidence.imprint_share > thresholds.REMNANT


def widening_by_amplitudes(data: Visibilities, fitted: Fit) -> Real:
    """The factor by which full-complex gains would widen the error of each component's flux."""
    sky = replace(fitted.hypothesis, gain_model=FullComplex())
    free = Parameters.of(data, sky, shapes=False)
    curvature = measure_curvature(data, sky, fitted.gains, free, solving=True)
    return np.sqrt(fitted.flux_curvatures / curvature.diagonal[free.mean_flux_index])


def better_gains(diagnostics: ResidualDiagnostics) -> tuple[float, Hypothesis]:
    """The hypothesis with richer gains, and its score, which is zero if the residuals ask for none."""
    hypothesis, coverage, varying = (
        diagnostics.fit.hypothesis,
        diagnostics.coverage,
        diagnostics.varying_amplitudes,
    )
    if not hypothesis.gain_model.fixes_flux_scale or not hypothesis.model_scale(coverage) > 0:
        return 0.0, hypothesis
    steady_score = _gain_score(diagnostics.steady_amplitudes) if not hypothesis.gain_model.n_shared else 0.0
    varying_score = max(map(_gain_score, [varying, *diagnostics.slow_amplitudes]))
    # Amplitudes that the first solve made have changed the flux scale too, however steady they are.
    solved_before = imprinted(varying) and varying.imprint_share > _WHOLE_IMPRINT
    only_noise = (
        not steady_score
        and diagnostics.sweep.scatter >= diagnostics.sweep.variance
        and (diagnostics.excess or 1) < _WHITE
        and diagnostics.variance < CLEARLY_OVER_NOISE * diagnostics.sweep.variance
    )
    if only_noise and _drained(varying):
        return max(varying_score, WORTH_CHI2), hypothesis.with_gains(FullComplex(), coverage)
    if steady_score > varying_score and not solved_before:
        return steady_score, hypothesis.with_gains(SteadyAmplitudes(np.ones(coverage.n_antennas)), coverage)
    return max(steady_score, varying_score), hypothesis.with_gains(FullComplex(), coverage)
