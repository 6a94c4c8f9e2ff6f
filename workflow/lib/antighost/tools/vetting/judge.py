"""From evidence to a verdict on each detection. `docs/vet.md` states the rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from antighost._types import Real
from antighost.tools.prediction.candidates import Candidate, candidates
from antighost.tools.vetting.contest import RIVALS_THE_MODEL, Contest, hold_contest
from antighost.tools.vetting.evidence import Evidence

Verdict = Literal["ghost", "real", "ambiguous"]
_SIGMAS = 3.0
_DETECTABLE_SIGMAS = 5.0
_NOTABLE_SHARE = 0.25
_ROUNDS = 3
_MOST_FITTED = 64
# Packages' phase-only solves differ by about this factor, so a smaller excess over the ghost proves nothing.
_SOLVER_SPREAD = 2.0
_OVERBRIGHT_CALIBRATOR = 1.25
# From about this A2/A1 the solve's outcome depends on the true gains, which are not known.
_SEVERAL_MINIMA = 0.7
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


_ALONE = Finding("real", "No other detection makes a ghost here.")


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


def _decisive_contest(evidence: Evidence, unmodelled_jy: Real) -> Contest | None:
    """If nothing fits and the fainter of the pair is too weak to be a rival, the ordinary rule judges it."""
    contest = hold_contest(evidence, unmodelled_jy)
    if contest is None or contest.fits:
        return contest
    fainter_jy = unmodelled_jy[[contest.best.parent, contest.best.ghost]].min()
    return contest if fainter_jy > RIVALS_THE_MODEL * evidence.groups.effective_jy else None


def _calibrator_is_overbright(evidence: Evidence, artefacts: Real) -> bool:
    expected = _OVERBRIGHT_CALIBRATOR * (evidence.modelled_jy + artefacts)
    excess = evidence.flux_jy - expected - _SIGMAS * evidence.sigma(slice(None), artefacts)
    return bool(np.any(excess[evidence.model_group == 0] > 0))


def _lone_finding(evidence: Evidence, i: int, true_jy: Real, artefacts: Real, overbright: bool) -> Finding:
    """For a detection on no mirror point."""
    detected, brightest, model_jy = evidence.flux_jy[i], int(np.argmax(true_jy)), evidence.groups.effective_jy
    share, sigma = artefacts[i] / detected, float(evidence.sigma(np.array([i]), artefacts[i])[0])
    hidden_rival = overbright and true_jy[brightest] > RIVALS_THE_MODEL * model_jy
    if i == brightest and hidden_rival:
        reason = "The calibrator is much brighter than its model. A source at this one's mirror point "
        return Finding("ambiguous", reason + "could have lost nearly all its flux to the two of them.")
    if i == brightest:
        return _ALONE
    little_left = abs(detected - artefacts[i]) < _DETECTABLE_SIGMAS * sigma
    if share >= 1 / _SOLVER_SPREAD or (share >= _NOTABLE_SHARE and little_left):
        reason = f"On no mirror point, but scattered ghosts put {share:.0%} of its flux here."
        return Finding("ambiguous", reason, brightest, artefacts[i], sigma)
    unpredictable = hidden_rival or true_jy[brightest] > _SEVERAL_MINIMA * model_jy
    if unpredictable and abs(detected) < true_jy[brightest] / evidence.scenario.observation.array.n_antennas:
        reason = "A source that rivals the model leaves ghosts this bright in unpredictable places."
        return Finding("ambiguous", reason, brightest)
    return _ALONE


def judge(evidence: Evidence, names: Sequence[str]) -> list[Finding]:
    detected, modelled, group = evidence.flux_jy, evidence.modelled_jy, evidence.model_group
    # A detection far brighter than the model source under it is a flare, or a ghost, in its own right.
    in_model = (group == 0) | ((group > 0) & (detected <= _SOLVER_SPREAD * modelled))
    findings = dict.fromkeys(
        np.flatnonzero(in_model).tolist(), Finding("real", "It is in the calibration model.")
    )
    true_jy, free, held = np.where(in_model, 0.0, detected - modelled), ~in_model & (detected != 0), []

    if contest := _decisive_contest(evidence, true_jy):
        findings |= _contest_findings(evidence, contest, names)
        held = [contest.best.parent, contest.best.ghost]
        true_jy[held] = contest.best.true_jy, 0.0
        free[contest.best.parent] = False

    suspects = _suspects(evidence, true_jy, free)
    artefacts = _settle(evidence, true_jy, held, suspects)
    sigma, overbright = evidence.sigma(slice(None), artefacts), _calibrator_is_overbright(evidence, artefacts)
    for i in set(np.flatnonzero(free).tolist()) - findings.keys():
        if i in suspects:
            ghost = suspects[i][0]
            findings[i] = _suspect_finding(ghost, names[ghost.parent], detected[i], artefacts[i], sigma[i])
        else:
            findings[i] = _lone_finding(evidence, i, true_jy, artefacts, overbright)
    return [findings.get(i, _ALONE) for i in range(len(detected))]
