"""Which of two bright detections, mirrored in the calibrator, is the real one.

Once an unmodelled source rivals the model, the solve moves much of its flux to the anti-ghost, which can end
up the brighter even before beam correction. So each detection is tried as the parent, over a range of true
fluxes, against both detected fluxes and that of the calibrator, which such a source amplifies.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from antighost._types import Real
from antighost.tools.prediction.candidates import Candidate
from antighost.tools.vetting.evidence import Evidence

RIVALS_THE_MODEL = 0.25
_SCAN_STEPS = 14
_ACCEPTABLE_CHI2 = 6.0  # 95% for three fluxes and one unknown
_DECISIVE_CHI2 = 9.0
# One-sigma agreement between a source's catalogue flux and the flux in an image, as a share of the tolerance.
_FLUX_SCALE = 0.3


@dataclass(frozen=True)
class Explanation:
    """Detection `ghost` as the anti-ghost of `parent`, whose true apparent flux fits best at `true_jy`."""

    parent: int
    ghost: int
    true_jy: float
    predicted_jy: float
    chi2: float


@dataclass(frozen=True)
class Contest:
    best: Explanation
    other: Explanation

    @property
    def fits(self) -> bool:
        return self.best.chi2 <= _ACCEPTABLE_CHI2

    @property
    def decided(self) -> bool:
        return self.fits and self.other.chi2 - self.best.chi2 >= _DECISIVE_CHI2


def _explain(evidence: Evidence, parent: int, ghost: int, background_jy: Real) -> Explanation:
    mirror, directions = evidence.groups.directions[0], evidence.detections.directions
    calibrator = np.flatnonzero(evidence.model_group == 0)[:1]
    involved = np.array([parent, ghost, *calibrator])
    places = np.array([directions[parent], evidence.focus.anti_ghost(directions[parent], mirror), mirror])
    places[1] = places[1] if np.isfinite(places[1]).all() else directions[ghost]
    detected = evidence.flux_jy[involved]
    tried: list[Explanation] = []

    def chi2(log_flux: float) -> float:
        true_jy = background_jy.copy()
        true_jy[[parent, ghost]] = np.exp(log_flux), 0.0
        artefacts = evidence.artefacts(true_jy, places, len(places))[: len(involved)]
        expected = (true_jy + evidence.modelled_jy)[involved] + artefacts
        sigma = np.hypot(evidence.sigma(involved, artefacts), _FLUX_SCALE * evidence.tolerance * detected)
        tried.append(
            Explanation(
                parent, ghost, true_jy[parent], artefacts[1], np.sum(((detected - expected) / sigma) ** 2)
            )
        )
        return tried[-1].chi2

    # The parent's flux is about conserved: it ends up in the parent, the ghost and the calibrator.
    pair_jy = np.abs(detected[:2]).sum()
    scan = np.log(np.geomspace(0.6 * pair_jy, 2 * max(pair_jy, *detected[2:], 0), _SCAN_STEPS))
    lowest = int(np.argmin([chi2(log_flux) for log_flux in scan]))
    around = scan[max(lowest - 1, 0)], scan[min(lowest + 1, _SCAN_STEPS - 1)]
    minimize_scalar(chi2, bounds=around, method="bounded", options={"xatol": 0.005})
    return min(tried, key=lambda explanation: explanation.chi2)


def hold_contest(evidence: Evidence, unmodelled_jy: Real) -> Contest | None:
    """For the brightest unmodelled detection, if it rivals the model and another lies at its mirror point."""
    brightest = int(np.argmax(unmodelled_jy))
    if unmodelled_jy[brightest] < RIVALS_THE_MODEL * evidence.groups.effective_jy:
        return None
    vector = 2 * evidence.groups.directions[0] - evidence.detections.directions[brightest]
    partners = [
        i
        for i in evidence.matches(Candidate("anti_ghost", brightest, (0,), vector, 0))
        if unmodelled_jy[i] > 0
    ]
    if not partners:
        return None
    partner = max(partners, key=lambda i: unmodelled_jy[i])
    both = [_explain(evidence, *pair, unmodelled_jy) for pair in ((brightest, partner), (partner, brightest))]
    return Contest(*sorted(both, key=lambda explanation: explanation.chi2))
