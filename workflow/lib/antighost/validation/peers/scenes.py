"""Visibilities of point sources whose positions and fluxes we know, for other packages to find again."""

from dataclasses import dataclass

import numpy as np

from antighost._types import Complex, Real
from antighost.errors import InputError
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import Observation, observe
from antighost.measurement.imaging.grid import Grid
from antighost.paper.experiments.spiral import Spiral
from antighost.paper.experiments.transient import SOURCES, TransientExperiment
from antighost.simulation.visibilities import Sources, visibilities

_COARSER = 4


@dataclass(frozen=True, eq=False)
class Scene:
    """`values` (time, channel, baseline) hold the named `points`, which `grid` resolves.

    `observation` has no weight on baselines that are too long for the grid.
    """

    name: str
    observation: Observation
    values: Complex
    grid: Grid
    names: tuple[str, ...]
    points: Sources


def apparent_jy(experiment: TransientExperiment, transient_lm: Real) -> tuple[float, float]:
    """A₁ and A₂."""
    return experiment.scenario.modelled.mean_apparent_jy[0], experiment.transient(
        transient_lm
    ).mean_apparent_jy[0]


def outer_position(experiment: TransientExperiment, spiral: Spiral, step: int, key: str) -> Real:
    """(l, m) of a step with A₂ < A₁. Elsewhere the fit has several minima, and solvers need not agree."""
    if step >= spiral.steps:
        raise InputError(f"config: {key} has step {step}, but the spiral ends at {spiral.steps - 1}.")
    a1, a2 = apparent_jy(experiment, spiral.position(step))
    if not 0 < a2 < a1:
        raise InputError(
            f"config: {key} has step {step}, where A2/A1 is {a2 / a1:.3g}. Choose one between 0 and 1."
        )
    return spiral.position(step)


def calibrated_scene(experiment: TransientExperiment, transient_lm: Real) -> Scene:
    """A step of the spiral after our calibration, with the fluxes fitted in its visibilities."""
    solved, directions = experiment.calibrate(transient_lm), experiment.directions(transient_lm)
    true_jy = np.array([*apparent_jy(experiment, transient_lm), 0])
    points = Sources.points(directions, true_jy + experiment.fit(solved, directions))
    observation = experiment.scenario.imaged(solved.observation)
    return Scene("calibrated", observation, solved.corrected, experiment.grid, SOURCES, points)


def off_pole_observation(like: Observation, dec_rad: float) -> Observation:
    """The same array and sampling at the transit of another declination, with a w-term."""
    return observe(
        like.array,
        Field(like.field.ra_rad, dec_rad),
        frequencies_hz=like.frequencies_hz,
        n_times=len(like.times_mjd_s),
        integration_s=like.integration_s,
        w_term=True,
    )


def off_pole_scene(experiment: TransientExperiment, transient_lm: Real, dec_rad: float) -> Scene:
    """The two true sources around another centre, where north is unambiguous and w matters.

    Coarser pixels and shorter baselines keep the number of w-layers small.
    """
    grid = Grid(max(32, 2 * (experiment.grid.size // (2 * _COARSER))), _COARSER * experiment.grid.pixel_rad)
    imaged_m = experiment.scenario.imaging.max_baseline_m
    longest_m = None if imaged_m is None else imaged_m / _COARSER
    observation = off_pole_observation(experiment.scenario.observation, dec_rad)
    points = Sources.points(experiment.directions(transient_lm)[:2], apparent_jy(experiment, transient_lm))
    values = visibilities(observation, points)
    return Scene("off_pole", observation.within(longest_m=longest_m), values, grid, SOURCES[:2], points)
