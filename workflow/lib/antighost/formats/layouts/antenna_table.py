"""casacore ANTENNA tables, alone or in a Measurement Set."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from antighost._types import Index
from antighost.errors import InputError, InputWarning
from antighost.formats.casa_tables import open_subtable, open_table
from antighost.formats.delimited import too_many_rows
from antighost.formats.layouts.placement import Listing
from antighost.instrument.array import MAX_ANTENNAS


def read(path: Path) -> Listing:
    with open_table(path) as table:
        if "POSITION" in table.colnames():
            return _placed_antennas(table, path)
    with open_subtable(path, "ANTENNA") as antennas:
        return _placed_antennas(antennas, path)


def listing(table: Any, rows: Index, source: Path) -> Listing:
    """These rows of an open ANTENNA table."""

    def column(name: str) -> list[Any]:
        return [table.getcell(name, int(row)) for row in rows] if name in table.colnames() else []

    positions = column("POSITION")
    if any(np.shape(position) != (3,) for position in positions):
        raise InputError(f"{source}: POSITION does not hold X, Y and Z. Name an ANTENNA table.")
    return Listing(
        source,
        np.array(positions, float).reshape(-1, 3),
        "geocentric",
        lambda antenna: f"{source}, antenna {rows[antenna]}",
        column("NAME"),
        column("DISH_DIAMETER"),
    )


def _placed_antennas(table: Any, source: Path) -> Listing:
    if table.nrows() > MAX_ANTENNAS:
        raise too_many_rows(source, MAX_ANTENNAS)
    whole = listing(table, np.arange(table.nrows()), source)
    # Some writers pad the table with rows at the Earth's centre, so that row numbers equal antenna numbers.
    placed = whole.coordinates.any(axis=1)
    if placed.all() or np.abs(whole.coordinates).max() < 1e6:
        return whole
    warnings.warn(f"{source}: left out {np.sum(~placed)} rows with no position.", InputWarning, stacklevel=2)
    return listing(table, np.flatnonzero(placed), source)
