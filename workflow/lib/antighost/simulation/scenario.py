"""One description of an observation and its calibration: the paper, the tools and the trials share it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from antighost._types import Index, Real
from antighost.errors import InputError
from antighost.instrument.beam import Beam, NoBeam
from antighost.instrument.observation import Observation
from antighost.instrument.sky import Sky
from antighost.simulation.calibration import Corruption
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.visibilities import Sources

MAX_SIMULATED_SOURCES = 100_000
_HORIZON_SAMPLES = 24


@dataclass(frozen=True, kw_only=True)
class Imaging:
    """The projected baselines that go into images and fluxes, and the pixels. None leaves a choice open."""

    min_baseline_m: float | None = None
    max_baseline_m: float | None = None
    size: int | None = None
    pixel_rad: float | None = None


@dataclass(frozen=True, eq=False)
class Scenario:
    """An observation, its sky, and how it is calibrated and imaged. Catalogue fluxes are intrinsic."""

    observation: Observation
    model: Sky
    unmodelled: Sky = field(default_factory=lambda: Sky.build([], [], [], []))
    calibration: Calibration = field(default_factory=Calibration)
    beam: Beam = field(default_factory=NoBeam)
    beam_floor: float = 0.01
    imaging: Imaging = field(default_factory=Imaging)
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
        kept = spaced_times(
            n_times, n_channels * n_baselines, self.calibration.interval_times, most_visibilities
        )
        return (
            self if len(kept) == n_times else replace(self, observation=self.observation.select_times(kept))
        )


def require_simulable(sky: Sky, label: object) -> None:
    if len(sky) > MAX_SIMULATED_SOURCES:
        limit = f"{MAX_SIMULATED_SOURCES:,}"
        raise InputError(f"{label} has {len(sky):,} sources, and the limit is {limit}. Drop the faintest.")


def kept_together(interval: int, n_times: int) -> int:
    """The time steps that thinning must not part. One interval over all time is itself thinned."""
    return interval if 0 < interval < n_times else 1


def spaced_times(n_times: int, per_time: int, interval: int, most_visibilities: int) -> Index:
    """The time steps of evenly spaced intervals."""
    interval = kept_together(interval, n_times)
    count = max(1, most_visibilities // (per_time * interval))
    if count * interval >= n_times:
        return np.arange(n_times)
    starts = ((np.arange(count) + 0.5) * (n_times // interval) / count).astype(int) * interval
    return (starts[:, None] + np.arange(interval)).ravel()
