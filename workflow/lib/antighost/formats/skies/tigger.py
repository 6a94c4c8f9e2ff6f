"""Sky models under a '#format:' line: Tigger's ASCII format, and that of simms."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.delimited import HEADER_LINES, first_row, split_line, split_rows
from antighost.formats.headings import Heading
from antighost.formats.skies.dialect import Dialect

_FORMAT = re.compile(r"\s*#\s*format\s*:(.*\b(?:ra_(?:h|d|rad)|stokes_i)\b.*)", re.IGNORECASE)
_DEFAULT_FORMAT = "name ra_h ra_m ra_s dec_d dec_m dec_s i q u v spi rm emaj_s emin_s pa_d freq0 tags..."
_DEFAULT_ROW = re.compile(r"\s*[^#\s]\S*\s+-?\d\d?\s+\d\d?\s+[\d.e-]+\s+[+-]?\d\d?\s+\d\d?\s+[\d.e-]+\s+\S")
_SMALL_ANGLE = re.compile(r"(emaj|emin|ra_err|dec_err)_([ms])")
_ARC_UNITS = {"m": "arcmin", "s": "arcsec"}

_TIGGER = Dialect("Tigger", {"flux": "i [Jy]", "reference_frequency": "freq0 [Hz]"}, natural_logarithms=True)
_SIMMS = Dialect(
    "simms",
    {
        "flux": "stokes_i [Jy]",
        "reference_frequency": "cont_reffreq [Hz]",
        "major": "emaj [deg]",
        "minor": "emin [deg]",
    },
    natural_logarithms=True,
)


def recognises(lines: Sequence[str]) -> bool:
    return any(map(_FORMAT.match, lines[:HEADER_LINES]))


def has_default_columns(lines: Sequence[str]) -> bool:
    """Whether a file without a format line starts as Tigger's default columns do."""
    return bool(_DEFAULT_ROW.match(first_row(lines)))


def read(lines: Sequence[str], path: str | Path) -> tuple[Columns, Dialect]:
    formats = (
        (n, found[1]) for n, line in enumerate(lines[:HEADER_LINES], 1) if (found := _FORMAT.match(line))
    )
    start, declared = next(formats, (0, _DEFAULT_FORMAT))
    delimiter = next((mark for mark in ";," if mark in declared.rstrip(";, ")), " ")
    fields = split_line(declared.lower().rstrip(";, "), delimiter) or [""]
    rows = {number: _join_lists(cells) for number, cells in split_rows(lines, start, delimiter, path).items()}
    for number, cells in rows.items():
        if len(cells) > len(fields) and not fields[-1].startswith("tags"):
            raise InputError(
                f"{path}, line {number}: {len(cells)} values for the {len(fields)} fields of the format "
                "line. Remove spaces from names, or end the format with 'tags...'."
            )
    # Of a field that is named twice, Tigger writes and reads the last.
    headings = [
        Heading.parse("") if field in fields[n:] else _heading(field) for n, field in enumerate(fields, 1)
    ]
    table = Columns.from_rows(path, headings, rows)
    if "stokes_i" in fields:
        return table, _SIMMS
    return table, replace(_TIGGER, frequency_hz=_first_frequency(table))


def _join_lists(cells: list[str]) -> list[str]:
    """Tigger writes a curved spectrum as [-0.7, -0.1], with the separator inside it."""
    joined: list[str] = []
    for cell in cells:
        if joined and joined[-1].startswith("[") and "]" not in joined[-1]:
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _heading(field: str) -> Heading:
    if small := _SMALL_ANGLE.fullmatch(field):
        return replace(Heading.parse(small[1], _ARC_UNITS[small[2]]), text=field)
    if term := re.fullmatch(r"(?:spi|cont_coeff_)([1-9])", field):
        return Heading.parse(field).called(f"spectralindex{int(term[1]) - 1}")
    return Heading.parse(field)


def _first_frequency(table: Columns) -> float:
    """Rows that stop short of freq0 take the first one given."""
    column = table.find(["freq0"])
    return next((float(hz) for hz in (column.numbers(blank=0.0) if column else ()) if hz > 0), float("nan"))
