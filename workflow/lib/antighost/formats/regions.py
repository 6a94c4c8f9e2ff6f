"""Region files for the DS9 image viewer."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from antighost.formats.printable import printable
from antighost.formats.tables import write_text

# DS9 has no escapes: braces end a label, a semicolon ends a region, and its Tcl reads backslashes.
_HARMLESS = str.maketrans('{};\\"', "(),/'")


class Marker(NamedTuple):
    ra_deg: float
    dec_deg: float
    label: str
    colour: str


def write_regions(path: str | Path, markers: Iterable[Marker], radius_rad: float) -> None:
    radius_arcsec = 3600 * np.degrees(radius_rad)
    circles = [
        f'circle({m.ra_deg:.7f},{m.dec_deg:.7f},{radius_arcsec:.5f}") '
        f"# color={m.colour} text={{{printable(m.label).translate(_HARMLESS)}}}"
        for m in markers
    ]
    write_text(path, "\n".join(["# Region file format: DS9 version 4.1", "fk5", *circles, ""]))
