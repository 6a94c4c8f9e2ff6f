"""The course of a verification, from the visibilities to the fitted sky before and after."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Real
from antighost.measurement.imaging.grid import Grid
from antighost.tools.verification import mirror
from antighost.tools.verification.blends import with_ghosts_left_behind
from antighost.tools.verification.candidates import Candidates, attach, with_listed_sizes
from antighost.tools.verification.components import Hypothesis
from antighost.tools.verification.dataset import Dataset
from antighost.tools.verification.fit import fit
from antighost.tools.verification.growth import Growth, grow, search_sigmas, significance, with_positions
from antighost.tools.verification.inspection import Inspection, antenna_snr, inspect
from antighost.tools.verification.intervals import (
    GOOD_SNR,
    Intervals,
    coarsen,
    counts_of,
    first_solve,
    solved_once,
)
from antighost.tools.verification.model import Model
from antighost.tools.verification.parameters import Parameters
from antighost.tools.verification.reweighting import reweighted, without_outliers

_SAMPLE = 600_000
_MIRRORED = 3
# A pass over a large set is dear, and the one that images it also takes the fluxes a step further.
_LOOSE_SIGMAS = 5.0
_MAY_BE_GOOD_SNR = 3.3
_AMPLITUDES_LEAVE = 0.5  # of the variance, at most, if they are more than a fit to the noise


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user fixed. None leaves it to the data."""

    full_complex: bool | None = None
    interval_s: float | None = None
    interval_mhz: float | None = None


@dataclass(frozen=True, eq=False)
class Analysis:
    """The same components, fitted `before` with unit gains, and `after` together with the gains."""

    data: Dataset
    model: Model
    candidates: Candidates
    intervals: Intervals
    before: Inspection
    after: Inspection
    choice: mirror.Choice | None


Stages = Callable[[str, float], None]


def _staged(data: Dataset, stage: str, progress: Stages) -> Dataset:
    return replace(data, tick=lambda fraction: progress(stage, fraction))


def _in_the_calibrated_data(data: Dataset, model: Hypothesis, growth: Growth) -> Real:
    """The peaks that a source finder would report."""
    seen = grow(
        data.sample(_SAMPLE), model, None, replace(growth, solving=False, details=False, most_rounds=4)
    )
    peaks = ~seen.components.modelled & (significance(seen) >= search_sigmas(growth.grid))
    return seen.components.directions[peaks]


def _mirror_points(seen: Inspection) -> Real:
    """Of the brightest sources outside the model, where no component lies yet."""
    components, focus = seen.components, seen.coverage.focus
    parents = [
        k for k in np.argsort(-seen.flux_jy) if not components.modelled[k] and significance(seen)[k] > 5
    ]
    calibrator = components.directions[components.calibrator]
    places = np.reshape(
        [focus.anti_ghost(components.directions[k], calibrator) for k in parents[:_MIRRORED]], (-1, 3)
    )
    return places[components.distances(places).min(axis=1) > focus.resolution_rad]


def _begin(
    data: Dataset, model: Hypothesis, growth: Growth, choices: Choices
) -> tuple[Intervals, Hypothesis]:
    """The intervals, and a sky to start from."""
    times, channels = counts_of(data.coverage, choices.interval_s, choices.interval_mhz)
    intervals = Intervals(times or 1, channels or 1)
    finest = intervals.divide(data)

    def started(intervals: Intervals) -> Hypothesis:
        divided = intervals.divide(data)
        return mirror.start(divided, model.scaled(solved_once(divided, model).best_scale), growth)

    def snr(sky: Hypothesis) -> float:
        return antenna_snr(solved_once(finest, sky), False)

    # A bright source outside the model passes for noise until it is fitted.
    sky = started(intervals) if (times and channels) or snr(model) > _MAY_BE_GOOD_SNR else None
    if sky and ((times and channels) or snr(sky) >= GOOD_SNR):
        return intervals, sky
    scaled = model.scaled(solved_once(finest, model).best_scale)
    if choices.full_complex is not False:
        # So do the amplitudes that a full-complex solve made up to absorb it.
        rich = mirror.start(finest, scaled.as_full_complex(data.coverage), growth)
        swept = solved_once(finest, rich)
        if antenna_snr(swept, True) >= GOOD_SNR:
            sky = sky or started(intervals)
            if swept.variance < _AMPLITUDES_LEAVE * solved_once(finest, sky).variance:
                return intervals, rich
    coarser = coarsen(data, sky or scaled, first_solve(data, scaled), times, channels)
    return coarser, sky if sky and coarser == intervals else started(coarser)


