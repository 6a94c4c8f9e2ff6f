"""From evidence to a verdict on each detection. `docs/vet.md` states the rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from antighost._types import Real
from antighost.prediction.candidates import Candidate, candidates
from antighost.vetting.contest import RIVALS_THE_MODEL, Contest, hold_contest
from antighost.vetting.evidence import Evidence

Verdict = Literal["ghost", "real", "ambiguous"]
_SIGMAS = 3.0
_DETECTABLE_SIGMAS = 5.0
_NOTABLE_SHARE = 0.25
_ROUNDS = 3
_MOST_FITTED = 64
# Packages' phase-only solves differ by about this factor, so a smaller excess over the ghost proves nothing.
_SOLVER_SPREAD = 2.0
_OVERBRIGHT_CALIBRATOR = 1.25
_KIND_NAMES = {
    "anti_ghost": "anti-ghost",
    "cross_anti_ghost": "cross anti-ghost",
    "cross_suppressor": "cross suppressor",
    "line": "higher-order ghost",
}


@dataclass(frozen=True)
class Finding:
    """`predicted_jy` and `sigma_jy` are apparent, and NaN for a detection on no ghost."""

    verdict: Verdict
    reason: str
    parent: int | None = None
    predicted_jy: float = np.nan
    sigma_jy: float = np.nan


def compare(detected_jy: float, predicted_jy: float, sigma_jy: float) -> Verdict:
    """The verdict on a detection that lies on a simulated ghost.

    Only an excess over the ghost speaks for a real source. A shortfall is what smearing and CLEAN bias give.
    """
    share, agrees = predicted_jy / detected_jy, abs(detected_jy - predicted_jy) <= _SIGMAS * sigma_jy
    if share < 1 / _SOLVER_SPREAD:
        return "ambiguous" if agrees and share > 0 else "real"
    return "ghost" if agrees or 1 <= share <= _SOLVER_SPREAD else "ambiguous"


def _suspects(evidence: Evidence, true_jy: Real, free: np.ndarray) -> dict[int, tuple[Candidate, Real]]:
    """The `free` detections that lie on a ghost of a brighter one, with the best ranked such ghost."""
    suspects: dict[int, tuple[Candidate, Real]] = {}
    for ghost in candidates(evidence.groups, evidence.detections.directions, true_jy.clip(0)):
        for i, place in evidence.matches(ghost).items():
            if free[i] and abs(evidence.flux_jy[i]) < true_jy[ghost.parent]:
                suspects.setdefault(i, (ghost, place))
    return suspects


def _settle(
    evidence: Evidence, true_jy: Real, held: Sequence[int], suspects: dict[int, tuple[Candidate, Real]]
) -> Real:
    """What calibration adds at each detection, once true fluxes make up for what it takes from them.

    Suspects hold no flux of their own unless they prove real, and the `held` fluxes stay as they are.
    """
    places, excess = evidence.detections.directions.copy(), evidence.flux_jy - evidence.modelled_jy
    for i, (_, place) in suspects.items():
        places[i] = place
    adjustable = true_jy != 0
    adjustable[list(held)] = False
    # Sidelobes and scattered ghosts get detected too, and would take a ghost's flux if fitted along with it.
    leading = evidence.model_group == 0
    leading[
        [int(np.argmax(true_jy)), *held, *suspects, *(ghost.parent for ghost, _ in suspects.values())]
    ] = True
    order, together = np.lexsort([-np.abs(evidence.flux_jy), ~leading]), min(int(leading.sum()), _MOST_FITTED)
    true_jy, artefacts = true_jy.copy(), np.zeros(len(places))
    true_jy[list(suspects)] = 0
    for _ in range(_ROUNDS):
        artefacts[order] = evidence.artefacts(true_jy, places[order], together)
        sigma = evidence.sigma(slice(None), artefacts)
        for i in suspects.keys() - held:
            adjustable[i] = compare(evidence.flux_jy[i], artefacts[i], sigma[i]) == "real"
            true_jy[i] = 0
        true_jy[adjustable] = np.clip(excess - artefacts, 0, 4 * np.abs(excess))[adjustable]
    return artefacts


def _contest_findings(evidence: Evidence, contest: Contest, names: Sequence[str]) -> dict[int, Finding]:
    best, other = contest.best, contest.other
    scores = f"chi-squared {best.chi2:.1f} with {names[best.parent]} as parent, {other.chi2:.1f} if swapped"

    def finding(verdict: Verdict, reason: str, parent: int, predicted_jy: float, i: int) -> Finding:
        return Finding(
            verdict, reason, parent, predicted_jy, evidence.sigma(np.array([i]), np.array(predicted_jy))[0]
        )

    if contest.decided:
        reason = f"The anti-ghost of {names[best.parent]}, in position and flux ({scores})."
        return {
            best.parent: Finding("real", f"It explains {names[best.ghost]} as its anti-ghost ({scores})."),
            best.ghost: finding("ghost", reason, best.parent, best.predicted_jy, best.ghost),
        }
    problem = (
        "Either could be the other's anti-ghost" if contest.fits else "Neither explains the other's flux"
    )
    hint = "" if (evidence.model_group == 0).any() else " The calibrator's detected flux might decide it."
    return {
        side.ghost: finding(
            "ambiguous",
            f"It mirrors {names[side.parent]}, and they rival the model. {problem} ({scores}).{hint}",
            side.parent,
            side.predicted_jy,
            side.ghost,
        )
        for side in (best, other)
    }


def _suspect_finding(
    ghost: Candidate, parent: str, detected: float, predicted: float, sigma: float
) -> Finding:
    verdict = compare(detected, predicted, sigma)
    ending = {
        "ghost": "which explains it",
        "real": "too little to explain it",
        "ambiguous": "which neither matches it nor is negligible",
    }[verdict]
    kind, share = _KIND_NAMES[ghost.kind], predicted / detected
    reason = f"On the {kind} of {parent}. That has {share:.0%} of its flux, {ending}."
    return Finding(verdict, reason, ghost.parent, predicted, sigma)


def judge(evidence: Evidence, names: Sequence[str]) -> list[Finding]:
    detected, modelled = evidence.flux_jy, evidence.modelled_jy
    # A detection far brighter than the model source under it is a flare, or a ghost, in its own right.
    in_model = (evidence.model_group == 0) | (
        (evidence.model_group > 0) & (detected <= _SOLVER_SPREAD * modelled)
    )
    true_jy = np.where(in_model, 0.0, detected - modelled)
    findings: dict[int, Finding] = {
        int(i): Finding("real", "It is in the calibration model.") for i in np.flatnonzero(in_model)
    }

    held = []
    contest = hold_contest(evidence, true_jy)
    # With no fit, and a fainter one that is too weak to be a rival itself, the ordinary rule can judge it.
    if contest and (
        contest.fits
        or true_jy[[contest.best.parent, contest.best.ghost]].min()
        > RIVALS_THE_MODEL * evidence.groups.effective_jy
    ):
        findings |= _contest_findings(evidence, contest, names)
        held = [contest.best.parent, contest.best.ghost]
        true_jy[held] = contest.best.true_jy, 0.0

    free = detected != 0
    free[list(findings)] = False
    free[held[1:]] = True  # the contest's ghost must be measured where any second detection of it is
    suspects = _suspects(evidence, true_jy, free)
    artefacts = _settle(evidence, true_jy, held, suspects)
    sigma, brightest = evidence.sigma(slice(None), artefacts), int(np.argmax(true_jy))
    for i, (ghost, _) in suspects.items():
        findings.setdefault(
            i, _suspect_finding(ghost, names[ghost.parent], detected[i], artefacts[i], sigma[i])
        )

    overbright = (evidence.model_group == 0) & (
        detected > _OVERBRIGHT_CALIBRATOR * (modelled + artefacts) + _SIGMAS * sigma
    )
    rival = true_jy[brightest] > RIVALS_THE_MODEL * evidence.groups.effective_jy
    if overbright.any() and rival and not held and findings.get(brightest) is None:
        reason = (
            "The calibrator is much brighter than its model. A source at this one's mirror point could have "
        )
        findings[brightest] = Finding("ambiguous", reason + "lost nearly all its flux to the two of them.")

    for i in map(int, np.flatnonzero(free)):
        share, left = artefacts[i] / detected[i], abs(detected[i] - artefacts[i])
        scattered = share >= 1 / _SOLVER_SPREAD or (
            share >= _NOTABLE_SHARE and left < _DETECTABLE_SIGMAS * sigma[i]
        )
        if scattered and i not in findings and i != brightest:
            reason = f"On no mirror point, but scattered ghosts put {share:.0%} of its flux here."
            findings[i] = Finding("ambiguous", reason, brightest, artefacts[i], sigma[i])
    alone = Finding("real", "No other detection makes a ghost here.")
    return [findings.get(i, alone) for i in range(len(detected))]
