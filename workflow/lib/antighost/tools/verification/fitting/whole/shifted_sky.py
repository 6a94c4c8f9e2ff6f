"""Telling a bright, steady source from its mirror image.

Shift the whole sky until a source lies on the calibrator, and gains absorb the shift. Only the w-term, the
model's other sources or the calibrator's known flux can tell those two skies apart.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from antighost._types import Real
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import ResidualDiagnostics
from antighost.jointfit.fit import Fit, fit, locate
from antighost.jointfit.gains.phase import Phases
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.parameters import Parameters
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.whole.growth import SearchSettings, cost, grow, significance
from antighost.tools.verification.fitting.whole.starts import DECISIVE_CHI2, TAKES_PART, place
from antighost.tools.verification.fitting.whole.trials import on_steps

_OUTSHINES = 2.0
_UNNOTICED = (
    3.0  # the factor by which the field's brightest source can be too bright without its user noticing
)
_TRIED = 2
_PLAIN_BLUR_CHI2 = 10 * DECISIVE_CHI2
_TWIN_SIGMAS = 0.3  # the step at which twins have converged to well under one in χ²

Ground = Literal["fit", "model", "raw", "nothing"]


@dataclass(frozen=True, eq=False)
class Choice:
    """Between two skies that differ by a shift: what decided, and the sources of the one not taken."""

    ground: Ground
    other_directions: Real
    other_transient: Real


def is_lone(model_jy: Real) -> bool:
    """Whether one source is all of a model that matters."""
    return bool(model_jy.max() ** 2 > thresholds.LONE * model_jy @ model_jy)


def _shifted(diagnostics: ResidualDiagnostics, model: Hypothesis, source: int) -> Hypothesis | None:
    """The sky in which `source` is the calibrator, and the rest moved with it."""
    old, coverage = diagnostics.components, diagnostics.coverage
    shift = old.directions[old.calibrator] - old.directions[source]
    factor = diagnostics.flux_jy[source] / old.model_jy[old.calibrator]
    new = model.scaled(factor).components[model.components.modelled]
    new += old[~old.modelled & (old.detection >= 0)].reset(slice(None))
    for k in np.flatnonzero(significance(diagnostics) >= thresholds.SURE_SIGMAS):
        direction = coverage.focus.brightest(old.directions[k] + shift)
        if np.isnan(direction).any():
            if k == old.calibrator:
                return None
            continue
        from_the_model = np.where(new.modelled, new.distances(direction), np.inf)
        if from_the_model.min() > thresholds.SAME_SOURCE_BEAMS * coverage.focus.resolution_rad:
            new, added = place(new, coverage, direction)
            new = new.changed(
                added,
                directions=direction,
                flux_jy=new.flux_jy[added] + old.flux_jy[k],
                moments=old.moments[k],
                moves=True,
                resolved=old.resolved[k],
                n_terms=old.n_terms[k],
                varies=old.varies[k],
            )
        elif old.varies[k]:
            # A deep model holds a flare's mean, so the source that flared may be one of its own.
            new = new.changed(
                from_the_model.argmin(), flux_jy=old.flux_jy[k], n_terms=old.n_terms[k], varies=True
            )
    shifted = replace(diagnostics.fit.hypothesis, components=new, unlisted_scale=factor)
    return shifted.with_gains(shifted.gain_model, coverage)


def _mismatch(diagnostics: ResidualDiagnostics, scale: float) -> float:
    """How far the model's sources are from their fluxes in the model, as the logarithm of a factor."""
    components = diagnostics.components
    flux_jy = scale * components.mean_jy(diagnostics.coverage)[components.modelled]
    model_jy = components.model_jy[components.modelled]
    lesser = max(min(np.linalg.norm(flux_jy), np.linalg.norm(model_jy)), np.finfo(np.float32).tiny)
    return float(np.log1p(np.linalg.norm(flux_jy - model_jy) / lesser))


def _steady_jy(diagnostics: ResidualDiagnostics) -> Real:
    """Of the sure sources outside the model. One that flares is for `flares` to settle."""
    components, weights = diagnostics.components, diagnostics.sweep.weights.sum(axis=1)
    sure = (significance(diagnostics) >= thresholds.SURE_SIGMAS) & ~components.modelled
    flares = [on_steps(components, k, weights).any() for k in range(len(components))]
    return components.mean_jy(diagnostics.coverage).clip(0) * (sure & ~np.array(flares))


