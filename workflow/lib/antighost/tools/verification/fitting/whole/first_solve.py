"""What the calibrated data show of the solve that made them.

After a solve, the fit to its model has no gradient by the parameters that it had, not even through the noise.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from antighost._types import Complex, Index, Real
from antighost.jointfit.data.intervals import Intervals, longest_run, numbered
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.fit import Fit
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.sweep import sweep
from antighost.tools.verification.fitting.whole.flux_scale import Applied, log_scales
from antighost.tools.verification.thresholds import SOLVED

_LONGEST_TESTED = 128
_ROUNDING = 1e-3  # of an amplitude, in a set that was stored twice


def _summed(values: np.ndarray, labels: Index, axis: int) -> np.ndarray:
    order = np.argsort(labels, kind="stable")
    return np.add.reduceat(values.take(order, axis), np.flatnonzero(np.diff(labels[order], prepend=-1)), axis)


class FirstSolve:
    """Costs one pass over the data."""

    def __init__(self, data: Visibilities, model: Hypothesis, applied: Applied) -> None:
        self._coverage, self._weights, self._applied = data.coverage, data.weights, applied
        shape = (*data.coverage.plane_weights.shape, data.coverage.n_antennas)
        self._gradient, self._curvatures = np.zeros(shape, np.complex64), np.zeros(shape, np.float32)

        def keep(looked: tuple[Index, Index, Complex, Real]) -> None:
            self._gradient[looked[:2]], self._curvatures[looked[:2]] = looked[2:]

        self._variance = sweep(
            data,
            model,
            solving=False,
            look=lambda left: (left.batch.steps, left.batch.channels, left.gradient, left.curvatures),
            keep=keep,
        ).variance

    def _steepness(self, gradient: Real, curvatures: Real) -> float:
        """The mean squared gradient, over that of noise."""
        live = curvatures > 0
        return float(np.mean(gradient[live] ** 2 / curvatures[live]) / self._variance)

    def _shortest(self, groups: Index, others: Index, axis: int) -> int:
        """Along one axis, with the other summed over whole scans or windows."""
        both = [_summed(each, others, 1 - axis) for each in (self._gradient.imag, self._curvatures)]
        for size in range(1, min(longest_run(groups), _LONGEST_TESTED)):
            if self._steepness(*(_summed(each, numbered(groups, size), axis) for each in both)) < SOLVED:
                return size
        return longest_run(groups)

    @cached_property
    def intervals(self) -> Intervals:
        """Of its phases, or the longest there are if none show."""
        scans, windows = self._coverage.scans, self._coverage.windows
        return Intervals(self._shortest(scans, windows, 0), self._shortest(windows, scans, 1))

    def made(self, fitted: Fit) -> bool:
        """Whether the amplitudes of a fit are its work.

        The data then need them for that fit's sky, but not for the model. Errors of the instrument would show
        against both.
        """
        amplitudes = fitted.hypothesis.gain_model.usual_amplitudes(fitted.gains)
        gradient, curvatures = (
            each.sum(axis=(0, 1), dtype=float) for each in (self._gradient.real, self._curvatures)
        )
        offsets = amplitudes / np.average(amplitudes, weights=curvatures) - 1
        against_the_model, against_the_sky = (
            self._steepness(each, curvatures) for each in (gradient, offsets * curvatures)
        )
        return against_the_model < SOLVED * against_the_sky

    def _steepnesses(self, times: Index, channels: Index) -> tuple[float, float]:
        """By the phases and by the amplitudes of these intervals."""
        gradient, curvatures = (
            _summed(_summed(each, times, 0), channels, 1) for each in (self._gradient, self._curvatures)
        )
        return self._steepness(gradient.imag, curvatures), self._steepness(gradient.real, curvatures)

    @cached_property
    def _in_its_intervals(self) -> tuple[float, float]:
        scans, windows, own = self._coverage.scans, self._coverage.windows, self.intervals
        return self._steepnesses(numbered(scans, own.times), numbered(windows, own.channels))

    @property
    def solved_amplitudes(self) -> bool:
        """Whether it had an amplitude with each phase."""
        phases, amplitudes = self._in_its_intervals
        return SOLVED * amplitudes < phases < SOLVED and amplitudes < SOLVED

    @property
    def _solved_phases_alone(self) -> bool:
        """In their intervals, in whole scans, and throughout.

        A solve for amplitudes leaves the two gradients alike. Neither is flat if it changed the noise much.
        """
        scans, windows = self._coverage.scans, self._coverage.windows
        longer = (self._steepnesses(times, windows) for times in (scans, np.zeros_like(scans)))
        return all(
            phases < SOLVED * amplitudes and amplitudes > SOLVED
            for phases, amplitudes in (self._in_its_intervals, *longer)
        )

    @cached_property
    def kept_amplitudes(self) -> bool:
        """Whether the gradients show that, or else DATA does."""
        if self.solved_amplitudes or self._solved_phases_alone:
            return not self.solved_amplitudes
        return (applied := self._applied()) is not None and float(np.nanmax(applied.variances)) < _ROUNDING**2

    @property
    def changed_amplitudes(self) -> bool:
        """Whether it solved for them, or DATA shows that this or an earlier solve did."""
        return self.solved_amplitudes or not (self.kept_amplitudes or self._applied() is None)

    def log_scales(self, data: Visibilities, fitted: Fit) -> Real:
        """Of the data as they were before any amplitudes were applied."""
        return log_scales(
            replace(data, weights=self._weights), fitted, None if self.kept_amplitudes else self._applied
        )
