"""Sec. 6: a transient that the calibration model lacks, seen through a primary beam and imaged."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.instrument.beam import correct_for_beam
from antighost.instrument.coordinates import direction_from_lm, mirror_point
from antighost.measurement.fluxes import fit_few_points
from antighost.measurement.focus import Focus
from antighost.measurement.imaging.clean import Cleaned, Cleaning, clean
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import Imager
from antighost.simulation.calibration import Calibrated, Corruption, calibrate
from antighost.simulation.scenario import Scenario
from antighost.simulation.visibilities import Sources, visibilities

SOURCES = ("modelled", "unmodelled", "anti_ghost")


@dataclass(frozen=True, eq=False)
class TransientExperiment:
    """A transient that moves through a scenario, whose model is complete but for it.

    The model's first source is the calibrator. Positions further than `radius_rad` from the centre count as
    outside the field.
    """

    scenario: Scenario
    transient_jy: float
    cleaning: Cleaning
    radius_rad: float

    def varied(self, **changes: Any) -> Self:
        """The same experiment, with other values for some of its scenario's attributes."""
        return replace(self, scenario=replace(self.scenario, **changes))

    def imaged_to(self, max_baseline_m: float | None) -> Self:
        return self.varied(imaging=replace(self.scenario.imaging, max_baseline_m=max_baseline_m))

    @property
    def grid(self) -> Grid:
        return Grid.of(self.scenario.imaging)

    @cached_property
    def imager(self) -> Imager:
        return Imager(self.scenario.imaged(self.scenario.observation), self.grid)

    @cached_property
    def _focus(self) -> Focus:
        return Focus(self.scenario.imaged(self.scenario.observation))

    @cached_property
    def _model_visibilities(self) -> Complex:
        return visibilities(self.scenario.observation, self.scenario.modelled)

    def directions(self, transient_lm: Real) -> Real:
        """Of `SOURCES`, with the anti-ghost where it comes to a focus."""
        calibrator, transient = self.scenario.modelled.directions[0], direction_from_lm(transient_lm)
        if self.scenario.observation.w_term:
            return np.array([calibrator, transient, self._focus.anti_ghost(transient, calibrator)])
        return np.array([calibrator, transient, direction_from_lm(mirror_point(transient, calibrator)[:2])])

    def transient(self, lm: Real) -> Sources:
        direction = direction_from_lm(lm)
        return Sources.points(direction, self.transient_jy * self.scenario.power(direction))

    def calibrate(self, transient_lm: Real, corruption: Corruption | None = None) -> Calibrated:
        scenario = self.scenario
        return calibrate(
            scenario.observation,
            scenario.modelled,
            self.transient(transient_lm),
            scenario.calibration,
            corruption=corruption,
            model=self._model_visibilities,
        )

    def fit(self, calibrated: Calibrated, directions: Real) -> Real:
        """What calibration added at these directions, from the visibilities that would be imaged."""
        return fit_few_points(self.scenario.imaged(calibrated.observation), calibrated.artefacts, directions)

    def real_jy(self, directions: Real) -> Real:
        """The apparent flux that is really at each of `SOURCES`, for their (..., source, 3) directions."""
        a2 = self.transient_jy * self.scenario.power(directions[..., 1, :])
        return np.stack(np.broadcast_arrays(self.scenario.modelled.mean_apparent_jy[0], a2, 0.0), axis=-1)

    def fluxes(self, directions: Real, measured_jy: Real) -> dict[str, Any]:
        """Columns of true and measured fluxes for `SOURCES`. The anti-ghost's "true" flux is A₂/N."""
        power, true = self.scenario.power(directions), self.real_jy(directions)
        true[..., 2] = true[..., 1] / self.scenario.observation.array.n_antennas
        in_field = np.hypot(directions[..., 0], directions[..., 1]) <= self.radius_rad * (1 + 1e-12)
        measured = np.where(in_field, measured_jy, np.nan)
        columns = {
            "source": np.broadcast_to(SOURCES, power.shape),
            "in_field": in_field,
            "beam": power,
            "true_apparent_jy": true,
            "true_intrinsic_jy": correct_for_beam(true, power, 0.0),
            "measured_apparent_jy": measured,
            "measured_intrinsic_jy": correct_for_beam(measured, power, self.scenario.beam_floor),
        }
        return {name: np.ravel(values) for name, values in columns.items()}


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One position of the transient, with a row of `fluxes` for each of `SOURCES`."""

    calibrated: Calibrated
    cleaned: Cleaned
    fluxes: pd.DataFrame


def take_snapshot(experiment: TransientExperiment, transient_lm: Real) -> Snapshot:
    """Simulate, solve, image, clean and measure.

    `fitted_apparent_jy` checks the image against a least-squares fit to the visibilities.
    """
    calibrated = experiment.calibrate(transient_lm)
    imager = experiment.imager
    if calibrated.observation is not experiment.scenario.observation:  # unsolved antennas are flagged
        imager = Imager(experiment.scenario.imaged(calibrated.observation), experiment.grid)
    cleaned = clean(imager, calibrated.corrected, experiment.cleaning, known=experiment.scenario.modelled)

    directions = experiment.directions(transient_lm)
    fluxes = pd.DataFrame(
        experiment.fluxes(directions, cleaned.photometry(directions))
        | {
            "fitted_apparent_jy": experiment.real_jy(directions) + experiment.fit(calibrated, directions),
            "l_deg": np.degrees(directions[:, 0]),
            "m_deg": np.degrees(directions[:, 1]),
            "rms_jy": cleaned.rms_jy,
            "unconverged_solutions": calibrated.n_unconverged,
            "clean_converged": cleaned.converged,
        }
    )
    return Snapshot(calibrated, cleaned, fluxes)
