"""How much a light curve changes in a time window, and the event of which that window is a part."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from antighost._types import Mask, Real
from antighost.jointfit.diagnostics import WORTH_CHI2
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.curves import best_run, contrast, mean_of
from antighost.tools.verification.fitting.solution import Row
from antighost.tools.verification.inputs.windows import Window

WINDOWS_PER_STEP = 2  # the independent ones of all widths
_FEWEST_OTHER_WINDOWS = 3
_SHORTEST_LEVEL = 1 / 6  # of the track. A shorter state is itself the event, unless the source is off in it
_LONGEST_SCATTERED_LEVEL = 1 / 3  # steps that are picked by flux are otherwise just the lower half of a wave
_MOST_IN_THE_MODEL = 1 / 4  # of a change. A source that strays by more does so by itself
_SIGMA_PER_MEDIAN = 1.4826


@dataclass(frozen=True, eq=False)
class Change:
    """Means over a window. `level_jy` is the steady flux in the `level` steps, and `model_jy` the model's.

    All are as the primary beam shows them during the window. `noise_jy` is the formal error of the change.
    `wander_jy` is how far the flux strays at other times, and is infinite if there are too few of those to
    tell. `stray_jy` is the error from a model that holds the change's mean, as an image of these data does.
    """

    window: Window
    level: Mask
    before_jy: float
    after_jy: float
    sigma_jy: float
    level_jy: float
    model_jy: float
    noise_jy: float
    wander_jy: float
    stray_jy: float

    @property
    def change_jy(self) -> float:
        return self.after_jy - self.level_jy

    @property
    def sigmas(self) -> float:
        return abs(self.change_jy) / self.noise_jy


def _without_outliers(flux_jy: Real, sigma_jy: Real) -> Mask:
    """The steps without a flare's tail or another pulse."""
    offsets = np.abs(flux_jy - np.median(flux_jy)) / sigma_jy
    return offsets <= thresholds.REAL_SIGMAS * max(1.0, _SIGMA_PER_MEDIAN * float(np.median(offsets)))


def wander_of(offsets_jy: Real, sigma_jy: Real, width: int) -> float:
    """The furthest that a mean over so many steps strays, beyond its noise.

    Errors of the beam drift, so their scatter would understate what they do at the ends of a track.
    """
    count = len(offsets_jy) // width
    if count < _FEWEST_OTHER_WINDOWS:
        return np.inf
    starts = np.linspace(0, len(offsets_jy), count, endpoint=False).astype(int)
    weights = np.add.reduceat(sigma_jy**-2.0, starts)
    squares = np.add.reduceat(offsets_jy / sigma_jy**2, starts) ** 2 / weights
    if squares.sum() < special.chdtri(count, special.ndtr(-thresholds.GONE_SIGMAS)):
        return 0.0
    return float(np.sqrt(np.max((squares - 2 * np.log(count)) / weights, initial=0)))


def undershoot_jy(row: Row, level_jy: float = 0.0, sign: float = 1.0) -> float:
    """How far a light curve goes below a level, beyond its noise. With a `sign` of −1, above it.

    CLEAN builds part of a flare from components all over the field, which are then wrong around its time.
    """
    sigma_jy = row.sigma_curve_jy[row.live]
    below = sign * (level_jy - row.after_curve_jy[row.live]) / sigma_jy
    excess = max(0.0, below.max()) ** 2 - special.chdtri(1, thresholds.LISTED_FALSE_ALARMS / len(below))
    return float(np.sqrt(max(0.0, excess)) * sigma_jy[below.argmax()])


def _stray_jy(row: Row, steps: Mask, change_jy: float, level_jy: float) -> float:
    """A part of the change's mean, or else as far as the light curve goes the other way."""
    sign, size_jy = np.sign(change_jy), abs(change_jy)
    held_jy = min(sign * (row.model_jy - level_jy), size_jy * steps[row.live].mean())
    strays_jy = min(undershoot_jy(row, level_jy, sign), _MOST_IN_THE_MODEL * size_jy)
    return float(max(strays_jy, thresholds.REMNANT * held_jy))


