"""All that a verdict rests on. It holds measurements, and no conclusions."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from antighost.tools.verification.fitting.solution import Cause

NOISE = Cause("noise", "Noise is its largest part.")


def false_alarm(sigmas: float, trials: float) -> float:
    """The chance that noise gets so high in any of so many independent trials."""
    return float(-np.expm1(trials * special.log_ndtr(sigmas)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """On one claim: that a place has a steady flux, or that its flux `is_change`d in some time steps.

    The defaults are those of a measurement with nothing against it. Fluxes are on the fit's scale.
    """

    flux_jy: float
    """The flux or the change after the fit, corrected for what the gains absorb."""
    error_jy: float
    """With the same correction, and as wide as the scatter of empty places."""
    before_jy: float = 0.0
    """The flux as calibrated, or the peak in the data less their model."""
    claimed_jy: float = 0.0
    """The listed flux, or else a peak that a search would have listed. Zero if there is neither."""
    is_change: bool = False
    lowest_jy: float = 0.0
    """The lower of the fluxes in and outside the window, plus three times the error that they share."""

    noise_jy: float = 0.0
    """The error without what the beam or the model may add to a change."""
    wander: float = 0.0
    """The share by which the source's flux strays at other times."""
    beam_wanders: bool = False
    """Whether it needed gains of its own, or other sources wander too."""

    failure: str = ""
    """Why nothing could be measured."""
    found: bool = False
    is_an_event: bool = False
    """Whether the fit found it beside the listed rows, or else our own search did."""
    places: float = 1.0
    windows: float = 1.0
    """The independent places and time windows among which this one was picked."""
    searched_windows: float = 1.0
    """Those of the `windows` that we tried ourselves, and of which this is the highest."""

    throughput: float = 1.0
    """The share of a control source that the gains of both solves leave in the data."""
    recovered: float = 1.0
    """The share of a control's flux that would be measured, once corrected for the gains of our own fit."""
    filled: float = 1.0
    """The share of the time steps for which the claim lasts."""

    rival_sigmas: float = np.inf
    """By how much a sky fits worse in which this place and its mirror point have changed roles."""
    lead_sigmas: float = np.inf
    """By how much the same change fits worse at the best other place in the field."""
    mirror_sigmas: float = np.inf
    """The significance that is left if the mirror point has a free flux too."""
    antenna: str = ""
    without_jy: float = np.nan
    without_error_jy: float = np.nan
    """The flux and its error without the `antenna` on which it rests most."""
    clean_sigmas: float = np.inf
    """The significance in the channels without interference, if others have some."""
    used_share: float = 0.0
    """The share of the array's independent values that the fitted sky has taken."""
    calibrator_share: float = 1.0
    """The flux that the model lacks, over the calibrator's. One for a source of the model."""
    coarse_parent_jy: float = 0.0
    """The flux of a source whose ghost lies here, if the intervals are too long to undo that."""
    under_jy: float = 0.0
    """What other sources that stay have at this place."""
    distrusted: float = 0.0
    stronger_jy: float = 0.0
    """The share of its weight that the window has lost, and the largest change elsewhere at that time."""
    cause: Cause = NOISE
    """The largest part of `before_jy`."""

    @property
    def sigmas(self) -> float:
        """A change counts in either direction."""
        return (abs(self.flux_jy) if self.is_change else self.flux_jy) / self.error_jy

    @property
    def false_alarm(self) -> float:
        return false_alarm(self.sigmas, self.places * self.windows)

    @property
    def control_jy(self) -> float:
        """What would have been measured if a source of the claimed flux were there."""
        return abs(self.claimed_jy) * self.recovered * self.filled
