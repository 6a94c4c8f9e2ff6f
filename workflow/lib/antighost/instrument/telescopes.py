"""The built-in arrays: KAT-7 and LOFAR."""

import re
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Literal

import numpy as np

from antighost._types import Real
from antighost.errors import InputError
from antighost.instrument.array import Array, Site

# SKA South Africa's survey, from ska-sa/katsdpscripts: east, north and up in metres.
_KAT7_SITE = Site(np.radians(21 + 24 / 60 + 38.5 / 3600), -np.radians(30 + 43 / 60 + 17.3 / 3600), 1038.0)
_KAT7_OFFSETS_M = (
    (25.095, -9.095, 0.045),
    (90.284, 26.380, -0.226),
    (3.985, 26.893, 0.000),
    (-21.605, 25.494, 0.019),
    (-38.272, -2.592, 0.391),
    (-61.595, -79.699, 0.702),
    (-87.988, 75.754, 0.138),
)

LBA_INNER_DIAMETER_M = 32.25
_CORE = (1, 2, 3, 4, 5, 6, 7, 11, 13, 17, 21, 24, 26, 28, 30, 31, 32, 101, 103, 201, 301, 302, 401, 501)
_REMOTE = (106, 205, 208, 306, 307, 406, 503, 508, 509)
PAPER_STATIONS = (*(f"CS{n:03d}" for n in _CORE), *(f"RS{n}" for n in _REMOTE))


def kat7() -> Array:
    names = tuple(f"ant{n}" for n in range(1, 8))
    return Array("kat-7", names, _KAT7_SITE.to_itrf(_KAT7_OFFSETS_M), dish_diameter_m=12.0)


@cache
def _lofar_database() -> Any:
    from lofarantpos.db import LofarAntennaDatabase

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResourceWarning)  # lofarantpos leaves its files to the collector
        return LofarAntennaDatabase()


def _lofar_fields(name: str, fields: Sequence[str], diameter_m: float) -> Array:
    centres = _lofar_database().phase_centres
    for field in fields:
        if field not in centres:
            raise InputError(f"LOFAR has no antenna field {field!r}. Stations have names like CS002, RS106.")
    return Array(name, tuple(fields), np.array([centres[field] for field in fields]), diameter_m)


def _dutch_stations() -> list[str]:
    return sorted({field[:5] for field in _lofar_database().phase_centres if field[:2] in ("CS", "RS")})


def lofar_lba(stations: Sequence[str] = PAPER_STATIONS) -> Array:
    """LOFAR's low-band stations: by default, the 33 of the paper's Sec. 6.1."""
    return _lofar_fields("lofar-lba", [f"{station}LBA" for station in stations], LBA_INNER_DIAMETER_M)


def lofar_hba() -> Array:
    """LOFAR's Dutch high-band fields, with each core station split in two (HBA_DUAL)."""
    halves = {"CS": ("HBA0", "HBA1"), "RS": ("HBA",)}
    fields = [station + half for station in _dutch_stations() for half in halves[station[:2]]]
    return _lofar_fields("lofar-hba", fields, 30.75)


def lba_dipoles(antenna_set: Literal["inner", "outer"], station: str = "CS002") -> Real:
    """Geocentric offsets from the station's centre, shape (dipole, 3), of LBA_INNER or LBA_OUTER."""
    database = _lofar_database()
    offsets = database.antenna_etrs(f"{station}LBA") - database.phase_centres[f"{station}LBA"]
    # Dipoles 46 and 47 stand far outside the field, for calibrating the station, and are not in its beam.
    return offsets[:46] if antenna_set == "inner" else offsets[48:]


BUILT_IN: dict[str, Callable[[], Array]] = {
    "kat-7": kat7,
    "lofar-lba": lofar_lba,
    "lofar-lba-dutch": lambda: lofar_lba(_dutch_stations()),
    "lofar-hba": lofar_hba,
}


def built_in(name: str) -> Callable[[], Array] | None:
    """What makes the built-in array of this name, whatever its case and hyphens."""

    def squeezed(text: str) -> str:
        return re.sub(r"[\s_-]", "", text.lower())

    return next((make for known, make in BUILT_IN.items() if squeezed(known) == squeezed(name)), None)
