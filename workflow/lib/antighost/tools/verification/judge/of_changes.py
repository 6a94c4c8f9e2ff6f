"""The verdict on a change in a time window, whether that was listed or found."""

from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Real
from antighost.formats.flux_text import flux_text
from antighost.jointfit.stepwise.evidence import Views
from antighost.tools.verification import thresholds
from antighost.tools.verification.inputs.windows import Window
from antighost.tools.verification.judge.causes import GHOSTLY, NOISE, Cause
from antighost.tools.verification.judge.changes import Change, best_steps, change_in, false_alarm
from antighost.tools.verification.judge.measurements import Row
from antighost.tools.verification.judge.verdicts import Judged, Verdict

_WINDOWS_PER_STEP = 2  # the independent ones of all widths
_A_WHOLE_STEP = 0.9  # of a step, allowing for rounded dates


@dataclass(frozen=True, eq=False)
class Claim:
    """A row's change, with what would explain its peak, and the number of places and times that were
    searched.
    """

    row: Row
    change: Change
    trials: float
    cause: Cause = NOISE
    views: Views | None = None
    antennas: tuple[str, ...] = ()
    searched: bool = False

    @property
    def false_alarm(self) -> float:
        return false_alarm(self.change.sigmas, self.trials)

    @property
    def stands_out(self) -> bool:
        chance = thresholds.FOUND_FALSE_ALARMS if self.row.found else thresholds.LISTED_FALSE_ALARMS
        return self.false_alarm < chance

    @property
    def shows_in_the_data(self) -> bool:
        """Whether a search of the data less their model would have listed it."""
        return abs(self.change.peak_jy) >= thresholds.SURE_SIGMAS * self.change.noise_jy

    @property
    def claimed_jy(self) -> float:
        """The listed flux.

        If there is none, or it is spread over a longer step, the peak in the data counts too.
        """
        listed_jy, filled = float(np.nan_to_num(self.row.listed_jy)), self.change.window.filled
        if listed_jy and filled >= _A_WHOLE_STEP and not self.searched:
            return listed_jy
        return max(listed_jy * filled * (not self.searched), self.change.peak_jy, key=abs)

    def numbers(self) -> str:
        change = self.change
        size = max(abs(change.peak_jy), abs(change.change_jy), change.error_jy)
        peak, after, error = (
            flux_text(each, size, change.error_jy)
            for each in (change.peak_jy, change.change_jy, change.error_jy)
        )
        return (
            f"{peak} in the data less their model, and a change of {after.split()[0]} ± {error} after the fit"
        )

    def judged(self, verdict: Verdict, reason: str, cause: Cause | None = None) -> Judged:
        return Judged(
            self.row,
            verdict,
            reason,
            cause.parent if cause else "",
            cause.kind if cause else "",
            self.change,
            self.false_alarm,
            self.views,
        )

    def rejected(self, cause: Cause) -> Judged:
        verdict: Verdict = "ghost" if cause.kind in GHOSTLY else "absent"
        return self.judged(verdict, f"{cause.text} It has {self.numbers()}.", cause)


@dataclass(frozen=True, eq=False)
class Times:
    """The steps of the light curves with their own `weights`, and the number of places that were searched."""

    times_s: Real
    step_s: float
    weights: Real
    n_places: float

    def claim(self, row: Row, window: Window) -> Claim | None:
        change = change_in(row, window, self.weights)
        return (
            None
            if change is None
            else Claim(row, change, self.n_places * len(self.times_s) / window.steps.sum())
        )

    def best_claim(self, row: Row) -> Claim | None:
        """In the window where the fitted light curve changes most, or else that of the data as they came."""
        claims = []
        for curve_jy in (row.after_curve_jy, row.before_curve_jy):
            if best := best_steps(curve_jy, row.sigma_curve_jy):
                change = change_in(row, Window.of_steps(*best, self.times_s, self.step_s), self.weights)
                assert change is not None
                claims.append(
                    Claim(row, change, self.n_places * _WINDOWS_PER_STEP * len(self.times_s), searched=True)
                )
        if claims and claims[0].change.sigmas < thresholds.SURE_SIGMAS and claims[1].shows_in_the_data:
            return claims[1]
        return claims[0] if claims else None


def _one_antenna(claim: Claim) -> str | None:
    """The antenna without which a change loses most of its flux and all of its significance."""
    if claim.views is None:
        return None
    sums, weights = claim.views.after.by_antenna(len(claim.antennas))
    rest = (sums.sum() / 2 - sums) / np.maximum(weights.sum() / 2 - weights, 1e-300)
    kept = np.sign(claim.change.change_jy) * (claim.change.change_jy + rest - sums.sum() / weights.sum())
    least = min(abs(claim.change.change_jy) / 2, thresholds.GONE_SIGMAS * claim.change.error_jy)
    return claim.antennas[kept.argmin()] if kept.min() < least else None


