"""The YAML layouts of simms 3."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from antighost.errors import InputError
from antighost.formats.layouts.placement import Frame, Listing, on_earth, site_from_degrees
from antighost.formats.numerals import parse_number
from antighost.formats.yaml_text import parse_yaml
from antighost.instrument.array import Site

_FRAMES: dict[str, Frame] = {
    "geodetic": "geodetic",
    "wgs84": "geodetic",
    "itrf": "geocentric",
    "ecef": "geocentric",
    "xyz": "geocentric",
    "enu": "local",
    "local": "local",
}


def recognises(text: str) -> bool:
    return bool(re.search(r"\bantlocations[\"']?\s*:", text, re.IGNORECASE))


def read(text: str, path: Path) -> Listing:
    document = parse_yaml(text, path)
    keys = {str(key).lower(): value for key, value in document.items()} if isinstance(document, dict) else {}
    locations = keys.get("antlocations")
    if not isinstance(locations, list):
        raise InputError(f"{path}, key antlocations: give a list of positions, at the file's top level.")
    system = str(keys.get("coord_sys", "geodetic")).strip().lower()
    if system not in _FRAMES:
        raise InputError(f"{path}, key coord_sys: {system!r} is not known. Use geodetic, itrf or enu.")

    def where(antenna: int) -> str:
        return f"{path}, key antlocations, entry {antenna + 1}"

    coordinates = np.array([_position(entry, where(n)) for n, entry in enumerate(locations)]).reshape(-1, 3)
    names = keys.get("antnames") or []
    if not isinstance(names, list) or len(names) not in (0, len(locations)):
        raise InputError(f"{path}, key antnames: give one name for each of the {len(locations)} positions.")
    frame = _FRAMES[system]
    centre = keys.get("centre", keys.get("center"))
    needs_site = frame != "geodetic" and centre is not None and not on_earth(coordinates).any()
    return Listing(
        path,
        coordinates,
        frame,
        where,
        [str(name) for name in names],
        _numbers(keys.get("size") or [], f"{path}, key size"),
        _site(centre, f"{path}, key centre") if needs_site else None,
        str(keys.get("name") or ""),
    )


def _numbers(value: Any, where: str) -> list[float]:
    try:
        return [parse_number(str(item)) for item in (value if isinstance(value, list) else [value])]
    except ValueError as error:
        raise InputError(f"{where}: {error}.") from None


def _position(value: Any, where: str) -> list[float]:
    numbers = _numbers(value, where)
    if len(numbers) not in (2, 3):
        raise InputError(f"{where}: a position has three numbers, not {len(numbers)}. Use decimal points.")
    return [*numbers, 0.0][:3]


def _site(value: Any, where: str) -> Site:
    centre = _position(value, where)
    return (
        Site.from_itrf(np.array(centre)) if on_earth(np.array(centre)) else site_from_degrees(centre, where)
    )
