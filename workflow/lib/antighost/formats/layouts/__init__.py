"""Antenna layouts, recognised by their content."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.atomic import staged_path
from antighost.formats.casa_tables import is_table
from antighost.formats.delimited import lines_of
from antighost.formats.layouts import antenna_table, casa_cfg, oskar, simms_yaml, tabular
from antighost.formats.layouts.placement import Listing, place
from antighost.formats.text import read_text
from antighost.instrument.array import MAX_ANTENNAS, Array, Site
from antighost.instrument.telescopes import BUILT_IN, built_in

__all__ = ["read_layout", "write_layout"]

MAX_LAYOUT_BYTES = 4 * 2**20
_NAME_COMMENT = re.compile(r'# array: ("(?:[^"\\\x00-\x1f]|\\["\\bfnrt]|\\u[0-9a-f]{4})*")\n')


def read_layout(source: str | Path, *, site: Site | None = None) -> Array:
    """A built-in array by name, or the layout in a file or folder.

    `site` places a layout of local offsets, and outranks a site that the file names. A string that is a
    built-in name means the built-in array, even if a file has that name too.
    """
    path = Path(source)
    make = built_in(str(source))
    try:
        exists, is_folder = path.exists(), path.is_dir()
        is_casacore = is_folder and is_table(path)
    except OSError as error:
        raise InputError(f"{source}: cannot be read ({error.strerror}). Check the path.") from None
    if make and (isinstance(source, str) or not exists):
        return make()
    if not exists:
        raise InputError(f"{source}: no such file or built-in array. Built in: {', '.join(BUILT_IN)}.")
    if is_casacore:
        listing = antenna_table.read(path)
    elif is_folder or oskar.is_layout_file(path):
        listing = oskar.read(path)
    else:
        listing = _read_file(path)
    return replace(place(listing, site), name=listing.name or path.absolute().stem)


def write_layout(array: Array, path: str | Path) -> None:
    """Write a CSV of geocentric positions, which `read_layout` reads back exactly."""
    diameter = [] if array.dish_diameter_m is None else [float(array.dish_diameter_m)]
    with staged_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.write(f"# array: {json.dumps(array.name)}\n")
        file.write("name,x_m,y_m,z_m" + ",dish_diameter_m" * len(diameter) + "\n")
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        for name, position in zip(array.antenna_names, array.positions_m.tolist(), strict=True):
            writer.writerow([name, *position, *diameter])


def _read_file(path: Path) -> Listing:
    text = read_text(path, limit=MAX_LAYOUT_BYTES)
    if simms_yaml.recognises(text):
        return simms_yaml.read(text, path)
    lines = lines_of(text, path, MAX_ANTENNAS)
    if casa_cfg.recognises(lines):
        return casa_cfg.read(lines, path)
    named = _NAME_COMMENT.match(text)
    return replace(tabular.read(lines, path), name=json.loads(named[1]) if named else "")
