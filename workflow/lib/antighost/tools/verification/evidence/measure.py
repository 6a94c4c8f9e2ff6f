"""The evidence on each claim of each row."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from antighost._types import Real
from antighost.jointfit.views import Views
from antighost.tools.verification import thresholds
from antighost.tools.verification.evidence.claims import Claim, claims_of, has_a_peak
from antighost.tools.verification.evidence.light_curves import Change
from antighost.tools.verification.evidence.record import NOISE, Evidence
from antighost.tools.verification.evidence.wobble import Wobble
from antighost.tools.verification.fitting.curves import contrast
from antighost.tools.verification.fitting.solution import (
    Answer,
    Cause,
    Question,
    Row,
    Solution,
    WithoutAntennas,
)


@dataclass(frozen=True, eq=False)
class Measured:
    claim: Claim
    evidence: Evidence
    answer: Answer


def _without_antennas(views: Views, names: tuple[str, ...]) -> WithoutAntennas:
    sums, weights = views.after.by_antenna(len(names))
    rest = np.maximum(weights.sum() / 2 - weights, np.finfo(np.float32).tiny)
    offsets_jy = (sums.sum() / 2 - sums) / rest - sums.sum() / weights.sum()
    return WithoutAntennas(names, offsets_jy, np.sqrt(weights.sum() / 2 / rest))


def _weakest(without: WithoutAntennas | None, flux_jy: float, error_jy: float) -> dict[str, Any]:
    """The part of the array without which a flux has the least significance."""
    if without is None or not without.names:
        return {}
    left_jy = flux_jy + without.offsets_jy
    i = int(np.argmin(np.sign(flux_jy) * left_jy / without.widenings))
    return {
        "antenna": without.names[i],
        "without_jy": left_jy[i],
        "without_error_jy": error_jy * without.widenings[i],
    }


def _in_clean_channels(views: Views | None, evidence: Evidence, unsmeared: float) -> float:
    """The significance without the sub-bands that have lost most of their weight."""
    if views is None:
        return np.inf
    (total, weight), (clean_total, clean_weight) = views.after.by_sub_band.sum(axis=1), views.clean
    if np.isclose(clean_weight, weight):
        return np.inf
    flux_jy = evidence.flux_jy + (clean_total / clean_weight - total / weight) / unsmeared
    return float(np.sign(evidence.flux_jy) * flux_jy / evidence.error_jy * np.sqrt(clean_weight / weight))


def _cause(evidence: Evidence, answer: Answer) -> Cause:
    """The largest part of a peak. What is not the fit's doing, nor left in the row, is steady."""
    sign = np.sign(evidence.claimed_jy) or 1.0
    if sign * evidence.before_jy < thresholds.GONE_SIGMAS * (evidence.noise_jy or evidence.error_jy):
        if answer.sidelobe_jy > max(evidence.error_jy, abs(evidence.claimed_jy) / 2):
            return Cause("sidelobe", "It is a sidelobe of other sources.")
        return NOISE
    parts = [*answer.causes, replace(NOISE, flux_jy=evidence.flux_jy)]
    if evidence.is_change or not answer.causes:
        steady_jy = evidence.before_jy - sum(each.flux_jy for each in parts)
        parts.append(
            Cause("sidelobe", "It is steady sky that the model has wrong, or a sidelobe of that.", steady_jy)
        )
    return max(parts, key=lambda each: sign * each.flux_jy)


