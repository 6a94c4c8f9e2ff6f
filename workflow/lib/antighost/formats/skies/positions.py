"""A catalogue's right ascensions and declinations, each in one column or in three."""

from dataclasses import replace

import numpy as np

from antighost._types import Real
from antighost.formats.columns import Column, Columns
from antighost.formats.numerals import plain_minus

RA = ("radeg", "ra", "rightascension", "alpha", "ra2000", "raj", "rahms", "rah", "rad")
DEC = (
    "decdeg",
    "dedeg",
    "ded",
    "dec",
    "de",
    "decl",
    "declination",
    "delta",
    "dec2000",
    "de2000",
    "decj",
    "decdms",
    "decd",
)


def read_positions(table: Columns) -> tuple[Real, Real]:
    """Right ascension and declination in radians."""
    ra_column = table.require(RA, "right ascension", "ra_deg")
    dec_column = table.require(DEC, "declination", "dec_deg")
    ra = _whole(ra_column, "ra", hours=True)
    dec = _whole(dec_column, "de" if dec_column.heading.key == "ded" else "dec", hours=False)
    ra_column.refuse(np.abs(ra) > 360, "is not a right ascension within 360°. Check the column's unit")
    dec_column.refuse(np.abs(dec) > 90 + 1e-9, "is not a declination within ±90°. Check the columns' order")
    return np.radians(ra), np.radians(np.clip(dec, -90, 90))


def _whole(lead: Column, prefix: str, *, hours: bool) -> Real:
    """A coordinate in degrees, with any columns of its minutes, seconds and sign (as in RAh, RAm, RAs)."""
    table = lead.table
    if lead.heading.key not in (prefix + "h", prefix + "d"):
        return lead.degrees(hours=hours)
    lead = replace(lead, heading=replace(lead.heading, unit=lead.heading.key[-1]))
    degrees = lead.degrees(hours=hours)
    magnitude = np.abs(degrees)
    for letter, fraction in (("m", 1 / 60), ("s", 1 / 3600)):
        if part := table.find([prefix + letter]):
            values = part.numbers(blank=0.0)
            part.refuse((values < 0) | (values > 60), "is not between 0 and 60. Put any sign on the degrees")
            magnitude += values * fraction * (15 if lead.heading.unit == "h" else 1)
    sign = table.find([prefix + "sign"])
    # VizieR calls its column of signs "DE-".
    dashed = [i for i, heading in enumerate(table.headings) if heading.text.lower() == prefix + "-"]
    signs = sign.cells if sign else table.cells(dashed[0]) if dashed else lead.cells
    negative = np.array([plain_minus(cell).startswith("-") for cell in signs], bool) | (degrees < 0)
    return np.where(negative, -magnitude, magnitude)
