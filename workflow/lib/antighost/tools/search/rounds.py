"""The search proper: fit the steady sky, find the changes, and fit again with those listed."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from antighost.errors import InputError
from antighost.instrument.sky import Sky
from antighost.measurement.imaging.grid import Grid
from antighost.tools.search import sidelobes
from antighost.tools.search.cube import Cube, search_grid
from antighost.tools.search.events import Event, centred, distinct, in_light_curves, rivals
from antighost.tools.search.peaks import Noise, peaks_of
from antighost.tools.search.trials import height_for, n_trials
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.curves import contrast
from antighost.tools.verification.fitting.refinement import refined
from antighost.tools.verification.fitting.solution import Row, Solution
from antighost.tools.verification.inputs.request import Request
from antighost.tools.verification.inputs.windows import DAY_S, Window
from antighost.tools.verification.run import Estimator

MOST_EVENTS = 500
_FEWEST_STEPS = 3  # with two, a flare in one is a dip in the other
_NOISE_PEAKS = 0.5  # that a search passes on to be judged. The fit can raise an event by a few per cent
_MOST_ROUNDS = 3
_LEAD = 0.25  # of its significance, by which an event must beat other places. Steady errors seldom do
_HIDING = 1.2  # the factor by which an event's sidelobes must raise the scatter to be worth a new search


class TooFewStepsError(InputError):
    pass


@dataclass(frozen=True, eq=False)
class Searched:
    """The `solution`'s listed rows are the events, of which `n_dropped` more found no room.

    A change is real from `real_sigmas` on, since noise has so many `trials`.
    """

    solution: Solution
    request: Request
    grid: Grid
    noise: Noise
    trials: float
    real_sigmas: float
    n_dropped: int


def _listing(request: Request, events: list[Event], solution: Solution) -> Request:
    observation = solution.observation
    windows = [
        Window.of_steps(each.steps, observation.times_mjd_s, observation.integration_s) for each in events
    ]
    detections = Sky.build(
        [f"event {number}" for number in range(1, len(events) + 1)],
        *observation.field.radec(np.array([each.direction for each in events])),
        [each.flux_jy * solution.health.data_scale for each in events],
    )
    windows_mjd = np.array([(each.start_s, each.end_s) for each in windows]) / DAY_S
    return replace(
        request, detections=detections, windows_mjd=windows_mjd, changes=np.ones(len(events), bool)
    )


def _was_hiding(event: Event, row: Row) -> bool:
    """Whether it raised the scatter of its window, and the fit has now taken it out."""
    change_jy, _ = contrast(row.after_curve_jy, row.sigma_curve_jy**2, event.steps, ~event.steps)
    return bool(event.over_usual > _HIDING * event.sigmas and change_jy / event.flux_jy > 1 / 2)


def _new_events(peaks: list[Event], solution: Solution, grid: Grid, least_sigmas: float) -> list[Event]:
    """Those that are not listed yet, each moved off any sidelobe.

    One that does not stand out from its window's scatter must have made that scatter. So its steps must fit
    worse than the others, or it must have one place.
    """
    known = np.reshape([(row.direction, row.place) for row in solution.rows[: solution.n_listed]], (-1, 3))
    events = distinct(peaks, known, solution.beam_rad, least_sigmas)
    if not sidelobes.are_high(solution):
        return centred([each for each in events if each.sigmas >= least_sigmas], solution)
    placed = [sidelobes.best_place(solution, each, grid) for each in events + sidelobes.in_misfits(solution)]
    misfit = solution.steps.distrusted > 0
    kept = [
        replace(event, over_usual=max(event.over_usual, sigmas))
        for event, lead_sigmas, sigmas in placed
        if event.sigmas >= least_sigmas
        or (
            sigmas >= least_sigmas
            and (misfit[event.steps].all() or lead_sigmas >= max(thresholds.GONE_SIGMAS, _LEAD * sigmas))
        )
    ]
    return distinct(kept, known, solution.beam_rad, 0.0)


def _as_an_event(row: Row, event: Event, solution: Solution, grid: Grid, trials: float) -> Row:
    """With the search's trials, and with how sure its place is.

    On a small array, a wrong place leaves most of the flare unexplained, or another place fits as well.
    """
    row = replace(row, trials=trials, peak=row.place)
    if not sidelobes.are_high(solution):
        return row
    placed = sidelobes.best_place(solution, replace(event, direction=row.fitted), grid)
    is_explained = solution.steps.distrusted_in(event.steps) < thresholds.FAILED_WINDOW
    stays = placed.event.direction is row.fitted
    return replace(
        row,
        lead=min(1.0, placed.lead_sigmas / placed.sigmas)
        if stays and is_explained and placed.sigmas
        else 0.0,
    )


def find_events(solve: Estimator) -> Searched:
    request, solution = solve.request, solve(solve.request)
    if (n_steps := int(np.count_nonzero(solution.steps.weights))) < _FEWEST_STEPS:
        raise TooFewStepsError(
            f"A search needs {_FEWEST_STEPS} or more time steps with data, and there are {n_steps}. "
            "`antighost verify` finds steady sources in these."
        )
    grid = search_grid(solution)
    trials = n_trials(grid, solution.coverage.drawn_uvw[:, :2], n_steps)
    least_sigmas, real_sigmas = (
        height_for(trials, each) for each in (_NOISE_PEAKS, thresholds.LISTED_FALSE_ALARMS)
    )

    def in_images() -> tuple[list[Event], Noise]:
        cube = Cube.of(solution, grid, partial(request.progress, "Imaging each step"))
        report = partial(request.progress, "Searching the images")
        return peaks_of(cube, least_sigmas, len(solution.steps.weights), request.threads, report)

    events = distinct(rivals(solution, grid), np.zeros((0, 3)), solution.beam_rad, 0.0)[:MOST_EVENTS]
    if events:
        request = _listing(request, events, solution)
        solution = solve(request)
    (peaks, noise), n_dropped = in_images(), 0
    for done in range(_MOST_ROUNDS):
        peaks += in_light_curves(solution.rows[len(events) :])
        # Another fit is dear, so after the first it takes an event that could be real.
        new = _new_events(peaks, solution, grid, real_sigmas if done else least_sigmas)
        n_dropped += max(0, len(events) + len(new) - MOST_EVENTS)
        new = new[: MOST_EVENTS - len(events)]
        if not new:
            break
        events += new
        request = _listing(request, events, solution)
        solution, peaks = solve(request), []
        if any(map(_was_hiding, new, solution.rows[len(events) - len(new) :])):
            peaks, noise = in_images()
    if events:
        solution = refined(solution, request, solve)
    rows = [_as_an_event(*each, solution, grid, trials) for each in zip(solution.rows, events, strict=False)]
    rows += solution.rows[len(events) :]
    return Searched(replace(solution, rows=rows), request, grid, noise, trials, real_sigmas, n_dropped)
