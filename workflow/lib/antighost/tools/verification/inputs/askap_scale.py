"""ASKAPsoft's Stokes I is XX + YY, and everyone else's their mean.

FixMS converts a set, and leaves no sure sign.
"""

import numpy as np

from antighost._types import Real
from antighost.jointfit.stepwise.projection import flux_sums
from antighost.jointfit.stepwise.step import Step
from antighost.tools.verification.search.route import Powers


def shown_by_the_model(powers: list[Powers]) -> float:
    """The share of a catalogue's fluxes that the hands' mean has."""
    return float(np.median([each.held for each in powers]))


def shown_by_the_list(steps: list[Step], directions: Real, listed_jy: Real) -> float:
    """The same for the brightest of some steady detections, or NaN if there is none."""
    if not (listed_jy > 0).any():
        return np.nan
    k = listed_jy.argmax()
    total = sum(flux_sums(step.data * step.weights, step.uvw, directions[[k]])[0] for step in steps)
    return float(total / sum(step.weights.sum(dtype=float) for step in steps) / listed_jy[k])


def is_a_sum(shown: float, has_beam_offset: bool) -> bool:
    """By the share of known fluxes that is `shown`, if that is near a half or one.

    Else by whether FixMS has run.
    """
    return shown < 0.5**0.5 if 0.5**1.5 < shown < 2**0.5 else has_beam_offset
