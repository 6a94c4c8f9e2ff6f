"""A user's observation, calibration and sky, ready to simulate."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from antighost._types import Index, Real
from antighost.errors import InputError, InputWarning
from antighost.formats.layouts import read_layout
from antighost.formats.ms_reader import read_observation
from antighost.formats.skies import read_sky
from antighost.instrument.array import Array
from antighost.instrument.beam import Beam, NoBeam
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import Observation, mjd_seconds, observe
from antighost.instrument.sky import Sky
from antighost.settings.assemble import make_beam, make_sky
from antighost.settings.scenario_file import (
    SET_KEYS,
    ImagingBlock,
    ObservationBlock,
    ScenarioFile,
    read_scenario_file,
)
from antighost.simulation.calibration import Corruption
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.visibilities import Sources

MAX_VISIBILITIES = 20_000_000
MAX_SIMULATED_SOURCES = 100_000
_HORIZON_SAMPLES = 24


@dataclass(frozen=True, eq=False)
class Scenario:
    """What `predict` and `vet` work on, as `load_scenario` reads it. Catalogue fluxes are intrinsic."""

    observation: Observation
    model: Sky
    unmodelled: Sky = field(default_factory=lambda: make_sky([]))
    calibration: Calibration = field(default_factory=Calibration)
    beam: Beam = field(default_factory=NoBeam)
    beam_floor: float = 0.01
    imaging: ImagingBlock = field(default_factory=ImagingBlock)
    corruption: Corruption | None = None

    def __post_init__(self) -> None:
        if not len(self.model):
            raise InputError("model has no sources. Calibration needs at least one.")
        for key, sky in (("model", self.model), ("unmodelled", self.unmodelled)):
            require_simulable(sky, key)
        if not self.modelled.mean_apparent_jy.max() > 1e-12 * np.abs(self.model.flux_jy).max():
            raise InputError(
                "model has no source with positive flux inside the beam and above the horizon. "
                "Check the field, the time and the fluxes."
            )

    @cached_property
    def modelled(self) -> Sources:
        return self.seen(self.model)

    def seen(self, sky: Sky) -> Sources:
        """A catalogue through this scenario's beam. A source that stays below the horizon has no flux."""
        with np.errstate(over="ignore", invalid="ignore"):
            sources = Sources.from_sky(sky, self.observation, self.beam)
        wild = ~(np.abs(sources.apparent_jy) < 1e15).all(axis=1)
        if wild.any():
            name = sky.names[int(wild.argmax())]
            raise InputError(
                f"Source {name!r} is absurdly bright at this frequency. Check its flux and spectrum."
            )
        n_times = self.observation.shape[0]
        zeniths = self.observation.select_times(
            slice(None, None, max(1, n_times // _HORIZON_SAMPLES))
        ).zeniths
        rises = ((sources.directions + np.array([0, 0, 1])) @ zeniths.T > 0).any(axis=1)
        return replace(sources, apparent_jy=sources.apparent_jy * rises[:, None])

    def power(self, directions: Real) -> Real:
        """The primary beam, averaged over the channels."""
        return np.mean([self.beam.power(directions, f) for f in self.observation.frequencies_hz], axis=0)

    def imaged(self, observation: Observation) -> Observation:
        """The part of an observation that goes into images and fluxes."""
        return observation.within(self.imaging.min_baseline_m, self.imaging.max_baseline_m)

    def thinned(self, most_visibilities: int) -> Scenario:
        """With evenly spaced solution intervals, as many as fit. Ghost fluxes are means over them."""
        n_times, n_channels, n_baselines = self.observation.shape
        kept = _spaced_times(
            n_times, n_channels * n_baselines, self.calibration.interval_times, most_visibilities
        )
        return (
            self if len(kept) == n_times else replace(self, observation=self.observation.select_times(kept))
        )


def require_simulable(sky: Sky, label: object) -> None:
    if len(sky) > MAX_SIMULATED_SOURCES:
        limit = f"{MAX_SIMULATED_SOURCES:,}"
        raise InputError(f"{label} has {len(sky):,} sources, and the limit is {limit}. Drop the faintest.")


def _kept_together(interval: int, n_times: int) -> int:
    """The time steps that thinning must not part. One interval over all time is itself thinned."""
    return interval if 0 < interval < n_times else 1


def _spaced_times(n_times: int, per_time: int, interval: int, most_visibilities: int) -> Index:
    """The time steps of evenly spaced intervals."""
    interval = _kept_together(interval, n_times)
    count = max(1, most_visibilities // (per_time * interval))
    if count * interval >= n_times:
        return np.arange(n_times)
    starts = ((np.arange(count) + 0.5) * (n_times // interval) / count).astype(int) * interval
    return (starts[:, None] + np.arange(interval)).ravel()


def _track(array: Array, block: ObservationBlock, interval: int) -> Observation:
    per_time = block.channels * array.n_antennas * (array.n_antennas - 1) // 2
    if per_time * _kept_together(interval, block.time_steps) > MAX_VISIBILITIES:
        raise InputError(
            f"one solution interval has more than {MAX_VISIBILITIES:,} visibilities. "
            "Use fewer channels, or longer integrations and a smaller interval_times."
        )
    steps = _spaced_times(block.time_steps, per_time, interval, MAX_VISIBILITIES)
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
    settings, files = read_scenario_file(path)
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
            settings.imaging,
            corruption,
        )
