"""Telling a bright source from its mirror image.

Once a source rivals the model, χ² has several minima, so the fit starts from each. One ambiguity is real:
shift the whole sky until that source lies on the calibrator, and gains absorb the shift. Only the w-term, the
model's other sources or the calibrator's known flux can tell those two skies apart.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from antighost._types import Mask, Real
from antighost.tools.verification.components import Components, Hypothesis
from antighost.tools.verification.coverage import Coverage
from antighost.tools.verification.dataset import Dataset
from antighost.tools.verification.fit import Fit, fit, locate
from antighost.tools.verification.growth import Growth, grow, significance
from antighost.tools.verification.inspection import Inspection, inspect
from antighost.tools.verification.parameters import Parameters

_SAMPLE = 200_000
_RIVAL = 0.1  # of the calibrator's flux: a fainter source leaves χ² one minimum
_TAKES_PART = 0.03
_START_STEPS = 8
_SURE_SIGMAS = 5.0
# Two skies that fit equally can differ by a few tens, through the faint components that each happens to have.
_DECISIVE_CHI2 = 100.0
_CHI2_PER_PARAMETER = 2.0
_MATCHES, _MISSES = 0.15, 0.25  # relative differences from the model's fluxes
_OUTSHINES = 2.0
_TRIED = 2

Ground = Literal["fit", "model", "brightness", "nothing"]


@dataclass(frozen=True, eq=False)
class Choice:
    """Between two skies that differ by a shift: what decided, and the sources of the one not taken."""

    ground: Ground
    other_directions: Real
    other_transient: Real


def _place(components: Components, coverage: Coverage, direction: Real) -> tuple[Components, int]:
    """The component outside the model at a direction, which is added if there is none."""
    distances = np.where(components.modelled, np.inf, components.distances(direction))
    if distances.min() < coverage.focus.resolution_rad / 2:
        return components, int(distances.argmin())
    return components + Components.points(coverage, direction), len(components)


def start(data: Dataset, model: Hypothesis, growth: Growth) -> Hypothesis:
    """A sky near the deepest minimum, from the data as a solve against the model leaves them."""
    data, coverage, modelled = data.sample(_SAMPLE), data.coverage, model.components.modelled
    nothing_else = Parameters.of(data, model, only=np.arange(len(modelled)) == model.components.calibrator)
    gains = fit(data, replace(model, full_complex=False), free=nothing_else, most_steps=0).gains
    seen = inspect(
        data,
        fit(data, replace(model, full_complex=False), gains, solving=False),
        growth.grid,
        image_only=True,
    )
    components, calibrator = seen.components, seen.components.calibrator
    high = seen.flux_jy[calibrator]
    for direction, flux_jy in zip(*seen.image.peaks(_RIVAL * abs(high), 3), strict=True):
        if components.distances(direction).min() > coverage.focus.resolution_rad / 2:
            components += Components.points(coverage, direction, flux_jy)
    unmodelled_jy = components.mean_jy(coverage) * ~components.modelled
    brightest = int(unmodelled_jy.argmax())
    plain = seen.fit.hypothesis.with_components(components)
    if not 0 < _RIVAL * high < unmodelled_jy[brightest]:
        return plain.as_full_complex(coverage) if model.full_complex else plain

    pair = [brightest]
    mirrored = coverage.focus.anti_ghost(components.directions[brightest], components.directions[calibrator])
    if np.isfinite(mirrored).all():
        components, other = _place(components, coverage, mirrored)
        pair.append(other)
    low = min(0.9 * high, float(components.mean_jy(coverage)[pair].clip(0).sum()))
    faint = ~components.modelled & (components.mean_jy(coverage) < _TAKES_PART * high)
    cleared = components.changed(faint, flux_jy=0.0).changed(pair, flux_jy=0.0)
    as_modelled = replace(
        model, components=cleared.changed(slice(len(modelled)), flux_jy=model.components.flux_jy)
    )
    as_modelled = as_modelled.with_components(as_modelled.components.changed(~cleared.modelled, flux_jy=0.0))

    def tried(parent: int, sky: Hypothesis, flux_jy: float) -> Fit:
        first_term = np.arange(sky.components.flux_jy.shape[2]) == 0
        sky = sky.with_components(sky.components.changed(parent, flux_jy=flux_jy * first_term, moves=True))
        involved = np.abs(sky.components.mean_jy(coverage)) > _TAKES_PART * high
        sky = sky.as_full_complex(coverage) if model.full_complex else sky
        near = fit(data, sky, free=Parameters.of(data, sky, only=involved, shapes=False), most_steps=2)
        sky = locate(data, near.hypothesis, near.gains, np.arange(len(involved)) == parent)
        return fit(
            data, sky, near.gains, free=Parameters.of(data, sky, only=involved), most_steps=_START_STEPS
        )

    outshone = as_modelled.scaled(low / as_modelled.components.mean_jy(coverage)[calibrator])
    fits = [tried(parent, plain.with_components(cleared), low) for parent in pair]
    fits += [tried(parent, outshone, high) for parent in pair]
    least = min(each.chi2 + _DECISIVE_CHI2 * each.sweep.variance for each in fits)
    return next(each for each in fits if each.chi2 <= least).hypothesis


def _shifted(seen: Inspection, model: Hypothesis, source: int, steps: Mask) -> Hypothesis | None:
    """The sky in which `source` is the calibrator during some time steps, and the rest moved with it."""
    old, coverage = seen.components, seen.coverage
    shift = old.directions[old.calibrator] - old.directions[source]
    carried = np.flatnonzero(significance(seen) >= _SURE_SIGMAS) if steps.all() else [old.calibrator]
    if steps.all():
        unmodelled = old[~old.modelled & (old.detection >= 0)].reset(slice(None))
        factor = seen.flux_jy[source] / old.model_jy[old.calibrator]
        fresh = model.scaled(factor).components[model.components.modelled]
        new, rest_scale = fresh + unmodelled, factor
    else:
        flux_jy = old.flux_jy.copy()
        flux_jy[old.calibrator, steps], flux_jy[source, steps] = flux_jy[source, steps], 0
        new, rest_scale = replace(old, flux_jy=flux_jy), seen.fit.hypothesis.rest_scale
    for k in carried:
        direction = coverage.focus.brightest(old.directions[k] + shift)
        if np.isnan(direction).any():
            if k == old.calibrator:
                return None
        elif new[new.modelled].distances(direction).min() > coverage.focus.resolution_rad / 2:
            new, place = _place(new, coverage, direction)
            new = new.changed(
                place,
                directions=direction,
                flux_jy=new.flux_jy[place] + old.flux_jy[k] * steps[:, None],
                moments=old.moments[k],
                moves=True,
                resolved=old.resolved[k],
                n_terms=old.n_terms[k],
                varies=old.varies[k] or not steps.all(),
            )
    shifted = replace(seen.fit.hypothesis, components=new, rest_scale=rest_scale)
    return shifted.as_full_complex(coverage) if shifted.full_complex else shifted


def _mismatch(seen: Inspection, steps: Mask) -> float:
    """How far the model's sources are from their fluxes in the model, as a share of those."""
    components, shares = seen.components, seen.coverage.time_shares * steps
    flux_jy = components.flux_jy[..., 0] @ shares / shares.sum()
    model_jy = components.model_jy[components.modelled]
    return float(np.linalg.norm(flux_jy[components.modelled] - model_jy) / np.linalg.norm(model_jy))


