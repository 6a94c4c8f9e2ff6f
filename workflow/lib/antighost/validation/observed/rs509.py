"""Cyg A's anti-ghost in one snapshot of the LOFAR station RS509. Nothing is injected.

Fluxes are apparent, in units of Cas A's under the station's own calibration.
"""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.formats.lofar_station import read_sparse_even
from antighost.instrument.observation import Observation
from antighost.instrument.sky import Sky
from antighost.measurement.fluxes import fit_points
from antighost.measurement.focus import Focus
from antighost.simulation.visibilities import Sources, visibilities
from antighost.validation.observed.pipeline import (
    SKY_GRID,
    Outcome,
    all_sky_image,
    phase_calibrated,
    predicted,
    repaired_and_judged,
)
from antighost.validation.observed.sources import GAIN_TABLE, SNAPSHOT

_MOMENT, _SUBBAND = datetime(2017, 6, 21, 7, 26, 34), 350
# J2000 degrees, the Sun's at that moment. The calibrator comes first, and the ghost's parent second.
_SOURCES = {"Cas A": (350.866, 58.812), "Cyg A": (299.868, 40.734), "Sun": (89.87, 23.44)}
GHOST = "Anti-ghost"
_SHORTEST_LAMBDA = 4.0  # shorter baselines see the Galaxy


def _measure(observation: Observation, values: Complex, directions: Real) -> tuple[pd.DataFrame, Real]:
    """The fluxes at the sources and the ghost, and an image without the real sources' sidelobes.

    Nothing is done to that image at the ghost's place, which comes last in `directions`.
    """
    flux = fit_points(observation, values, directions)
    real = Sources.points(directions[:-1], flux[:-1])
    residual = all_sky_image(observation, values - visibilities(observation, real))
    offsets = SKY_GRID.directions()[..., None, :2] - directions[:, :2]
    beams = np.linalg.norm(offsets, axis=-1) / Focus(observation).resolution_rad
    elsewhere = residual[np.isfinite(residual) & (beams.min(axis=-1) > 1)]
    table = pd.DataFrame(
        {
            "source": [*_SOURCES, GHOST],
            "l": directions[:, 0],
            "m": directions[:, 1],
            "flux": flux,
            "scatter": elsewhere.std(),
            "flux_over_scatter": flux / elsewhere.std(),
            "sky_as_bright_percent": 100 * (elsewhere >= flux[:, None]).mean(axis=1),
        }
    )
    return table, residual + 0.5 ** (4 * beams[..., :-1] ** 2) @ flux[:-1]


def _with_verdicts(table: pd.DataFrame, verdicts: pd.DataFrame) -> pd.DataFrame:
    """With `verify`'s own fluxes and errors beside ours, and a row for each source that it found."""
    own = verdicts.set_index("name").drop(columns="before_jy")
    own = own.rename(columns={"after_jy": "verify_flux", "sigma_jy": "verify_error"})
    return table.set_index("source").combine_first(own).loc[own.index].reset_index(names="source")


def examine(folder: Path) -> Outcome:
    """Image the snapshot under the station's gains, after a solve against Cas A alone, and after `verify`."""
    observation, data = read_sparse_even(folder / SNAPSHOT, folder / GAIN_TABLE, "RS509", _SUBBAND, _MOMENT)
    observation, field = observation.within(shortest_lambda=_SHORTEST_LAMBDA), observation.field
    ra_rad, dec_rad = np.radians(list(_SOURCES.values())).T
    directions = field.direction(ra_rad, dec_rad)
    flux = fit_points(observation, data, directions)
    data, sky = data / flux[0], Sky.build(list(_SOURCES), ra_rad, dec_rad, flux / flux[0])
    expected, ghost, expected_ghost = predicted(observation, sky)
    directions = np.vstack([directions, ghost])

    model = visibilities(observation, Sources.points(directions[0], 1.0))
    incomplete = phase_calibrated(observation, data, model)
    tables, images = {}, {}
    for stage, values in (("station", data), ("incomplete", incomplete)):
        tables[stage], images[stage] = _measure(observation, values, directions)
    tables["incomplete"]["predicted"] = [*expected, expected_ghost]

    detections = Sources.points(directions, tables["incomplete"].flux)
    repaired, verdicts = repaired_and_judged(observation, incomplete, model, detections, [*_SOURCES, GHOST])
    table, images["verified"] = _measure(*repaired, directions)
    tables["verified"] = _with_verdicts(table, verdicts)
    fluxes = pd.concat(tables, names=["stage"]).reset_index("stage").reset_index(drop=True)
    return Outcome(observation, fluxes, images)
