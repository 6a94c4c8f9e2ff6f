"""The shape of a scenario file. `docs/scenarios.md` explains each key."""

import math
import os
import re
import warnings
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from antighost.errors import InputError, InputWarning
from antighost.formats.yaml_text import read_yaml
from antighost.instrument.array import Site
from antighost.instrument.telescopes import built_in
from antighost.settings.scenario_blocks import (
    CatalogueBlock,
    ModelFluxes,
    ScenarioCalibrationBlock,
    ScenarioImagingBlock,
    UnmodelledBlock,
    given_keys,
    ignored_beam_keys,
)
from antighost.settings.schema import (
    BeamBlock,
    Block,
    Count,
    Declination,
    Longitude,
    Megahertz,
    NonNegative,
    Number,
    Positive,
    RightAscension,
    SourceBlock,
    Whole,
    validate,
)

MAX_TIME_STEPS = 10_000_000
_TRACK_KEYS = ("ra_deg", "dec_deg", "duration_s", "integration_s", "frequency_mhz")
_OPTIONAL_TRACK_KEYS = ("start", "channels", "bandwidth_mhz")
_SET_KEYS = ("field", "spectral_window", "ignore_flags", "max_channels")


class SiteBlock(Block):
    longitude_deg: Longitude
    latitude_deg: Declination
    height_m: Annotated[Number, Field(ge=-1000, le=10_000)] = 0.0

    @model_validator(mode="before")
    @classmethod
    def _from_any_form(cls, value: Any) -> Any:
        return cls.as_keys(value)

    @classmethod
    def as_keys(cls, value: Any) -> Any:
        """A site may also be written as a list, or as LON,LAT,HEIGHT."""
        parts = [part.strip() for part in value.split(",")] if isinstance(value, str) else value
        if not isinstance(parts, list | tuple):
            return value
        if len(parts) not in (2, 3):
            raise InputError("A site is LON,LAT,HEIGHT in degrees and metres, such as 21.44,-30.71,1050.")
        return dict(zip(cls.model_fields, parts, strict=False))

    def site(self) -> Site:
        return Site(math.radians(self.longitude_deg), math.radians(self.latitude_deg), self.height_m)


class ObservationBlock(Block):
    """Either a track on the sky, or a Measurement Set."""

    ra_deg: RightAscension | None = None
    dec_deg: Declination | None = None
    start: datetime | None = None
    duration_s: Positive | None = None
    integration_s: Positive | None = None
    frequency_mhz: Megahertz | None = None
    channels: Annotated[Count, Field(le=65_536)] = 1
    bandwidth_mhz: Positive | None = None
    measurement_set: str | None = None
    field: Annotated[int | str, Field(union_mode="left_to_right")] | None = None
    spectral_window: Whole | None = None
    ignore_flags: bool = False
    max_channels: Count = 4
    w_term: bool = True
    pointing_ra_deg: RightAscension | None = None
    pointing_dec_deg: Declination | None = None

    @field_validator("start", mode="before")
    @classmethod
    def _is_a_date(cls, value: Any) -> Any:
        if value is not None and not re.match(r"\d{4}-\d\d-\d\d", str(value)):
            raise ValueError("needs a UTC date and time with the year first, such as 2016-06-14T00:00:00")
        return value

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        given = given_keys(self)
        if len(given & {"pointing_ra_deg", "pointing_dec_deg"}) == 1:
            raise ValueError("give both pointing_ra_deg and pointing_dec_deg")
        if self.measurement_set is not None:
            if stray := given & {*_TRACK_KEYS, *_OPTIONAL_TRACK_KEYS}:
                raise ValueError(f"remove {', '.join(sorted(stray))}, which the measurement_set supplies")
            return self
        if missing := [key for key in _TRACK_KEYS if key not in given]:
            raise ValueError(f"add {', '.join(missing)}, or give a measurement_set")
        if stray := given & set(_SET_KEYS):
            raise ValueError(f"remove {', '.join(sorted(stray))}, or give a measurement_set")
        if not 1 <= self.time_steps <= MAX_TIME_STEPS:
            raise ValueError(f"duration_s must be from 1 to {MAX_TIME_STEPS:,} times integration_s")
        if self.channels > 1 and not 0 < (self.bandwidth_mhz or 0) < 2 * (self.frequency_mhz or 0):
            raise ValueError("several channels need a bandwidth_mhz, of less than twice frequency_mhz")
        return self

    @property
    def time_steps(self) -> int:
        return round(min((self.duration_s or 0) / (self.integration_s or 1), 2.0 * MAX_TIME_STEPS))


class CorruptionBlock(Block):
    noise_jy: NonNegative = 0.0
    gain_phase_deg: NonNegative = 0.0
    gain_amplitude: Annotated[NonNegative, Field(le=1)] = 0.0
    seed: Whole = 0


# `validate` leaves blank tags out of the keys that its messages name.
_Catalogue = Annotated[CatalogueBlock, Tag(" ")]
_FILE_OR_LIST = Discriminator(lambda value: "" if isinstance(value, list) else " ")


class ScenarioFile(Block):
    array: str | None = None
    site: SiteBlock | None = None
    observation: ObservationBlock
    beam: BeamBlock = BeamBlock()
    model: Annotated[_Catalogue | Annotated[list[SourceBlock], Tag("")], _FILE_OR_LIST]
    model_fluxes: ModelFluxes = "intrinsic"
    unmodelled: Annotated[_Catalogue | Annotated[list[UnmodelledBlock], Tag("")], _FILE_OR_LIST] = Field(
        default_factory=list
    )
    calibration: ScenarioCalibrationBlock = ScenarioCalibrationBlock()
    imaging: ScenarioImagingBlock = ScenarioImagingBlock()
    corruption: CorruptionBlock | None = None

    @model_validator(mode="before")
    @classmethod
    def _empty_keys_are_absent(cls, values: Any) -> Any:
        return {
            key: value for key, value in values.items() if value is not None or key not in cls.model_fields
        }

    @model_validator(mode="after")
    def _has_one_array(self) -> Self:
        if self.observation.measurement_set is None and self.array is None:
            raise ValueError("key array is missing. Give a built-in name, such as kat-7, or a layout file")
        return self


def read_scenario_file(path: Path) -> tuple[ScenarioFile, dict[str, Path]]:
    """The validated settings, and by their keys the files that they name."""
    settings = validate(ScenarioFile, read_yaml(path), path)
    if ignored := ignored_beam_keys(settings.beam):
        message = (
            f"{path}: the {settings.beam.model} beam has no use for {', '.join(ignored)}, which is ignored."
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    skies = {"model": settings.model, "unmodelled": settings.unmodelled}
    named = {key: sky.path for key, sky in skies.items() if isinstance(sky, CatalogueBlock)}
    named |= {
        f"calibration.{key}": name
        for key in ("parset", "quartical")
        if (name := getattr(settings.calibration, key)) is not None
    }
    if settings.observation.measurement_set is not None:
        named["observation.measurement_set"] = settings.observation.measurement_set
    elif settings.array is not None and built_in(settings.array) is None:
        named["array"] = settings.array
    if settings.beam.model == "fits" and settings.beam.path:
        named["beam.path"] = settings.beam.path
    return settings, {key: path.parent / os.path.expanduser(name) for key, name in named.items()}  # noqa: PTH111