def _peaks_jy(seen: Inspection) -> Real:
    """Of the sure sources outside the model."""
    sure = (significance(seen) >= _SURE_SIGMAS) & ~seen.components.modelled
    return seen.components.flux_jy[..., 0].max(axis=1) * sure


def _cost(seen: Inspection, variance: float) -> float:
    components = seen.components
    count = seen.fit.free.table.sum() + components.n_terms @ components.varies * components.flux_jy.shape[1]
    return seen.sweep.chi2 / variance + _CHI2_PER_PARAMETER * count


def _decide(skies: tuple[Inspection, Inspection], steps: Mask) -> tuple[int, Ground]:
    variance = min(sky.variance for sky in skies)
    costs = [_cost(sky, variance) for sky in skies]
    if abs(costs[0] - costs[1]) > _DECISIVE_CHI2:
        return int(np.argmin(costs)), "fit"
    mismatches = [_mismatch(sky, steps) for sky in skies]
    if min(mismatches) < _MATCHES and max(mismatches) > _MISSES:
        return int(np.argmin(mismatches)), "model"
    leads = [sky.flux_jy[sky.components.calibrator] / max(_peaks_jy(sky).max(), 1e-30) for sky in skies]
    if max(leads) > _OUTSHINES:
        return int(np.argmax(leads)), "brightness"
    return int(np.argmin(mismatches)), "nothing"


def settle(
    data: Dataset, seen: Inspection, model: Hypothesis, growth: Growth
) -> tuple[Inspection, Choice | None]:
    """Hold the fitted sky against those in which one of its brightest sources is the calibrator."""
    choice = None
    for rank in range(_TRIED):
        components, peaks_jy = seen.components, _peaks_jy(seen)
        source = int(np.argsort(-peaks_jy)[min(rank, len(peaks_jy) - 1)])
        curve_jy, calibrator_jy = components.flux_jy[source, :, 0], seen.flux_jy[components.calibrator]
        steps = curve_jy > peaks_jy[source] / 3
        if not steps.any() or rank >= np.count_nonzero(peaks_jy):
            break
        mismatch, model_jy = _mismatch(seen, steps), components.model_jy
        lone = model_jy.max() ** 2 > 0.9 * model_jy @ model_jy
        ratio = peaks_jy[source] / calibrator_jy
        could_be_calibrator = abs(peaks_jy[source] / model_jy.max() - 1) < _MISSES
        if mismatch < _MATCHES and not (lone and seen.fit.hypothesis.full_complex):
            open_question = lone and ratio > 1 / _OUTSHINES
        else:
            open_question = could_be_calibrator or ratio > (1 / _OUTSHINES if rank else _TAKES_PART)
        shifted = _shifted(seen, model, source, steps) if open_question else None
        if shifted is None:
            continue
        near = fit(data, shifted, free=Parameters.of(data, shifted, shapes=False), most_steps=2)
        shifted = locate(data, near.hypothesis, near.gains, near.hypothesis.components.moves)
        other = grow(data, shifted, near.gains, replace(growth, amplitudes=False, most_rounds=4))
        winner, ground = _decide((seen, other), steps)
        seen, lost = (
            (grow(data, other.fit.hypothesis, other.fit.gains, growth), seen) if winner else (seen, other)
        )
        if choice is None or ground == "nothing":
            directions, lost_jy = lost.components.directions, _peaks_jy(lost)
            choice = Choice(ground, directions[lost_jy > 0], directions[lost_jy.argmax()])
    return seen, choice
