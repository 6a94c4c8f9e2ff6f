"""The target lists of RIMS and DynSpecMS: rows of a name, RA and Dec in degrees, and a type."""

from collections.abc import Sequence
from pathlib import Path

from antighost.formats.columns import Columns, is_blank
from antighost.formats.delimited import first_row, split_line, split_rows
from antighost.formats.headings import Heading
from antighost.formats.numerals import is_number
from antighost.formats.skies.dialect import Dialect

_DIALECT = Dialect("RIMS", lacks_fluxes=True)
_HEADINGS = ("name", "ra_deg", "dec_deg", "kind")


def _delimiter(lines: Sequence[str]) -> str | None:
    for delimiter in ("\t", ";", ","):
        cells = split_line(first_row(lines), delimiter)
        if [is_number(cell) for cell in cells[1:]] == [True, True, False] and not is_blank(cells[3]):
            return delimiter if cells[3][0].isalpha() else None
    return None


def recognises(lines: Sequence[str]) -> bool:
    return _delimiter(lines) is not None


def read(lines: Sequence[str], path: str | Path) -> tuple[Columns, Dialect]:
    rows = split_rows(lines, 0, _delimiter(lines) or ",", path)
    return Columns.from_rows(path, [Heading.parse(name) for name in _HEADINGS], rows), _DIALECT
