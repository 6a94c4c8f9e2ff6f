"""CASA's antenna configuration files, in XYZ, LOC or UTM coordinates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from antighost._types import Real
from antighost.errors import InputError
from antighost.formats.layouts import tabular
from antighost.formats.layouts.placement import Frame, Listing, on_earth, site_from_degrees
from antighost.formats.numerals import plain_minus
from antighost.instrument.array import Site

_SETTING = re.compile(r"\s*#+\s*([a-z][a-z (),]{0,40})=(.*)", re.IGNORECASE)
_ZONE = re.compile(r"0?[1-9]|[1-5][0-9]|60")
_FRAMES: dict[str, Frame] = {
    "xyz": "geocentric",
    "itrf": "geocentric",
    "ecef": "geocentric",
    "loc": "local",
    "local": "local",
    "enu": "local",
    "utm": "geodetic",
}
# Longitude and latitude in degrees and height in metres, of the arrays whose files are in LOC coordinates.
_OBSERVATORIES = {
    "aca": (-67.754929, -23.022886, 5056.8),
    "alma": (-67.754929, -23.022886, 5056.8),
    "meerkat": (21.443889, -30.711056, 1086.6),
}
_DATUMS = {"wgs84": "WGS84", "wgs72": "WGS72", "nad83": "GRS80", "nad27": "clrk66", "sam56": "intl"}
# Mean shifts of the older datums' centres from that of WGS84, in metres.
_SHIFTS = {"nad27": "-8,160,176", "sam56": "-288,175,-376"}


def recognises(lines: Sequence[str]) -> bool:
    return bool({"coordsys", "observatory", "cofa"} & _settings(lines).keys())


def read(lines: Sequence[str], path: Path) -> Listing:
    settings = _settings(lines)
    system = _first_word(settings.get("coordsys", ""))
    if system and system not in _FRAMES:
        raise InputError(f"{path}: coordsys={settings['coordsys']} is not known. Use XYZ, LOC or UTM.")
    if not system:
        return replace(tabular.read(lines, path), site=_site(settings, path))
    listing = tabular.listing(tabular.headless(lines, path, "geocentric"), "unstated")
    listing = replace(listing, frame=_FRAMES[system])
    if system != "utm":
        return replace(listing, site=_site(settings, path))
    # A northing can be as long as the Earth's radius, but then the third number is only a height.
    if on_earth(listing.coordinates).all() and np.abs(listing.coordinates[:, 2]).max() > 2e4:
        return listing
    return replace(listing, coordinates=_utm_to_geodetic(listing, settings))


def _settings(lines: Sequence[str]) -> dict[str, str]:
    found = (_SETTING.match(line) for line in lines)
    return {re.sub(r"\W", "", match[1].lower()): match[2].strip() for match in found if match}


def _first_word(value: str) -> str:
    return next(iter(re.findall(r"\w+", value.lower())), "")


def _site(settings: dict[str, str], path: Path) -> Site | None:
    for key in ("cofa", "observatorylonglat"):
        if key in settings:
            text = plain_minus(f"{settings[key]} {settings.get('observatoryelevation', '')}")
            values = [float(number) for number in re.findall(r"[-+]?\d+(?:\.\d*)?", text)]
            return site_from_degrees(values, f"{path}, header {settings[key]!r}")
    known = _OBSERVATORIES.get(settings.get("observatory", "").lower())
    return site_from_degrees(known, str(path)) if known else None


def _utm_to_geodetic(listing: Listing, settings: dict[str, str]) -> Real:
    from pyproj import Transformer

    datum = re.sub(r"\W", "", settings.get("datum", "").lower())
    zone, hemisphere = _first_word(settings.get("zone", "")), _first_word(settings.get("hemisphere", ""))[:1]
    if datum not in _DATUMS or not _ZONE.fullmatch(zone) or hemisphere not in ("n", "s"):
        raise InputError(
            f"{listing.source}: UTM coordinates need the header lines '# zone=' (1 to 60), '# hemisphere=' "
            f"(N or S) and '# datum=' ({', '.join(_DATUMS).upper()}). Add or correct them."
        )
    easting, northing, height = listing.coordinates.T
    outside = (easting < 1e5) | (easting > 9e5) | (northing < 0) | (northing > 1e7)
    if outside.any():
        raise InputError(
            f"{listing.where(int(outside.argmax()))}: not a UTM easting and northing. Correct it, or the "
            "coordsys header."
        )
    # An explicit shift needs no grid file, so the result is the same on every machine, and offline.
    utm = f"+proj=utm +zone={int(zone)} +ellps={_DATUMS[datum]} +towgs84={_SHIFTS.get(datum, '0,0,0')}"
    transformer = Transformer.from_crs(utm + " +south" * (hemisphere == "s"), "EPSG:4326", always_xy=True)
    return np.column_stack([*transformer.transform(easting, northing), height])
