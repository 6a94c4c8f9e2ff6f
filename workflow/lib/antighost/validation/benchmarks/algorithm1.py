"""Extrapolation beside Algorithm 1 as the paper prints it."""

import numpy as np

from antighost._types import Complex
from antighost.paper.experiments.two_source import TwoSource
from antighost.simulation.solve.settings import Calibration
from antighost.validation.benchmarks.timing import Row, medians, seconds

_SETTINGS = Calibration(mode="phase-only", tolerance=1e-7)


def _numpy_solve(observed: Complex, model: Complex) -> Complex:
    """Phase-only StEFCal, with the library's steps and stopping rule."""
    cross = observed * model.conj()
    np.fill_diagonal(cross, 0)
    gains = np.ones(len(cross), complex)
    for iteration in range(_SETTINGS.max_iterations):
        previous, gains = gains, cross @ gains
        gains /= np.abs(gains)
        converged = np.linalg.norm(gains - previous) < _SETTINGS.tolerance * np.sqrt(len(gains))
        if iteration % 2:
            gains = (gains + previous) / np.abs(gains + previous)
        if converged:
            break
    return gains


def as_printed(experiment: TwoSource, a2: float) -> Complex:
    """A loop over the cells of the uv plane, with the matrices R and M built and solved in each."""
    tracks, plane, (p, q) = experiment.tracks, experiment.plane, experiment.baseline
    to_circle, antennas = tracks.scale_rotate_shift(p, q).inverse(), range(tracks.n_antennas)
    maps = [[tracks.scale_rotate_shift(r, s) @ to_circle for s in antennas] for r in antennas]
    matrices, offsets = (
        np.array([[getattr(f, part) for f in row] for row in maps]) for part in ("matrix", "offset")
    )
    gain = np.zeros((len(plane.v), len(plane.u)), complex)
    for i, v in enumerate(plane.v):
        for j, u in enumerate(plane.u):
            observed = 1 + a2 * np.exp(
                -2j * np.pi * (matrices @ np.array([u, v]) + offsets) @ experiment.source
            )
            gains = _numpy_solve(observed, np.ones_like(observed))
            gain[i, j] = gains[p] * gains[q].conjugate()
    return gain


def extrapolation_rows(experiment: TwoSource, a2: float, repeats: int) -> list[Row]:
    gains = {}

    def ours() -> None:
        gains["ours"] = (
            experiment.extrapolation(experiment.baseline).calibrate(np.array([1, a2]), 1, _SETTINGS).gain
        )

    def printed() -> None:
        gains["printed"] = as_printed(experiment, a2)

    ours()
    ours_s, printed_s = medians(lambda: seconds(ours), lambda: seconds(printed), repeats=repeats)
    accuracy = f"Gains agree to {np.abs(gains['ours'] - gains['printed']).max():.0e}."
    return [Row("Algorithm 1 on one baseline", "a Python loop", ours_s, printed_s, "at least 200", accuracy)]
