"""What kind of calibration to do."""

from dataclasses import dataclass
from typing import Literal, get_args

from antighost.errors import InputError

Mode = Literal["full-complex", "phase-only"]
Objective = Literal["least-squares", "quartical", "casa"]
MODES: tuple[Mode, ...] = get_args(Mode)
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """The settings of a solve.

    `objective` says what "phase-only" means, since packages differ:

    - `least-squares` minimises ‖R - P M Pᴴ‖ over unit-amplitude gains, as in the paper and in DP3;
    - `quartical` does that after rescaling each visibility to its model's amplitude;
    - `casa` gives the data unit amplitude and their squared amplitude as weight, solves for complex gains,
      and keeps their phases.

    One solution spans `interval_times` time steps and `interval_channels` channels (0 for all), and uses
    the baselines whose projected length lies in the given range. Iteration ends when the relative change
    in the gains falls under `tolerance`.
    """

    mode: Mode = "phase-only"
    autocorrelations: bool = False
    objective: Objective = "least-squares"
    interval_times: int = 1
    interval_channels: int = 1
    min_baseline_m: float | None = None
    max_baseline_m: float | None = None
    tolerance: float = 1e-7
    max_iterations: int = 5000

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise InputError(f"mode {self.mode!r} is unknown: use {' or '.join(MODES)}.")
        if self.objective not in OBJECTIVES:
            raise InputError(f"objective {self.objective!r} is unknown: use one of {', '.join(OBJECTIVES)}.")
        if self.mode == "full-complex" and self.objective != "least-squares":
            raise InputError(f"objective {self.objective!r} is a kind of phase-only solve: set that mode.")
        if min(self.interval_times, self.interval_channels) < 0:
            raise InputError("A solution interval cannot be negative: use 0 for the whole axis.")
        if not (self.tolerance > 0 and self.max_iterations > 0):
            raise InputError("tolerance and max_iterations must be positive.")

    @property
    def uses_autocorrelations(self) -> bool:
        """Autocorrelations hold no phase, so a phase-only solve has no use for them."""
        return self.autocorrelations and self.mode == "full-complex"
