"""OSKAR telescope models: a folder with a layout file and position.txt."""

from dataclasses import replace
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.delimited import lines_of
from antighost.formats.layouts import tabular
from antighost.formats.layouts.placement import Frame, Listing, site_from_degrees
from antighost.formats.text import read_text
from antighost.instrument.array import MAX_ANTENNAS

_LAYOUT_FILES: dict[str, Frame] = {
    "layout.txt": "local",
    "layout_enu.txt": "local",
    "layout_ecef.txt": "geocentric",
    "layout_wgs84.txt": "geodetic",
}
_POSITION_FILE = "position.txt"


def is_layout_file(path: Path) -> bool:
    return path.name in _LAYOUT_FILES and path.with_name(_POSITION_FILE).is_file()


def read(path: Path) -> Listing:
    """Read a model's folder, or the layout file in it."""
    files = [path] if path.is_file() else [path / name for name in _LAYOUT_FILES if (path / name).is_file()]
    if not files:
        raise InputError(
            f"{path}: this folder is neither a casacore table nor an OSKAR telescope model (it has no "
            "table.dat or layout.txt). Name one of those, or a layout file."
        )
    frame = _LAYOUT_FILES[files[0].name]
    listing = replace(tabular.listing(_table(files[0], frame), frame), name=files[0].absolute().parent.stem)
    position = files[0].with_name(_POSITION_FILE)
    if not position.is_file():
        return listing
    centre = tabular.listing(_table(position, "geodetic"), "geodetic")
    return replace(listing, site=site_from_degrees(centre.coordinates[0].tolist(), centre.where(0)))


def _table(path: Path, frame: Frame) -> Columns:
    # Columns after the third are position errors.
    return tabular.headless(lines_of(read_text(path), path, MAX_ANTENNAS), path, frame, diameters=False)
