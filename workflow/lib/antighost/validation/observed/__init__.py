"""Ghosts in real visibilities: one LOFAR snapshot as it is, and transients injected into a VLA scan."""
