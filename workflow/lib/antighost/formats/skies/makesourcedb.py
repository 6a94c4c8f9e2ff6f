"""LOFAR's makesourcedb (BBS) sky models, as DP3 reads them. WSClean and OSKAR write the same format."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.angles import is_dotted
from antighost.formats.columns import Columns
from antighost.formats.delimited import HEADER_LINES, first_row
from antighost.formats.headings import Heading
from antighost.formats.skies import oskar
from antighost.formats.skies.dialect import Dialect

_FORMAT_FIRST = re.compile(r"[\s#]*format\s*=(.*)", re.IGNORECASE)
_FORMAT_LAST = re.compile(r"[\s#]*\((.*)\)\s*=\s*format\W*$", re.IGNORECASE)
_PIECE = re.compile(r"""'[^']*'|"[^"]*"|\[[^\[\]]*\]|#.*|[,;]|\s+|[^\s,;#'"\[]+|.""")
_DEFAULT_FORMAT = "Name, Type, Ra, Dec, I, Q, U, V, MajorAxis, MinorAxis, Orientation"
_DEFAULT_ROW = re.compile(r"[^,]+,\s*(point|gaussian)\s*,", re.IGNORECASE)

_DIALECT = Dialect(
    "makesourcedb",
    {
        "ra": "Ra [rad]",
        "dec": "Dec [rad]",
        "flux": "I [Jy]",
        "reference_frequency": "ReferenceFrequency [Hz]",
        "curvature": "SpectralCurvature",
        "major": "MajorAxis [arcsec]",
        "minor": "MinorAxis [arcsec]",
    },
    points=("point", ""),
    angles_in_image=True,
)


def recognises(lines: Sequence[str]) -> bool:
    return any(map(_format_of, lines[:HEADER_LINES]))


def has_default_columns(lines: Sequence[str]) -> bool:
    """Whether a file without a format line starts as DP3's default columns do."""
    return bool(_DEFAULT_ROW.match(first_row(lines)))


def read(lines: Sequence[str], path: str | Path) -> tuple[Columns, Dialect]:
    formats = ((n, found) for n, line in enumerate(lines, 1) if (found := _format_of(line)))
    start, declared = next(formats, (0, _DEFAULT_FORMAT))
    tight = re.sub(r"\s*=\s*", "=", declared)
    fields = [field.partition("=") for field in _split(tight, mixed="(" not in tight)]
    headings = [Heading.parse(name) for name, _, _ in fields]
    stems = [heading.stem for heading in headings]
    # DP3 takes no source without a name.
    is_oskar = not {"name", "patch"} & {*stems} or oskar.DIALECT.recognises(
        Columns.from_rows(path, headings, {})
    )
    mixed = is_oskar or len(fields) != len(_split(tight))
    defaults = [_unquoted(default.removeprefix("fixed")) for _, _, default in fields]
    given = [index for index, (_, _, default) in enumerate(fields) if not default.startswith("fixed")]
    rows = {}
    for number, line in enumerate(lines[start:], start + 1):
        if again := _format_of(line):
            if _split(again) != _split(declared):
                raise InputError(f"{path}, line {number}: a second, different format line. Keep to one.")
            continue
        cells = _split(line, mixed=mixed or bool(re.search(r"\d(deg|rad) +[-+\d]", line)))
        if len(cells) > len(given):
            raise InputError(
                f"{path}, line {number}: {len(cells)} values for the {len(given)} fields of the format line. "
                "Remove the extra ones, and write numbers with a decimal point."
            )
        stated = {index: _unquoted(cell) for index, cell in zip(given, cells, strict=False)}
        if cells and not _is_patch({stems[index]: cell for index, cell in stated.items()}):
            rows[number] = [stated.get(index) or default for index, default in enumerate(defaults)]
    if "ra" in stems:
        # Dots separate degrees, minutes and seconds in this format, in a right ascension too.
        ra = stems.index("ra")
        for row in rows.values():
            if is_dotted(row[ra]):
                row[ra] = row[ra].replace(".", "d", 1).replace(".", "m", 1)
    table = Columns.from_rows(path, headings, rows)
    _check_types(table)
    if is_oskar:
        return replace(table, headings=[oskar.respelled(each) for each in headings]), oskar.DIALECT
    if "type" not in stems and (sizes := table.find(["majoraxis"])) and sizes.holds_values():
        table.warn(
            "there is no Type field, so sources are points, as in DP3. For Gaussians, add Type='GAUSSIAN'"
        )
        table = table.with_column(Heading.parse("Type"), [""] * len(table))
    return table, _DIALECT


def _format_of(line: str) -> str | None:
    match = _FORMAT_FIRST.match(line) or _FORMAT_LAST.match(line)
    if not match or not re.search(r"\bra([hd]|_deg)?\b", match[1], re.IGNORECASE):
        return None
    fields = match[1].strip()
    return fields[1:-1] if fields.startswith("(") and fields.endswith(")") else fields


def _split(line: str, *, mixed: bool = False) -> list[str]:
    """Values between commas (else semicolons, tabs or spaces) that lie outside quotes and brackets.

    With `mixed`, spaces separate values in a line that has commas too.
    """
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
    if mixed and separator == ",":
        cells = [value for cell in cells for value in _split(cell) or [""]]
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
        unknown = [cell.lower() not in ("", "point", "gaussian") for cell in kind.cells]
        kind.refuse(unknown, "is not supported. Use POINT or GAUSSIAN")
