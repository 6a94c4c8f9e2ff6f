"""What PyBDSF's catalogues leave unsaid or say in comments: units, frequency and equinox."""

import re
from collections.abc import Iterable

import numpy as np

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.skies import catalogue
from antighost.instrument.sky import Sky

_UNITS = dict.fromkeys(("era", "edec", "dcmaj", "dcmin", "dcpa"), "deg")
_FREQUENCY = re.compile(r"Reference frequency.{0,80}: *(\d+(?:\.\d*)?(?:e[+-]?\d+)?) *Hz", re.IGNORECASE)
_EQUINOX = re.compile(r"^\W*Equinox *[:=] *[BJ]?(\d{4})", re.IGNORECASE | re.MULTILINE)


def to_sky(table: Columns, comments: Iterable[str]) -> Sky:
    """The sky of any table with column names, which PyBDSF may have written."""
    header = "\n".join(comments)
    equinox, frequency = _EQUINOX.search(header), _FREQUENCY.search(header)
    if equinox and equinox[1] != "2000":
        raise InputError(f"{table.source}: positions are for equinox {equinox[1]}. Convert them to J2000.")
    if "PyBDS" in header or table.find(["islid"]):
        table = table.with_default_units(_UNITS)
    return catalogue.to_sky(table, reference_hz=float(frequency[1]) if frequency else np.nan)
