"""Which flux scale holds, where the fitted gains could stand in for any.

The model gives one. The data give another, unless the first solve has already scaled them to the model.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from antighost._types import Mask, Real
from antighost.jointfit import kernels
from antighost.jointfit.data.visibilities import Batch, Visibilities
from antighost.jointfit.diagnostics import ResidualDiagnostics, inspect
from antighost.jointfit.fit import fit
from antighost.tools.verification import thresholds
from antighost.tools.verification.inputs.applied import AppliedAmplitudes

Applied = Callable[[], AppliedAmplitudes | None]
"""It costs a pass over two columns, so it is called only if nothing else decides."""


@dataclass(frozen=True)
class FluxScale:
    """`floor` is the share by which the data leave every flux in doubt."""

    owner: Literal["data", "model"]
    floor: float


def _to_the_models(diagnostics: ResidualDiagnostics) -> float:
    """The factor that gives the calibrator its flux in the model, with whatever else lies within its beam."""
    components = diagnostics.components
    distances = components.distances(components.directions[components.calibrator])
    near = distances < diagnostics.coverage.focus.resolution_rad
    return float(abs(components.model_jy[near].sum() / diagnostics.flux_jy[near].sum()))


def _scatter_of_antennas(diagnostics: ResidualDiagnostics) -> float:
    """The error of the mean of the antennas' scales."""
    amplitudes = diagnostics.sweep.gain_model.usual_amplitudes(diagnostics.fit.gains)
    powers = amplitudes[diagnostics.coverage.live_antennas] ** 2
    return float(np.std(powers, ddof=1) / np.mean(powers) / np.sqrt(len(powers))) if len(powers) > 1 else 0.0


def of_the_raw_data(
    data: Visibilities, read: Applied, diagnostics: ResidualDiagnostics, steps: Mask
) -> float:
    """DATA's flux scale over the sky's, during some time steps. `data` have the set's own weights.

    NaN without raw data, or if the fit undoes twice the amplitudes that were applied: DATA had them already.
    """
    gain_model, gains = diagnostics.sweep.gain_model, diagnostics.fit.gains
    if (applied := read()) is None:
        return np.nan

    def sums(batch: Batch) -> Real:
        weights = batch.weights * (steps & np.isfinite(applied.means))[batch.steps, None].astype(float)
        fitted = np.log(np.abs(kernels.baseline_gains(gain_model.apply(gains, batch))).clip(1e-30))
        shares = weights.sum(axis=1)
        means = np.sum(weights * fitted, axis=1) / np.where(shares > 0, shares, 1)
        own = np.nan_to_num([applied.means[batch.steps] + means, applied.variances[batch.steps]])
        return np.r_[shares.sum(), own @ shares, np.sum(weights * (fitted - means[:, None]) ** 2)]

    weight, logarithm, done, undone = np.sum(list(data.each_batch(sums)), axis=0)
    return float(np.exp(logarithm / weight)) if weight and np.sqrt(undone) <= 2 * np.sqrt(done) else np.nan


def settle(
    data: Visibilities, diagnostics: ResidualDiagnostics, data_have_a_scale: bool
) -> tuple[ResidualDiagnostics, FluxScale]:
    """Keep the model's scale, unless that would make the calibrator's flux jump."""
    if diagnostics.sweep.gain_model.fixes_flux_scale:
        return diagnostics, FluxScale("data", 0.0)
    if data_have_a_scale:
        factor, scale = diagnostics.sweep.data_scale, FluxScale("data", _scatter_of_antennas(diagnostics))
    else:
        factor, scale = _to_the_models(diagnostics), FluxScale("model", thresholds.SAME_FLUX)
    if abs(np.log(factor)) < thresholds.SAME_FLUX:
        return diagnostics, FluxScale("model", abs(factor - 1))
    sky, gains = diagnostics.fit.hypothesis.scaled(factor), diagnostics.fit.gains / np.float32(factor**0.5)
    return inspect(data, fit(data, sky, gains, small_sigmas=np.inf), diagnostics.image.grid), scale
