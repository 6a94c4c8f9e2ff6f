"""One description of an observation and its calibration: the paper, the tools and the trials share it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from antighost._types import Real
from antighost.errors import InputError
from antighost.instrument.beam import Beam, NoBeam
from antighost.instrument.observation import Observation
from antighost.instrument.origin import evenly_spaced
from antighost.instrument.sky import Sky
from antighost.simulation.calibration import Corruption
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.visibilities import Sources
from antighost.simulation.weighting import Imaging, density_factors

__all__ = ["Imaging", "Scenario", "require_simulable"]

MAX_SIMULATED_SOURCES = 100_000
_HORIZON_SAMPLES = 24
_BEAM_FREQUENCIES = 16


@dataclass(frozen=True, eq=False)
class Scenario:
    """An observation, its sky, and how it is calibrated and imaged.

    Catalogue fluxes are intrinsic, but for those of a `model_is_apparent`. `on_s`, of shape (source, 2), is
    when each unmodelled source switches on and off, from the observation's start. `name` is for messages.
    """

    observation: Observation
    model: Sky
    unmodelled: Sky = field(default_factory=lambda: Sky.build([], [], [], []))
    calibration: Calibration = field(default_factory=Calibration)
    beam: Beam = field(default_factory=NoBeam)
    beam_floor: float = 0.01
    imaging: Imaging = field(default_factory=Imaging)
    corruption: Corruption | None = None
    model_is_apparent: bool = False
    on_s: Real | None = None
    name: str = "scenario"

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
        times = self.observation.sampling.times
        if self.imaging.time_steps and self.imaging.time_steps[1] > len(times):
            raise InputError(f"imaging.time_steps goes past the observation's {len(times):,} time steps.")
        if self.on_s is not None and (late := self.on_s[:, 0] >= times.end - times.start).any():
            raise InputError(
                f"Source {self.unmodelled.names[late.argmax()]!r} switches on after the observation's "
                f"{times.end - times.start:g} s. on_s counts seconds from the start."
            )

    @cached_property
    def modelled(self) -> Sources:
        return self.seen(self.model, NoBeam() if self.model_is_apparent else None)

    @cached_property
    def left_out(self) -> Sources:
        """The unmodelled sources."""
        on_mjd_s = None if self.on_s is None else self.observation.sampling.times.start + self.on_s
        return replace(self.seen(self.unmodelled), on_mjd_s=on_mjd_s)

    def seen(self, sky: Sky, beam: Beam | None = None) -> Sources:
        """A catalogue through a beam, by default our own. A source that never rises has no flux."""
        with np.errstate(over="ignore", invalid="ignore"):
            sources = Sources.from_sky(sky, self.observation, beam or self.beam)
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
        """The primary beam, averaged over the band."""
        frequencies = self.observation.frequencies_hz
        frequencies = frequencies[evenly_spaced(len(frequencies), _BEAM_FREQUENCIES)]
        return np.add.reduce([self.beam.power(directions, f) for f in frequencies]) / len(frequencies)

    @cached_property
    def _density_factors(self) -> Real:
        return density_factors(self.observation, self.imaging)

    def imaged(self, observation: Observation) -> Observation:
        """This scenario's observation, as it was or as calibration left it, with the weights of its image."""
        imaging, samples = self.imaging, observation.sampling.time_samples
        shares = samples.shares * imaging.covers(samples.steps)
        if not shares.any():
            raise InputError(f"{self.name}: the field is below the horizon throughout imaging.time_steps.")
        if imaging.weighting != "natural":
            anew = self.calibration.changes_weights
            observation = observation.weighted(
                density_factors(observation, imaging) if anew else self._density_factors
            )
        if np.ptp(shares):
            observation = observation.weighted(shares.astype(np.float32)[:, None, None])
        return imaging.selected(observation).within(
            None, None, imaging.min_baseline_lambda, imaging.max_baseline_lambda
        )


def require_simulable(sky: Sky, label: object) -> None:
    if len(sky) > MAX_SIMULATED_SOURCES:
        limit = f"{MAX_SIMULATED_SOURCES:,}"
        raise InputError(f"{label} has {len(sky):,} sources, and the limit is {limit}. Drop the faintest.")
