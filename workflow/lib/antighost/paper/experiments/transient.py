"""Sec. 6: a transient that the calibration model lacks, seen through a primary beam and imaged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.instrument.beam import Beam, correct_for_beam
from antighost.instrument.coordinates import direction_from_lm
from antighost.instrument.observation import Observation
from antighost.instrument.sky import Sky
from antighost.measurement.fluxes import fit_points
from antighost.measurement.imaging.clean import Cleaned, Cleaning, clean
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import Imager
from antighost.simulation.calibration import Calibrated, Corruption, calibrate
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.visibilities import Sources, visibilities

SOURCES = ("modelled", "unmodelled", "anti_ghost")


@dataclass(frozen=True, eq=False)
class TransientField:
    """A field whose `model` is complete but for a transient. Its first source is the calibrator.

    All baselines are calibrated, and those up to `max_baseline_m` imaged. Positions further than
    `radius_rad` from the centre count as outside the field.
    """

    observation: Observation
    model: Sky
    transient_jy: float
    beam: Beam
    beam_floor: float
    settings: Calibration
    grid: Grid
    cleaning: Cleaning
    max_baseline_m: float | None
    radius_rad: float

    @cached_property
    def modelled(self) -> Sources:
        return Sources.from_sky(self.model, self.observation, self.beam)

    @cached_property
    def imager(self) -> Imager:
        return Imager(self.observation.within(longest_m=self.max_baseline_m), self.grid)

    @cached_property
    def _model_visibilities(self) -> Complex:
        return visibilities(self.observation, self.modelled)

    def power(self, directions: Real) -> Real:
        return self.beam.power(directions, self.observation.centre_frequency_hz)

    def directions(self, transient_lm: Real) -> Real:
        """Of `SOURCES`: the anti-ghost is the transient's mirror image in the calibrator."""
        calibrator = self.modelled.directions[0, :2]
        return direction_from_lm([calibrator, transient_lm, 2 * calibrator - transient_lm])

    def transient(self, lm: Real) -> Sources:
        direction = direction_from_lm(lm)
        return Sources.points(direction, self.transient_jy * self.power(direction))

    def calibrate(self, transient_lm: Real, corruption: Corruption | None = None) -> Calibrated:
        sources = self.modelled, self.transient(transient_lm)
        return calibrate(
            self.observation, *sources, self.settings, corruption=corruption, model=self._model_visibilities
        )

    def fit(self, calibrated: Calibrated, directions: Real) -> Real:
        """What calibration added at these directions, from the visibilities that would be imaged."""
        return fit_points(
            calibrated.observation.within(longest_m=self.max_baseline_m), calibrated.artefacts, directions
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One position of the transient, with a row of `fluxes` for each of `SOURCES`."""

    calibrated: Calibrated
    cleaned: Cleaned
    fluxes: pd.DataFrame


def take_snapshot(field: TransientField, transient_lm: Real) -> Snapshot:
    """Simulate, solve, image, clean and measure.

    The anti-ghost's "true" flux is the first-order A₂/N. `fitted_apparent_jy` checks the image against a
    least-squares fit to the visibilities.
    """
    calibrated = field.calibrate(transient_lm)
    imager = field.imager
    if calibrated.observation is not field.observation:  # some antennas went unsolved, and are flagged
        imager = Imager(calibrated.observation.within(longest_m=field.max_baseline_m), field.grid)
    cleaned = clean(imager, calibrated.corrected, field.cleaning, known=field.modelled)

    directions = field.directions(transient_lm)
    power = field.power(directions)
    a1, a2 = field.modelled.mean_apparent_jy[0], field.transient(transient_lm).mean_apparent_jy[0]
    true = np.array([a1, a2, a2 / field.observation.array.n_antennas])
    in_field = np.hypot(directions[:, 0], directions[:, 1]) <= field.radius_rad * (1 + 1e-12)
    measured = np.where(in_field, cleaned.photometry(directions), np.nan)
    fluxes = pd.DataFrame(
        {
            "source": SOURCES,
            "in_field": in_field,
            "beam": power,
            "true_apparent_jy": true,
            "true_intrinsic_jy": correct_for_beam(true, power, 0.0),
            "measured_apparent_jy": measured,
            "measured_intrinsic_jy": correct_for_beam(measured, power, field.beam_floor),
            "fitted_apparent_jy": np.array([a1, a2, 0]) + field.fit(calibrated, directions),
            "l_deg": np.degrees(directions[:, 0]),
            "m_deg": np.degrees(directions[:, 1]),
            "rms_jy": cleaned.rms_jy,
            "unconverged_solutions": calibrated.n_unconverged,
            "clean_converged": cleaned.converged,
        }
    )
    return Snapshot(calibrated, cleaned, fluxes)
