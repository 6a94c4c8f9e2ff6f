"""WSClean's model images, as point sources with a flux in each image's band."""

import glob
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from antighost._types import Real
from antighost.errors import InputError, InputWarning

_NAME = re.compile(r"(.*?)(-MFS|-\d{4})?((?:-I)?-model(?:-pb)?\.fits)")


@dataclass(frozen=True, eq=False)
class ModelImages:
    """The pixels that hold flux. `flux_jy` has shape (pixel, image), and `frequencies_hz` (image,)."""

    ra_rad: Real
    dec_rad: Real
    flux_jy: Real
    frequencies_hz: Real

    def flux_at(self, frequencies_hz: Real) -> Real:
        """From the image nearest in frequency, as WSClean predicts."""
        return self.flux_jy[:, np.abs(frequencies_hz[:, None] - self.frequencies_hz).argmin(axis=1)]


def _is_image(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            header = file.read(2880)
    except OSError:
        return False
    return header.startswith(b"SIMPLE  =") and re.search(rb"NAXIS   = +[2-9] ", header) is not None


def _bands(folder: Path, prefix: str, ending: str) -> list[Path]:
    """WSClean numbers them from 0000, which tells them from runs whose names end in a year."""
    bands = sorted(folder.glob(glob.escape(prefix) + "-" + "[0-9]" * 4 + ending))
    return bands if bands and bands[0].name == f"{prefix}-0000{ending}" else []


def model_image_files(path: Path) -> list[Path]:
    """The images that one of them, or their `-name`, stands for. None if the path is anything else."""
    if path.exists():
        match = _NAME.fullmatch(path.name)
        if not _is_image(path):
            return []
        return (_bands(path.parent, match[1], match[3]) if match and match[2] else []) or [path]
    runs = []
    for ending in ("-model.fits", "-I-model.fits"):
        single, whole_band = (path.parent / f"{path.name}{part}{ending}" for part in ("", "-MFS"))
        in_bands = _bands(path.parent, path.name, ending) or [whole_band] * whole_band.exists()
        runs += [files for files in ([single] * single.exists(), in_bands) if files]
    if len(runs) > 1:
        raise InputError(
            f"{path}: fits the images of several runs, {runs[0][0].name} and {runs[1][0].name}. Name the "
            "file that the set was calibrated against."
        )
    return runs[0] if runs else []


def _read(path: Path) -> tuple[Real, Real, Any]:
    """The Stokes I planes (frequency, row, column), their frequencies, and the celestial coordinates."""
    from astropy.io import fits
    from astropy.wcs import WCS

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # astropy remarks on each card that it repairs
            values, header = fits.getdata(path, header=True, memmap=False)
            wcs = WCS(header)
    except (OSError, ValueError, TypeError, IndexError) as error:
        raise InputError(f"{path}: is not a readable FITS image ({error}). Copy it again.") from None
    # WSClean 3.1 gives its model of the whole band the unit of a restored image.
    if "BEAM" in str(header.get("BUNIT", "")).upper() and not re.search(r"-MFS(-I)?-model\.fits$", path.name):
        raise InputError(f"{path}: is in Jy per beam, so it is no model. Name WSClean's -model.fits image.")
    if (wcs.wcs.lng, wcs.wcs.lat) != (0, 1) or wcs.wcs.lngtyp != "RA":
        raise InputError(f"{path}: its first two axes are not right ascension and declination.")
    planes, frequencies = values.reshape(-1, *values.shape[-2:])[:1], np.zeros(1)
    if wcs.wcs.spec >= 0:
        by_frequency = np.moveaxis(values, values.ndim - 1 - wcs.wcs.spec, 0)
        planes = by_frequency.reshape(len(by_frequency), -1, *values.shape[-2:])[:, 0]
        frequencies = wcs.spectral.wcs_pix2world(np.arange(len(planes)), 0)[0]
    return np.nan_to_num(planes), frequencies, wcs.celestial


def read_model_images(files: list[Path]) -> ModelImages:
    if files[0].name.endswith("-pb.fits"):
        message = (
            f"{files[0]}: is corrected for the primary beam, but apparent fluxes are needed. Name "
            "-model.fits."
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    lit, frequencies, shapes = [], [], set()
    for path in files:
        planes, own_frequencies, wcs = _read(path)
        lit += [(np.flatnonzero(plane), plane[plane != 0]) for plane in planes]
        frequencies += list(own_frequencies)
        shapes.add(planes.shape[1:])
    if len(shapes) > 1:
        raise InputError(f"{files[0]}: the images of its bands differ in size. Keep those of one run.")
    known = [frequency for frequency in frequencies if frequency]
    if len(set(known)) < len(known):
        raise InputError(f"{files[0]}: two of its bands have the same frequency. Keep the images of one run.")
    pixels = np.unique(np.concatenate([places for places, _ in lit]))
    flux_jy = np.zeros((len(pixels), len(lit)))
    for image, (places, values) in enumerate(lit):
        flux_jy[np.searchsorted(pixels, places), image] = values
    rows, columns = np.divmod(pixels, shapes.pop()[1])
    ra, dec = np.radians(wcs.wcs_pix2world(columns, rows, 0))
    on_sky = np.isfinite(ra)
    return ModelImages(ra[on_sky], dec[on_sky], flux_jy[on_sky], np.array(frequencies))
