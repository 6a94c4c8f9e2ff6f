"""Text tables: finding the header and the delimiter, and splitting the rows."""

import csv
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from antighost.errors import InputError, InputWarning
from antighost.formats.columns import Columns
from antighost.formats.headings import UNITS, Heading, unit_name
from antighost.formats.numerals import is_number

Rows = dict[int, list[str]]

HEADER_LINES = 1000
_LONGEST_HEADER = 50_000
_DELIMITERS = ("\t", ";", ",", "|", " ")
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(#(?:\s.*)?$)|(\S+)')
_RULE = re.compile(r'(?:[\s,;|:+=`-]|"-*")*')
# A spreadsheet's error value in the first column starts with a # too.
_COMMENT = re.compile(r"\s*#(?!DIV/0!|N/A|NAME\?|NUM!|REF!|VALUE!)")
_END = "\0"
_REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks")
_VIZIER_UCD = re.compile(r"#Column\s+(\S+)\s.*\[ucd=([^\]]*)\]")


def lines_of(text: str, source: str | Path, max_rows: int) -> list[str]:
    """The lines of a text, which is refused unparsed if it has clearly more rows than a table may."""
    limit = max_rows + HEADER_LINES
    if text.count("\n") > 4 * limit:
        raise too_many_rows(source, max_rows)
    lines = text.split("\n")
    if len(lines) > limit and sum(line.lstrip()[:1] not in "#" for line in lines) > limit:
        raise too_many_rows(source, max_rows)
    return lines


def too_many_rows(source: str | Path, max_rows: int) -> InputError:
    return InputError(f"{source}: the table is past the limit of {max_rows:,} rows. Cut it down.")


def split_line(line: str, delimiter: str) -> list[str]:
    """One line's cells. A space as the delimiter stands for any run of white space."""
    if delimiter != " ":
        return _trimmed(
            next(csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True))
        )
    if '"' not in line and "#" not in line:
        return line.split()
    return [quoted or bare for quoted, comment, bare in _SPACED_CELL.findall(line) if not comment]


def split_rows(lines: Sequence[str], start: int, delimiter: str, source: str | Path) -> Rows:
    """The rows from index `start` on, by line number, without comments, blank rows and ruled lines."""
    if delimiter == " ":
        numbered = enumerate(lines[start:], start + 1)
        return {number: split_line(line, " ") for number, line in numbered if not _is_skipped(line)}
    rows: Rows = {}
    first_line = 0

    def feed() -> Iterator[str]:
        # The csv module pulls more lines while a quoted cell is open; those are never comments.
        nonlocal first_line
        for number, line in enumerate([*lines[start:], _END], start + 1):
            if first_line or not _is_skipped(line):
                first_line = first_line or number
                yield line + "\n"
            elif _looks_like_data(line, delimiter):
                _warn(source, number, "skipped as a comment. Quote a name with a #, or put a space after it")

    try:
        for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True):
            if cells == [_END]:
                return rows
            if cells[-1].endswith(_END + "\n"):
                break
            rows[first_line], first_line = _trimmed(cells), 0
    except csv.Error:
        pass
    raise InputError(f"{source}, line {first_line}: a quote is never closed, or a cell is huge. Correct it.")


def read_headed(
    lines: Sequence[str], source: str | Path, is_header: Callable[[Sequence[Heading]], bool]
) -> Columns | None:
    """The table under the header that `is_header` accepts, which may follow a title or be a comment."""
    found = _find_header(lines, is_header)
    if found is None:
        return None
    index, delimiter, names = found
    rows = split_rows(lines, index + 1, delimiter, source)
    rows = {number: cells for number, cells in rows.items() if cells and cells != names}
    if rows and _is_unit_row(units := rows[min(rows)]):
        # VizieR repeats the header and the units for each part of a survey.
        rows = {number: cells for number, cells in rows.items() if cells != units}
    else:
        units = _commented_units(lines[index : index + 2], names, delimiter)
    if delimiter == " ":
        rows = {number: _with_remark(cells, names) for number, cells in rows.items()}
    if rows and rows[max(rows)][0].lower().rstrip(":") in ("total", "sum"):
        _warn(source, max(rows), "skipped as a row of totals")
        rows.popitem()
    for number, cells in rows.items():
        if len(cells) > len(names) or (delimiter == " " and len(cells) < len(names)):
            raise InputError(
                f"{source}, line {number}: {len(cells)} values under the {len(names)} headings of line "
                f"{index + 1}. Give one value a heading, with quotes around any that holds the separator."
            )
    comments = comments_of(lines)
    ucds = {tag[1]: tag[2] for line in comments if (tag := _VIZIER_UCD.match(line))}
    headings = [
        replace(Heading.parse(name, unit), ucd=ucds.get(name, ""))
        for name, unit in zip(names, units + [""] * len(names), strict=False)
    ]
    table = Columns.from_rows(source, headings, rows, likely_mark="," if delimiter == ";" else ".")
    return replace(table, comments=comments)


def comments_of(lines: Sequence[str]) -> list[str]:
    return [line.strip() for line in lines[:HEADER_LINES] if line.lstrip().startswith("#")]