def _blur_chi2(diagnostics: ResidualDiagnostics, source: int) -> float:
    """What the shift should add to χ², as it blurs the sky or moves it below the horizon."""
    components, focus = diagnostics.components, diagnostics.coverage.focus
    shift = components.directions[components.calibrator] - components.directions[source]
    powers = components.flux_jy[..., 0] ** 2 @ diagnostics.sweep.weights.sum(axis=1)
    # Gains take up the blur of the brightest source, so none counts for more than the fainter of the two.
    powers = np.minimum(powers, powers[[source, components.calibrator]].min())
    lost = 0.0
    for k in np.flatnonzero(significance(diagnostics) >= thresholds.SURE_SIGMAS):
        vector = components.directions[k] + shift
        lost += powers[k] * (
            1 - np.nan_to_num(focus.coherence(vector, focus.brightest(vector)[None])[0]) ** 2
        )
    return float(lost / diagnostics.variance)


def _twin_chi2(data: Visibilities, diagnostics: ResidualDiagnostics, source: int) -> float:
    """What the shift does add, for the same components with the same freedoms. Only the w-term differs."""
    components, focus = diagnostics.components, diagnostics.coverage.focus
    shift = components.directions[components.calibrator] - components.directions[source]
    sure = significance(diagnostics) >= thresholds.SURE_SIGMAS
    components = components[sure | (np.arange(len(sure)) == components.calibrator)]
    components = components.changed(np.arange(len(components)) != components.calibrator, moves=True)
    shifted = np.array([focus.brightest(each + shift) for each in components.directions])
    if np.isnan(shifted).any():
        return 0.0
    own, twin = (
        fit(
            replace(data, unlisted_model=None),
            diagnostics.fit.hypothesis.with_components(replace(components, directions=directions)),
            small_sigmas=_TWIN_SIGMAS,
        )
        for directions in (components.directions, shifted)
    )
    return (twin.chi2 - own.chi2) / diagnostics.variance * (own.converged and twin.converged)


def _lead(data: Visibilities, skies: tuple[ResidualDiagnostics, ResidualDiagnostics], source: int) -> float:
    """The χ² by which the first sky fits better, or zero if the fits cannot tell.

    Each sky has faint components of its own, which hide a small difference. So a slight blur is measured on
    twins, and counts only if it has about the size that it should.
    """
    blur = _blur_chi2(skies[0], source) if is_lone(skies[0].components.model_jy) else np.inf
    if blur > _PLAIN_BLUR_CHI2:
        first, second = (cost(sky, min(each.variance for each in skies)) for sky in skies)
        return (second - first) * (abs(second - first) > DECISIVE_CHI2)
    least = thresholds.GONE_SIGMAS**2
    lead = _twin_chi2(data, skies[0], source) if blur > least else 0.0
    return lead * (least < abs(lead) < blur + 2 * thresholds.GONE_SIGMAS * np.sqrt(blur))


def _clearly_better(mismatches: list[float], most: float) -> bool:
    better, worse = np.sort(mismatches)
    return bool(better < most and worse > better * _OUTSHINES + thresholds.SAME_FLUX)


def _decide(
    skies: tuple[ResidualDiagnostics, ResidualDiagnostics],
    mismatches: list[float],
    in_the_raw_data: Callable[[ResidualDiagnostics], float],
    lead: float,
) -> tuple[int, Ground]:
    """If nothing decides, or a slight `lead` contradicts the fluxes, the sky with the fainter missing source
    is the one to show.

    DATA may be in any units, so it must give the model's fluxes closely.
    """
    if abs(lead) > DECISIVE_CHI2:
        return int(lead < 0), "fit"
    by_flux: tuple[int, Ground] | None = None
    if _clearly_better(mismatches, np.log(_OUTSHINES)):
        by_flux = int(np.argmin(mismatches)), "model"
    elif _clearly_better(raw_mismatches := [in_the_raw_data(sky) for sky in skies], thresholds.SAME_FLUX):
        by_flux = int(np.argmin(raw_mismatches)), "raw"
    if lead and (by_flux is None or by_flux[0] == (lead < 0)):
        return int(lead < 0), "fit"
    if by_flux and not lead:
        return by_flux
    leads = [sky.flux_jy[sky.components.calibrator] / max(_steady_jy(sky).max(), 1e-30) for sky in skies]
    return int(np.argmax(leads)), "nothing"


