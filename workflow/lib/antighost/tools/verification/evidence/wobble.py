"""How much of a change the beam, the ionosphere or the model may have made. Other sources are the control."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from antighost._types import Real
from antighost.tools.verification import thresholds
from antighost.tools.verification.evidence.light_curves import Change, wander_of
from antighost.tools.verification.fitting.solution import Row, Solution

_WITNESSES = 3  # the brightest other sources, whose light curves show how steady the beam is
_WITNESS_RATIO = 5.0  # the beam may change a source by so many times as much as it changes them
_WINDOWS_OF_A_WITNESS = 8
_WORST_WOBBLE = 0.25  # of its flux, by which a steady source can wander far out in the beam


class _Witness(NamedTuple):
    """A source of the model, with the shares of its flux by which it wanders and by which noise would."""

    direction: Real
    wander: float
    noise: float


class Wobble:
    def __init__(self, solution: Solution) -> None:
        self._rows, self._beam_rad = solution.rows, solution.beam_rad

    @cached_property
    def _witnesses(self) -> list[_Witness]:
        """The model's sources, brightest first."""
        found: list[_Witness] = []
        lit = (each for each in self._rows if each.modelled and each.after_jy > 0)
        for row in sorted(lit, key=lambda each: -each.after_jy):
            if all(np.linalg.norm(row.fitted - each.direction) > self._beam_rad for each in found):
                flux_jy, sigma_jy = row.after_curve_jy[row.live], row.sigma_curve_jy[row.live]
                width = max(1, len(flux_jy) // _WINDOWS_OF_A_WITNESS)
                wander_jy = wander_of(flux_jy - np.median(flux_jy), sigma_jy, width)
                noise_jy = float(np.median(sigma_jy) / np.sqrt(width))
                found.append(_Witness(row.fitted, wander_jy / row.after_jy, noise_jy / row.after_jy))
        return found

    def _others(self, row: Row) -> list[_Witness]:
        return [
            each for each in self._witnesses if np.linalg.norm(each.direction - row.fitted) > self._beam_rad
        ]

    def _as_far(self, row: Row) -> list[_Witness]:
        """The others that lie at least half as far out in the beam."""
        return [
            each
            for each in self._others(row)
            if 2 * np.linalg.norm(each.direction) >= np.linalg.norm(row.fitted)
        ]

    def _bounds(self, row: Row) -> tuple[float, float]:
        """The least and the most share of its flux by which the beam is taken to change a source.

        A search tries every source at every time, and so picks the beam's worst errors. So does a row that
        was moved to its best place. A listed one is given less, and less still if other sources hold steady.
        """
        as_far, moved_rad = self._as_far(row), np.linalg.norm(row.fitted - row.direction)
        if row.trials or moved_rad > thresholds.SAME_SOURCE_BEAMS * self._beam_rad:
            others = [each.wander for each in as_far[: 2 * _WITNESSES + 1] if each.wander < np.inf]
            return float(np.median(others)) if len(others) > 2 else 0.0, _WORST_WOBBLE
        if len(as_far) > 1 and not row.has_own_gains:
            shown = max(each.wander for each in as_far[:_WITNESSES]) + as_far[0].noise
            return 0.0, min(thresholds.WOBBLE, _WITNESS_RATIO * shown)
        return 0.0, thresholds.WOBBLE

    def jy(self, row: Row, change: Change) -> float:
        """As far as the source wanders at other times, or as the gains towards it leave in doubt.

        CLEAN also makes false sources of errors that change with time. The fit takes them out only roughly.
        """
        (least, most), level_jy = self._bounds(row), abs(change.level_jy)
        doubt = float(np.broadcast_to(row.gain_doubts, row.live.shape)[change.window.steps].mean())
        wander_jy = min(max(change.wander_jy, least * level_jy), most * level_jy)
        false_jy = abs(row.model_jy) - abs(row.after_jy)
        return max(wander_jy, min(doubt, _WORST_WOBBLE) * level_jy, thresholds.REMNANT * false_jy)

    def is_the_beams(self, row: Row, wander: float) -> bool:
        """Whether a source that strays by this share needs gains of its own, or others stray too."""
        return bool(wander) and (
            row.has_own_gains
            or any(wander < _WITNESS_RATIO * each.wander < np.inf for each in self._others(row))
        )
