"""The `trials` and `verify_errors` blocks of the config."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from antighost.settings.schema import AnySpelling, Block, Count, NonNegative, Whole

Percent = Annotated[NonNegative, Field(le=100)]


class TrialLimits(Block):
    vet_right_percent: Percent
    verify_right_percent: Percent
    predict_error_percent: NonNegative
    verify_error_percent: NonNegative


class TrialsBlock(Block):
    cases: Literal["all"] | Annotated[list[Annotated[str, AnySpelling]], Field(min_length=1)]
    first_seed: Whole
    seeds: Count | None
    limits: TrialLimits

    @field_validator("cases", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) and value != "all" else value


class VerifyErrorsBlock(Block):
    first_seed: Whole
    seeds: Count
