"""Users' FITS pictures of a primary beam."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from antighost.errors import InputError
from antighost.instrument.beam import ImageBeam

MAX_BEAM_PIXELS = 16_384**2


def read_beam(path: Path, frequency_hz: float) -> ImageBeam:
    """A power beam whose reference pixel is the pointing centre, with north up.

    Of further axes it takes the nearest frequency, and otherwise the first plane.
    """
    from astropy.io import fits
    from astropy.wcs import WCS

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # astropy remarks on every old-fashioned card
            with path.open("rb") as file, fits.open(file) as units:
                unit = next((unit for unit in units if unit.is_image and len(unit.shape) >= 2), None)
                if unit is None or not _is_placed(unit.header) or np.prod(unit.shape[-2:]) > MAX_BEAM_PIXELS:
                    raise ValueError("it needs an image of at most 16384² pixels, with CRPIX and CDELT cards")
                wcs = WCS(unit.header, naxis=2)
                degrees_per_pixel = wcs.pixel_scale_matrix
                # Astropy turns only celestial axes into degrees.
                degrees_per_pixel *= [[_in_units(str(cunit), "deg")] for cunit in wcs.wcs.cunit]
                values = np.array(unit.data[_plane(unit.header, frequency_hz)], float)
                pixel_per_lm = np.linalg.inv(np.radians(degrees_per_pixel))[::-1]
    except (OSError, ValueError, TypeError) as error:
        reason = getattr(error, "strerror", None) or str(error).split(". ")[0]
        raise InputError(f"{path}: cannot be read as a FITS beam ({reason}). Check beam.path.") from None
    if wcs.wcs.ctype[0].startswith("DEC"):
        pixel_per_lm = pixel_per_lm[:, ::-1]
    values[np.isinf(values)] = np.nan
    finite = values[np.isfinite(values)]
    if not finite.size or not 0 < finite.max() <= 1.5:
        raise InputError(f"{path}: a power beam peaks near 1, and this image does not. Normalise it.")
    return ImageBeam(values, np.column_stack([pixel_per_lm, wcs.wcs.crpix[::-1] - 1]))


def _is_placed(header: Any) -> bool:
    scales = ("CDELT{0}", "CD{0}_1", "CD{0}_2")
    return all(f"CRPIX{i}" in header and any(key.format(i) in header for key in scales) for i in (1, 2))


def _in_units(name: str, default: str) -> float:
    """The size of a CUNIT card's unit in the default one."""
    from astropy.units import Unit

    return 1.0 if name.strip().lower() in ("", default.lower()) else float(Unit(name).to(default))


def _plane(header: Any, frequency_hz: float) -> tuple[int, ...]:
    """The index along every axis but the first two, slowest first."""
    index = []
    for axis in range(header["NAXIS"], 2, -1):
        pixel = 0.0
        if header.get(f"CTYPE{axis}", "").startswith("FREQ") and header.get(f"CDELT{axis}"):
            frequency = frequency_hz / _in_units(header.get(f"CUNIT{axis}", ""), "Hz")
            offset = (frequency - header.get(f"CRVAL{axis}", 0.0)) / header[f"CDELT{axis}"]
            pixel = offset + header.get(f"CRPIX{axis}", 1.0) - 1
        index.append(int(np.clip(round(pixel), 0, header[f"NAXIS{axis}"] - 1)))
    return tuple(index)
