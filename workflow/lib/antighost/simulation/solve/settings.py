"""What kind of calibration to do."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from antighost.errors import InputError

Mode = Literal["full-complex", "phase-only"]
Objective = Literal["least-squares", "quartical", "casa"]
MODES: tuple[Mode, ...] = get_args(Mode)
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
Interpolation = Literal["none", "nearest", "linear"]


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """The settings of a solve.

    `objective` says what "phase-only" means, since packages differ:

    - `least-squares`, or `dp3`, minimises ‖R - P M Pᴴ‖ over unit-amplitude gains, as in the paper;
    - `quartical` does that after rescaling each visibility to its model's amplitude;
    - `casa` gives the data unit amplitude and their squared amplitude as weight, solves for complex gains,
      and keeps their phases.

    One solution spans `interval_times` time steps and `interval_channels` channels (0 for all), or else
    `interval_s` and `interval_mhz`. It may end early at the end of a scan, which by default only `interval_s`
    does, or of a spectral window. It uses the baselines whose projected length lies in the given ranges.
    Iteration ends when the relative change in the gains falls under `tolerance`.

    The rest is how gains are applied: each to its own interval or with `interpolation` in time, after they
    are scaled to a mean square of 1 (`normalise`), and to the weights too (`update_weights`).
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
    interval_s: float | Literal["scan", "all"] | None = None
    interval_mhz: float | Literal["window", "all"] | None = None
    split_at_scans: bool | None = None
    split_at_windows: bool = False
    min_baseline_lambda: float | None = None
    max_baseline_lambda: float | None = None
    unit_weights: bool = False
    interpolation: Interpolation = "none"
    normalise: bool = False
    update_weights: bool = False

    def __post_init__(self) -> None:
        if str(self.objective) == "dp3":
            object.__setattr__(self, "objective", "least-squares")
        if self.mode not in MODES:
            raise InputError(f"mode {self.mode!r} is unknown: use {' or '.join(MODES)}.")
        if self.objective not in OBJECTIVES:
            raise InputError(f"objective {self.objective!r} is unknown: use one of {', '.join(OBJECTIVES)}.")
        if self.mode == "full-complex" and self.objective != "least-squares":
            raise InputError(f"objective {self.objective!r} is a kind of phase-only solve: set that mode.")
        if min(self.interval_times, self.interval_channels) < 0:
            raise InputError("A solution interval cannot be negative: use 0 for the whole axis.")
        for key, count, words in (
            ("interval_s", "interval_times", ("scan", "all")),
            ("interval_mhz", "interval_channels", ("window", "all")),
        ):
            if (span := getattr(self, key)) is None:
                continue
            if not (span in words if isinstance(span, str) else 0 < span < math.inf):
                raise InputError(f"{key} must be a positive number, {' or '.join(words)}.")
            if getattr(self, count) != 1:
                raise InputError(f"{key} and {count} both set the solution interval: give one.")
        if self.interpolation not in get_args(Interpolation):
            raise InputError(f"interpolation must be one of {', '.join(get_args(Interpolation))}.")
        if not (self.tolerance > 0 and self.max_iterations > 0):
            raise InputError("tolerance and max_iterations must be positive.")

    @property
    def uses_autocorrelations(self) -> bool:
        """Autocorrelations hold no phase, so a phase-only solve has no use for them."""
        return self.autocorrelations and self.mode == "full-complex"

    @property
    def baseline_limits(self) -> tuple[float | None, float | None, float | None, float | None]:
        """The arguments of `Observation.within`."""
        return self.min_baseline_m, self.max_baseline_m, self.min_baseline_lambda, self.max_baseline_lambda

    @property
    def changes_weights(self) -> bool:
        """Gains of unit amplitude leave the weights as they are."""
        return self.update_weights and self.mode == "full-complex"
