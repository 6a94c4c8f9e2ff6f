"""The columns and units that the user names for a catalogue."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.headings import Heading

ColumnNames = Mapping[str, str] | str


def parse(columns: ColumnNames | None) -> dict[str, Heading]:
    if isinstance(columns, str):
        columns = dict(item.partition("=")[::2] for item in columns.split(","))
    return {key.strip(): Heading.parse(value) for key, value in (columns or {}).items()}


def renamed(
    headings: Sequence[Heading], named: Mapping[str, Heading], path: str | Path = ""
) -> list[Heading]:
    """The headings with each named one called after its quantity. With a `path`, all must be there."""
    result = list(headings)
    for quantity, wanted in named.items():
        found = [i for i, each in enumerate(headings) if each.stem == wanted.stem]
        if path and not found:
            raise InputError(f"{path}: no column is called {wanted.text!r}.")
        stem = Heading.parse(quantity).stem
        result = [replace(each, key="", stem="") if each.stem == stem else each for each in result]
        for i in found:
            result[i] = replace(headings[i], key=stem, stem=stem, unit=wanted.unit or headings[i].unit)
    return result
