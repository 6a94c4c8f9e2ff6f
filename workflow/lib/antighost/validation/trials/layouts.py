"""The trials' arrays, as geocentric positions in metres with shape (antenna, 3)."""

import warnings

import erfa
import numpy as np
from lofarantpos.db import LofarAntennaDatabase

from antighost._types import Real


def _on_the_ground(offsets_m: np.ndarray, longitude_deg: float, latitude_deg: float) -> Real:
    """`offsets_m` are east + i north, in the plane that touches the Earth at the site."""
    longitude, latitude = np.radians([longitude_deg, latitude_deg])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    north = np.cross(erfa.s2c(longitude, latitude), east)
    site = erfa.gd2gc(erfa.WGS84, longitude, latitude, 1000.0)
    return site + np.outer(offsets_m.real, east) + np.outer(offsets_m.imag, north)


def three_arms(arm_m: float) -> Real:
    """27 dishes in a Y, spaced by a power law as the VLA's are."""
    along = arm_m * (np.arange(1, 10) / 9) ** 1.716
    bearings = np.radians([-5, 115, 236])
    return _on_the_ground(np.outer(1j * np.exp(-1j * bearings), along).ravel(), -107.6, 34.1)


def sunflower(count: int, inner_m: float, outer_m: float) -> Real:
    """Dishes that thin out from a core, with no two baselines alike."""
    golden_angle = np.pi * (3 - np.sqrt(5))
    offsets = np.linspace(inner_m**0.5, outer_m**0.5, count) ** 2 * np.exp(
        1j * golden_angle * np.arange(count)
    )
    return _on_the_ground(offsets, 21.4, -30.7)


def east_west() -> Real:
    """Ten evenly spaced dishes and two pairs on a line, like the WSRT at half its size."""
    east = np.r_[72.0 * np.arange(10), 684, 720, 1332, 1368]
    return _on_the_ground(east - east.mean() + 0j, 6.6, 52.9)


def lofar() -> Real:
    """The low-band fields of LOFAR's core, and the four nearest remote stations."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResourceWarning)  # lofarantpos leaves its files to the collector
        centres = LofarAntennaDatabase().phase_centres
    stations = ("CS", "RS106", "RS205", "RS305", "RS503")
    return np.array(
        [centres[name] for name in sorted(centres) if name.startswith(stations) and "LBA" in name]
    )
