"""Whether a fit can be trusted, and what its reader should know."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from antighost.errors import ConvergenceWarning, InputWarning
from antighost.jointfit.diagnostics import CLEARLY_OVER_NOISE
from antighost.tools.verification import thresholds
from antighost.tools.verification.search.analysis import Analysis
from antighost.tools.verification.search.gain_choice import imprinted
from antighost.tools.verification.search.growth import MOST_FOUND, search_sigmas, significance, unfitted_peaks
from antighost.tools.verification.search.shifted_sky import is_lone

_UNBIASED_SNR = 8.0  # for full-complex gains
_MOST_UNCONVERGED = 0.05
BAD_CHI2 = 3.0  # over what the noise would give
WIDENED = 2.0
_HARMLESS_RESIDUAL = 0.01  # of the sky's amplitude
_MODEL_MISSING = 0.2  # of the calibrator's fitted flux


@dataclass(frozen=True)
class Caveat:
    """If `fatal`, no verdict can be trusted."""

    text: str
    fatal: bool = False
    category: type[Warning] = InputWarning


def noise_bias(analysis: Analysis) -> float:
    """The factor by which noise has raised the fitted fluxes."""
    swept = analysis.after.sweep
    return swept.noise_bias if swept.gain_model.fixes_flux_scale else 1.0


def too_coarse(analysis: Analysis) -> bool:
    """Whether the first solve has left its mark on the phases within our intervals."""
    return imprinted(analysis.after.finer_phases)


def _of_the_fit(analysis: Analysis) -> Iterator[Caveat]:
    after, swept = analysis.after, analysis.after.sweep
    if not after.antenna_snr >= thresholds.LEAST_SNR:
        text = (
            "There is too little signal to solve for gains: an antenna's signal-to-noise ratio is "
            f"{after.antenna_snr:.1f} "
            "in one solution, and noise alone gives about 2.5."
        )
        yield Caveat(text, True)
        return
    if not swept.gain_model.fixes_flux_scale and after.antenna_snr < _UNBIASED_SNR:
        yield Caveat(
            f"An antenna's signal-to-noise ratio is only {after.antenna_snr:.1f} in one solution. Gain "
            "amplitudes so noisy can put a flux off by five times its error."
        )
    if not after.fit.converged:
        yield Caveat("The fit of the fluxes did not converge.", True, ConvergenceWarning)
    if swept.n_unconverged:
        total = len(after.fit.gains)
        text = f"{swept.n_unconverged} of {total} gain solutions did not converge."
        yield Caveat(text, swept.n_unconverged > _MOST_UNCONVERGED * total, ConvergenceWarning)
    left = np.sqrt(swept.chi2 / swept.power)
    if (after.excess or 1) > CLEARLY_OVER_NOISE and swept.scatter >= swept.variance:
        fatal = (after.excess or 1) > BAD_CHI2 and left > _HARMLESS_RESIDUAL
        text = (
            f"The fit leaves {after.excess:.3g} times the χ² of the noise, with residuals at "
            f"{left:.2%} of the sky's "
            "amplitude. The data hold something that sources and antenna gains do not describe, such as "
            "interference, diffuse emission or direction-dependent errors."
        )
        yield Caveat(text if fatal else f"{text} The errors include it.", fatal)
    elif (widened := np.sqrt(after.variance / swept.variance)) > WIDENED:
        yield Caveat(
            f"The image of the residuals scatters {widened:.1f} times as much as their noise "
            "explains, and the errors "
            "are as much larger. Faint sources or errors of single baselines may be the cause."
        )
    squares = swept.mean_squares[swept.weights > 0]
    if squares.mean() > BAD_CHI2 * np.median(squares) and left > _HARMLESS_RESIDUAL:
        text = (
            "A few time steps or channels fit far worse than the rest, and raise χ² "
            f"{squares.mean() / np.median(squares):.3g} "
            "times. Flag any interference, and any solutions in which the first solve failed."
        )
        # Full-complex gains of such solutions end in false minima, which pull on the fluxes.
        yield Caveat(text, not swept.gain_model.fixes_flux_scale)
    _, unfitted_jy, _ = unfitted_peaks(after, after.image, MOST_FOUND)
    if len(unfitted_jy):
        yield Caveat(
            f"The search reached its limit of rounds or of {MOST_FOUND} sources, and left peaks of up to "
            f"{unfitted_jy.max():.2g} Jy unfitted. List them among the detections, or add them to the model."
        )
    if too_coarse(analysis):
        yield Caveat(
            "The first solve had shorter intervals than this one, so its ghosts cannot be removed "
            "whole and fluxes "
            "stay too low. Give its intervals as --interval-s and --interval-mhz."
        )


def uncalibrated(analysis: Analysis) -> bool:
    before, after = analysis.before.sweep, analysis.after.sweep
    return before.power / before.plain_weight < thresholds.CALIBRATED**2 * after.power / after.plain_weight


def _of_the_data(analysis: Analysis) -> Iterator[Caveat]:
    before, after, scale = analysis.before, analysis.after, analysis.after.sweep.data_scale
    calibrator = after.components.calibrator
    if uncalibrated(analysis):
        yield Caveat(
            "These data look uncalibrated, so before_jy means little, and a ghost will be called absent."
        )
    elif (
        before.flux_jy[calibrator] < _MODEL_MISSING * scale * after.flux_jy[calibrator]
        or after.flux_jy[calibrator] < thresholds.SURE_SIGMAS * after.sigma_jy[calibrator]
    ):
        text = (
            "The data are calibrated, but the model's brightest source does not show in them. Either it has "
            "been subtracted, or this is not the model of their calibration, or the array cannot tell it "
            "from the listed places."
        )
        yield Caveat(text, True)
    elif analysis.agreement < thresholds.CALIBRATED:
        text = (
            f"The data are calibrated, but hold only {max(0, analysis.agreement):.0%} of the model until new "
            "gains move their sky. This is not the model of their calibration."
        )
        yield Caveat(text, True)
    if analysis.scale.owner == "data" and not after.sweep.gain_model.fixes_flux_scale:
        yield Caveat(
            "The model's flux scale contradicts the data's, which the fluxes keep. The model's sources have "
            f"{after.fit.hypothesis.model_scale(after.coverage):.3g} times their listed flux."
        )
    elif abs(np.log(scale)) > thresholds.SAME_FLUX:
        yield Caveat(
            "Full-complex gains take their flux scale from the model. The data, and before_jy, are "
            f"{scale:.3g} times "
            "as bright as on that scale."
        )


def _of_the_model(analysis: Analysis) -> Iterator[Caveat]:
    """If the gains have moved the whole sky, the model's sources are gone and turn up at other places."""
    after, components = analysis.after, analysis.after.components
    model_jy = components.changed(components.calibrator, model_jy=0.0).model_jy
    sure = significance(after) >= search_sigmas(after.image.grid)
    expected = model_jy * min(1.0, after.fit.hypothesis.model_scale(after.coverage))
    gone = (expected > search_sigmas(after.image.grid) * after.sigma_jy) & (after.flux_jy < expected / 2)
    mostly_gone = (
        not is_lone(components.model_jy) and expected[gone] @ expected[gone] > expected @ expected / 2
    )
    if mostly_gone and min(gone.sum(), np.count_nonzero(sure & ~components.modelled)) > 1:
        text = (
            f"The fit has lost {gone.sum()} of the model's sources, and found others in their stead, so its "
            "gains have probably moved the sky."
        )
        yield Caveat(text, True)


