"""The settings of DP3, QuartiCal and CASA, each with its own defaults, as keys of a `Calibration`."""
