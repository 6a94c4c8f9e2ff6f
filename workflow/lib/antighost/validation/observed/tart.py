"""TART's snapshot of the navigation satellites, calibrated on the brightest alone. Nothing is injected.

Fluxes are apparent, in units of that satellite's under the telescope's own calibration.
"""

import json
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.instrument.array import Array, Site, antenna_pairs
from antighost.instrument.observation import Observation, mjd_seconds
from antighost.instrument.zenith import ZenithSnapshot
from antighost.measurement.focus import Focus
from antighost.simulation.visibilities import Sources, visibilities
from antighost.validation.observed.pipeline import (
    SKY_GRID,
    Outcome,
    all_sky_image,
    detect,
    phase_calibrated,
    repaired_and_judged,
)

_LEAST_SIGMAS, _MOST_DETECTIONS = 3.5, 25
_ON_A_SATELLITE_BEAMS = 0.5


def read_snapshot(path: Path) -> tuple[Observation, Complex, Real]:
    """With the telescope's gains applied, and the directions of the satellites that are up."""
    content = json.loads(path.read_text(encoding="utf-8"))
    info, ((correlations, satellites),) = content["info"]["info"], content["data"]
    place, count = info["location"], len(content["ant_pos"])
    site = Site(np.radians(place["lon"]), np.radians(place["lat"]), place["alt"])
    array = Array("TART", tuple(map(str, range(count))), site.to_itrf(content["ant_pos"]), 0.1)
    moment = datetime.fromisoformat(correlations["timestamp"]).replace(tzinfo=None)
    snapshot = ZenithSnapshot(array, mjd_seconds(moment), info["operating_frequency"])

    matrix = np.zeros((count, count), complex)
    for each in correlations["data"]:
        matrix[each["i"], each["j"]] = complex(each["re"], each["im"])
    gains = content["gains"]["gain"] * np.exp(-1j * np.array(content["gains"]["phase_offset"]))
    # TART's fringes have the opposite sign to ours.
    observation, data = snapshot.phased((matrix * np.outer(gains, gains.conj())).conj()[antenna_pairs(count)])

    azimuth, elevation = np.radians([(each["az"], each["el"]) for each in satellites if each["el"] > 0]).T
    local = (
        np.column_stack([np.sin(azimuth), np.cos(azimuth), np.tan(elevation)]) * np.cos(elevation)[:, None]
    )
    return observation, data, observation.field.direction(*snapshot.radec(local))


def _beams_to_the_nearest(places: Real, satellites: Real, observation: Observation) -> Real:
    apart = np.linalg.norm(places[:, None, :2] - satellites[:, :2], axis=2)
    return apart.min(axis=1) / Focus(observation).resolution_rad


def examine(path: Path) -> tuple[Outcome, pd.DataFrame]:
    """The outcome, whose table says which rows lie on a satellite, and the satellites' places."""
    observation, data, satellites = read_snapshot(path)
    brightest = detect(observation, data, SKY_GRID, _LEAST_SIGMAS, _MOST_DETECTIONS)
    data = data / brightest.mean_apparent_jy[0]
    model = visibilities(observation, Sources.points(brightest.directions[0], 1.0))
    incomplete = phase_calibrated(observation, data, model)
    detections = detect(observation, incomplete, SKY_GRID, _LEAST_SIGMAS, _MOST_DETECTIONS)
    repaired, table = repaired_and_judged(observation, incomplete, model, detections)

    beams = _beams_to_the_nearest(table[["l", "m"]].to_numpy(), satellites, observation)
    anywhere = SKY_GRID.directions()[np.hypot(*np.meshgrid(SKY_GRID.l, SKY_GRID.m)) < 1]
    chance = np.mean(_beams_to_the_nearest(anywhere, satellites, observation) < _ON_A_SATELLITE_BEAMS)
    table = table.assign(on_a_satellite=beams < _ON_A_SATELLITE_BEAMS, beams_from_one=beams, by_chance=chance)
    stages = {"own": (observation, data), "incomplete": (observation, incomplete), "verified": repaired}
    images = {name: _restored(*each) for name, each in stages.items()}
    return Outcome(observation, table, images), pd.DataFrame(satellites[:, :2], columns=["l", "m"])


def _restored(observation: Observation, values: Complex) -> Real:
    """Each image has the sources that are found in it, whatever `verify` said."""
    found = detect(observation, values, SKY_GRID, _LEAST_SIGMAS, _MOST_DETECTIONS)
    offsets = SKY_GRID.directions()[..., None, :2] - found.directions[:, :2]
    beams = np.linalg.norm(offsets, axis=-1) / Focus(observation).resolution_rad
    residual = all_sky_image(observation, values - visibilities(observation, found))
    return residual + 0.5 ** (4 * beams**2) @ found.mean_apparent_jy
