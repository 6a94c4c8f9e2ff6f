"""Which flux scale holds, where the fitted gains could stand in for any.

The model gives one. The data give another, unless the first solve has already scaled them to the model.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import ResidualDiagnostics, inspect
from antighost.jointfit.fit import fit
from antighost.tools.verification import thresholds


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
