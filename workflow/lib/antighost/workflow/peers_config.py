"""The `peers` block of the config, and which of our objectives stands for each package."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from antighost.settings.schema import AnySpelling, Block, Declination, Fraction, Positive, Whole
from antighost.simulation.solve.settings import Objective

Package = Literal["dp3", "quartical", "casa", "wsclean", "dstools"]
OBJECTIVE_OF: dict[str, Objective] = {"dp3": "least-squares", "quartical": "quartical", "casa": "casa"}


class SolverLimits(Block):
    """In % of the ghost's flux."""

    dp3: Positive
    quartical: Positive
    casa: Positive


class ImagerBlock(Block):
    step: Whole
    major_gain: Fraction
    limit_pixels: Positive
    limit_percent: Positive


class PeersBlock(Block):
    packages: Annotated[list[Annotated[Package, AnySpelling]], Field(min_length=1)]
    steps: Annotated[list[Whole], Field(min_length=1)]
    limit_percent: SolverLimits
    imager: ImagerBlock
    off_pole_dec_deg: Annotated[Declination, Field(gt=-90, lt=90)]

    @field_validator("packages", "steps")
    @classmethod
    def _no_repeats(cls, values: list) -> list:
        if len(set(values)) < len(values):
            raise ValueError("has the same entry twice")
        return values