def _standing_out(claim: Claim) -> Judged:
    change, numbers = claim.change, claim.numbers()
    if antenna := _one_antenna(claim):
        return claim.rejected(Cause("interference", f"It is only on the baselines of antenna {antenna}."))
    if change.may_be_wobble:
        text = (
            "Errors of the beam can change a steady source by this much, and the data have too few other "
            "times"
        )
        return claim.judged("ambiguous", f"{text} to show whether they do: {numbers}.")
    remnant_jy = thresholds.REMNANT * abs(change.peak_jy) + thresholds.REAL_SIGMAS * change.error_jy
    if abs(change.change_jy) < min(remnant_jy, abs(change.peak_jy) / 2):
        return claim.judged(
            "ambiguous", f"Most of its peak was false, and the rest may be a remnant: {numbers}."
        )
    way = "brightens" if change.change_jy > 0 else "fades"
    return claim.judged("real", f"It {way} by {change.sigmas:.1f}σ: {numbers}.")


def judge_change(claim: Claim) -> Judged:
    change, claimed_jy = claim.change, claim.claimed_jy
    if claim.stands_out:
        return _standing_out(claim)
    if change.sigmas < thresholds.REAL_SIGMAS:
        wobble_jy = change.wobble_jy or 0.0
        if wobble_jy > change.noise_jy / 2 and abs(claimed_jy) < thresholds.REAL_SIGMAS * change.error_jy:
            text = (
                f"This source wanders by {wobble_jy / abs(change.level_jy):.1%} at other times too, "
                "as errors of the beam or the ionosphere make it do."
            )
            return claim.rejected(Cause("direction", text, claim.row.name))
        ruled_out = (
            abs(claimed_jy) - np.sign(claimed_jy) * change.change_jy
            >= thresholds.GONE_SIGMAS * change.noise_jy
        )
        recurs = abs(claimed_jy) < thresholds.REAL_SIGMAS * change.unrest_jy and claim.cause is not NOISE
        if ruled_out or (recurs and change.sigmas < thresholds.GONE_SIGMAS):
            return claim.rejected(claim.cause)
    if change.sigmas >= thresholds.GONE_SIGMAS:
        chance = (
            f"Noise gets this high with a chance of {claim.false_alarm:.0%} in the places and times searched"
        )
        return claim.judged(
            "ambiguous",
            f"At {change.sigmas:.1f}σ it neither stays nor goes. {chance}. It has {claim.numbers()}.",
        )
    if change.window.filled < _A_WHOLE_STEP:
        return claim.judged(
            "ambiguous", f"Its window is shorter than a time step, which could hide it: {claim.numbers()}."
        )
    if claim.row.listed_jy == 0:
        return claim.rejected(claim.cause)
    return claim.judged(
        "ambiguous",
        f"These data could not show the listed {flux_text(claim.row.listed_jy)}: {claim.numbers()}.",
    )


def without_data(row: Row, window: Window, times: Times) -> Judged:
    """For a window with no data inside, or with none outside."""
    if times.weights[window.steps].any():
        reason = "Its window covers all the data, so there is no steady level to compare it with."
        return Judged(row, "ambiguous", reason, listed_window=window)
    row = replace(row, before_jy=np.nan, after_jy=np.nan, sigma_jy=np.nan)
    return Judged(
        row, "ambiguous", "Its window has no usable data. Dates are MJD, in UTC.", listed_window=window
    )


def in_its_window(judged: Judged, confusion_jy: float = 0.0) -> Judged:
    """With the fluxes of its listed window. `confusion_jy` is the error of the model's flux at its place."""
    change = judged.change
    assert change is not None
    row = replace(
        judged.row,
        before_jy=change.before_jy,
        after_jy=change.after_jy,
        sigma_jy=float(np.hypot(change.sigma_jy, confusion_jy)),
        varies=judged.verdict == "real",
    )
    return replace(judged, row=row, listed_window=change.window)


def with_its_best_window(steady: Judged, claim: Claim | None) -> Judged:
    """A row without a window keeps the verdict on its mean flux, unless its light curve has more to say."""
    if claim is None:
        return steady
    of_change = judge_change(claim)
    kept = replace(steady, change=claim.change, false_alarm=min(steady.false_alarm, claim.false_alarm))
    if of_change.verdict == "real":
        row, reason = replace(steady.row, varies=True), of_change.reason
        if steady.verdict == "real":
            return replace(
                kept,
                row=row,
                views=claim.views,
                reason=steady.reason if steady.row.varies else f"{steady.reason} {reason}",
            )
        if claim.change.change_jy > 0:
            return replace(of_change, row=row)
    if steady.row.sigmas < thresholds.GONE_SIGMAS and claim.shows_in_the_data and of_change.cause:
        # A peak that the data had for a while says more than an empty mean, unless a neighbour's flux
        # leaves that mean less sure than the change, and so could hide a steady source of the listed flux.
        hidden = steady.row.sigma_jy > claim.change.error_jy and steady.row.listed_jy > 0
        open_question = steady.verdict == "ambiguous" and not hidden
        return of_change if open_question or steady.verdict == of_change.verdict else kept
    return kept
