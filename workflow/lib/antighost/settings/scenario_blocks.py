"""The shared blocks of settings, with what only a scenario may say in them.

The paper's experiments have no scans, windows or flares, so its config knows none of these keys.
"""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from antighost.settings.schema import (
    AnySpelling,
    BeamBlock,
    Block,
    CalibrationBlock,
    ImagingBlock,
    NonNegative,
    Number,
    Positive,
    SourceBlock,
    Whole,
)
from antighost.simulation.solve.settings import Interpolation
from antighost.simulation.weighting import Weighting

PACKAGE_KEYS = ("parset", "quartical", "casa")
_BEAM_KEYS = {
    "none": (),
    "gaussian": ("fwhm_deg", "reference_mhz"),
    "airy": ("diameter_m",),
    "lba-inner": ("exponent",),
    "lba-outer": ("exponent",),
    "fits": ("path", "reference_mhz"),
}


def given_keys(block: Block) -> set[str]:
    return {key for key in block.model_fields_set if getattr(block, key) is not None}


def _require_rising(block: Block, unit: str) -> None:
    low, high = f"min_baseline_{unit}", f"max_baseline_{unit}"
    if (getattr(block, low) or 0) >= (getattr(block, high) or math.inf):
        raise ValueError(f"{low} must be less than {high}")


def _require_pair(value: Any, example: str) -> Any:
    if value is not None and not (isinstance(value, list | tuple) and len(value) == 2):
        raise ValueError(f"needs a start and an end, such as {example}")
    return value


class CatalogueBlock(Block):
    """A file of sources, and the names and units of its columns if they are not recognised."""

    path: str
    columns: Any = None

    @model_validator(mode="before")
    @classmethod
    def _from_a_path(cls, value: Any) -> Any:
        if isinstance(value, dict) and "flux_jy" in value:
            raise ValueError("needs a list of sources. Start each with a dash")
        return {"path": value} if isinstance(value, str) else value


class UnmodelledBlock(SourceBlock):
    on_s: tuple[Number, Number] | None = None

    @field_validator("on_s", mode="before")
    @classmethod
    def _is_a_pair(cls, value: Any) -> Any:
        return _require_pair(value, "[60, 75]")

    @field_validator("on_s")
    @classmethod
    def _is_a_span(cls, value: tuple[float, float] | None) -> tuple[float, float] | None:
        if value is not None and value[1] <= max(0, value[0]):
            raise ValueError("must end after it starts, and after the observation does")
        return value


def ignored_beam_keys(beam: BeamBlock) -> list[str]:
    """Those of a scenario. A config is laid over the paper's, whose keys cannot be taken out."""
    return sorted(given_keys(beam) - {"model", "floor", *_BEAM_KEYS[beam.model]})


class ScenarioCalibrationBlock(CalibrationBlock):
    interval_s: float | str | None = None
    interval_mhz: float | str | None = None
    split_at_scans: bool | None = None
    split_at_windows: bool = False
    min_baseline_lambda: NonNegative | None = None
    max_baseline_lambda: Positive | None = None
    unit_weights: bool = False
    interpolation: Annotated[Interpolation, AnySpelling] = "none"
    normalise: bool = False
    update_weights: bool = False
    parset: str | None = None
    quartical: str | None = None
    casa: dict[str, Any] | None = None

    @field_validator("interval_s", "interval_mhz", mode="before")
    @classmethod
    def _number_or_word(cls, value: Any) -> Any:
        try:
            return None if value is None else float(str(value))
        except ValueError:
            return str(value).strip().lower()

    @field_validator("casa", mode="before")
    @classmethod
    def _bare_casa_has_its_defaults(cls, value: Any) -> Any:
        return {} if value is None else value

    @model_validator(mode="after")
    def _says_each_thing_once(self) -> Self:
        for keys in (PACKAGE_KEYS, ("interval_s", "interval_times"), ("interval_mhz", "interval_channels")):
            if len(given := [key for key in keys if key in given_keys(self)]) > 1:
                raise ValueError(f"give {given[0]} or {given[1]}, not both")
        _require_rising(self, "lambda")
        return self


class ScenarioImagingBlock(ImagingBlock):
    min_baseline_lambda: NonNegative | None = None
    max_baseline_lambda: Positive | None = None
    min_uvw_m: NonNegative | None = None
    max_uvw_m: Positive | None = None
    weighting: Annotated[Weighting, AnySpelling] = "natural"
    robust: Annotated[Number, Field(ge=-5, le=5)] = 0.0
    time_steps: tuple[Whole, Whole] | None = None

    @field_validator("time_steps", mode="before")
    @classmethod
    def _is_a_pair(cls, value: Any) -> Any:
        return _require_pair(value.split(":") if isinstance(value, str) else value, "[8, 10]")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if "robust" in self.model_fields_set and self.weighting != "briggs":
            raise ValueError("robust needs `weighting: briggs`")
        if self.weighting != "natural" and None in (self.size, self.pixel_arcsec):
            raise ValueError(f"{self.weighting} weights depend on the image: add its size and pixel_arcsec")
        if self.time_steps and self.time_steps[0] >= self.time_steps[1]:
            raise ValueError("time_steps must rise: [8, 10] is the steps 8 and 9")
        _require_rising(self, "lambda")
        return self


ModelFluxes = Annotated[Literal["intrinsic", "apparent"], AnySpelling]
