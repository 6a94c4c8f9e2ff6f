"""Each row's verdict, from the table's verdicts on its claims."""

from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Real
from antighost.formats.angles import source_name
from antighost.jointfit.views import Views
from antighost.tools.verification import caveats, thresholds
from antighost.tools.verification.decide import Verdict, decide, is_significant, reason_for
from antighost.tools.verification.evidence.light_curves import Change, undershoot_jy
from antighost.tools.verification.evidence.measure import Measured, measure
from antighost.tools.verification.evidence.record import Evidence
from antighost.tools.verification.fitting.drift import apparent
from antighost.tools.verification.fitting.solution import Row, Solution
from antighost.tools.verification.inputs.windows import Window

_REJECTED = ("ghost", "absent")


@dataclass(frozen=True, eq=False, kw_only=True)
class Judged:
    """The `row` has the fluxes to report, which for a claimed change are those in its window.

    Its errors, and `change_error_jy`, include the doubt in the flux scale. `parent` lies at `culprit`.
    The `evidence` is on what the row claims.
    """

    row: Row
    evidence: Evidence
    verdict: Verdict
    reason: str
    varies: bool
    cause: str
    parent: str
    culprit: Real | None
    change: Change | None
    change_error_jy: float
    false_alarm: float
    views: Views | None
    caveats: tuple[str, ...]

    @property
    def window(self) -> Window | None:
        return self.change.window if self.change else self.row.window


def spoken(name: str) -> str:
    """Source finders number their sources, and a bare number reads badly in a sentence."""
    return f"source {name}" if name.isdigit() else name


def _verdict(each: Measured) -> Verdict:
    return decide(each.evidence).verdict


def _deciding(row: Row, claims: list[Measured]) -> Measured:
    """A row is real if any of its claims is, and is rejected only if none of them may be."""
    *others, own = claims
    if not row.claims_change and not is_significant(own.evidence):
        passing, others = others, [each for each in others if each.evidence.flux_jy > 0]
        # A peak that the data had for a while has a cause to name, and a flux to rule out.
        for each in (each for each in passing if _verdict(each) in _REJECTED):
            if not own.evidence.claimed_jy or _verdict(each) == _verdict(own) == "absent":
                own = each
    ordered = [*others, own] if row.claims_change else [own, *others]
    real = (each for each in ordered if _verdict(each) == "real")
    doubted = (each for each in ordered if is_significant(each.evidence) and _verdict(each) == "ambiguous")
    return next(real, None) or next(doubted, None) or own


def _stands_out(evidence: Evidence) -> bool:
    """After the fit, or before it."""
    return is_significant(evidence) or is_significant(replace(evidence, flux_jy=evidence.before_jy))


def _worth_reporting(row: Row, claims: list[Measured], solution: Solution, of_the_sky: bool) -> bool:
    """Of a place that the list lacks: any change, and a steady source if the list asks about those."""
    *changes, steady = claims
    for each in changes:
        # Far out in the beam a steady source can wander by a quarter, so one that nobody listed must do more.
        assert each.claim.change is not None
        if each.evidence.flux_jy > abs(each.claim.change.level_jy) or (
            row.modelled and -each.evidence.flux_jy > row.model_jy / 2
        ):
            may_be_mirrored = each.evidence.rival_sigmas < thresholds.REAL_SIGMAS and is_significant(
                each.evidence
            )
            if _verdict(each) == "real" or may_be_mirrored:
                return True
    calibrated = solution.health.coherence >= thresholds.CALIBRATED
    return (
        of_the_sky and not row.modelled and (_stands_out if calibrated else is_significant)(steady.evidence)
    )


def _named(rows: list[Row]) -> list[Row]:
    taken, renamed, number = {row.name for row in rows}, [], 0
    for row in rows:
        while row.found and (not row.name or row.name in taken):
            number += 1
            row = replace(row, name=f"found {number}")
        renamed.append(row)
    return renamed


