"""FITS images in the SIN projection."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from antighost._types import Real
from antighost.formats.atomic import staged_path
from antighost.instrument.coordinates import Field
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.restoring import Image, RestoringBeam


def write_map(
    path: str | Path,
    values: Real,
    grid: Grid,
    field: Field,
    *,
    unit: str,
    frequency_hz: float,
    restoring_beam: RestoringBeam | None = None,
    more_cards: Mapping[str, Any] | None = None,
) -> None:
    """Write (row, column) values, or a stack of such planes, in single precision."""
    from astropy.io import fits

    cards: dict[str, Any] = {"BUNIT": unit}
    for axis, kind, sign, centre in ((1, "RA---SIN", -1, field.ra_rad), (2, "DEC--SIN", 1, field.dec_rad)):
        cards |= {
            f"CTYPE{axis}": kind,
            f"CUNIT{axis}": "deg",
            f"CRPIX{axis}": grid.size / 2 + 1,
            f"CRVAL{axis}": np.degrees(centre),
            f"CDELT{axis}": sign * np.degrees(grid.pixel_rad),
        }
    # At the north pole the standard's default is LONPOLE = 0, which would turn the sky half way round.
    cards |= {
        "LONPOLE": 180.0,
        "RADESYS": "FK5",
        "EQUINOX": 2000.0,
        "RESTFRQ": frequency_hz,
        "ORIGIN": "antighost",
    }
    if restoring_beam is not None:
        shape = restoring_beam.major_rad, restoring_beam.minor_rad, restoring_beam.position_angle_rad
        cards |= dict(zip(("BMAJ", "BMIN", "BPA"), np.degrees(shape), strict=True))
    with staged_path(path) as scratch:
        fits.writeto(scratch, np.asarray(values, np.float32), fits.Header(cards | dict(more_cards or {})))


def write_image(path: str | Path, image: Image, field: Field, frequency_hz: float) -> None:
    beam = image.restoring_beam
    write_map(
        path, image.values, image.grid, field, unit="Jy/beam", frequency_hz=frequency_hz, restoring_beam=beam
    )


def read_map(path: str | Path) -> tuple[Real, Grid]:
    """The values and grid of a file from `write_map`."""
    from astropy.io import fits

    values, header = fits.getdata(path, header=True, memmap=False)
    return values.astype(np.float32, copy=False), Grid(header["NAXIS1"], np.radians(header["CDELT2"]))


def read_cards(path: str | Path) -> tuple[Field, Mapping[str, Any]]:
    """The field centre and the header of a file from `write_map`."""
    from astropy.io import fits

    header = fits.getheader(path)
    return Field(np.radians(header["CRVAL1"]), np.radians(header["CRVAL2"])), header


def copy_with_values(source: str | Path, target: str | Path, values: Real) -> None:
    """Write other values under the header of a file from `write_map`."""
    from astropy.io import fits

    with staged_path(target) as scratch:
        fits.writeto(scratch, values.astype(np.float32), fits.getheader(source))