def _regrown(
    data: Visibilities, sky: ResidualDiagnostics, settings: SearchSettings, data_have_a_scale: bool
) -> ResidualDiagnostics:
    """It may have been only the wrong sky that asked for gain amplitudes, so the right one starts without."""
    if settings.amplitudes and data_have_a_scale and sky.sweep.gain_model.has_amplitudes:
        plain = sky.fit.hypothesis.scaled(sky.sweep.data_scale).with_gains(Phases(), data.coverage)
        return grow(data, plain, None, settings)
    return grow(data, sky.fit.hypothesis, sky.fit.gains, settings)


def settle(
    data: Visibilities,
    diagnostics: ResidualDiagnostics,
    model: Hypothesis,
    settings: SearchSettings,
    data_have_a_scale: bool,
    raw_scale: Callable[[Fit], float],
    knows_its_flux: bool,
) -> tuple[ResidualDiagnostics, Choice | None]:
    """Hold the fitted sky against those in which one of its brightest sources is the calibrator.

    Unless the model `knows_its_flux`, the calibrator's was taken from these data and may be another source's.
    """

    def mismatch_of(sky: ResidualDiagnostics) -> float:
        return _mismatch(sky, sky.sweep.data_scale if data_have_a_scale else 1.0)

    def raw_mismatch_of(sky: ResidualDiagnostics) -> float:
        return np.nan if data_have_a_scale or not knows_its_flux else _mismatch(sky, raw_scale(sky.fit))

    choice = None
    for rank in range(_TRIED):
        components, steady_jy = diagnostics.components, _steady_jy(diagnostics)
        if rank >= np.count_nonzero(steady_jy):
            break
        source, calibrator_jy = int(np.argsort(-steady_jy)[rank]), diagnostics.flux_jy[components.calibrator]
        mismatch, model_jy = mismatch_of(diagnostics), components.model_jy
        lone = is_lone(model_jy)
        ratio = steady_jy[source] / calibrator_jy
        could_be_calibrator = abs(np.log(steady_jy[source] / model_jy.max())) < np.log(_OUTSHINES)
        if not knows_its_flux:
            open_question = ratio > 1 / _UNNOTICED
        elif mismatch < thresholds.SAME_FLUX and (not lone or data_have_a_scale):
            open_question = lone and ratio > 1 / _OUTSHINES
        else:
            open_question = could_be_calibrator or ratio > (1 / _OUTSHINES if rank else TAKES_PART)
        shifted = _shifted(diagnostics, model, source) if open_question else None
        if shifted is None:
            continue
        near = fit(data, shifted, free=Parameters.of(data, shifted, shapes=False), most_steps=2)
        shifted = locate(data, near.hypothesis, near.gains, near.hypothesis.components.moves)
        other = grow(data, shifted, near.gains, replace(settings, amplitudes=False, most_rounds=4))
        mismatches = [mismatch, mismatch_of(other)] if knows_its_flux else [np.nan, np.nan]
        skies = diagnostics, other
        winner, ground = _decide(skies, mismatches, raw_mismatch_of, _lead(data, skies, source))
        diagnostics, lost = (
            (_regrown(data, other, settings, data_have_a_scale), diagnostics)
            if winner
            else (diagnostics, other)
        )
        directions, lost_jy = lost.components.directions, _steady_jy(lost)
        # A fit that has slid back puts the missing source on the calibrator, and is no other sky.
        apart_rad = lost.components.distances(directions[lost_jy.argmax()])[lost.components.calibrator]
        slid_back = not winner and lost_jy.any() and apart_rad < lost.coverage.focus.resolution_rad
        if not slid_back and (choice is None or ground == "nothing"):
            choice = Choice(
                ground, directions[significance(lost) >= thresholds.SURE_SIGMAS], directions[lost_jy.argmax()]
            )
    return diagnostics, choice