def change_in(row: Row, window: Window, stated: Real, event: Mask | None = None) -> Change | None:
    """Against all steps outside the window and its `event`. None if either side has no data.

    `stated` are the steps' own weights.
    """
    flux_jy, sigma_jy = row.after_curve_jy, row.sigma_curve_jy
    inside, outside = row.live & window.steps, row.live & ~window.steps
    if event is not None:
        outside &= ~event
    if not (inside.any() and outside.any()):
        return None
    after_jy, error_jy = mean_of(flux_jy[inside], sigma_jy[inside], stated[inside])
    level = outside.copy()
    level[outside] = _without_outliers(flux_jy[outside], sigma_jy[outside])
    level_jy, level_error_jy = map(float, contrast(flux_jy, sigma_jy**2, level, level & False))
    drift = float(np.average(np.broadcast_to(row.drift, inside.shape)[inside], weights=stated[inside]))
    width = int(inside.sum())
    if row.trials:  # a search's event is held against shorter windows, if there are too few of its own width
        width = min(width, max(1, int(outside.sum()) // _FEWEST_OTHER_WINDOWS))
    return Change(
        window,
        level,
        drift * float(np.average(row.before_curve_jy[inside], weights=stated[inside])),
        drift * after_jy,
        drift * error_jy,
        drift * level_jy,
        drift * row.model_jy,
        drift * float(np.hypot(error_jy, level_error_jy)),
        drift * wander_of(flux_jy[outside] - level_jy, sigma_jy[outside], width),
        drift * _stray_jy(row, window.steps, after_jy - level_jy, level_jy),
    )


def _brighter_steps(row: Row) -> Mask:
    """The split by flux that leaves the least χ², as for a source that pulses."""
    order = np.flatnonzero(row.live)[np.argsort(row.after_curve_jy[row.live])]
    weights = row.sigma_curve_jy[order] ** -2.0
    offsets_jy = row.after_curve_jy[order] - np.average(row.after_curve_jy[order], weights=weights)
    below = np.cumsum(weights)[:-1]
    chi2 = np.cumsum(offsets_jy * weights)[:-1] ** 2 / (below * (1 - below / weights.sum())).clip(1e-300)
    return np.isin(np.arange(len(row.live)), order[chi2.argmax() + 1 :])


def event_around(row: Row, steps: Mask, sign: float) -> tuple[Mask, float] | None:
    """The steps in which a source is as it is in these, if its light curve clearly has two states.

    A search lists only the brightest steps of an event, so the others are no steady level. `sign` is that of
    the listed change, or zero. The second result is the number of such splits that noise could choose from.
    """
    live, flux_jy, variances = row.live, row.after_curve_jy, row.sigma_curve_jy**2
    if (run := best_run(flux_jy, row.sigma_curve_jy)) is None:
        return None
    brighter, count = _brighter_steps(row), int(live.sum())
    splits = (
        (run & live, WINDOWS_PER_STEP * count, 1.0),
        (brighter, min(special.comb(count, brighter.sum()), 1e250), _LONGEST_SCATTERED_LEVEL),
    )
    best, highest = None, WORTH_CHI2
    for side, trials, longest in splits:
        event = side if 2 * (side & steps).sum() >= (live & steps).sum() else live & ~side
        change_jy, sigma_jy = contrast(flux_jy, variances, event, ~event)
        level_jy, error_jy = contrast(flux_jy, variances, ~event, event & False)
        is_off = change_jy > 0 and abs(level_jy) < thresholds.GONE_SIGMAS * np.hypot(
            error_jy, row.level_error_jy
        )
        is_a_level = is_off or _SHORTEST_LEVEL <= (live & ~event).sum() / count <= longest
        chi2 = (change_jy / sigma_jy) ** 2 - 2 * np.log(trials)
        if chi2 > highest and sign * change_jy >= 0 and is_a_level:
            best, highest = (event, float(trials)), chi2
    return best if best and (best[0] & ~steps).any() else None
