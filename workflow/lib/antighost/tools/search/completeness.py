"""The share of flares that the search finds, measured by adding some and searching again."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from antighost._types import Index, Real
from antighost.jointfit.images import image_of_a_step
from antighost.jointfit.residual import Residual
from antighost.tools.search.injection import Flare, with_flares
from antighost.tools.search.peaks import widths_for
from antighost.tools.search.rounds import MOST_EVENTS, Searched, find_events
from antighost.tools.search.trials import pixel_areas_sr
from antighost.tools.verification import caveats
from antighost.tools.verification.judge import judge
from antighost.tools.verification.output.ranking import VERDICTS
from antighost.tools.verification.run import Estimator, Run

COLUMNS = ("duration_s", "flux_jy", "completeness", "injected", "found", "ambiguous", "rejected")
_LEVELS = (0.6, 0.8, 0.95, 1.1, 1.25, 1.5, 2.0, 3.0)  # times the flux that the noise allows half the time
_MOST_DURATIONS = 6
_FEWEST_EACH = 4  # flares of each duration and flux, below which fewer durations are tried
_ADDED_VARIANCE = 0.1  # the share that the sidelobes of one batch may add to the images' variance
_APART_BEAMS = 3.0
_DRAWS = 100


def widths_to_try(n_steps: int, count: int) -> Index:
    """As many of the searched ones as so many flares can measure."""
    widths = widths_for(n_steps)
    most = min(_MOST_DURATIONS, len(widths), max(1, count // (len(_LEVELS) * _FEWEST_EACH)))
    return widths[np.linspace(0, len(widths) - 1, most).round().astype(int)]


def _sidelobe_power(searched: Searched) -> float:
    """The mean square of the dirty beam of one step."""

    def of(left: Residual) -> float:
        beam = image_of_a_step(left.step, left.weights.astype(np.complex64), left.weights, searched.grid)
        return float(np.nanmean(beam.values**2))

    solution = searched.solution
    return next(iter(solution.residuals(np.array([solution.steps.weights.argmax()]), of)))


def _places(searched: Searched, taken: Real, random: np.random.Generator) -> Iterator[Real]:
    """Spread evenly over the searched sky. Each keeps clear of the others, while there is room."""
    grid, areas = searched.grid, np.cumsum(pixel_areas_sr(searched.grid), dtype=float)
    while True:
        drawn = np.unravel_index(np.searchsorted(areas, areas[-1] * random.random(_DRAWS)), (grid.size,) * 2)
        tried = grid.direction_of(np.transpose(drawn) + random.uniform(-0.5, 0.5, (_DRAWS, 2)))
        tried = tried[np.isfinite(tried).all(axis=1)]
        apart = np.linalg.norm(tried[:, None] - taken, axis=2).min(axis=1, initial=np.inf)
        place = tried[np.minimum(apart, _APART_BEAMS * searched.solution.beam_rad).argmax()]
        taken = np.vstack([taken, place])
        yield place


def _batches(searched: Searched, count: int) -> list[list[Flare]]:
    """As few as leave the flares of one batch unaware of each other."""
    solution, noise, random = searched.solution, searched.noise, np.random.default_rng(0)
    live, widths = np.flatnonzero(solution.steps.weights), widths_to_try(noise.n_steps, count)
    cells = [(int(width), level) for level in _LEVELS[::-1] for width in widths]
    planned = sorted((cells[i % len(cells)] for i in range(count)), key=lambda each: each[::-1])
    power = sum((level * searched.real_sigmas) ** 2 for _, level in planned) * _sidelobe_power(searched)
    n_batches = int(np.ceil(max(power / len(live) / _ADDED_VARIANCE, 2 * count / MOST_EVENTS)))
    known, batches = np.reshape([row.place for row in solution.rows[: solution.n_listed]], (-1, 3)), []
    for first in range(min(n_batches, count)):
        flares = []
        for (width, level), place in zip(
            planned[first::n_batches], _places(searched, known, random), strict=False
        ):
            start = random.integers(len(live) - width + 1)
            steps = np.isin(np.arange(len(solution.steps.weights)), live[start : start + width])
            flux_jy = level * searched.real_sigmas * float(np.nanmedian(noise.error_jy(width)))
            flares.append(Flare(place, steps, flux_jy))
        batches.append(flares)
    return batches


def _verdicts(run: Run, searched: Searched, flares: list[Flare], stage: str) -> list[str]:
    """On each flare: the kindest among the events within a beam that share a step with it, or none."""
    request = replace(
        searched.request, progress=lambda part, done: run.request.progress(f"{stage}. {part}", done)
    )
    reader = with_flares(
        run.reader, request.column, flares, searched.solution.gains, hands_add_up=request.hands_add_up
    )
    unlisted = {name: getattr(run.request, name) for name in ("detections", "windows_mjd", "changes")}
    with warnings.catch_warnings(action="ignore"):
        solution = find_events(Estimator(reader, replace(request, **unlisted))).solution
        judged = judge(solution, caveats.of_the_run(solution.health, solution.observation.field))

    def on(flare: Flare) -> str:
        said = {
            each.verdict
            for each in judged[: solution.n_listed]
            if np.linalg.norm(each.row.place - flare.direction) < solution.beam_rad
            and each.window
            and (each.window.steps & flare.steps).any()
        }
        return next((each for each in VERDICTS if each in said), "")

    return [on(each) for each in flares]


def measure_completeness(run: Run, searched: Searched, count: int) -> pd.DataFrame:
    """The rows of completeness.csv. The same set always gets the same flares."""
    batches, step_s, rows = (
        _batches(searched, count) if count else [],
        searched.solution.observation.integration_s,
        [],
    )
    for number, flares in enumerate(batches, 1):
        verdicts = _verdicts(run, searched, flares, f"Added flares, batch {number} of {len(batches)}")
        rows += [
            (
                each.steps.sum() * step_s,
                each.flux_jy,
                0.0,
                1,
                said == "real",
                said == "ambiguous",
                said in ("ghost", "absent"),
            )
            for each, said in zip(flares, verdicts, strict=True)
        ]
    table = (
        pd.DataFrame(rows, columns=list(COLUMNS), dtype=float)
        .groupby(list(COLUMNS[:2]), as_index=False)
        .sum()
    )
    return table.assign(completeness=table.found / table.injected).astype(dict.fromkeys(COLUMNS[3:], int))
