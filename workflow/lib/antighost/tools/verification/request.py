"""What the user asked of one run."""

from dataclasses import dataclass
from pathlib import Path

from antighost._types import Real
from antighost.formats.model_images import ModelImages
from antighost.instrument.sky import Sky
from antighost.tools.running import Stages
from antighost.tools.verification.search.analysis import Choices


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """`windows_mjd` has each detection's start and end, or NaN. Without a list, the data are `searched`.

    With `every_step`, a result needs the gains of the whole track. If the `hands_add_up`, Stokes I is their
    sum.
    """

    sets: list[Path]
    field: int | str | None
    time_steps: tuple[int, int] | None
    column: str
    subtracted: bool
    model: Sky | ModelImages | None
    detections: Sky
    windows_mjd: Real
    searched: bool
    choices: Choices
    min_baseline_m: float | None
    spectra: bool
    every_step: bool
    threads: int
    progress: Stages
    hands_add_up: bool = False

    @property
    def model_column(self) -> str | None:
        return "MODEL_DATA" if self.model is None else None
