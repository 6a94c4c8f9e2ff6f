"""Whether a fit can be trusted, and what the reader of a run or of a row should know."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from antighost._types import Mask
from antighost.errors import ConvergenceWarning, InputWarning
from antighost.instrument.coordinates import Field
from antighost.jointfit.diagnostics import CLEARLY_OVER_NOISE, FAILED_CHI2
from antighost.tools.verification import thresholds
from antighost.tools.verification.evidence.light_curves import Change
from antighost.tools.verification.fitting.solution import Health, Row, Steps

# These make every verdict ambiguous.
_MOST_UNCONVERGED = 0.05  # of the gain solutions, as so few pull no flux by its error
_HARMLESS_RESIDUAL = 0.01  # of the sky's amplitude, which any real array leaves
_MODEL_MISSING = 0.2  # of the calibrator's fitted flux. No solve against a model hides more of it

# These only warn.
_UNBIASED_SNR = 8.0  # for full-complex gains
_WIDENED = 2.0  # times the noise
_DISTRUSTED = 0.2  # of a window's weight
_OUTSHONE = 0.02  # of the largest change in the field
_MOVED_BEAMS = 0.3
_FAR_OUT = 0.1  # the primary beam's gain
_SMEARED = 0.97  # of a flux that is left


@dataclass(frozen=True)
class Caveat:
    """If `fatal`, no verdict can be trusted, unless it is on a change and the fault `spares_changes`."""

    text: str
    fatal: bool = False
    category: type[Warning] = InputWarning
    spares_changes: bool = False

    @property
    def consequence(self) -> str:
        return f"No verdict can be trusted{', but for those on changes' * self.spares_changes}." * self.fatal


def _of_the_fit(health: Health) -> Iterator[Caveat]:
    if health.has_free_amplitudes and health.antenna_snr < _UNBIASED_SNR:
        yield Caveat(
            f"An antenna's signal-to-noise ratio is only {health.antenna_snr:.1f} in one solution. Gain "
            "amplitudes so noisy can put a flux off by five times its error."
        )
    if not health.converged:
        yield Caveat("The fit of the fluxes did not converge, or ran away.", True, ConvergenceWarning)
    if health.n_unconverged:
        text = f"{health.n_unconverged} of {health.n_solutions} gain solutions did not converge."
        fatal = health.shares_fluxes and health.n_unconverged > _MOST_UNCONVERGED * health.n_solutions
        yield Caveat(text, fatal, ConvergenceWarning)
    matters = health.residual_share > _HARMLESS_RESIDUAL
    if health.chi2 > CLEARLY_OVER_NOISE:
        text = (
            f"The residuals have {health.chi2:.3g} times the χ² of the noise, and are "
            f"{health.residual_share:.2%} of the sky's amplitude. Sources and antenna gains do not describe "
            "these data. Look for interference, diffuse emission or direction-dependent errors."
        )
        fatal = health.chi2 > FAILED_CHI2 and matters
        yield Caveat(text if fatal else f"{text} The errors include it.", fatal, spares_changes=True)
    elif health.image_scatter > _WIDENED:
        yield Caveat(
            f"The image of the residuals scatters {health.image_scatter:.1f} times as much as their noise "
            "explains, and the errors are as much larger. Faint sources or errors of single baselines may be "
            "the cause."
        )
    if health.uneven_chi2 > FAILED_CHI2 and matters:
        text = (
            "A few time steps or channels fit far worse than the rest, and raise χ² "
            f"{health.uneven_chi2:.3g} times. Flag any interference, and any data on which your calibration "
            "failed."
        )
        # Full-complex gains of such solutions end in false minima, which pull on the fluxes.
        yield Caveat(text, health.has_free_amplitudes)
    if health.unfitted_jy:
        yield Caveat(
            f"The fit reached its limit of rounds or of {thresholds.MOST_FOUND} sources, and left peaks "
            f"of up to {health.unfitted_jy:.2g} Jy unfitted. List them among the detections, or add them to "
            "the model."
        )
    if health.too_coarse:
        yield Caveat(
            "Your calibration had shorter intervals than this fit, so its ghosts cannot be removed whole and "
            "fluxes stay too low. Give its intervals as --interval-s and --interval-mhz."
        )


def _of_the_data(health: Health) -> Iterator[Caveat]:
    if health.coherence < thresholds.CALIBRATED:
        yield Caveat(
            "These data look uncalibrated, so before_jy means little, and a ghost will be called absent."
        )
    elif health.calibrator_share < _MODEL_MISSING:
        text = (
            "The data are calibrated, but the model's brightest source does not show in them. Either it has "
            "been subtracted, or this is not the model of their calibration, or the array cannot tell it "
            "from the listed places."
        )
        yield Caveat(text, True)
    elif health.agreement < thresholds.CALIBRATED:
        text = (
            f"The data are calibrated, but show only {max(0, health.agreement):.0%} of the model's flux at "
            "the model's positions. This is not the model of their calibration."
        )
        yield Caveat(text, True)
    if health.model_scale is not None:
        yield Caveat(
            "The model's flux scale contradicts the data's. Fluxes are given on the data's, where the "
            f"model's sources have {health.model_scale:.3g} times their listed flux."
        )
    elif abs(np.log(health.data_scale)) > thresholds.SAME_FLUX:
        yield Caveat(
            "Full-complex gains put the fitted fluxes on the model's flux scale. Your data, and before_jy, "
            f"are {health.data_scale:.3g} times as bright."
        )
    if health.n_lost:
        text = (
            f"The fit has lost {health.n_lost} of the model's sources, and found new ones elsewhere, so "
            "its gains have probably moved the sky."
        )
        yield Caveat(text, True)


_GROUNDS = {
    "nothing": "These data cannot tell the two skies apart. A second source in the model would.",
    "raw": "We reject that sky only because the calibrator would not have the model's flux in DATA. Check "
    "that flux, and that DATA's amplitudes were not self-calibrated.",
    "model": "We reject that sky only because the calibrator would not have the model's flux. Check that "
    "flux.",
}


def of_the_run(health: Health, field: Field) -> list[Caveat]:
    if not health.antenna_snr >= thresholds.LEAST_SNR:
        text = (
            "There is too little signal to solve for gains: an antenna's signal-to-noise ratio is "
            f"{health.antenna_snr:.1f} in one solution, and noise alone gives about 2.5."
        )
        return [Caveat(text, True)]
    found = [*_of_the_fit(health), *_of_the_data(health)]
    if health.ghost_of_the_model is not None:
        ra, dec = np.degrees(field.radec(health.ghost_of_the_model))
        text = (
            f"The model has a ghost at RA {ra:.5f}°, Dec {dec:.5f}°, so all of it but its brightest source "
            "was fitted afresh. Check that source's flux against a catalogue: a far brighter transient could "
            "have taken its place."
        )
        found.append(Caveat(text))
    for each in health.other_skies:
        ra, dec = np.degrees(field.radec(each.direction))
        text = (
            f"A shifted sky, with its missing source at RA {ra:.5f}°, Dec {dec:.5f}°, fits the data equally."
        )
        found.append(Caveat(f"{text} {_GROUNDS[each.ground]}"))
    return found


def scattered_jy(change: Change, steps: Steps) -> float:
    """The flux that gains which cannot be undone may have taken from a change, and left in the residuals."""
    lost = steps.distrusted_in(change.window.steps)
    left_jy = float(steps.residual_rms_jy[change.window.steps].max() * np.sqrt(lost))
    return left_jy if lost > thresholds.FAILED_WINDOW and abs(change.change_jy) > left_jy else 0.0


def of_a_row(row: Row, during: Mask, steps: Steps, beam_rad: float) -> Iterator[str]:
    beams = float(np.linalg.norm(row.place - row.direction)) / beam_rad
    if beams > _MOVED_BEAMS and not row.found:
        yield f"It lies {beams:.1f} beams from its listed place, and was measured where it lies."
    if row.beam_curve is not None and during.any() and (gain := row.beam_curve[during].mean()) < _FAR_OUT:
        yield f"The primary beam passes only {gain:.1%} here, where models of it are poor."
    if (lost := steps.distrusted_in(during)) > _DISTRUSTED:
        yield f"Its data have large residuals, as from interference, and lost {lost:.0%} of their weight."
    if row.unsmeared < _SMEARED:
        yield (
            f"Smearing leaves {row.unsmeared:.0%} of a source's flux here, and its fluxes are corrected for "
            "that."
        )
    if count := np.count_nonzero(during & steps.unconverged):
        yield f"The fit did not converge in {count} of its {np.count_nonzero(during)} time steps."


def of_a_real_change(
    row: Row, change: Change, error_jy: float, steps: Steps, largest_jy: float
) -> Iterator[str]:
    """`largest_jy` is the largest real change in the field."""
    if change.stray_jy > thresholds.GONE_SIGMAS * error_jy:
        yield (
            "The model may hold a part of this change, and the errors allow for that. If the model is an "
            "image of these data, make it again without these time steps."
        )
    if row.window and change.window is not row.window and not row.found:
        is_a_part = not (row.window.steps & row.live & ~change.window.steps).any()
        yield (
            "Its listed window is part of a longer event, whose flux and dates are given."
            if is_a_part
            else "It changes in other steps than were listed. The flux and dates are those of the change."
        )
    if scattered_jy(change, steps):
        yield (
            "It may be brighter than this. Its time steps fit badly, so calibration may have scattered a "
            "part of its flux over the field."
        )
    if np.isfinite(change.wander_jy) and abs(change.level_jy) > change.wander_jy > abs(change.change_jy) / 2:
        yield (
            f"It varies by {change.wander_jy / abs(change.level_jy):.0%} at other times too. Far out in the "
            "primary beam, a steady source can do so."
        )
    if abs(change.change_jy) < _OUTSHONE * largest_jy:
        yield (
            f"Another change is over {1 / _OUTSHONE:.0f} times as large, and can leave errors of this size "
            "in the model."
        )
