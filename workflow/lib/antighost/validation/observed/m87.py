"""M87's false counter-jet, when the VLBA's phases are calibrated on a point. Nothing is injected."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.formats.uv_files import as_measurement_sets
from antighost.instrument.coordinates import direction_from_lm
from antighost.instrument.observation import Observation
from antighost.measurement.fluxes import fit_points
from antighost.measurement.imaging.clean import Cleaned, Cleaning, clean
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import Imager
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.visibilities import Sources, visibilities
from antighost.theory.first_order import first_order_fluxes
from antighost.validation.observed.pipeline import (
    Outcome,
    detect,
    phase_calibrated,
    read_stokes_i,
    repaired_and_judged,
)

MAS = np.radians(1 / 3.6e6)
GRID = Grid(256, 0.2 * MAS)
_JET = np.array([np.sin(np.radians(290)), np.cos(np.radians(290))])
_MODEL_JY = 1.5
_LEAST_SIGMAS, _MOST_DETECTIONS = 5.0, 12
_CORE_MAS, _REACH_MAS = 1.5, 15.0  # along the jet: the core is a beam wide


def _cleaned(observation: Observation, values: Complex) -> Cleaned:
    return clean(Imager(observation, GRID), values, Cleaning(threshold_sigma=2.5))


def _along_mas(directions: Real) -> Real:
    return directions[..., :2] @ _JET / MAS


def _sides_jy(sky: Sources) -> Real:
    """The flux in the jet, and on the other side of the core."""
    along = _along_mas(sky.directions)
    return np.array([sky.mean_apparent_jy[(x > _CORE_MAS) & (x < _REACH_MAS)].sum() for x in (along, -along)])


def _first_order_share(observation: Observation) -> float:
    """The paper's anti-ghost over its parent, for the antennas that each time step has."""
    assert observation.weights is not None
    baselines = np.count_nonzero(observation.weights.any(axis=1), axis=1)
    counts = np.rint((1 + np.sqrt(1 + 8 * baselines)) / 2).astype(int)
    percent = [first_order_fluxes(max(count, 3), Calibration())["anti_ghost"] for count in counts]
    return float(np.average(percent, weights=observation.weights.sum(axis=(1, 2)))) / 100


def examine(path: Path) -> tuple[Outcome, pd.DataFrame]:
    """The outcome, and the flux on each side of the core in every image.

    The prediction puts the published core and jet, with nothing on the other side, through the same solve.
    """
    with as_measurement_sets([path]) as (converted,):
        observation, data = read_stokes_i(converted)
    model = visibilities(observation, Sources.points(direction_from_lm([0, 0]), _MODEL_JY))
    incomplete = phase_calibrated(observation, data, model)
    detections = detect(observation, incomplete, GRID, _LEAST_SIGMAS, _MOST_DETECTIONS)
    repaired, table = repaired_and_judged(observation, incomplete, model, detections)
    places, listed = direction_from_lm(table[["l", "m"]].to_numpy()), len(detections)
    table = table.assign(along_jet_mas=_along_mas(places), published=np.nan)
    table.loc[: listed - 1, "published"] = fit_points(observation, data, places[:listed])

    cleaned = {"own": _cleaned(observation, data)}
    sky = cleaned["own"].components
    kept = _along_mas(sky.directions) > -_CORE_MAS
    one_sided = visibilities(observation, Sources.points(sky.directions[kept], sky.mean_apparent_jy[kept]))
    noise = data - visibilities(observation, sky)
    cleaned["incomplete"] = _cleaned(observation, incomplete)
    cleaned["predicted"] = _cleaned(observation, phase_calibrated(observation, one_sided, model) + noise)
    cleaned["verified"] = _cleaned(replace(observation, weights=repaired[0].weights), repaired[1])

    sides = {name: _sides_jy(each.components) for name, each in cleaned.items()}
    sides["first order"] = np.array([np.nan, _first_order_share(observation) * sides["own"][0]])
    fluxes = pd.DataFrame.from_dict(sides, "index", columns=["jet_jy", "counter_jet_jy"])
    images = {name: each.image.values for name, each in cleaned.items()}
    return Outcome(observation, table, images), fluxes.reset_index(names="stage")
