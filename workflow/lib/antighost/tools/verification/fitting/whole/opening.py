"""The solution intervals of a whole fit, and the sky from which it starts."""

from dataclasses import dataclass

import numpy as np

from antighost.jointfit.data.intervals import Intervals
from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.gains.full_complex import FullComplex
from antighost.jointfit.gains.model import GainModel
from antighost.jointfit.gains.phase import Phases
from antighost.jointfit.hypothesis import Hypothesis
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.whole import starts
from antighost.tools.verification.fitting.whole.first_solve import FirstSolve
from antighost.tools.verification.fitting.whole.flares import Hint, between_the_flares, refitted, with_flares
from antighost.tools.verification.fitting.whole.growth import (
    SearchSettings,
)
from antighost.tools.verification.fitting.whole.interval_choice import (
    GOOD_SNR,
    coarsen,
    counts_of,
    solved_once,
)
from antighost.tools.verification.fitting.whole.trials import on_steps
from antighost.tools.verification.inputs.request import Choices

_AMPLITUDES_LEAVE = 0.5  # of the variance, at most, if they are more than a fit to the noise


def intervals_and_sky(
    data: Visibilities, model: Hypothesis, settings: SearchSettings, choices: Choices, longest: Intervals
) -> tuple[Intervals, Hypothesis]:
    """The intervals, and a sky to start from."""
    times, channels = counts_of(data.coverage, choices.interval_s, choices.interval_mhz)
    intervals = Intervals(times or 1, channels or 1)
    finest = intervals.divide(data)

    def started(intervals: Intervals) -> Hypothesis:
        divided = intervals.divide(data)
        return starts.start(divided, model.scaled(solved_once(divided, model).best_scale), settings)

    def snr(sky: Hypothesis) -> float:
        return solved_once(finest, sky).antenna_snr

    # A bright source outside the model passes for noise until it is fitted.
    sky = started(intervals) if (times and channels) or snr(model) > thresholds.LEAST_SNR else None
    if sky and ((times and channels) or snr(sky) >= GOOD_SNR):
        return intervals, sky
    scaled = model.scaled(solved_once(finest, model).best_scale)
    if choices.gain_model is None or not choices.gain_model.fixes_flux_scale:
        # So do the amplitudes that a full-complex solve made up to absorb it.
        rich = starts.start(finest, scaled.with_gains(FullComplex(), data.coverage), settings)
        swept = solved_once(finest, rich)
        if swept.antenna_snr >= GOOD_SNR:
            sky = sky or started(intervals)
            if swept.variance < _AMPLITUDES_LEAVE * solved_once(finest, sky).variance:
                return intervals, rich
    coarser = coarsen(data, sky or scaled, longest, times, channels)
    return coarser, sky if sky and coarser == intervals else started(coarser)


@dataclass(frozen=True, eq=False)
class Starter:
    """Makes a sky to start from. `model` is on the data's scale, and `mode` is the kind of gain if known."""

    model: Hypothesis
    hints: list[Hint]
    settings: SearchSettings
    first_solve: FirstSolve
    mode: GainModel | None

    def with_flares(self, data: Visibilities, kind: GainModel) -> Hypothesis | None:
        """With a steady sky from the steps that the flares leave. None if none shows.

        A flare that is not yet fitted passes for a need of amplitudes, so the first solve overrules `kind`.
        """
        if self.mode is None and self.first_solve.changed_amplitudes:
            kind = FullComplex()
        elif self.mode is None and self.first_solve.kept_amplitudes:
            kind = Phases()
        model, few = self.model.with_gains(kind, data.coverage), data.thinned(thresholds.SAMPLE_VISIBILITIES)
        plain = refitted(few, between_the_flares(few, model))
        if (
            flared := with_flares(few, plain, self.hints, self.settings.grid, self.first_solve.log_scales)
        ) is plain:
            return None
        found, weights = flared.hypothesis.components, flared.sweep.weights.sum(axis=1)
        flares = np.flatnonzero(found.varies).tolist()
        quiet = (weights > 0) & ~np.any([on_steps(found, k, weights) for k in flares], axis=0)
        if not quiet.any():
            return flared.hypothesis
        sky = starts.start(data.during(quiet), plain.hypothesis, self.settings)
        components = sky.components
        for k in flares:
            distances = components.distances(found.directions[k])
            if distances.min() > thresholds.SAME_SOURCE_BEAMS * data.coverage.focus.resolution_rad:
                components += found[[k]]
            else:
                components = components.changed(distances.argmin(), flux_jy=found.flux_jy[k], varies=True)
        return sky.with_components(components)

    def __call__(self, data: Visibilities, kind: GainModel) -> Hypothesis:
        flared = self.with_flares(data, kind)
        return flared or starts.start(data, self.model.with_gains(kind, data.coverage), self.settings)