def swapped_by_the_model(analysis: Analysis) -> bool:
    """Whether only the model's flux says that what lies at the calibrator's place is another source."""
    after, choice = analysis.after, analysis.choice
    k, scale = after.components.calibrator, np.exp(thresholds.SAME_FLUX) * after.sweep.data_scale
    return bool(choice and choice.ground == "model" and analysis.before.flux_jy[k] > scale * after.flux_jy[k])


def _of_the_choice(analysis: Analysis) -> Iterator[Caveat]:
    choice, after = analysis.choice, analysis.after
    if choice is None or choice.ground == "fit":
        return
    ra, dec = np.degrees(after.coverage.observation.field.radec(choice.other_transient))
    text = f"A shifted sky, with its missing source at RA {ra:.5f}°, Dec {dec:.5f}°, fits the data equally."
    if choice.ground == "nothing":
        yield Caveat(f"{text} Nothing tells the two apart. A second modelled source would.")
    elif choice.ground == "raw":
        yield Caveat(
            f"{text} It is rejected only because its calibrator would not have the model's flux in DATA: "
            "check that flux, and that DATA's amplitudes were not self-calibrated."
        )
    elif swapped_by_the_model(analysis):
        yield Caveat(
            f"{text} It is rejected only because its calibrator would not have the model's flux: "
            "check that flux."
        )


def caveats(analysis: Analysis) -> list[Caveat]:
    found = list(_of_the_fit(analysis))
    if analysis.after.antenna_snr >= thresholds.LEAST_SNR:
        found += [*_of_the_data(analysis), *_of_the_model(analysis), *_of_the_choice(analysis)]
    return found
