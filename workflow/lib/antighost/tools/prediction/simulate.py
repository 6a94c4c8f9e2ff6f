"""Simulate and calibrate a scenario, and measure its ghosts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from antighost.errors import InputError
from antighost.measurement.focus import Focus
from antighost.settings.scenario import load_scenario
from antighost.simulation.calibration import calibrate
from antighost.simulation.scenario import Scenario
from antighost.simulation.solve.stefcal import warn_unconverged
from antighost.tools.prediction.candidates import group_model
from antighost.tools.prediction.ghost_list import tabulate
from antighost.tools.prediction.maps import GhostMap, choose_grid, ghost_map
from antighost.tools.prediction.risk import RiskMap
from antighost.tools.prediction.risk import risk_map as map_risk

Stages = Callable[[str, float], None]
"""Told the name of the current stage, and the fraction of it that is done."""

_MAPPED_GHOSTS = 12


@dataclass(frozen=True, eq=False)
class Prediction:
    """`ghosts` and `sources` have the columns of ghosts.csv and sources.csv: see `docs/predict.md`."""

    scenario: Scenario
    ghosts: pd.DataFrame
    sources: pd.DataFrame
    map: GhostMap
    risk: RiskMap | None
    resolution_rad: float
    n_solutions: int
    n_unconverged: int


def simulate(
    scenario: Scenario | str | Path,
    *,
    risk_map: bool = False,
    threads: int = 1,
    progress: Stages | None = None,
) -> Prediction:
    """The work of `predict`, without its files."""
    label = "scenario" if isinstance(scenario, Scenario) else scenario
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    report = progress or (lambda stage, fraction: None)
    unmodelled = scenario.seen(scenario.unmodelled)
    if not unmodelled.mean_apparent_jy.any():
        raise InputError(
            f"{label}: unmodelled has no source with flux inside the beam, so no ghosts. Add one."
        )

    solved = calibrate(
        scenario.observation,
        scenario.modelled,
        unmodelled,
        scenario.calibration,
        corruption=scenario.corruption,
        threads=threads,
        progress=partial(report, "Calibrating"),
    )
    n_solutions, n_unconverged = solved.converged.size, solved.n_unconverged
    warn_unconverged(n_unconverged, n_solutions)
    imaged, artefacts = scenario.imaged(solved.observation), solved.artefacts
    del solved  # its visibilities are most of the memory in use

    report("Measuring", 0.0)
    focus = Focus(imaged)
    groups = group_model(scenario.modelled, focus.resolution_rad)
    ghosts, sources = tabulate(scenario, imaged, artefacts, groups, focus)

    report("Imaging", 0.0)
    shown = ghosts[(ghosts.beam >= scenario.beam_floor) & (ghosts.kind != "line")].head(_MAPPED_GHOSTS)
    directions = imaged.field.direction(np.radians(shown.ra_deg), np.radians(shown.dec_deg))
    grid = choose_grid(scenario, np.vstack([directions, groups.directions[0]]), focus.resolution_rad)
    picture = ghost_map(scenario, imaged, artefacts, grid, threads)

    risk = None
    if risk_map:
        transient_jy = float(scenario.unmodelled.flux_at(imaged.centre_frequency_hz)[0, 0])
        risk = map_risk(
            scenario, groups, focus, transient_jy, grid.m[-1], partial(report, "Mapping the risk")
        )
    return Prediction(
        scenario, ghosts, sources, picture, risk, focus.resolution_rad, n_solutions, n_unconverged
    )
