"""The numbers that the table of verdicts shares with the fits and the evidence. `decide` has the table's own.

Those for what the residuals ask of a fit are in `jointfit.diagnostics`.
"""

from scipy import special

from antighost.jointfit.diagnostics import FAILED_CHI2
from antighost.measurement.imaging.grid import Grid

# A flux in units of its error.
GONE_SIGMAS = 3.0  # noise passes this once in 740 times, so less is no signal, and more rules a flux out
REAL_SIGMAS = 4.0  # once in 30,000: enough at a place that was not picked for its height
SURE_SIGMAS = 5.0  # what searches list, and enough to steer the fit

# The chance that the highest peak of a field's noise passes for a source. A listed place has another
# program's word for it, and a found one has only ours.
LISTED_FALSE_ALARMS = 0.03
FOUND_FALSE_ALARMS = 0.002

SAME_SOURCE_BEAMS = 0.5  # any closer, and two places are one source
NEAR_BEAMS = 12.0  # within this, places share a source's errors
SAME_FLUX = 0.15  # the logarithm of the factor by which a model's fluxes are commonly off
FLUX_FACTOR = 3.0  # by which a change may differ from the listed one, if its place or window is off too
REMNANT = 0.1  # the share of a ghost that errors in the fit of its parent can leave behind
FAILED_WINDOW = 1 - 1 / FAILED_CHI2  # of its weight, which a window then loses
CALIBRATED = 0.55  # data are calibrated if their phases leave this share of their sky's amplitude
SOLVED = 0.3  # of the squared gradient that noise would give, under which a solve has had those gains
LONE = 0.9  # of a model's power, from which on one source is all of it that holds the gains
LEAST_SNR = 3.3  # of one antenna in one solution, where noise alone reaches about 2.5

WOBBLE = 0.05  # the share by which errors of the beam or the ionosphere may make a steady flux wander
PATTERNED = 1.1  # an image's variance over its noise's, from which on the pattern in it is worth removing

SAMPLE_VISIBILITIES = 300_000  # enough for any choice that needs no faint source
MOST_FOUND = 300  # sources that a fit adds, since its cost grows with their square


def search_sigmas(grid: Grid) -> float:
    """The height that noise is unlikely to reach in any pixel."""
    return float(-special.ndtri(FOUND_FALSE_ALARMS / grid.size**2))
