"""The thresholds that set a verdict, or that several steps of `verify` share.

Those for what the residuals ask of a fit are in `jointfit.diagnostics`.
"""

# A flux in units of its error.
GONE_SIGMAS = 3.0  # under this it is not there
REAL_SIGMAS = 4.0  # from this on it is, at a place that was not picked for its height
SURE_SIGMAS = 5.0  # and from this on it may steer the fit

# The chance that the highest peak of a field's noise passes for a source.
LISTED_FALSE_ALARMS = 0.03
FOUND_FALSE_ALARMS = 0.002

SAME_SOURCE_BEAMS = 0.5  # any closer, and two places are one source
NEAR_BEAMS = 12.0  # within this, places share a source's errors
SAME_FLUX = 0.15  # the logarithm of the factor by which a model's fluxes are commonly off
REMNANT = 0.1  # the share of a ghost that errors in the fit of its parent can leave behind
CALIBRATED = 0.55  # data are calibrated if their phases leave this share of their sky's amplitude
LEAST_SNR = 3.3  # of one antenna in one solution, where noise alone reaches about 2.5

# The share of a steady source's flux by which errors of the beam or the ionosphere may make it wander.
WOBBLE = 0.05
PATTERNED = 1.1  # an image's variance over its noise's, from which on the pattern in it is worth removing

SAMPLE_VISIBILITIES = 300_000  # enough for any choice that needs no faint source
