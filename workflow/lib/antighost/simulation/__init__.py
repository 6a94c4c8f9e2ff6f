"""Visibilities, the solver, and the one path that simulates, calibrates and corrects."""
