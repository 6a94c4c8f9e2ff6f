"""How often `vet` is right, on noisy simulations that are imaged, cleaned and searched for sources."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.instrument.coordinates import direction_from_lm
from antighost.instrument.sky import Sky
from antighost.measurement.fluxes import total_weight
from antighost.measurement.focus import Focus
from antighost.measurement.imaging.detection import beam_corrected, detect
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import Imager
from antighost.settings.assemble import make_sky
from antighost.settings.scenario import make_scenario
from antighost.settings.scenario_file import ScenarioFile
from antighost.simulation.calibration import calibrate
from antighost.simulation.scenario import Scenario
from antighost.tools.vetting.examine import examine
from antighost.validation.random_scenes import SceneDraw

DETECTION_SIGMAS = 6.0
_ALIGNED_SHARE = 0.2
_FIELD_SOURCES = 4
# The transient's apparent flux, as a share of the calibrator's.
REGIMES = {"weaker": (0.05, 0.7), "rival": (0.7, 1.4)}


# As in a scenario file. Each trial replaces the model.
SET_UPS: dict[str, dict[str, Any]] = {
    "kat-7": {
        "observation": {
            "ra_deg": 60,
            "dec_deg": -60,
            "frequency_mhz": 1445,
            "duration_s": 28_800,
            "integration_s": 240,
        },
        "beam": {"model": "gaussian", "fwhm_deg": 1.2},
        "model": [{"ra_deg": 60, "dec_deg": -60, "flux_jy": 1}],
        "imaging": {"size": 256, "pixel_arcsec": 50},
    },
    "lofar-lba": {
        "observation": {
            "ra_deg": 60,
            "dec_deg": 88,
            "frequency_mhz": 58.66,
            "duration_s": 660,
            "integration_s": 20,
        },
        "beam": {"model": "gaussian", "fwhm_deg": 7.2},
        "model": [{"ra_deg": 60, "dec_deg": 88, "flux_jy": 1}],
        "imaging": {"size": 512, "pixel_arcsec": 120, "max_baseline_m": 3000},
    },
}


@cache
def _instrument(array: str) -> tuple[Scenario, Imager, Focus]:
    scenario = make_scenario(ScenarioFile(array=array, **SET_UPS[array]), {}, Path(array))
    imaged = scenario.imaged(scenario.observation)
    return scenario, Imager(imaged, Grid.of(scenario.imaging)), Focus(imaged)


def _draw_scenario(array: str, regime: str, random: np.random.Generator) -> Scenario:
    """One to three model sources, a transient, faint real sources, and at times one on the anti-ghost."""
    scenario, imager, focus = _instrument(array)
    draw = SceneDraw(random, focus, np.radians(SET_UPS[array]["beam"]["fwhm_deg"]))
    model = draw.model(int(random.integers(3)))
    transient, transient_jy = draw.transient(*REGIMES[regime])
    rms_jy = transient_jy / scenario.observation.array.n_antennas / float(draw.log_uniform(5, 50))
    others = [draw.place(0.7) for _ in range(_FIELD_SOURCES)]
    if random.random() < _ALIGNED_SHARE:
        on_ghost = focus.anti_ghost(transient, model.directions[0])[:2] + random.normal(
            0, 0.1 * focus.resolution_rad, 2
        )
        others.append(direction_from_lm(on_ghost))
    others_jy = draw.log_uniform(DETECTION_SIGMAS * rms_jy, 0.4 * transient_jy, len(others))
    noise_jy = rms_jy * np.sqrt(total_weight(imager.observation))
    return replace(
        scenario,
        model=beam_corrected(scenario, "model", model.directions, model.mean_apparent_jy),
        unmodelled=beam_corrected(
            scenario, "real", np.array([transient, *others]), np.array([transient_jy, *others_jy])
        ),
        corruption=draw.corruption(noise_jy),
    )


def observe_and_detect(scenario: Scenario, imager: Imager) -> Sky:
    """What a source finder would report, beam-corrected, from a cleaned image of the scenario."""
    sources = scenario.modelled, scenario.seen(scenario.unmodelled)
    solved = calibrate(scenario.observation, *sources, scenario.calibration, corruption=scenario.corruption)
    return detect(scenario, imager, solved.corrected, DETECTION_SIGMAS)


def _truth(scenario: Scenario, directions: Real, focus: Focus) -> list[str]:
    """What each detection is, from the simulated sky's geometry alone. A real source outranks a ghost."""
    model, real = scenario.modelled.directions, scenario.seen(scenario.unmodelled).directions
    mirrored = [
        focus.anti_ghost(source, a, b) for source in real for i, a in enumerate(model) for b in model[i:]
    ]
    places = {"modelled": model, "real": real, "ghost": np.array(mirrored)}

    def on(direction: Real, kind: str) -> bool:
        return bool(np.any(np.linalg.norm(places[kind] - direction, axis=1) < focus.resolution_rad / 2))

    kinds = [next((kind for kind in places if on(direction, kind)), "other") for direction in directions]
    return [
        "aligned" if kind == "real" and on(d, "ghost") else kind
        for kind, d in zip(kinds, directions, strict=True)
    ]


def run_trials(array: str, regime: str, seeds: Iterable[int]) -> pd.DataFrame:
    """One row for each detection of each trial, with its `truth` and its `verdict`.

    The truth is modelled, real, aligned (real, and on a ghost), ghost (at a mirror point), or other.
    """
    _, imager, focus = _instrument(array)
    tables = []
    for seed in seeds:
        scenario = _draw_scenario(array, regime, np.random.default_rng([seed, *f"{array} {regime}".encode()]))
        detections = observe_and_detect(scenario, imager)
        # `vet` learns the levels of the noise and gain errors, but neither their values nor the true sky.
        levels = scenario.corruption and replace(scenario.corruption, seed=scenario.corruption.seed + 1)
        blind = replace(scenario, unmodelled=make_sky([]), corruption=levels)
        truth = _truth(scenario, scenario.seen(detections).directions, focus)
        ratio = scenario.seen(scenario.unmodelled).mean_apparent_jy[0]
        tables.append(
            examine(blind, detections).verdicts.assign(
                regime=regime, array=array, seed=seed, ratio=ratio, truth=truth
            )
        )
    return pd.concat(tables)[
        ["regime", "array", "seed", "ratio", "name", "truth", "verdict", "flux_jy", "predicted_jy", "reason"]
    ]