def _explore(
    data: Dataset, sky: Hypothesis, model: Hypothesis, growth: Growth
) -> tuple[Dataset, Dataset, Inspection, mirror.Choice | None]:
    """Find the sky on a sample. Returns the data and that sample with the weights that suit them."""
    stated, sample = data.weights, data.sample(_SAMPLE)
    seen = grow(sample, sky, None, growth)
    if seen.fit.hypothesis.full_complex:
        if clipped := without_outliers(data):
            data, sample = clipped, clipped.sample(_SAMPLE)
            seen = grow(
                sample, mirror.start(data, model.as_full_complex(data.coverage), growth), None, growth
            )
        if better := reweighted(data, stated, seen.fit.hypothesis):
            data, sample = better, better.sample(_SAMPLE)
            seen = grow(sample, seen.fit.hypothesis, seen.fit.gains, growth)
    return data, sample, *mirror.settle(sample, seen, model, growth)


def _on_all_the_data(data: Dataset, sky: Hypothesis, growth: Growth) -> Inspection:
    """From a sample's sky, which one pass brings close."""
    first = fit(data, sky, small_sigmas=np.inf)
    return grow(
        data, with_positions(first, data.coverage), first.gains, replace(growth, small_sigmas=_LOOSE_SIGMAS)
    )


def _as_calibrated(data: Dataset, after: Inspection, grid: Grid) -> Inspection:
    """The fluxes of the same components in the data as they came."""
    sky = replace(after.fit.hypothesis, full_complex=False, amplitudes=None)
    free, sample = Parameters.of(data, sky, shapes=False), data.sample(_SAMPLE)
    small_sigmas = 1.0 if sample is data else _LOOSE_SIGMAS**2
    if sample is not data:
        # Ghosts are a small difference between the two fits, which a sample measures without its noise.
        known = after.fit.gains[np.unique(data.solutions[np.isin(data.planes, sample.planes)])]
        held, solved = (
            fit(sample, sky, solving=False, free=free),
            fit(sample, after.fit.hypothesis, known, solving=False, free=free),
        )
        change = held.hypothesis.components.flux_jy - solved.hypothesis.components.flux_jy
        sky = sky.with_components(replace(sky.components, flux_jy=sky.components.flux_jy + change))
    return inspect(
        data, fit(data, sky, solving=False, free=free, small_sigmas=small_sigmas), grid, image_only=True
    )


def analyse(
    data: Dataset,
    model: Model,
    candidates: Candidates,
    grid: Grid,
    choices: Choices,
    *,
    search_first: bool,
    progress: Stages,
) -> Analysis:
    """With `search_first`, the calibrated data are searched for candidates of their own."""
    coverage, data = data.coverage, _staged(data, "Choosing intervals and starts", progress)
    growth = Growth(grid=grid, reach_rad=candidates.reach_rad)
    if search_first:
        candidates = candidates.with_found(
            _in_the_calibrated_data(data, Hypothesis(model.components), growth), coverage
        )
    modelled = Hypothesis(attach(model.components, candidates, coverage))
    growth = replace(growth, reach_rad=candidates.reach_rad, amplitudes=choices.full_complex is None)
    intervals, sky = _begin(data, modelled, replace(growth, amplitudes=False), choices)
    if choices.full_complex:
        sky = sky.as_full_complex(coverage)

    data = intervals.divide(_staged(data, "Fitting sources and gains", progress))
    as_weighted = data
    data, sample, seen, choice = _explore(data, sky, modelled, growth)
    sky = with_listed_sizes(sample, seen, candidates) or seen.fit.hypothesis
    if search_first and len(places := _mirror_points(seen)):
        count, candidates = len(candidates), candidates.with_found(places, coverage)
        sky = sky.with_components(attach(sky.components, candidates, coverage, count))
        growth = replace(growth, reach_rad=candidates.reach_rad)
    if sample is not data:
        seen = _on_all_the_data(_staged(data, "Fitting all the data", progress), sky, growth)
    elif sky is not seen.fit.hypothesis:
        seen = grow(data, sky, seen.fit.gains, growth)
    if split := with_ghosts_left_behind(data, seen):
        seen = grow(data, split, seen.fit.gains, growth)
    before = _as_calibrated(_staged(as_weighted, "Measuring the data as calibrated", progress), seen, grid)
    return Analysis(data, model, candidates, intervals, before, seen, choice)
