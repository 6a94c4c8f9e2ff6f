"""A search's events: one for each place that changes."""

from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Mask, Real
from antighost.instrument.coordinates import direction_from_lm
from antighost.jointfit.images import Dirty
from antighost.jointfit.residual import Residual
from antighost.jointfit.stepwise.rival import rival_in
from antighost.measurement.imaging.grid import Grid
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.curves import best_run, contrast
from antighost.tools.verification.fitting.solution import Row, Solution

_SAME_EVENT_BEAMS = 1.0
_FINE_PIXELS, _FINE_PIXELS_PER_BEAM, _CENTRED_BEAMS = 32, 12, 0.3
_MISPLACED = 0.3  # of the calibrator's flux, from which on the gains can move a flare onto another source


@dataclass(frozen=True, eq=False)
class Event:
    """A change of `flux_jy` in some time `steps`.

    It has `sigmas` over the scatter around it in those steps, and `over_usual` over that at other times.
    """

    direction: Real
    steps: Mask
    flux_jy: float
    sigmas: float
    over_usual: float


def in_light_curves(rows: list[Row]) -> list[Event]:
    """The largest change of each fitted source. The fit has taken those out of the residuals."""
    events = []
    for row in rows:
        if (steps := best_run(row.after_curve_jy, row.sigma_curve_jy)) is not None:
            change_jy, sigma_jy = contrast(row.after_curve_jy, row.sigma_curve_jy**2, steps, ~steps)
            sigmas = float(abs(change_jy) / sigma_jy)
            events.append(Event(row.fitted, steps, float(change_jy), sigmas, sigmas))
    return events


def rivals(solution: Solution, grid: Grid) -> list[Event]:
    """Flares that rival the field. Their steps' fit fails, or its gains move them to another source's
    place.
    """
    steps = solution.steps
    suspect = steps.unconverged | (steps.distrusted > thresholds.FAILED_WINDOW)
    for each in in_light_curves(solution.rows):
        suspect |= each.steps & (abs(each.flux_jy) > _MISPLACED * solution.calibrator_jy)
    failed = np.flatnonzero(suspect)
    events: list[Event] = []
    for number, found in solution.residuals(
        failed, lambda left: (left.step.number, rival_in(left.step, grid))
    ):
        for direction, (flux_jy, _) in zip(found.directions, found.flux_jy, strict=True):
            if (
                events
                and np.linalg.norm(events[-1].direction - direction) < _SAME_EVENT_BEAMS * solution.beam_rad
            ):
                events[-1].steps[number] = True
            else:
                events.append(
                    Event(direction, np.arange(len(steps.weights)) == number, flux_jy, np.inf, np.inf)
                )
    return events


def centred(events: list[Event], solution: Solution) -> list[Event]:
    """Each on its peak in a fine image of all baselines, if that is near. It saves `refined` another fit."""
    grid = Grid(_FINE_PIXELS, solution.beam_rad / _FINE_PIXELS_PER_BEAM)
    images = np.zeros((len(events), grid.size, grid.size))

    def pictured(left: Residual) -> dict[int, Real]:
        return {
            i: left.around(each.direction, grid)
            for i, each in enumerate(events)
            if each.steps[left.step.number]
        }

    for own in solution.residuals(np.flatnonzero(np.any([each.steps for each in events], axis=0)), pictured):
        for i, image in own.items():
            images[i] += np.sign(events[i].flux_jy) * image

    def moved(event: Event, image: Real) -> Event:
        offsets = Dirty(image, grid, 1.0).peaks(0.0, image.size)[0][:, :2]
        near = direction_from_lm(
            event.direction[:2]
            + offsets[np.linalg.norm(offsets, axis=1) < _CENTRED_BEAMS * solution.beam_rad]
        )
        return replace(event, direction=near[0]) if len(near) and np.isfinite(near[0]).all() else event

    return list(map(moved, events, images))


def distinct(peaks: list[Event], known: Real, beam_rad: float, least_sigmas: float) -> list[Event]:
    """The strongest at each place, apart from the `known` directions.

    A flare's own sidelobes can raise the scatter until they hide it. So the strongest peak of its time need
    only stand out from the usual scatter.
    """
    taken: list[Event] = []
    for peak in sorted(peaks, key=lambda each: -each.over_usual):
        if peak.over_usual < least_sigmas:
            break
        if peak.sigmas < least_sigmas and any((each.steps & peak.steps).any() for each in taken):
            continue
        if np.linalg.norm(known - peak.direction, axis=1).min(initial=np.inf) > _SAME_EVENT_BEAMS * beam_rad:
            taken.append(peak)
            known = np.vstack([known, peak.direction])
    return taken
