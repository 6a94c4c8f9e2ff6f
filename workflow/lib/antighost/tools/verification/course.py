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
        self._pass_started = self._last_report = self._started

    def __call__(self, stage: str, fraction: float) -> tuple[float, float | None]:
        now = self._clock()
        if stage != self._stage or fraction < self._fraction or self._fraction >= 1:
            end, share = _STAGES[stage]
            self._begin, self._pass_started = self._end, self._last_report if fraction else now
            self._end += share * max(0.0, end - self._end)
        self._stage, self._fraction, self._last_report = stage, fraction, now
        gained = fraction * (self._end - self._begin)
        done, in_this_pass_s = self._begin + gained, now - self._pass_started
        if gained and in_this_pass_s > _TELLING_S:
            return done, (1 - done) * in_this_pass_s / gained
        return done, (1 - done) * (now - self._started) / done if done else None
