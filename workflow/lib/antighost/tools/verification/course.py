"""How far a whole run has come, from the reports of its stages."""

import time
from collections.abc import Callable

# Where each stage ends, and the share of the way there that one pass covers. A fit makes as many as it needs.
_STAGES = {
    "Reading": (0.15, 0.5),
    "Preparing the model": (0.2, 1.0),
    "Choosing the gains": (0.25, 1.0),
    "Fitting each step": (0.9, 1.0),
    "Looking at the changes": (0.93, 1.0),
    "Choosing intervals and starts": (0.25, 0.03),
    "Fitting sources and gains": (0.45, 0.01),
    "Fitting all the data": (0.85, 0.3),
    "Leaving out antennas": (0.88, 0.03),
    "Measuring the data as calibrated": (0.93, 0.7),
    "Extracting the spectra": (0.97, 1.0),
    "Writing": (0.98, 1.0),
    "Writing the repaired set": (1.0, 1.0),
}
_TELLING_S = 2.0  # a pass that has lasted so long says more about the pace than all before it


class Course:
    """Call it as a `progress`. It answers with the fraction of the run that is done, and the seconds left."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._started = clock, clock()
        self._stage, self._fraction = "", 0.0
        self._begin = self._end = 0.0
        self._first_report = self._started, 0.0

    def __call__(self, stage: str, fraction: float) -> tuple[float, float | None]:
        now, is_new = self._clock(), stage != self._stage or fraction < self._fraction or self._fraction >= 1
        if is_new:
            end, share = _STAGES[stage]
            self._begin, self._end = self._end, self._end + share * max(0.0, end - self._end)
        done = self._begin + fraction * (self._end - self._begin)
        if is_new or not self._fraction:  # a pass's first part may include compiling
            self._first_report = now, done
        self._stage, self._fraction = stage, fraction
        for since_s, from_done in (self._first_report, (self._started, 0.0)):
            if done > from_done and now - since_s > _TELLING_S:
                return done, (1 - done) * (now - since_s) / (done - from_done)
        return done, None
