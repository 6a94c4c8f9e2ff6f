"""The time in which a search saw each of its candidates."""

import numpy as np

from antighost._types import Real
from antighost.errors import InputError
from antighost.formats.columns import Column
from antighost.formats.skies.choice import Choice

_DAY_S = 86_400
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0, "minutes": 60.0, "h": 3600.0}
_MJDS = (15_020, 88_069)  # the years 1900 and 2100


def _dates(column: Column) -> Real:
    mjd = column.numbers(blank=np.nan)
    column.refuse((mjd < _MJDS[0]) | (mjd > _MJDS[1]), "is no Modified Julian Date in days, such as 60000.5")
    return mjd


def read_windows(choice: Choice) -> Real | None:
    """The start and end of each row as MJD, and NaN for a row that has none. None if no row has any.

    A date alone is a window only in a search's own list, or if the user names it: other tables date their
    images.
    """
    start, end = choice.find("start_mjd"), choice.find("end_mjd")
    if start and end:
        windows = np.column_stack([_dates(start), _dates(end)])
        start.refuse(
            np.isnan(windows).sum(axis=1) == 1, f"needs a value in {end.heading.text!r} too, or neither"
        )
        end.refuse(windows[:, 1] < windows[:, 0], "is before the window's start")
        return windows
    duration = choice.find("duration")
    time = start or choice.find("mjd", ["mjd"] if duration else [])
    if end or (start and not duration):
        raise InputError(
            f"{choice.table.source}: a time window needs start_mjd and end_mjd, or mjd and duration_s."
        )
    if time is None:
        choice.put_back("duration")
        return None
    seconds = duration.numbers(_SECONDS, blank=0.0) if duration else np.zeros(len(time.cells))
    if duration:
        duration.refuse(seconds < 0, "is negative")
    return _dates(time)[:, None] + np.outer(seconds / _DAY_S, [0, 1] if start else [-0.5, 0.5])
