"""The columns and units that the user names for a catalogue."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from antighost.errors import InputError
from antighost.formats.headings import Heading
from antighost.formats.skies.dialect import split_unit
from antighost.formats.skies.quantities import USUAL

ColumnNames = Mapping[str, str] | str

HOW_TO_NAME = (
    "To name columns and units, use --columns 'ra=RAdeg,flux=S_int [mJy]', or in a scenario "
    '{path: FILE, columns: {flux: "S_int [mJy]"}}.'
)
_QUANTITIES = {quantity.replace("_", ""): quantity for quantity in USUAL} | {
    "frequency": "reference_frequency",
    "reference": "reference_frequency",
    "pa": "position_angle",
    "peak": "peak_flux",
}


@dataclass(frozen=True)
class Named:
    """'S_int [mJy]' names a column and its unit, '[mJy]' only the unit, and '' leaves the quantity unread."""

    written: str
    column: str
    unit: str

    def places(self, headings: Sequence[Heading]) -> list[int]:
        """The columns that fit best: by their exact text, then loosely, then by their number from 1."""
        loose = Heading.parse(self.column).key
        for found in (
            [i for i, each in enumerate(headings) if each.text == self.written],
            [i for i, each in enumerate(headings) if each.text == self.column],
            [i for i, each in enumerate(headings) if each.text.lower() == self.column.lower()],
            [i for i, each in enumerate(headings) if loose and loose in (each.key, each.stem)],
            [i for i in range(len(headings)) if str(i + 1) == self.column],
        ):
            if found and self.column:
                return found
        return []


def parse(columns: ColumnNames | None) -> dict[str, Named]:
    named = {}
    for key, value in _pairs(columns) if isinstance(columns, str) else (columns or {}).items():
        # The unit may be on the left too, as in flux_mjy=S.
        left = Heading.parse(str(key))
        quantity = _QUANTITIES.get(left.stem)
        if quantity is None:
            raise InputError(f"columns: {key!r} is no quantity. Use {', '.join(USUAL)}.")
        if quantity in named:
            raise InputError(f"columns: {quantity} is named twice. Keep one.")
        written = "" if value is None else str(value).strip()
        column, unit = split_unit(written)
        named[quantity] = Named(written, column, unit or left.unit * bool(written))
    return named


def _pairs(text: str) -> list[tuple[str, str]]:
    """A comma starts a new pair only before 'quantity=', so a heading may hold commas."""
    items = [item for item in re.split(r",(?=[^,=]*=)", text.strip(", ")) if item]
    if any("=" not in item for item in items):
        raise InputError(f"columns: {text[:60]!r} is not like quantity=heading. {HOW_TO_NAME}")
    return [(key.strip(), value) for key, _, value in (item.partition("=") for item in items)]
