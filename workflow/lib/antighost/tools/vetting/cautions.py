"""Warnings of what may make every verdict wrong."""

import warnings

import numpy as np

from antighost.errors import InputWarning
from antighost.formats.flux_text import flux_text
from antighost.formats.printable import printable
from antighost.simulation.intervals import time_solutions
from antighost.simulation.scenario import Scenario
from antighost.tools.vetting.detected_sky import DetectedSky
from antighost.tools.vetting.evidence import Evidence
from antighost.tools.vetting.judge import ALIKE

_NOTABLE_SHARE_OUTSIDE = 0.1


def warn_of_flux_scale(sky: DetectedSky, evidence: Evidence) -> None:
    """If the calibrator is far from its model, even allowing for what calibration does to it."""
    ratio = evidence.calibrator_jy / evidence.model_jy
    if sky.calibrator is None or 1 / ALIKE <= ratio <= ALIKE:
        return
    detected_jy = sky.detected_jy[sky.calibrator]
    message = (
        f"The calibrator ({printable(sky.names[sky.calibrator])}) is detected at {flux_text(detected_jy)} "
        f"but modelled at {flux_text(detected_jy / sky.scale)}, both apparent. The detected flux is used. "
        "Check the catalogue's units, --apparent, model_fluxes and the beam."
    )
    if ratio > 1:
        message += (
            " If those are right, the solve may have locked onto a brighter source, and shifted the whole "
            "image: `antighost verify` tests that."
        )
    warnings.warn(message, InputWarning, stacklevel=4)


def warn_of_unseen_time(scenario: Scenario) -> None:
    """If the solutions behind the image rest on time that the image does not show."""
    if scenario.imaging.time_steps is None:
        return
    times, settings = scenario.observation.sampling.times, scenario.calibration
    steps = np.arange(len(times))
    solutions, imaged = time_solutions(settings, times, steps), scenario.imaging.covers(steps)
    reach = int(settings.interpolation != "none" and solutions[-1] + 1 < len(steps))
    used = (solutions >= solutions[imaged][0] - reach) & (solutions <= solutions[imaged][-1] + reach)
    if 1 - imaged.sum() / used.sum() > _NOTABLE_SHARE_OUTSIDE:
        warnings.warn(
            f"The image covers {imaged.sum()} of the {used.sum()} time steps behind its solutions. A source "
            "that flared in the others leaves ghosts here without a parent, which come out `real` unless "
            "it is under `unmodelled` with its on_s. `antighost verify` tests the visibilities.",
            InputWarning,
            stacklevel=4,
        )
