"""What a source finder would report from a cleaned image of a scenario."""

import numpy as np

from antighost._types import Complex, Real
from antighost.instrument.sky import Sky
from antighost.measurement.imaging.clean import Cleaning, clean
from antighost.measurement.imaging.imager import Imager
from antighost.measurement.imaging.photometry import find_sources
from antighost.simulation.scenario import Scenario


def beam_corrected(
    scenario: Scenario, prefix: str, directions: Real, apparent_jy: Real, noise_jy: float = np.nan
) -> Sky:
    """A catalogue whose names are `prefix` and a number."""
    power, names = scenario.power(directions), [f"{prefix}{i}" for i in range(len(directions))]
    ra_rad, dec_rad = scenario.observation.field.radec(directions)
    return Sky.build(names, ra_rad, dec_rad, apparent_jy / power, flux_error_jy=noise_jy / power)


def detect(scenario: Scenario, imager: Imager, corrected: Complex, sigmas: float) -> Sky:
    """The peaks above `sigmas` times the image's scatter, where the beam is above its floor."""
    cleaned = clean(imager, corrected, Cleaning(threshold_sigma=sigmas), known=scenario.modelled)
    peaks = find_sources(cleaned.image, sigmas * cleaned.rms_jy)
    directions = peaks.directions[scenario.power(peaks.directions) >= scenario.beam_floor]
    return beam_corrected(scenario, "detection", directions, cleaned.photometry(directions), cleaned.rms_jy)
