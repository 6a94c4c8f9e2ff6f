"""The steps that the experiments share: the incomplete solve, its prediction, and `verify`."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.formats.images import write_map
from antighost.formats.ms_data import open_set
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import Observation
from antighost.instrument.sky import Sky
from antighost.jointfit.images import Dirty
from antighost.measurement.fluxes import dirty_flux, fit_points
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import Imager
from antighost.measurement.imaging.photometry import robust_rms
from antighost.simulation.scenario import Scenario
from antighost.simulation.solve.settings import Calibration, Mode
from antighost.simulation.solve.stefcal import solve, warn_unconverged
from antighost.simulation.visibilities import Sources, visibilities
from antighost.tools.prediction.simulate import simulate
from antighost.tools.verification.verify import verify
from antighost.validation.peers.programs import scratch_folder

SKY_GRID = Grid(200, 0.01)


@dataclass(frozen=True, eq=False)
class Outcome:
    """An experiment's table, and an image for each of its stages."""

    observation: Observation
    table: pd.DataFrame
    images: dict[str, Real]

    def write_images(self, paths: Iterable[str], grid: Grid, unit: str = "") -> None:
        """Each file's name ends in that of a stage."""
        field, frequency_hz = self.observation.field, self.observation.centre_frequency_hz
        for path in paths:
            image = self.images[Path(path).stem.rpartition("_")[2]]
            write_map(path, image, grid, field, unit=unit, frequency_hz=frequency_hz)


def all_sky_image(observation: Observation, values: Complex) -> Real:
    """On `SKY_GRID`, as a direct sum, which holds down to the horizon. NaN lies below it."""
    directions, image = SKY_GRID.directions(), np.full((SKY_GRID.size, SKY_GRID.size), np.nan)
    above = np.hypot(*np.meshgrid(SKY_GRID.l, SKY_GRID.m)) < 1
    image[above] = dirty_flux(observation, values, directions[above])
    return image


def detect(observation: Observation, values: Complex, grid: Grid, least_sigmas: float, most: int) -> Sources:
    """A source finder. It takes the highest peak that is left, and fits all fluxes again."""
    found = Sources.points([], [])
    while len(found) < most:
        left = values - visibilities(observation, found)
        image = (
            all_sky_image(observation, left) if grid == SKY_GRID else Imager(observation, grid).dirty(left)
        )
        peak, _ = Dirty(image, grid, 1.0).peaks(least_sigmas * robust_rms(image), 1)
        if not len(peak):
            break
        directions = np.vstack([found.directions, peak])
        found = Sources.points(directions, fit_points(observation, values, directions))
    return found


def read_stokes_i(path: Path) -> tuple[Observation, Complex]:
    """A small set's calibrated data, with their weights."""
    with open_set(path) as reader:
        column = "CORRECTED_DATA" if reader.has("CORRECTED_DATA") else "DATA"
        hands, observation = reader.read(slice(0, len(reader.times_s)), [column]), reader.observation()
    weights = hands.weights.sum(axis=0, dtype=float)
    values = np.sum(hands.weights * hands.values[0], axis=0) / np.where(weights > 0, weights, 1)
    return replace(observation, weights=weights.swapaxes(1, 2)), values.swapaxes(1, 2)


def gains_of(observation: Observation, data: Complex, model: Complex, mode: Mode) -> Complex:
    """One solution for each time step and channel: shape (time, channel, antenna)."""
    shape = -1, 1, observation.shape[2]
    solution = solve(
        data.reshape(shape),
        model.reshape(shape),
        observation.array.n_antennas,
        Calibration(mode=mode),
        weights=None if observation.weights is None else observation.weights.reshape(shape),
    )
    warn_unconverged(int(np.count_nonzero(~solution.converged)), len(solution.converged))
    return solution.gains.reshape(*observation.shape[:2], -1)


def on_baselines(gains: Complex) -> Complex:
    """g_p ḡ_q."""
    p, q = antenna_pairs(gains.shape[-1])
    return gains[..., p] * gains[..., q].conj()


def phase_calibrated(observation: Observation, data: Complex, model: Complex) -> Complex:
    return data / on_baselines(gains_of(observation, data, model, "phase-only"))


def predicted(observation: Observation, sky: Sky) -> tuple[Real, Real, float]:
    """What `predict` expects of `phase_calibrated`, if the model holds only the first source.

    Returns each source's flux, and the direction and flux of the second source's anti-ghost.
    """
    prediction = simulate(Scenario(observation, sky.select([0]), sky.select(np.arange(1, len(sky)))))
    sources, ghosts = prediction.sources.set_index("name").loc[list(sky.names)], prediction.ghosts
    ghost = ghosts[(ghosts.kind == "anti_ghost") & (ghosts.parent == sky.names[1])].iloc[0]
    direction = observation.field.direction(np.radians(ghost.ra_deg), np.radians(ghost.dec_deg))
    return (sources.apparent_jy + sources.change_jy).to_numpy(), direction.ravel(), float(ghost.apparent_jy)


def verified(ms: Path, detections: Sky, **options: Any) -> pd.DataFrame:
    """`verify`'s table by name, with its warnings in a column: they are part of the result."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        verdicts = verify(ms, detections, **options)
    texts = (str(each.message).removeprefix(f"{ms}: ") for each in caught)
    return verdicts.set_index("name").assign(warnings=" ".join(dict.fromkeys(texts)))


def repaired_and_judged(
    observation: Observation, data: Complex, model: Complex, detections: Sources, names: Iterable[str] = ()
) -> tuple[tuple[Observation, Complex], pd.DataFrame]:
    """The data as `verify` repairs them, and its verdicts with each one's l and m."""
    names = list(names) or [f"d{i + 1}" for i in range(len(detections))]
    listed = Sky.build(names, *observation.field.radec(detections.directions), detections.mean_apparent_jy)
    with scratch_folder() as scratch:
        write_measurement_set(scratch / "set.ms", observation, {"DATA": data, "MODEL_DATA": model})
        verdicts = verified(scratch / "set.ms", listed, write_ms=scratch / "repaired.ms").reset_index()
        repaired = read_stokes_i(scratch / "repaired.ms")
    l, m, _ = observation.field.direction(np.radians(verdicts.ra_deg), np.radians(verdicts.dec_deg)).T
    columns = ["name", "l", "m", "verdict", "parent", "before_jy", "after_jy", "sigma_jy"]
    return repaired, verdicts.assign(l=l, m=m)[columns]
