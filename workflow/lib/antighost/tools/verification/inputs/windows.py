"""Each detection's time window, as time steps."""

from dataclasses import dataclass

import numpy as np

from antighost._types import Mask, Real

DAY_S = 86_400.0


@dataclass(frozen=True, eq=False)
class Window:
    """From `start_s` to `end_s`, in MJD seconds.

    `steps` are those with their middle in it, or else the one that holds it. `filled` is the share of them
    that it lasts for.
    """

    start_s: float
    end_s: float
    steps: Mask
    filled: float

    @classmethod
    def listed(cls, start_mjd: float, end_mjd: float, times_s: Real, step_s: float) -> "Window":
        start_s, end_s = start_mjd * DAY_S, end_mjd * DAY_S
        # Searches also write the middles of a window's first and last steps, rounded.
        steps = (times_s >= start_s - step_s / 4) & (times_s <= end_s + step_s / 4)
        if not steps.any():
            apart_s = np.abs(times_s - (start_s + end_s) / 2)
            steps[apart_s.argmin()] = apart_s.min() <= (step_s + end_s - start_s) / 2
        return cls(start_s, end_s, steps, min(1.0, (end_s - start_s) / step_s / max(1, steps.sum())))

    @classmethod
    def of_steps(cls, first: int, last: int, times_s: Real, step_s: float) -> "Window":
        steps = np.zeros(len(times_s), bool)
        steps[first : last + 1] = True
        return cls(float(times_s[first] - step_s / 2), float(times_s[last] + step_s / 2), steps, 1.0)


def windows_of(windows_mjd: Real, times_s: Real, step_s: float) -> list[Window | None]:
    return [
        None if np.isnan(start) else Window.listed(start, end, times_s, step_s) for start, end in windows_mjd
    ]