class _Measurer:
    def __init__(self, solution: Solution) -> None:
        self._solution, self._rows = solution, solution.rows
        self._wobble = Wobble(solution)
        self._places = np.reshape([row.fitted for row in self._rows], (-1, 3))

    @cached_property
    def _curves(self) -> tuple[Real, Real]:
        """Every row's light curve and its variance."""
        return np.array([row.after_curve_jy for row in self._rows]), np.array(
            [row.sigma_curve_jy**2 for row in self._rows]
        )

    def _stronger_jy(self, row: Row, change: Change) -> float:
        changes_jy, sigmas_jy = contrast(*self._curves, change.window.steps, change.level)
        others = np.linalg.norm(self._places - row.fitted, axis=1) > self._solution.beam_rad
        return float(
            np.abs(changes_jy[others & (np.abs(changes_jy) > thresholds.SURE_SIGMAS * sigmas_jy)]).max(
                initial=0
            )
        )

    def _n_places(self, row: Row) -> float:
        """The pixels of an image of the searched field, or of one that reaches this row."""
        wider = np.abs(row.direction[:2]).max() / self._solution.half_width_rad
        return self._solution.n_places * max(1.0, float(wider)) ** 2

    def question(self, number: int, claim: Claim) -> Question | None:
        """None where no answer could matter."""
        row, change = self._rows[number], claim.change
        if change is None:
            strong = row.after_jy >= thresholds.REAL_SIGMAS * row.sigma_jy
            return (
                None
                if claim.failure or (row.found and row.modelled)
                else Question(number, row.live, None, strong)
            )
        strong = abs(change.change_jy) >= thresholds.REAL_SIGMAS * np.hypot(
            change.noise_jy, self._wobble.jy(row, change)
        )
        if row.found and abs(change.change_jy) < abs(change.level_jy) and row.modelled:
            return None
        passing = (
            not row.found and has_a_peak(change) and row.after_jy < thresholds.GONE_SIGMAS * row.sigma_jy
        )
        if strong or passing or (row.claims_change and (not claim.searched or not row.window)):
            return Question(number, change.window.steps, change.level, bool(strong))
        return None

    def _of_a_steady_flux(self, row: Row) -> Evidence:
        before_jy = row.before_jy / self._solution.health.data_scale
        listed_jy = float(np.nan_to_num(row.listed_jy)) / self._solution.health.data_scale
        return Evidence(
            flux_jy=row.after_jy,
            error_jy=row.sigma_jy,
            before_jy=before_jy,
            claimed_jy=listed_jy or before_jy * (before_jy >= thresholds.GONE_SIGMAS * row.sigma_jy),
            places=1.0 if row.modelled else self._n_places(row),
            under_jy=row.under_jy,
        )

    def _of_a_change(self, row: Row, claim: Claim, change: Change, answer: Answer) -> Evidence:
        scale, steps = self._solution.health.data_scale, change.window.steps
        peak_jy, filled = change.before_jy / scale - change.model_jy, change.window.filled
        error_jy = float(np.hypot(change.noise_jy * answer.scatter, self._wobble.jy(row, change)))
        claimed_jy = float(np.nan_to_num(row.listed_jy)) / scale * row.claims_change
        if (
            has_a_peak(change)
            and (not claimed_jy or claim.searched or filled < 1)
            and abs(peak_jy) > abs(claimed_jy) * filled
        ):
            claimed_jy, filled = peak_jy, 1.0
        elif claim.searched:  # the claim may have lasted for one step
            filled = min(1.0, change.noise_jy / float(np.median(row.sigma_curve_jy[row.live])))
        distrusted = self._solution.steps.distrusted_in(steps)
        wander = change.wander_jy / abs(change.level_jy) if change.level_jy > 0 else 0.0
        return Evidence(
            flux_jy=change.change_jy,
            error_jy=error_jy,
            before_jy=peak_jy,
            claimed_jy=claimed_jy,
            is_change=True,
            noise_jy=change.noise_jy * answer.scatter,
            wander=wander,
            beam_wanders=self._wobble.is_the_beams(row, wander),
            lowest_jy=min(change.after_jy, change.level_jy) + thresholds.GONE_SIGMAS * row.level_error_jy,
            places=row.trials or self._n_places(row),
            windows=1.0 if row.trials else claim.windows,
            searched_windows=claim.windows if claim.searched else 1.0,
            filled=filled,
            distrusted=distrusted,
            stronger_jy=self._stronger_jy(row, change) if distrusted > thresholds.FAILED_WINDOW else 0.0,
        )

    def _unhidden(self, evidence: Evidence) -> float:
        """The share of a claimed flare that would show, if it rivals the calibrator and the fit missed it.

        The gains then lock onto the brighter of the two, and part the other between a place and its mirror.
        Where the fit has failed, they may have locked onto anything.
        """
        ratio = self._solution.calibrator_jy / (abs(evidence.claimed_jy) or np.inf)
        if not evidence.is_change or not 0 < ratio < 2:
            return 1.0
        if evidence.distrusted > thresholds.FAILED_WINDOW:
            return 0.0
        return min(1.0, ratio) ** (2 if self._solution.health.has_free_amplitudes else 1) / 2

    def measured(self, row: Row, claim: Claim, answer: Answer, failure: str) -> Measured:
        if claim.failure:
            failed = Evidence(
                flux_jy=np.nan, error_jy=np.nan, is_change=True, failure=failure or claim.failure
            )
            return Measured(claim, failed, answer)
        solution, change = self._solution, claim.change
        evidence = self._of_a_change(row, claim, change, answer) if change else self._of_a_steady_flux(row)
        steps = row.live & change.window.steps if change else row.live
        throughput = float(np.average(row.throughput_curve[steps], weights=solution.steps.weights[steps]))
        names, without = solution.observation.array.antenna_names, answer.without
        if answer.views:
            without = _without_antennas(answer.views, names)
            if answer.level_views:
                steady_jy = _without_antennas(answer.level_views, names).offsets_jy
                without = replace(without, offsets_jy=without.offsets_jy - steady_jy)
        in_the_pair = (
            abs(evidence.sigmas) * np.sqrt(answer.mirror_share) if answer.mirror_share < 1 else np.inf
        )
        evidence = replace(
            evidence,
            failure=failure,
            found=row.found,
            is_an_event=row.trials > 0,
            throughput=throughput * row.survival,
            recovered=row.survival * self._unhidden(evidence),
            rival_sigmas=answer.rival_sigmas,
            lead_sigmas=row.lead * abs(evidence.sigmas),
            mirror_sigmas=in_the_pair,
            clean_sigmas=_in_clean_channels(answer.views, evidence, row.unsmeared),
            used_share=solution.health.used_share,
            calibrator_share=1.0 if row.modelled else abs(evidence.flux_jy / solution.calibrator_jy),
            coarse_parent_jy=answer.coarse_parent_jy,
            **_weakest(without, evidence.flux_jy, evidence.error_jy),
        )
        return Measured(claim, replace(evidence, cause=_cause(evidence, answer)), answer)


def measure(solution: Solution, of_fluxes: str = "", of_changes: str = "") -> list[list[Measured]]:
    """For each row, in the order of `claims_of`. The texts say why the fit is no use for such claims."""
    measurer, rows = _Measurer(solution), solution.rows
    claims = [claims_of(row, solution) for row in rows]
    questions = {
        claim: each for i, own in enumerate(claims) for claim in own if (each := measurer.question(i, claim))
    }
    answers = dict(zip(questions, solution.ask(list(questions.values())), strict=True))

    def measured(row: Row, claim: Claim) -> Measured:
        failure = of_changes if claim.change or claim.failure else of_fluxes
        return measurer.measured(row, claim, answers.get(claim, Answer()), failure)

    return [[measured(row, claim) for claim in own] for row, own in zip(rows, claims, strict=True)]
