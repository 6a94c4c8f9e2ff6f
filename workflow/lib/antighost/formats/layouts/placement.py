"""From the coordinates that a file lists to checked geocentric positions."""

import statistics
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import erfa
import numpy as np
from numpy.typing import ArrayLike

from antighost._types import Mask, Real
from antighost.errors import InputError, InputWarning
from antighost.instrument.array import Array, Site
from antighost.instrument.coordinates import tangent_frame

Frame = Literal["geocentric", "local", "geodetic", "unstated"]

_WGS84 = 1
_EARTH_RADII_M = (6.33e6, 6.40e6)
_LARGEST_OFFSET_M = 3e6
_SAME_SITE_M = 100e3


@dataclass(frozen=True)
class Listing:
    """A layout as its file gives it.

    `coordinates` has shape (antenna, 3): metres, or for a geodetic frame longitude and latitude in degrees
    and height in metres. `frame` and `site` are what the file claims. `where` names an antenna's line.
    """

    source: str | Path
    coordinates: Real
    frame: Frame
    where: Callable[[int], str]
    antenna_names: Sequence[str] = ()
    diameters_m: Sequence[float] = ()
    site: Site | None = None
    name: str = ""


def on_earth(positions_m: Real) -> Mask:
    """Which of (antenna, 3) vectors are geocentric positions near the ground."""
    radii = np.hypot.reduce(positions_m, axis=-1)
    return (radii > _EARTH_RADII_M[0]) & (radii < _EARTH_RADII_M[1])


def site_from_degrees(values: Sequence[float], where: str) -> Site:
    """A site from a longitude, a latitude and perhaps a height."""
    longitude, latitude, height = [*values, 0.0][:3] if len(values) in (2, 3) else [np.nan] * 3
    if not (abs(longitude) <= 360 and abs(latitude) <= 90 and abs(height) < 2e4):
        raise InputError(
            f"{where}: not a site. Give longitude and latitude in degrees, then height in metres."
        )
    return Site(float(np.radians(longitude)), float(np.radians(latitude)), float(height))


def place(listing: Listing, site: Site | None = None) -> Array:
    """The listed array, named after its source. `site` is the user's, and outranks the file's."""
    count = len(listing.coordinates)
    if count < 3:
        raise InputError(f"{listing.source}: calibration needs at least three antennas, and found {count}.")
    _refuse(listing, ~np.isfinite(listing.coordinates).all(axis=1), "the position is not finite. Correct it")
    names = tuple(name or f"ant{n}" for n, name in enumerate(listing.antenna_names or [""] * count, 1))
    diameters = [float(diameter) for diameter in listing.diameters_m if 0 < diameter < np.inf]
    diameter = statistics.median_low(diameters) if diameters else None
    array = Array(str(listing.source), names, _geocentric(listing, site), diameter)
    _check_distinct(listing, array)
    return array


def _geocentric(listing: Listing, site: Site | None) -> Real:
    coordinates = listing.coordinates
    grounded = on_earth(coordinates)
    if grounded.mean() >= 0.5:
        _refuse(listing, ~grounded, "this position is not on the Earth's surface, as others are. Correct it")
        if listing.frame in ("local", "geodetic"):
            _warn(listing, f"the header says {listing.frame}, but the numbers are geocentric; read as such")
        positions = coordinates
    elif listing.frame == "geodetic":
        bad = (np.abs(coordinates) > [360, 90, 2e4]).any(axis=1)
        _refuse(
            listing, bad, "not a longitude and latitude in degrees and a height in metres. Check the order"
        )
        positions = erfa.gd2gc(_WGS84, *np.radians(coordinates[:, :2]).T, coordinates[:, 2])
    else:
        return _from_offsets(listing, site or listing.site)
    if site and np.hypot.reduce(positions - site.to_itrf(), axis=1).min() > _SAME_SITE_M:
        _warn(listing, "the positions are absolute and far from the site that was given, which is ignored")
    return positions


def _from_offsets(listing: Listing, site: Site | None) -> Real:
    offsets = listing.coordinates
    too_far = (np.abs(offsets) > _LARGEST_OFFSET_M).any(axis=1)
    _refuse(listing, too_far, "neither a geocentric position nor a local offset in metres. Check the columns")
    if np.abs(offsets).max(axis=1).min() > _SAME_SITE_M:
        raise InputError(
            f"{listing.source}: no antenna is within {_SAME_SITE_M / 1e3:.0f} km of the origin. For UTM "
            "coordinates, use a CASA .cfg file with '# coordsys=UTM'."
        )
    if listing.frame != "local":
        _refuse_other_units(listing)
    if site is None:
        raise InputError(
            f"{listing.source}: the positions are offsets from a site that the file does not give. Add "
            "--site LON,LAT,HEIGHT (degrees east, degrees north, metres), or `site:` in a scenario."
        )
    if listing.frame == "local":
        return site.to_itrf(offsets)
    # Arrays lie on the ground, so the right axes are those in which the heights vary least.
    zenith = tangent_frame(site.longitude_rad, site.latitude_rad)[2]
    if np.ptp(offsets @ zenith) < 0.2 * np.ptp(offsets[:, 2]):
        _warn(listing, "the numbers are offsets, level only along geocentric axes; read as such")
        return site.to_itrf() + offsets
    if listing.frame == "geocentric":
        _warn(listing, "the header says X, Y, Z, but the numbers are offsets; read as east, north and up")
    return site.to_itrf(offsets)


def _refuse_other_units(listing: Listing) -> None:
    coordinates = listing.coordinates
    if on_earth(coordinates * 1e3).all():
        raise InputError(f"{listing.source}: the positions look like geocentric kilometres. Give metres.")
    horizontal = coordinates[:, :2]
    if np.abs(horizontal).max() <= 360 and np.ptp(horizontal, axis=0).max() < 0.1 * np.abs(horizontal).max():
        raise InputError(
            f"{listing.source}: the numbers could be degrees or metres. Name the columns in a header: "
            "longitude, latitude, height or east, north, up."
        )


def _check_distinct(listing: Listing, array: Array) -> None:
    _, firsts, groups = np.unique(array.positions_m.round(3), axis=0, return_index=True, return_inverse=True)
    if len(firsts) < 3:
        raise InputError(f"{listing.source}: fewer than three distinct positions. Check the columns.")
    twins = firsts[groups.ravel()]
    repeats = np.flatnonzero(twins != np.arange(array.n_antennas))
    if repeats.size:
        repeat, names = int(repeats[0]), array.antenna_names
        warnings.warn(
            f"{listing.where(repeat)}: antenna {names[repeat]!r} stands where {names[twins[repeat]]!r} "
            "does. Remove one unless that is meant.",
            InputWarning,
            stacklevel=2,
        )


def _refuse(listing: Listing, bad: ArrayLike, problem: str) -> None:
    if np.any(bad):
        raise InputError(f"{listing.where(int(np.argmax(bad)))}: {problem}.")


def _warn(listing: Listing, message: str) -> None:
    warnings.warn(f"{listing.source}: {message}.", InputWarning, stacklevel=2)
