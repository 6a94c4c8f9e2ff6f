"""How much a light curve changes in a time window, and the window in which it changes most."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from antighost._types import Mask, Real
from antighost.tools.verification import thresholds
from antighost.tools.verification.inputs.windows import Window
from antighost.tools.verification.judge.measurements import Row

_WIDTH_RATIO = 1.25  # between the widths that are tried: a window loses under 6% by the mismatch
_FEWEST_OTHER_WINDOWS = 3


@dataclass(frozen=True, eq=False)
class Change:
    """Means over a window.

    `level_jy` is the steady flux outside it, and `peak_jy` is the data less their model. `noise_jy` is the
    error of the change, and `wobble_jy` how much the source's flux wanders at other times. It is None if
    there are too few of those. `unrest_jy` is the same for the data less their model.
    """

    window: Window
    before_jy: float
    after_jy: float
    sigma_jy: float
    level_jy: float
    noise_jy: float
    wobble_jy: float | None
    peak_jy: float
    unrest_jy: float

    @property
    def change_jy(self) -> float:
        return self.after_jy - self.level_jy

    @property
    def error_jy(self) -> float:
        return float(np.hypot(self.noise_jy, self.wobble_jy or 0.0))

    @property
    def sigmas(self) -> float:
        return abs(self.change_jy) / self.error_jy

    @property
    def may_be_wobble(self) -> bool:
        """Whether it is small enough for that, with too few other times to tell."""
        largest_jy = thresholds.REAL_SIGMAS * thresholds.WOBBLE * abs(self.level_jy)
        return self.wobble_jy is None and abs(self.change_jy) < largest_jy

    def widened(self, factor: float) -> "Change":
        return replace(self, sigma_jy=factor * self.sigma_jy, noise_jy=factor * self.noise_jy)


def mean_of(flux_jy: Real, sigma_jy: Real, stated: Real) -> tuple[float, float]:
    """A noisy step counts for less, but only as far as that hides no true difference between the steps."""
    weights = sigma_jy**-2.0
    chi2 = weights @ (flux_jy - np.average(flux_jy, weights=weights)) ** 2
    spread = max(0.0, chi2 - special.chdtri(max(1, len(weights) - 1), 0.01)) / weights.sum()
    weights = 1 / (sigma_jy**2 + spread * stated.mean() / stated)
    return float(np.average(flux_jy, weights=weights)), float(
        np.linalg.norm(weights * sigma_jy) / weights.sum()
    )


def _quiet(flux_jy: Real, sigma_jy: Real) -> Mask:
    """The steps without a flare's tail or another pulse."""
    offsets = np.abs(flux_jy - np.median(flux_jy)) / sigma_jy
    return offsets <= thresholds.REAL_SIGMAS * max(1.0, 1.4826 * float(np.median(offsets)))


def _unrest(offsets_jy: Real, sigma_jy: Real, width: int) -> float | None:
    """The furthest that a mean over so many steps strays, beyond its noise.

    Zero if noise would explain them all. Errors of the beam drift, so their scatter would understate what
    they do at the ends of a track.
    """
    count = len(offsets_jy) // width
    if count < _FEWEST_OTHER_WINDOWS:
        return None
    starts = np.linspace(0, len(offsets_jy), count, endpoint=False).astype(int)
    weights = np.add.reduceat(sigma_jy**-2.0, starts)
    squares = np.add.reduceat(offsets_jy / sigma_jy**2, starts) ** 2 / weights
    if squares.sum() < special.chdtri(count, special.ndtr(-thresholds.GONE_SIGMAS)):
        return 0.0
    return float(np.sqrt(np.max((squares - 2 * np.log(count)) / weights, initial=0)))


def undershoot_jy(row: Row) -> float:
    """How far a light curve goes below zero, beyond its noise.

    CLEAN builds part of a flare from components all over the field, which are then wrong around its time.
    """
    below = -row.after_curve_jy / row.sigma_curve_jy
    deepest = int(np.nanargmax(below))
    excess = max(0.0, below[deepest]) ** 2 - special.chdtri(1, 0.01 / np.isfinite(below).sum())
    return float(np.sqrt(max(0.0, excess)) * row.sigma_curve_jy[deepest])


def change_in(row: Row, window: Window, stated: Real) -> Change | None:
    """`stated` are the steps' own weights. None if there are no data inside the window, or none outside."""
    flux_jy, sigma_jy = row.after_curve_jy, row.sigma_curve_jy
    live = np.isfinite(flux_jy) & np.isfinite(sigma_jy)
    inside, outside = live & window.steps, np.flatnonzero(live & ~window.steps)
    if not (inside.any() and len(outside)):
        return None
    after_jy, sigma = mean_of(flux_jy[inside], sigma_jy[inside], stated[inside])
    quiet = outside[_quiet(flux_jy[outside], sigma_jy[outside])]
    weights = sigma_jy[quiet] ** -2.0
    level_jy = float(np.average(flux_jy[quiet], weights=weights))
    before_jy = float(np.average(row.before_curve_jy[inside], weights=stated[inside]))
    width = int(inside.sum())
    wobble_jy = _unrest(flux_jy[outside] - level_jy, sigma_jy[outside], width)
    unrest_jy = _unrest(row.before_curve_jy[outside] - row.model_jy, sigma_jy[outside], width)
    return Change(
        window,
        before_jy,
        after_jy,
        sigma,
        level_jy,
        float(np.sqrt(sigma**2 + 1 / weights.sum())),
        None if wobble_jy is None else min(wobble_jy, thresholds.WOBBLE * abs(level_jy)),
        before_jy - row.model_jy,
        unrest_jy or 0.0,
    )


def best_steps(flux_jy: Real, sigma_jy: Real) -> tuple[int, int] | None:
    """The first and last step of the run that differs most from the rest.

    Runs have every width up to half the steps. None for fewer than two steps.
    """
    live = np.flatnonzero(np.isfinite(flux_jy) & np.isfinite(sigma_jy))
    if len(live) < 2:
        return None
    weights = sigma_jy[live] ** -2.0
    offsets = flux_jy[live] - np.average(flux_jy[live], weights=weights)
    sums, totals = (np.r_[0, np.cumsum(each)] for each in (offsets * weights, weights))
    count = int(np.log(len(live) // 2) / np.log(_WIDTH_RATIO)) + 2
    best = 0, 0, -1.0
    for width in np.unique(np.geomspace(1, len(live) // 2, count).round().astype(int)):
        inside = totals[width:] - totals[:-width]
        sigmas = np.abs(sums[width:] - sums[:-width]) / np.sqrt(
            inside * (1 - inside / totals[-1]).clip(1e-12)
        )
        first = int(sigmas.argmax())
        if sigmas[first] > best[2]:
            best = int(live[first]), int(live[first + width - 1]), float(sigmas[first])
    return best[:2]


def false_alarm(sigmas: float, trials: float) -> float:
    """The chance that noise gets so high in any of so many independent trials."""
    return float(-np.expm1(trials * special.log_ndtr(sigmas)))