class _Reporter:
    def __init__(self, solution: Solution, rows: list[Row], claims: list[list[Measured]]) -> None:
        self._solution, self._rows = solution, [row for row in rows if not row.modelled]
        self._places = np.reshape([row.fitted for row in self._rows], (-1, 3))
        changes = (
            each for own in claims for each in own if each.evidence.is_change and _verdict(each) == "real"
        )
        self._largest_jy = max((abs(each.evidence.flux_jy) for each in changes), default=0.0)

    def _name_at(self, direction: Real) -> str:
        """A source of the model is called by its position, since many rows may lie on it."""
        beams = np.linalg.norm(self._places - direction, axis=1) / self._solution.beam_rad
        if beams.min(initial=np.inf) < 1:
            return self._rows[beams.argmin()].name
        return source_name(*map(float, self._solution.observation.field.radec(direction)))

    def _with_fluxes(self, row: Row, deciding: Measured) -> Row:
        change = deciding.claim.change
        if change and row.claims_change:
            shared_jy = (
                row.level_error_jy,
                undershoot_jy(row),
                caveats.scattered_jy(change, self._solution.steps),
            )
            sigma_jy = float(np.linalg.norm([change.sigma_jy * deciding.answer.scatter, *shared_jy]))
            row = replace(row, before_jy=change.before_jy, after_jy=change.after_jy, sigma_jy=sigma_jy)
        elif row.window and not (row.live & row.window.steps).any():
            row = replace(row, before_jy=np.nan, after_jy=np.nan, sigma_jy=np.nan)
        return replace(
            row,
            sigma_jy=float(
                np.hypot(row.sigma_jy, np.hypot(self._solution.floor, deciding.answer.floor) * row.after_jy)
            ),
        )

    def __call__(self, row: Row, claims: list[Measured]) -> Judged:
        solution, deciding = self._solution, _deciding(row, claims)
        rule, cause = decide(deciding.evidence), deciding.evidence.cause
        shown = deciding if row.claims_change else claims[0]
        change, rejected = shown.claim.change, rule.verdict in _REJECTED
        varies = change is not None and rule.verdict == "real" and _verdict(shown) == "real"
        if rule.cause:
            cause = replace(cause, kind=rule.cause, parent=row.fitted if rule.cause == "direction" else None)
        culprit = cause.parent if rejected else None
        parent = "" if culprit is None else self._name_at(culprit)
        sentences = [
            "The catalogue lacks it." * (row.found and solution.n_listed > 0 and rule.verdict == "real"),
            reason_for(rule, deciding.evidence, spoken(parent)),
            reason_for(rule, shown.evidence) if varies and shown is not deciding else "",
            deciding.answer.assumption * (rule.verdict != "ambiguous"),
        ]
        during = change.window.steps if change and row.claims_change else row.live
        notes = [*caveats.of_a_row(row, during, solution.steps, solution.beam_rad)]
        change_error_jy = np.nan
        if change:
            error_jy, floor = shown.evidence.error_jy, np.hypot(solution.floor, shown.answer.floor)
            shared_jy = [floor * change.change_jy, caveats.scattered_jy(change, solution.steps)]
            if varies:
                notes += caveats.of_a_real_change(row, change, error_jy, solution.steps, self._largest_jy)
                # Steady errors cancel in a change only as far as the gains stay tied to the calibrator.
                rivalry = min(1.0, abs(change.change_jy / solution.calibrator_jy))
                shared_jy += [change.stray_jy, rivalry * row.level_error_jy]
            change_error_jy = float(np.linalg.norm([error_jy, *shared_jy]))
        return Judged(
            row=apparent(self._with_fluxes(row, deciding)),
            evidence=(shown if row.claims_change else claims[-1]).evidence,
            verdict=rule.verdict,
            reason=" ".join(filter(None, sentences)),
            varies=varies,
            cause=cause.kind if rejected else "",
            parent=parent,
            culprit=culprit,
            change=change,
            change_error_jy=change_error_jy,
            false_alarm=min(each.evidence.false_alarm for each in (deciding, shown)),
            views=shown.answer.views if row.claims_change or varies or shown is deciding else None,
            caveats=tuple(notes),
        )


def judge(solution: Solution, doubts: list[caveats.Caveat]) -> list[Judged]:
    """Every listed row, and then what the list lacks, brightest first."""
    fatal = [each for each in doubts if each.fatal]
    of_fluxes = next((each.text for each in fatal), "")
    measured = measure(
        solution, of_fluxes, next((each.text for each in fatal if not each.spares_changes), "")
    )
    pairs, count = list(zip(solution.rows, measured, strict=True)), solution.n_listed
    of_the_sky = not count or not all(row.claims_change and not row.trials for row in solution.rows[:count])
    found = [each for each in pairs[count:] if _worth_reporting(*each, solution, of_the_sky)]
    found.sort(key=lambda each: -max(each[0].after_jy, each[1][-1].evidence.before_jy))
    rows, claims = (
        _named([row for row, _ in pairs[:count] + found]),
        [own for _, own in pairs[:count] + found],
    )
    return list(map(_Reporter(solution, rows, claims), rows, claims))
