"""A package's own settings, given both to that package and to a scenario: do the ghosts agree?

The settings leave out whatever the package has a default for, since those defaults are what is being checked.
"""

import json
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.errors import InputWarning
from antighost.measurement.fluxes import dirty_flux
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.photometry import interpolate
from antighost.settings.scenario import load_scenario
from antighost.simulation.artefacts import Artefacts, simulate_artefacts
from antighost.validation.peers import casa, dp3, quartical, wsclean
from antighost.validation.peers.programs import scratch_folder
from antighost.validation.peers.scanned_set import ScannedSet, read_windows
from antighost.validation.peers.sets import ANSWER, COPY
from antighost.validation.peers.verdicts import status, within

Settings = Mapping[str, Any]
CASES: dict[str, list[Settings]] = {
    "dp3": [
        {"type": "gaincal", "caltype": "scalarphase"},
        {"type": "gaincal", "caltype": "diagonalphase", "solint": 4, "nchan": 5, "uvlambdamin": 250},
        {"type": "gaincal", "caltype": "diagonal", "solint": 3, "nchan": 2, "uvmmax": 160},
        {"type": "ddecal", "mode": "scalarphase", "solint": 2, "nchan": 6},
    ],
    "casa": [
        {"calmode": "p"},
        {"solint": "int"},
        {"calmode": "p", "solint": "15min", "combine": "spw", "uvrange": ">0.15klambda", "interp": "nearest"},
        {"solint": "600s", "solnorm": True, "calwt": False},
    ],
    "quartical": [
        {"G": {"type": "phase"}},
        {
            "input_ms": {"weight_column": "WEIGHT_SPECTRUM", "select_uv_range": [40, 0]},
            "G": {"type": "phase", "time_interval": "800s", "freq_interval": 0},
        },
        {"G": {"time_interval": 0, "freq_interval": "60MHz"}},
    ],
    "wsclean": [
        {"weighting": "uniform"},
        {"weighting": "briggs", "robust": 0},
        {
            "weighting": "briggs",
            "robust": -0.5,
            "time_steps": [7, 30],
            "max_uvw_m": 170,
            "min_baseline_lambda": 200,
        },
    ],
}
_GRID = {"size": 256, "pixel_arcsec": 20}
# Each runs its package on `COPY` in a folder, and gives the `calibration` block that names the same settings.
_SOLVERS: dict[str, Callable[[str | Path, Path, Settings], Settings]] = {
    "dp3": dp3.solve_as_told,
    "casa": casa.solve_as_told,
    "quartical": quartical.solve_as_told,
}


def _simulated(scene: ScannedSet, folder: Path, **blocks: Settings) -> Artefacts:
    """Through a scenario file, as a user's settings go."""
    (folder / "scenario.yaml").write_text(
        json.dumps(scene.scenario("original.ms") | blocks), encoding="utf-8"
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "interval_channels", InputWarning)
        scenario = load_scenario(folder / "scenario.yaml")
    return simulate_artefacts(scenario, scenario.left_out)


def _flux(scene: ScannedSet, artefacts: Artefacts) -> Real:
    return dirty_flux(artefacts.imaged, artefacts.values, scene.ghost_directions)


def _solved(
    package: str, environment: str | Path, scene: ScannedSet, folder: Path, case: Settings
) -> list[Real]:
    for name in (COPY, "original.ms"):
        scene.write(folder / name, windows=1 if package == "dp3" else 2)
    model = scene.sources.select([0])
    catalogue = dp3.sky_model(*scene.observation.field.radec(model.directions), model.mean_apparent_jy)
    (folder / dp3.MODEL).write_text(catalogue, encoding="utf-8")
    calibration = _SOLVERS[package](environment, folder, case)
    values, weights = (read_windows(folder / COPY, column) for column in (ANSWER, "WEIGHT_SPECTRUM"))
    theirs = dirty_flux(
        replace(scene.observation, weights=weights.real), values - scene.sky, scene.ghost_directions
    )
    ours = _simulated(scene, folder, calibration=calibration)
    return [theirs, _flux(scene, ours), _flux(scene, _simulated(scene, folder))]


def _imaged(scene: ScannedSet, folder: Path, case: Settings) -> list[Real]:
    scene.write(folder / "original.ms", windows=1)
    each_channel = {"interval_mhz": 25}
    plain = _simulated(scene, folder, calibration=each_channel)
    scene.write(folder / COPY, windows=1, data=plain.values)
    grid = Grid(_GRID["size"], np.radians(_GRID["pixel_arcsec"] / 3600))
    dirty = wsclean.dirty_as_told(folder, grid, case)
    theirs = np.concatenate(
        [interpolate(dirty, pixel[None]) for pixel in grid.pixel_of(scene.ghost_directions)]
    )
    ours = _simulated(scene, folder, calibration=each_channel, imaging={**case, **_GRID})
    return [theirs, _flux(scene, ours), _flux(scene, plain)]


def _text(case: Settings, prefix: str = "") -> str:
    return " ".join(
        _text(value, f"{key}.") if isinstance(value, Mapping) else f"{prefix}{key}={value}"
        for key, value in case.items()
    )


def compare_settings(package: str, environment: str | Path, limit_percent: float) -> pd.DataFrame:
    """Two rows for each of a package's `CASES`, with fluxes in the dirty image in % of the transient's.

    `unaware_percent` is what a scenario without those settings gives, and shows how much there is to get
    wrong. The difference is in % of the brighter ghost, since a full-complex solve can leave no anti-ghost at
    all.
    """
    scene, tables = ScannedSet.make(), []
    for case in CASES[package]:
        with scratch_folder() as folder:
            fluxes = (
                _imaged(scene, folder, case)
                if package == "wsclean"
                else _solved(package, environment, scene, folder, case)
            )
        theirs, ours, unaware = 100 * np.array(fluxes) / scene.sources.mean_apparent_jy[1]
        columns = {"package_percent": theirs, "ours_percent": ours, "unaware_percent": unaware}
        labels = {"package": package, "settings": _text(case), "ghost": ["suppressor", "anti_ghost"]}
        tables.append(
            pd.DataFrame(
                labels | columns | {"difference_percent": 100 * (theirs - ours) / np.abs(ours).max()}
            )
        )
    table = pd.concat(tables, ignore_index=True)
    return table.assign(
        limit_percent=limit_percent, status=status(within(table.difference_percent, limit_percent))
    )
