"""LOFAR's makesourcedb (BBS) sky models, and WSClean's component lists in the same format."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from antighost.errors import InputError
from antighost.formats.angles import is_dotted
from antighost.formats.columns import Columns
from antighost.formats.delimited import HEADER_LINES
from antighost.formats.headings import Heading
from antighost.formats.skies import catalogue
from antighost.instrument.sky import Sky

_FORMAT_FIRST = re.compile(r"[\s#]*format\s*=(.*)", re.IGNORECASE)
_FORMAT_LAST = re.compile(r"[\s#]*\((.*)\)\s*=\s*format\W*$", re.IGNORECASE)
_PIECE = re.compile(r"""'[^']*'|"[^"]*"|\[[^\[\]]*\]|#.*|[,;]|\s+|[^\s,;#'"\[]+|.""")
_UNITS = {"majoraxis": "arcsec", "minoraxis": "arcsec", "orientation": "deg"}


def recognises(lines: Sequence[str]) -> bool:
    return any(map(_format_of, lines[:HEADER_LINES]))


def read(lines: Sequence[str], path: str | Path) -> Sky:
    start, declared = next((n, found) for n, line in enumerate(lines, 1) if (found := _format_of(line)))
    fields = [field.partition("=") for field in _split(re.sub(r"\s*=\s*", "=", declared))]
    headings = [Heading.parse(name) for name, _, _ in fields]
    defaults = [_unquoted(default.removeprefix("fixed")) for _, _, default in fields]
    given = [index for index, (_, _, default) in enumerate(fields) if not default.startswith("fixed")]
    stems = [heading.stem for heading in headings]
    rows = {}
    for number, line in enumerate(lines[start:], start + 1):
        if again := _format_of(line):
            if _split(again) != _split(declared):
                raise InputError(f"{path}, line {number}: a second, different format line. Keep to one.")
            continue
        cells = _split(line)
        if len(cells) > len(given):
            raise InputError(
                f"{path}, line {number}: {len(cells)} values for the {len(given)} fields of the format line. "
                "Remove the extra ones, and write numbers with a decimal point."
            )
        stated = {stems[index]: _unquoted(cell) for index, cell in zip(given, cells, strict=False)}
        if cells and not _is_patch(stated):
            rows[number] = [
                stated.get(stem) or default for stem, default in zip(stems, defaults, strict=True)
            ]
    table = Columns.from_rows(path, headings, rows).with_default_units(_UNITS)
    if "ra" in stems:
        # Dots separate degrees, minutes and seconds in this format, in a right ascension too.
        ra = stems.index("ra")
        for row in rows.values():
            if is_dotted(row[ra]):
                row[ra] = row[ra].replace(".", "d", 1).replace(".", "m", 1)
    _check_types(table)
    return catalogue.to_sky(table)


def _format_of(line: str) -> str | None:
    match = _FORMAT_FIRST.match(line) or _FORMAT_LAST.match(line)
    if not match or not re.search(r"\bra[hd]?\b", match[1], re.IGNORECASE):
        return None
    fields = match[1].strip()
    return fields[1:-1] if fields.startswith("(") and fields.endswith(")") else fields


def _split(line: str) -> list[str]:
    """Values between commas (else semicolons, tabs or spaces) that lie outside quotes and brackets."""
    pieces = _PIECE.findall(line.strip(" "))
    if pieces and pieces[-1].startswith("#"):
        pieces.pop()
    separator = next((mark for mark in (";", ",", "\t") if mark in pieces), None)
    cells = [""]
    for piece in pieces:
        if separator == "\t" and "\t" in piece and piece.isspace():
            cells += [""] * piece.count("\t")
        elif piece == separator or (separator is None and piece.isspace()):
            cells.append("")
        else:
            cells[-1] += piece
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _unquoted(cell: str) -> str:
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"" else cell


def _is_patch(stated: dict[str, str]) -> bool:
    """A row with a patch's name and none of its own defines that patch, and is no source."""
    if not stated.get("patch") or stated.get("name"):
        return False
    return "name" in stated or not stated.get("i")


def _check_types(table: Columns) -> None:
    if kind := table.find(["type"]):
        unknown = np.array([cell.lower() not in ("", "point", "gaussian") for cell in kind.cells])
        kind.refuse(unknown, "is not supported. Use POINT or GAUSSIAN")
