"""A simulated search: a polarised burst, and the peaks that pointing errors leave beside a source."""

from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Complex, Real
from antighost.formats.ms_writer import write_measurement_set
from antighost.formats.tables import write_csv
from antighost.instrument.array import Array, Site, antenna_pairs
from antighost.instrument.coordinates import Field, direction_from_lm
from antighost.instrument.observation import Observation, observe
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import Imager
from antighost.simulation.visibilities import Sources, visibilities

_DISHES, _STEPS, _STEP_S, _NOISE_JY = 20, 48, 8.0, 0.02
_BURST_JY, _CIRCULAR_SHARE, _POINTING_ERROR = 0.03, -0.6, 0.1
_BURST, _GUST = slice(12, 24), slice(34, 38)
_GRID = Grid(128, np.radians(20 / 3600))


def _observation(random: np.random.Generator) -> Observation:
    site = Site(np.radians(21.4), np.radians(-30.7), 1000)
    positions_m = site.to_itrf(random.normal(0, [200, 200, 1], (_DISHES, 3)))
    array = Array("example", tuple(f"dish{i}" for i in range(_DISHES)), positions_m, 13.5)
    field, frequencies_hz = Field(np.radians(60), np.radians(-45)), np.linspace(1.0e9, 1.4e9, 16)
    return observe(array, field, frequencies_hz=frequencies_hz, n_times=_STEPS, integration_s=_STEP_S)


def _fringe(observation: Observation, lm_arcmin: tuple[float, float]) -> Complex:
    return visibilities(observation, Sources.points(direction_from_lm(np.radians(lm_arcmin) / 60), 1.0))


def _highest_peak(
    name: str, observation: Observation, difference: Complex, steps: slice
) -> dict[str, object]:
    """In an image of these steps, as a search would list it."""
    image: Real = Imager(observation.select_times(steps), _GRID).dirty(difference[steps])
    pixel = np.array(np.unravel_index(image.argmax(), image.shape), float)
    ra_deg, dec_deg = np.degrees(observation.field.radec(_GRID.direction_of(pixel))).round(5)
    start_mjd, end_mjd = (observation.times_mjd_s[steps][[0, -1]] + np.array([-1, 1]) * _STEP_S / 2) / 86400
    place = {"name": name, "ra_deg": ra_deg, "dec_deg": dec_deg, "flux_jy": round(float(image.max()), 4)}
    return place | {"start_mjd": f"{start_mjd:.7f}", "end_mjd": f"{end_mjd:.7f}"}


def write_search(ms: Path, candidates: Path) -> None:
    """The burst drifts down in frequency. Later, a gust changes the gains towards the brightest source."""
    random = np.random.default_rng(0)
    observation = _observation(random)
    steady = Sources.points(
        direction_from_lm(np.radians(random.uniform(-0.3, 0.3, (12, 2)))), np.full(12, 0.25)
    )
    bright = 0.6 * _fringe(observation, (-11.0, 7.0))
    model = visibilities(observation, steady) + bright

    middles = np.linspace(_BURST.stop - 3, _BURST.start + 2, observation.shape[1])
    profile = _BURST_JY * np.exp(-(((np.arange(_STEPS)[:, None] - middles) / 1.5) ** 2))
    burst = profile[..., None] * _fringe(observation, (6.0, -4.0))
    gains, (p, q) = np.ones((_STEPS, 1, _DISHES)), antenna_pairs(_DISHES)
    gains[_GUST] += random.normal(0, _POINTING_ERROR, _DISHES)
    gains /= gains.mean(axis=2, keepdims=True)
    shaken = bright * (gains[..., p] * gains[..., q] - 1)

    data = (model + shaken + burst)[..., None] * [1, 0, 0, 1] + _CIRCULAR_SHARE * burst[..., None] * [
        0,
        1j,
        -1j,
        0,
    ]
    data += random.normal(0, _NOISE_JY, (*data.shape, 2)) @ [1, 1j]
    write_measurement_set(ms, observation, {"DATA": data, "MODEL_DATA": model})
    difference = data[..., ::3].mean(axis=3) - model
    peaks = [
        _highest_peak(name, observation, difference, steps) for name, steps in (("P", _BURST), ("Q", _GUST))
    ]
    write_csv(candidates, pd.DataFrame(peaks))
