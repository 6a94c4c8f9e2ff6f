"""Visibilities, the solver, and the one path that simulates, calibrates and corrects."""

from antighost.simulation.kernel_cache import provide_kernel_cache

# Every module with a compiled kernel imports this package before it defines one.
provide_kernel_cache()
