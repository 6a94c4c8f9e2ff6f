"""A dirty map of everything that calibration adds to the sky."""

import warnings
from dataclasses import dataclass

import numpy as np

from antighost._types import Real
from antighost.errors import InputError, InputWarning
from antighost.instrument.beam import correct_for_beam
from antighost.instrument.observation import SPEED_OF_LIGHT
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import Imager
from antighost.simulation.artefacts import Artefacts
from antighost.simulation.scenario import Scenario
from antighost.simulation.visibilities import Progress

MAX_MAP_SIZE = 8192
_SIZES = (128, 1024)
_PIXELS_PER_BEAM = 5
_WIDEST_HALF = 0.7  # the corners must stay on the sky
_FINEST_FRINGE_PIXELS = 2.5
_WIDEST_TILE = 4096
_MOST_BEAM_PIXELS = 1024


@dataclass(frozen=True, eq=False)
class GhostMap:
    """Jy per dirty beam, before and after beam correction, from baselines up to `max_baseline_m`."""

    grid: Grid
    apparent: Real
    corrected: Real
    max_baseline_m: float


def choose_grid(scenario: Scenario, directions: Real, resolution_rad: float) -> Grid:
    """A grid that holds these directions, as fine as the array or as the largest size allows."""
    size, pixel_rad = scenario.imaging.size, scenario.imaging.pixel_rad
    half_width = min(_WIDEST_HALF, 1.15 * np.abs(directions[:, :2]).max() + 5 * resolution_rad)
    if pixel_rad is None:
        pixel_rad = (
            2 * half_width / (size or np.clip(2 * half_width * _PIXELS_PER_BEAM / resolution_rad, *_SIZES))
        )
    size = size or 2 * int(np.clip(half_width / pixel_rad + 1e-6, *np.divide(_SIZES, 2)))
    if size * pixel_rad / 2 > _WIDEST_HALF * 1.001:
        raise InputError("imaging.size and imaging.pixel_arcsec reach past the sky's edge. Make one smaller.")
    if size > MAX_MAP_SIZE:
        message = f"The maps cover the same field in {MAX_MAP_SIZE}² larger pixels, to bound memory."
        warnings.warn(f"{message} The tables are for the image as described.", InputWarning, stacklevel=2)
        size, pixel_rad = MAX_MAP_SIZE, pixel_rad * size / MAX_MAP_SIZE
    return Grid(size, float(pixel_rad))


def _corrected(scenario: Scenario, apparent: Real, grid: Grid) -> Real:
    """The beam is smooth, so on a large map it is worked out at some pixels and interpolated between them."""
    known = np.linspace(0, grid.size - 1, min(grid.size, _MOST_BEAM_PIXELS))
    power = scenario.power(grid.direction_of(np.stack(np.meshgrid(known, known, indexing="ij"), axis=-1)))
    corrected, pixels = np.empty_like(apparent), np.arange(grid.size)
    for row, place in enumerate(np.interp(pixels, known, np.arange(len(known)))):
        along = (1 - place % 1) * power[int(place)] + place % 1 * power[int(np.ceil(place))]
        with np.errstate(over="ignore"):
            corrected[row] = correct_for_beam(
                apparent[row], np.interp(pixels, known, along), scenario.beam_floor
            )
    return corrected


def ghost_map(
    scenario: Scenario, artefacts: Artefacts, grid: Grid, threads: int, progress: Progress
) -> GhostMap:
    """Baselines too long for the pixels are left out, so that no ghost falls between them."""
    imaged = artefacts.imaged
    longest_m = SPEED_OF_LIGHT / imaged.frequencies_hz.max() / (_FINEST_FRINGE_PIXELS * grid.pixel_rad)
    coarse = imaged.within(longest_m=longest_m)
    if coarse.weights is not None and not coarse.weights.any():
        message = "The map's pixels are too coarse for every baseline, so peaks may fall between them."
        warnings.warn(f"{message} Set imaging.pixel_arcsec.", InputWarning, stacklevel=2)
        coarse, longest_m = imaged, np.inf
    apparent = Imager(coarse, grid, threads=threads).dirty_in_tiles(artefacts.values, _WIDEST_TILE, progress)
    return GhostMap(grid, apparent, _corrected(scenario, apparent, grid), longest_m)
