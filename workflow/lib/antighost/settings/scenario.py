"""From a scenario's settings, and the files that they name, to a `Scenario`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from antighost.errors import InputError, InputWarning
from antighost.formats.layouts import read_layout
from antighost.formats.ms_reader import read_observation
from antighost.formats.skies import read_sky
from antighost.instrument.array import Array
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import Observation, mjd_seconds, observe
from antighost.settings.assemble import make_beam, make_sky
from antighost.settings.scenario_file import (
    SET_KEYS,
    ObservationBlock,
    ScenarioFile,
    read_scenario_file,
)
from antighost.simulation.calibration import Corruption
from antighost.simulation.scenario import Scenario, kept_together, spaced_times

MAX_VISIBILITIES = 20_000_000


def _track(array: Array, block: ObservationBlock, interval: int) -> Observation:
    per_time = block.channels * array.n_antennas * (array.n_antennas - 1) // 2
    if per_time * kept_together(interval, block.time_steps) > MAX_VISIBILITIES:
        raise InputError(
            f"one solution interval has more than {MAX_VISIBILITIES:,} visibilities. "
            "Use fewer channels, or longer integrations and a smaller interval_times."
        )
    steps = spaced_times(block.time_steps, per_time, interval, MAX_VISIBILITIES)
    if len(steps) < block.time_steps:
        message = (
            f"Simulating {len(steps):,} evenly spaced time steps of {block.time_steps:,}, to bound memory."
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    offsets = (np.arange(block.channels) + 0.5) / block.channels - 0.5
    observation = observe(
        array,
        Field(np.radians(block.ra_deg or 0.0), np.radians(block.dec_deg or 0.0)),
        frequencies_hz=1e6 * ((block.frequency_mhz or 0.0) + (block.bandwidth_mhz or 0.0) * offsets),
        n_times=block.time_steps,
        integration_s=block.integration_s or 0.0,
        start_mjd_s=None if block.start is None else mjd_seconds(block.start),
        steps=steps,
    )
    up = np.flatnonzero(observation.elevations_rad > 0)
    if len(up) < len(steps):
        message = f"Leaving out the {1 - len(up) / len(steps):.0%} of the track that is below the horizon."
        warnings.warn(message, InputWarning, stacklevel=2)
    return observation.select_times(up)


@contextmanager
def _blaming(path: Path, key: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {key}: {error}" if key else f"{path}: {error}") from None


def _observation(path: Path, settings: ScenarioFile, files: dict[str, Path]) -> Observation:
    block = settings.observation
    if "observation.measurement_set" in files:
        if settings.array is not None:
            warnings.warn(
                f"{path}: array is ignored, as the Measurement Set has its own.", InputWarning, stacklevel=2
            )
        options = block.model_dump(include=set(SET_KEYS))
        with _blaming(path, "observation"):
            return read_observation(
                files["observation.measurement_set"], max_visibilities=MAX_VISIBILITIES, **options
            )
    with _blaming(path, "array"):
        array = read_layout(
            files.get("array", str(settings.array)), site=settings.site.site() if settings.site else None
        )
    with _blaming(path, "observation"):
        return _track(array, block, settings.calibration.interval_times)


def load_scenario(path: str | Path) -> Scenario:
    """Read a scenario file, and the files that it names. Raises `InputError` for anything unusable."""
    path = Path(path)
    return make_scenario(*read_scenario_file(path), path)


def make_scenario(settings: ScenarioFile, files: dict[str, Path], path: Path) -> Scenario:
    """`files` are those that the settings name, by their keys. Errors are blamed on `path`."""
    observation = replace(_observation(path, settings, files), w_term=settings.observation.w_term)
    skies = {}
    for key in ("model", "unmodelled"):
        with _blaming(path, key):
            skies[key] = read_sky(files[key]) if key in files else make_sky(getattr(settings, key), key)
    corruption = None
    if block := settings.corruption:
        corruption = Corruption(
            gain_phase_rad=np.radians(block.gain_phase_deg), **block.model_dump(exclude={"gain_phase_deg"})
        )
    with _blaming(path):
        return Scenario(
            observation,
            skies["model"],
            skies["unmodelled"],
            settings.calibration.settings(),
            make_beam(settings.beam, observation, path.parent),
            settings.beam.floor,
            settings.imaging.settings(),
            corruption,
        )
