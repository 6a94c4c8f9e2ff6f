"""Tigger's ASCII sky models."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.delimited import HEADER_LINES, split_line, split_rows
from antighost.formats.headings import Heading
from antighost.formats.skies import catalogue
from antighost.instrument.sky import Sky

_FORMAT = re.compile(r"\s*#\s*format\s*:(.*\bra_(?:h|d|rad)\b.*)", re.IGNORECASE)
_DEFAULT_FORMAT = "name ra_h ra_m ra_s dec_d dec_m dec_s i q u v spi rm emaj_s emin_s pa_d freq0 tags..."
_DEFAULT_ROW = re.compile(r"\s*[^#\s]\S*\s+\d\d?\s+\d\d?\s+[\d.]+\s+[+-]?\d\d?\s+\d\d?\s+[\d.]+\s+\S")
_SMALL_ANGLE = re.compile(r"(emaj|emin|ra_err|dec_err)_([ms])")
_ARC_UNITS = {"m": "arcmin", "s": "arcsec"}


def recognises(lines: Sequence[str]) -> bool:
    return any(map(_FORMAT.match, lines[:HEADER_LINES]))


def has_default_columns(lines: Sequence[str]) -> bool:
    """Whether a file without a format line starts as Tigger's default columns do."""
    content = (line for line in lines if line.strip() and not line.lstrip().startswith("#"))
    return bool(_DEFAULT_ROW.match(next(content, "")))


def read(lines: Sequence[str], path: str | Path) -> Sky:
    formats = (
        (n, found[1]) for n, line in enumerate(lines[:HEADER_LINES], 1) if (found := _FORMAT.match(line))
    )
    start, declared = next(formats, (0, _DEFAULT_FORMAT))
    delimiter = next((mark for mark in ";," if mark in declared.rstrip(";, ")), " ")
    fields = split_line(declared.lower().rstrip(";, "), delimiter)
    rows = split_rows(lines, start, delimiter, path)
    for number, cells in rows.items():
        if len(cells) > len(fields) and not fields[-1].startswith("tags"):
            raise InputError(
                f"{path}, line {number}: {len(cells)} values for the {len(fields)} fields of the format "
                "line. Remove spaces from names, or end the format with 'tags...'."
            )
    table = Columns.from_rows(path, [_heading(field) for field in fields], rows)
    sky = catalogue.to_sky(table, reference_hz=_first_frequency(table))
    # Tigger's curvature terms multiply powers of the natural logarithm.
    return replace(
        sky, spectral_terms=sky.spectral_terms * np.log(10) ** np.arange(sky.spectral_terms.shape[1])
    )


def _heading(field: str) -> Heading:
    if small := _SMALL_ANGLE.fullmatch(field):
        return replace(Heading.parse(small[1], _ARC_UNITS[small[2]]), text=field)
    if curvature := re.fullmatch(r"spi([2-9])", field):
        return replace(Heading.parse(f"spectralindex{int(curvature[1]) - 1}"), text=field)
    return Heading.parse(field)


def _first_frequency(table: Columns) -> float:
    """Rows that stop short of freq0 take the first one given."""
    column = table.find(["freq0"])
    return next((float(hz) for hz in column.numbers(blank=0.0) if hz > 0), np.nan) if column else np.nan
