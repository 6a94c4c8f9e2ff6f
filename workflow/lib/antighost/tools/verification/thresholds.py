"""The thresholds that several steps of `verify` share."""

SAMPLE_VISIBILITIES = 300_000
SAME_SOURCE_BEAMS = 0.5
SAME_FLUX = 0.15
CALIBRATED = 0.55
