"""Ours: what a survey's calibration takes from a transient that its model lacks, and the ghost it makes."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.instrument.coordinates import direction_from_lm, mirror_point
from antighost.measurement.fluxes import dirty_flux
from antighost.measurement.focus import Focus
from antighost.simulation.calibration import calibrate
from antighost.simulation.scenario import Scenario
from antighost.simulation.visibilities import Sources, visibilities

MODELS = ("one source", "a field")
_MIRRORS = 3


def _half_power_rad(scenario: Scenario) -> float:
    offsets = np.geomspace(1e-4, 0.7, 400)
    return float(offsets[np.argmax(scenario.power(direction_from_lm(np.outer(offsets, [1, 0]))) < 0.5)])


def _in_a_disc(random: np.random.Generator, radius_rad: float, count: int) -> Real:
    places = radius_rad * np.sqrt(random.random(count)) * np.exp(2j * np.pi * random.random(count))
    return direction_from_lm(np.column_stack([places.real, places.imag]))


def _through_the_beam(scenario: Scenario, directions: Real, apparent_jy: Real) -> Sources:
    """Points with flat intrinsic spectra, and these mean apparent fluxes."""
    power = np.stack(
        [scenario.beam.power(directions, f) for f in scenario.observation.frequencies_hz], axis=1
    )
    spectra = apparent_jy[:, None] * power / power.mean(axis=1, keepdims=True)
    return Sources(directions, spectra, np.zeros((len(directions), 2, 3)))


def _rows(
    scenario: Scenario, focus: Focus, model: Sources, transients: Real, shares: Sequence[float]
) -> Iterator[dict[str, float]]:
    """The model has 1 Jy in all, and its brightest sources first."""
    observation, model_values = scenario.observation, visibilities(scenario.observation, model)
    mirrors = model.directions[:_MIRRORS]
    for position, transient in enumerate(transients):
        vectors = [mirror_point(transient, a, b) for i, a in enumerate(mirrors) for b in mirrors[i:]]
        places = np.array([transient, *map(focus.brightest, vectors)])
        for share in shares:
            source = _through_the_beam(scenario, transient[None], np.array([share]))
            solved = calibrate(observation, model, source, scenario.calibration, model=model_values)
            change, *ghosts = (
                100 / share * dirty_flux(scenario.imaged(solved.observation), solved.artefacts, places)
            )
            yield {
                "share": share,
                "position": position,
                "lost_percent": -change,
                "ghost_percent": max(ghosts),
                "solutions": solved.converged.size,
                "unconverged": solved.n_unconverged,
            }


def transient_in_survey(
    scenario: Scenario, shares: Sequence[float], positions: int, field_sources: int, seed: int
) -> pd.DataFrame:
    """A row for each of `MODELS`, each share of its apparent flux that the transient has, and each position.

    All sources lie at seeded places inside the beam's half power. The k-th brightest of a field has 1 / k of
    the brightest's flux. The ghost is the brightest at the mirror points in the three brightest, and in their
    pairs.
    """
    random, radius_rad = np.random.default_rng(seed), _half_power_rad(scenario)
    transients, places = (
        _in_a_disc(random, radius_rad, positions),
        _in_a_disc(random, radius_rad, field_sources),
    )
    focus, tables = Focus(scenario.imaged(scenario.observation)), []
    for name, count in zip(MODELS, (1, field_sources), strict=True):
        fluxes = 1 / np.arange(1, count + 1)
        model = _through_the_beam(scenario, places[:count], fluxes / fluxes.sum())
        tables.append(pd.DataFrame(_rows(scenario, focus, model, transients, shares)).assign(model=name))
    return pd.concat(tables, ignore_index=True)


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """The median and the range over the transient's positions, in % of its flux."""
    columns = {
        f"{quantity}{suffix}_percent": (f"{quantity}_percent", statistic)
        for quantity in ("lost", "ghost")
        for suffix, statistic in (("", "median"), ("_least", "min"), ("_most", "max"))
    }
    return rows.groupby(["survey", "model", "share"], sort=False).agg(**columns).reset_index()
