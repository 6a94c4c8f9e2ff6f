"""Calibration ghosts in radio interferometry."""
