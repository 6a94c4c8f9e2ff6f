"""A table of text cells, read column by column with errors that name the cell."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from antighost._types import Real
from antighost.errors import InputError, InputWarning
from antighost.formats.angles import is_unmarked_sexagesimal, parse_angle
from antighost.formats.headings import DEGREES, HOURS, SEXAGESIMAL, Heading, matching, unit_name
from antighost.formats.numerals import DecimalMark, decimal_mark, is_number, parse_number

_BLANK = frozenset({"", "-", "--", "---", "–", "—", "nan", "na", "n/a", "#n/a", "null", "none"})
_WITH_UNIT = re.compile(r"(.*[\d.]) ?([^\W\d_]+(?:/beam)?)")


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANK


@dataclass(frozen=True)
class Columns:
    """`cells(i)` gives the text of column i, and `places` the number of each row's line (or row)."""

    source: str | Path
    headings: Sequence[Heading]
    cells: Callable[[int], list[str]]
    places: Sequence[int]
    place_word: str = "line"
    mark: DecimalMark = "."
    comments: Sequence[str] = ()

    @classmethod
    def from_rows(
        cls,
        source: str | Path,
        headings: Sequence[Heading],
        rows: Mapping[int, Sequence[str]],
        *,
        likely_mark: DecimalMark = ".",
    ) -> Columns:
        """From rows keyed by line number. Cells that a short row lacks are empty."""
        body = list(rows.values())

        def cells(index: int) -> list[str]:
            return [row[index] if index < len(row) else "" for row in body]

        mark = decimal_mark(cell for row in body[:1000] for cell in row) or likely_mark
        return cls(source, headings, cells, list(rows), mark=mark)

    def __len__(self) -> int:
        return len(self.places)

    def where(self, row: int) -> str:
        return f"{self.source}, {self.place_word} {self.places[row]}"

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.source}: {message}.", InputWarning, stacklevel=2)

    def with_column(self, heading: Heading, cells: list[str]) -> Columns:
        last = len(self.headings)
        return replace(
            self, headings=[*self.headings, heading], cells=lambda i: cells if i == last else self.cells(i)
        )

    def select(self, rows: Sequence[int]) -> Columns:
        def cells(index: int) -> list[str]:
            column = self.cells(index)
            return [column[row] for row in rows]

        return replace(self, cells=cells, places=[self.places[row] for row in rows])

    def listing(self) -> str:
        """The first headings, for a message."""
        present = ", ".join(repr(heading.text[:30]) for heading in self.headings[:12])
        return present + (", …" if len(self.headings) > 12 else "")

    def find(self, names: Iterable[str]) -> Column | None:
        """The column under the first of these names that the table has."""
        found = matching(self.headings, names)
        if not found:
            return None
        first = self.headings[found[0]]
        if any(self.headings[other].key == first.key for other in found[1:]):
            raise InputError(f"{self.source}: two columns are called {first.text!r}. Remove or rename one.")
        return Column(self, first, self.cells(found[0]))

    def require(self, names: Iterable[str], what: str, example: str) -> Column:
        if column := self.find(names):
            return column
        raise InputError(f"{self.source}: no {what} column among {self.listing()}. Call it {example}.")


@dataclass(frozen=True)
class Column:
    table: Columns
    heading: Heading
    cells: list[str]

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.table.where(row)}, column {self.heading.text!r}: {problem}.")

    def refuse(self, bad: ArrayLike, problem: str) -> None:
        """Raise for the first bad row, with its cell's text before `problem`."""
        if np.any(bad):
            row = int(np.argmax(bad))
            raise self.error(row, f"{self.cells[row][:60]!r} {problem}")

    def scale(self, units: Mapping[str, float]) -> float:
        """The factor of this column's unit; 1 when it states none."""
        if self.heading.unit and self.heading.unit not in units:
            raise InputError(
                f"{self.table.source}: column {self.heading.text!r} is in {self.heading.unit!r}, which is "
                f"not a unit known for it. Convert it to {next(iter(units))}, in J2000 if it is a position."
            )
        return units.get(self.heading.unit, 1.0)

    def number(self, text: str) -> float:
        return parse_number(text, self.table.mark)

    def numbers(self, units: Mapping[str, float] | None = None, *, blank: float | None = None) -> Real:
        """Finite numbers in the first of `units`. Empty and NaN cells become `blank`, if it is given.

        A cell may have a unit of its own, as in 1.4GHz.
        """
        scale = self.scale(units) if units else 1.0

        def convert(text: str) -> float:
            if units and text[-1].isalpha():
                own = _WITH_UNIT.fullmatch(text)
                if own and (unit := unit_name(own[2])) in units:
                    return self.number(own[1]) * units[unit]
            return self.number(text) * scale

        return self._convert(convert, blank)

    def holds_values(self) -> bool:
        """Whether any cell is neither blank nor zero."""
        return any(
            not is_blank(cell) and re.search(r"[1-9]", cell.lower().partition("e")[0]) for cell in self.cells
        )

    def degrees(self, *, hours: bool = False) -> Real:
        """Decimal or sexagesimal angles. Set `hours` for right ascensions."""
        scale = self.scale(DEGREES | SEXAGESIMAL | (HOURS if hours else {}))
        claims_degrees = hours and not self.heading.implied and self.heading.unit in {*DEGREES, "dms"}

        def convert(text: str) -> float:
            if is_number(text):
                if self.heading.unit in SEXAGESIMAL:
                    raise ValueError(f"{text!r} is not sexagesimal, as the heading says. Add colons")
                return self.number(text) * scale
            if claims_degrees and is_unmarked_sexagesimal(text):
                raise ValueError(
                    f"{text!r} looks like hours, but the heading says degrees. Call the column 'ra' for "
                    "hours, or write the angle like 12h30m00s or 187d30m00s"
                )
            return parse_angle(text, hours=hours)

        return self._convert(convert, None)

    def _convert(self, convert: Callable[[str], float], blank: float | None) -> Real:
        values = np.empty(len(self.cells))
        for row, text in enumerate(self.cells):
            if blank is not None and is_blank(text):
                values[row] = blank
                continue
            if not text:
                raise self.error(row, "the value is missing. Fill it in, or remove the row")
            try:
                value = convert(text)
            except ValueError as error:
                raise self.error(row, str(error)) from None
            if not math.isfinite(value):
                raise self.error(row, f"{text!r} is not finite. Correct it, or remove the row")
            values[row] = value
        return values
