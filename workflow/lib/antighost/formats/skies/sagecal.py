"""SAGECal's sky models, whose columns look like Tigger's but have other units."""

import re
from collections.abc import Sequence
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.delimited import comments_of, first_row, split_rows
from antighost.formats.headings import Heading
from antighost.formats.numerals import is_number, parse_number
from antighost.formats.skies.dialect import Dialect

_BANNER = re.compile(r"sagecal|\beX\b.*\beY\b|extent_X", re.IGNORECASE)
_FIELDS = "name RAh RAm RAs DEd DEm DEs I Q U V {} RM eX eY eP freq0"
_BY_WIDTH = {17: _FIELDS.format("SI"), 19: _FIELDS.format("SI spectral_index1 spectral_index2")}
# No Gaussian is 6° wide, and none that Tigger would be given is 0.05″.
_WIDEST_RAD = 0.05

_DIALECT = Dialect(
    "SAGECal",
    {
        "flux": "I [Jy]",
        "reference_frequency": "freq0 [Hz]",
        "semi_major": "eX [rad]",
        "semi_minor": "eY [rad]",
        "position_angle": "eP [rad]",
        "type": "first letter",
    },
    natural_logarithms=True,
    angle_offset_deg=90.0,
)


def recognises(lines: Sequence[str]) -> bool:
    """By its comments; else by three spectral terms, or by sizes that make sense only in radians."""
    first = first_row(lines).split()
    if len(first) not in _BY_WIDTH or not all(map(is_number, first[1:])):
        return False
    if _has_banner(lines):
        return True
    if any(re.search(r"\bra\b", comment, re.IGNORECASE) for comment in comments_of(lines)):
        return False
    rows = [cells for cells in split_rows(lines, 0, " ", "").values() if len(cells) == len(first)]
    try:
        if len(first) == max(_BY_WIDTH):
            return parse_number(first[-1]) > 1e5 and first[0][0].isalpha()
        sizes = [size for cells in rows if cells[0][:1] in ("G", "g") and (size := parse_number(cells[-4]))]
    except ValueError:
        return False
    return bool(sizes) and max(sizes) < _WIDEST_RAD


def read(lines: Sequence[str], path: str | Path) -> tuple[Columns, Dialect]:
    width = len(first_row(lines).split())
    rows = split_rows(lines, 0, " ", path)
    for number, cells in rows.items():
        if len(cells) != width:
            raise InputError(
                f"{path}, line {number}: {len(cells)} values, where SAGECal's first row has {width}."
            )
    table = Columns.from_rows(path, [Heading.parse(field) for field in _BY_WIDTH[width].split()], rows)
    if not _has_banner(lines):
        table.warn(
            "there is no header, and the columns are taken as SAGECal's. For Tigger's, add a #format: line"
        )
    # The first letter of a name is its type.
    letters = [name[:1].upper() for name in table.cells(0)]
    if others := sum(letter in ("D", "R", "S") for letter in letters):
        table.warn(f"{others} disks, rings and shapelets (names in D, R and S) are taken as points")
    kinds = ["gaussian" if letter == "G" else "point" for letter in letters]
    return table.with_column(Heading.parse("first letter"), kinds), _DIALECT


def _has_banner(lines: Sequence[str]) -> bool:
    return any(map(_BANNER.search, comments_of(lines)))
