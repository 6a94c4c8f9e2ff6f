"""Simulate and calibrate a scenario, and measure its ghosts."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.errors import InputError
from antighost.measurement.focus import Focus
from antighost.simulation.artefacts import simulate_artefacts
from antighost.simulation.scenario import Scenario
from antighost.simulation.solve.stefcal import warn_unconverged
from antighost.tools.prediction.candidates import group_model
from antighost.tools.prediction.ghost_list import SUPPRESSORS, GhostList
from antighost.tools.prediction.maps import GhostMap, choose_grid, ghost_map
from antighost.tools.prediction.risk import RiskMap
from antighost.tools.prediction.risk import risk_map as map_risk
from antighost.tools.running import Stages, as_scenario, stage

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


def _worth_mapping(scenario: Scenario, ghosts: pd.DataFrame) -> Real:
    """The directions of the brightest ghosts inside the beam, and of the very brightest wherever it lies."""
    shown = ghosts[(ghosts.beam >= scenario.beam_floor) & (ghosts.kind != "line")].head(_MAPPED_GHOSTS)
    shown = pd.concat([shown, ghosts[~ghosts.kind.isin(SUPPRESSORS)].head(1)])
    return scenario.observation.field.direction(np.radians(shown.ra_deg), np.radians(shown.dec_deg))


def simulate(
    scenario: Scenario | str | Path,
    *,
    risk_map: bool = False,
    threads: int = 1,
    progress: Stages | None = None,
) -> Prediction:
    """The work of `predict`, without its files."""
    scenario = as_scenario(scenario, progress)
    if not scenario.left_out.mean_apparent_jy.any():
        raise InputError(
            f"{scenario.name}: unmodelled has no source with flux inside the beam, so no ghosts. Add one."
        )
    artefacts = simulate_artefacts(
        scenario, scenario.left_out, threads=threads, progress=stage(progress, "Calibrating")
    )
    warn_unconverged(artefacts.n_unconverged, artefacts.n_solutions)

    measuring, focus = stage(progress, "Measuring"), Focus(artefacts.imaged)
    groups = group_model(scenario.modelled, focus.resolution_rad)
    listed = GhostList(scenario, artefacts, groups, focus, measuring)
    directions = np.vstack([_worth_mapping(scenario, listed.ghosts), groups.directions[0]])
    grid = choose_grid(scenario, directions, focus.resolution_rad)
    picture = ghost_map(scenario, artefacts, grid, threads, stage(progress, "Imaging"))
    listed.add_standouts(picture)

    risk = None
    if risk_map:
        transient_jy = float(scenario.unmodelled.flux_at(scenario.observation.centre_frequency_hz)[0, 0])
        risk = map_risk(
            scenario, groups, focus, transient_jy, grid.m[-1], stage(progress, "Mapping the risk")
        )
    counts = artefacts.n_solutions, artefacts.n_unconverged
    return Prediction(scenario, listed.ghosts, listed.sources, picture, risk, focus.resolution_rad, *counts)