def first_row(lines: Sequence[str]) -> str:
    """The first line that is no comment and not blank."""
    return next((line for line in lines if not _is_skipped(line)), "")


def read_headless(lines: Sequence[str], source: str | Path) -> Rows:
    """The rows from the first line that opens with two numbers, or a name and two. The rest is a title."""
    for index, line in enumerate(lines[:HEADER_LINES]):
        if _is_skipped(line):
            continue
        # Commas go last, since they may be decimal marks.
        for delimiter in (";", "|", " ", ","):
            cells = split_line(line, delimiter)
            commas_separate = delimiter == " " and any(cell.endswith(",") for cell in cells[:2])
            paired = any(is_number(one) and is_number(other) for one, other in pairwise(cells[:3]))
            if paired and not commas_separate:
                for number, title in enumerate(lines[:index], 1):
                    if re.search(r"\d", title) and not _is_skipped(title):
                        _warn(source, number, "skipped as a title. Correct it if it is a row, or add a #")
                return split_rows(lines, index, delimiter, source)
    return {}


def _find_header(
    lines: Sequence[str], is_header: Callable[[Sequence[Heading]], bool]
) -> tuple[int, str, list[str]] | None:
    """The last line before the data that can be its header; a comment only if it has the data's width."""
    plain = None
    comments: list[tuple[int, str, list[str]]] = []
    for index, line in enumerate(lines[:HEADER_LINES]):
        if len(line) > _LONGEST_HEADER or _RULE.fullmatch(line):
            continue
        if line.lstrip().startswith("#"):
            if found := _as_header(line.lstrip().lstrip("#"), is_header):
                comments.append((index, *found))
        elif plain and any(map(is_number, split_line(line, plain[1]))):
            return plain
        elif found := _as_header(line, is_header):
            plain = (index, *found)
        elif not plain and re.search(r"\d", line):
            for candidate in reversed(comments):
                if _fits(split_line(line, candidate[1]), candidate[2], candidate[1]):
                    return candidate
    has_data = any(not _is_skipped(line) for line in lines[:HEADER_LINES])
    return plain or (comments[-1] if comments and not has_data else None)


def _as_header(line: str, is_header: Callable[[Sequence[Heading]], bool]) -> tuple[str, list[str]] | None:
    for delimiter in _DELIMITERS:
        names = _header_cells(line, delimiter)
        if is_header([Heading.parse(name) for name in names]):
            return delimiter, names
    return None


def _fits(cells: list[str], names: Sequence[str], delimiter: str) -> bool:
    if delimiter == " ":
        return len(_with_remark(cells, names)) == len(names)
    return 1 < len(cells) <= len(names)


def _header_cells(line: str, delimiter: str) -> list[str]:
    if delimiter != " ":
        return split_line(line, delimiter)
    names: list[str] = []
    for cell in split_line(line, " "):
        if names and cell.startswith(("(", "[")):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names


def _trimmed(cells: Sequence[str]) -> list[str]:
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return stripped


def _is_skipped(line: str) -> bool:
    return bool(_COMMENT.match(line) or _RULE.fullmatch(line))


def _is_unit_row(cells: Sequence[str]) -> bool:
    """Digits may be exponents, as in rad/m2, but no cell starts as a number or an angle does."""
    known = sum(unit_name(cell) in UNITS for cell in cells)
    has_values = any(re.match(r"[+\-−]?[.,]?\d+(?![\d.-]*[mu]?Jy)", cell) for cell in cells)
    return not has_values and known > bool(re.search(r"\d", "".join(cells)))


def _commented_units(lines: Sequence[str], names: Sequence[str], delimiter: str) -> list[str]:
    """The units in a comment under the header: one for each heading, or else flush right with theirs."""
    if len(lines) < 2 or not lines[1].lstrip().startswith("#"):
        return []
    header, below = (line.replace("#", " ", 1) for line in lines)
    units = split_line(below, delimiter)
    if not _is_unit_row(units) or any(" " in unit and unit_name(unit) not in UNITS for unit in units):
        return []
    if delimiter != " ":
        return units if len(units) > 1 else []
    # Prose such as "flux in mJy" is no row of units.
    if not all(unit_name(unit) in {*UNITS, ""} or unit[0] in "[(" for unit in units):
        return []
    if len(units) == len(names):
        return units
    ends = [word.end() for word in re.finditer(r"\S+", header)]
    by_end = {word.end(): word[0] for word in re.finditer(r"\S+", below)}
    return (
        [by_end.get(end, "") for end in ends] if len(ends) == len(names) and by_end.keys() <= {*ends} else []
    )


def _with_remark(cells: list[str], names: Sequence[str]) -> list[str]:
    """A last column of free text may be empty, or hold spaces."""
    place = len(names) - 1
    if (
        names[place].lower() not in _REMARKS
        or len(cells) < place
        or any(map(is_number, cells[place : place + 1]))
    ):
        return cells
    return [*cells[:place], " ".join(cells[place:])]


def _looks_like_data(comment: str, delimiter: str) -> bool:
    return bool(re.match(r"#\S", comment)) and sum(map(is_number, comment.split(delimiter))) >= 2


def _warn(source: str | Path, line: int, message: str) -> None:
    warnings.warn(f"{source}, line {line}: {message}.", InputWarning, stacklevel=2)
