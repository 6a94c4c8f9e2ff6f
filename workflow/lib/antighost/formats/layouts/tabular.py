"""Layouts as text tables: CSV and pyuvsim with a header, and ITRF text without."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.delimited import read_headed, read_headless
from antighost.formats.headings import METRES, Heading, matching
from antighost.formats.layouts.placement import Frame, Listing
from antighost.formats.numerals import is_number

_HEIGHT = ("height", "altitude", "alt", "elevation", "elev", "el", "h")
_AXES: dict[Frame, tuple[tuple[str, ...], ...]] = {
    "geocentric": (("x", "posx", "positionx"), ("y", "posy", "positiony"), ("z", "posz", "positionz")),
    "geodetic": (("longitude", "lon", "long", "lng"), ("latitude", "lat"), _HEIGHT),
    "local": (("east", "e", "easting"), ("north", "n", "northing"), ("up", "u", *_HEIGHT, "z")),
}
_NAME = ("name", "antennaname", "antname", "stationname", "antenna", "ant", "station", "pad", "id", "number")
_DIAMETER = ("dishdiameter", "dishdiam", "diameter", "diam", "dishsize", "size")
_EXPECTED = "Use the columns x, y, z (geocentric metres), or east, north, up, or longitude, latitude, height."


def read(lines: Sequence[str], path: Path) -> Listing:
    table = read_headed(lines, path, lambda headings: bool(_frames(headings)))
    if table is not None:
        if (fields := table.find(["field"])) and len(kinds := sorted(set(fields.cells))) > 1:
            table.warn(
                f"the antenna fields {', '.join(kinds[:4])} are taken as one array. Keep the rows of those "
                "that observe together"
            )
        return listing(table, _frames(table.headings)[0])
    table = headless(lines, path, "geocentric")
    start = table.places[0] - 1
    for mark in ",;\t":
        if (
            start
            and not lines[start - 1].startswith("#")
            and 1 < lines[start - 1].count(mark) == lines[start].count(mark)
            and lines[start - 1].rstrip()[-1:] != mark
        ):
            raise InputError(f"{path}, line {start}: these headings are not known. {_EXPECTED}")
    return listing(table, "unstated")


def headless(lines: Sequence[str], path: Path, frame: Frame, *, diameters: bool = True) -> Columns:
    """Rows of two or three coordinates, then perhaps a diameter and a name. A name may come first instead."""
    rows = read_headless(lines, path)
    if not rows:
        raise InputError(f"{path}: found no antenna positions. {_EXPECTED}")
    first_line, first = next(iter(rows.items()))
    names = [] if is_number(first[0]) else ["name"]
    count = next(
        (i for i, cell in enumerate(first[len(names) :]) if not is_number(cell)), len(first) - len(names)
    )
    if diameters and count > 3 and _counts_up([row[len(names) :][:1] for row in rows.values()]):
        raise InputError(
            f"{path}, line {first_line}: the first numbers could be antenna numbers or coordinates. Name "
            "the columns in a header, such as: number x y z."
        )
    names += [axis[0] for axis in _AXES[frame]][: max(count, 2)]
    if diameters:
        names += ["diameter"] * (count > 3) + ["name"] * ("name" not in names)
    for number, row in rows.items():
        if count == 2 and len(row) > len(first) and is_number(row[len(first)]):
            raise InputError(
                f"{path}, line {first_line}: has no third coordinate, though line {number} has. Add it."
            )
    return Columns.from_rows(path, [Heading.parse(name) for name in names], rows)


def listing(table: Columns, frame: Frame) -> Listing:
    axes = _AXES["geocentric" if frame == "unstated" else frame]
    first, second = (table.require(names, names[0], names[0]) for names in axes[:2])
    third, names, diameters = (table.find(names) for names in (axes[2], _NAME, _DIAMETER))
    horizontal = [axis.degrees() if frame == "geodetic" else axis.numbers(METRES) for axis in (first, second)]
    return Listing(
        table.source,
        np.column_stack([*horizontal, third.numbers(METRES) if third else np.zeros(len(table))]),
        frame,
        table.where,
        names.cells if names else (),
        diameters.numbers(METRES, blank=np.nan).tolist() if diameters else (),
    )


def _frames(headings: Sequence[Heading]) -> list[Frame]:
    """The frames whose first two axes are among the headings, those with all three first."""
    frames = [frame for frame, axes in _AXES.items() if all(matching(headings, names) for names in axes[:2])]
    return sorted(frames, key=lambda frame: not matching(headings, _AXES[frame][2]))


def _counts_up(cells: list[list[str]]) -> bool:
    return any(cells == [[str(start + n)] for n in range(len(cells))] for start in (0, 1))
