"""Cyg A's anti-ghost in one snapshot of the LOFAR station RS509. Nothing is injected.

Fluxes are apparent, in units of Cas A's under the station's own calibration.
"""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.formats.lofar_station import read_sparse_even
from antighost.formats.ms_data import open_set
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.observation import Observation
from antighost.instrument.sky import Sky
from antighost.measurement.fluxes import dirty_flux, fit_points
from antighost.measurement.focus import Focus
from antighost.measurement.imaging.grid import Grid
from antighost.simulation.visibilities import Sources, visibilities
from antighost.validation.observed.pipeline import phase_calibrated, predicted, verified
from antighost.validation.observed.sources import GAIN_TABLE, SNAPSHOT
from antighost.validation.peers.programs import scratch_folder

_MOMENT, _SUBBAND = datetime(2017, 6, 21, 7, 26, 34), 350
# J2000 degrees, the Sun's at that moment. The calibrator comes first, and the ghost's parent second.
_SOURCES = {"Cas A": (350.866, 58.812), "Cyg A": (299.868, 40.734), "Sun": (89.87, 23.44)}
GHOST = "Anti-ghost"
_SHORTEST_LAMBDA = 4.0  # shorter baselines see the Galaxy
GRID = Grid(200, 0.01)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """`fluxes` has a row for each stage and source, and `images` each stage's sky on `GRID`."""

    observation: Observation
    fluxes: pd.DataFrame
    images: dict[str, Real]


def _dirty(observation: Observation, values: Complex) -> Real:
    """A direct sum, which holds down to the horizon. NaN lies below it."""
    directions, image = GRID.directions(), np.full((GRID.size, GRID.size), np.nan)
    above = np.hypot(*np.meshgrid(GRID.l, GRID.m)) < 1
    image[above] = dirty_flux(observation, values, directions[above])
    return image


def _measure(observation: Observation, values: Complex, directions: Real) -> tuple[pd.DataFrame, Real]:
    """The fluxes at the sources and the ghost, and an image without the real sources' sidelobes.

    Nothing is done to that image at the ghost's place, which comes last in `directions`.
    """
    flux = fit_points(observation, values, directions)
    real = Sources.points(directions[:-1], flux[:-1])
    residual = _dirty(observation, values - visibilities(observation, real))
    offsets = GRID.directions()[..., None, :2] - directions[:, :2]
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


def _read_repaired(path: Path, observation: Observation) -> tuple[Observation, Complex]:
    """With its own weights, which follow the gains' amplitudes."""
    with open_set(path) as reader:
        column = "CORRECTED_DATA" if reader.has("CORRECTED_DATA") else "DATA"
        hands = reader.read(slice(0, 1), [column])
    weights, values = (each.mean(axis=0).swapaxes(1, 2) for each in (hands.weights, hands.values[0]))
    return replace(observation, weights=weights.astype(float)), values.astype(complex)


def _with_verdicts(table: pd.DataFrame, verdicts: pd.DataFrame, observation: Observation) -> pd.DataFrame:
    """With `verify`'s own fluxes and errors beside ours, and a row for each source that it found."""
    places = observation.field.direction(np.radians(verdicts.ra_deg), np.radians(verdicts.dec_deg))
    own = verdicts[["after_jy", "sigma_jy", "verdict", "parent"]].assign(l=places[:, 0], m=places[:, 1])
    own = own.rename(columns={"after_jy": "verify_flux", "sigma_jy": "verify_error"})
    return table.set_index("source").combine_first(own).loc[own.index].reset_index(names="source")


def examine(folder: Path) -> Snapshot:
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

    detections = Sky.build([*_SOURCES, GHOST], *field.radec(directions), tables["incomplete"].flux)
    with scratch_folder() as scratch:
        ms = scratch / "rs509.ms"
        write_measurement_set(ms, observation, {"DATA": incomplete, "MODEL_DATA": model})
        verdicts = verified(ms, detections, write_ms=scratch / "repaired.ms")
        repaired = _read_repaired(scratch / "repaired.ms", observation)
    table, images["verified"] = _measure(*repaired, directions)
    tables["verified"] = _with_verdicts(table, verdicts, observation)
    fluxes = pd.concat(tables, names=["stage"]).reset_index("stage").reset_index(drop=True)
    return Snapshot(observation, fluxes, images)
