"""The sources in WSClean's image of our Measurement Set, beside where and how bright we say they are."""

from dataclasses import replace

import numpy as np
import pandas as pd
from astropy.io import fits
from astropy.wcs import WCS

from antighost._types import Real
from antighost.formats.ms_writer import write_measurement_set
from antighost.measurement.fluxes import dirty_flux
from antighost.measurement.imaging.clean import Cleaning
from antighost.measurement.imaging.photometry import find_sources, flux_at
from antighost.validation.peers import wsclean
from antighost.validation.peers.programs import scratch_folder
from antighost.validation.peers.scenes import Scene
from antighost.validation.peers.verdicts import status, within


def image_scene(scene: Scene, cleaning: Cleaning) -> wsclean.Imaged:
    with scratch_folder() as folder:
        path = folder / "scene.ms"
        write_measurement_set(path, scene.observation, {"DATA": scene.values})
        w_layers = None if scene.observation.w_term else 1
        return wsclean.image(path, scene.grid, cleaning, column="DATA", w_layers=w_layers)


def pixels_by_header(header: fits.Header, ra_rad: Real, dec_rad: Real) -> Real:
    """Fractional (row, column) of sky positions, by the image's own world coordinates."""
    keys = [f"{key}{axis}" for key in ("CTYPE", "CUNIT", "CRPIX", "CRVAL", "CDELT") for axis in (1, 2)]
    # WSClean writes no LONPOLE and means 180°, which is the standard's default except at the north pole.
    cards = {key: header[key] for key in keys} | {"LONPOLE": header.get("LONPOLE", 180.0)}
    columns, rows = WCS(cards).world_to_pixel_values(np.degrees(ra_rad), np.degrees(dec_rad))
    return np.column_stack([rows, columns])


def compare_image(
    scene: Scene, imaged: wsclean.Imaged, *, limit_pixels: float, limit_percent: float
) -> pd.DataFrame:
    """A row for each point, looked for at its right ascension and declination.

    The offset is to the nearest peak with at least half its flux. Both differences are in % of that flux:
    `Cleaned.photometry` less the flux, and the dirty image less our direct sum. `restored_jy`, the image's
    bare value, depends on how well a Gaussian fits the point spread function, and is not judged.
    """
    restored, grid, flux_jy = imaged.image, imaged.image.grid, scene.points.mean_apparent_jy
    pixels = pixels_by_header(imaged.header, *scene.observation.field.radec(scene.points.directions))
    peaks = find_sources(restored, flux_jy.min() / 2)
    distances = np.linalg.norm(pixels[:, None] - grid.pixel_of(peaks.directions), axis=-1)
    offsets = distances.min(axis=1, where=peaks.flux_jy >= flux_jy[:, None] / 2, initial=np.inf)

    directions = grid.direction_of(pixels)
    measured_jy = imaged.cleaned.photometry(directions)
    dirty_jy = flux_at(replace(restored, values=imaged.dirty), directions)
    summed_jy = dirty_flux(scene.observation, scene.values, scene.points.directions)
    differences = 100 * np.array([measured_jy - flux_jy, dirty_jy - summed_jy]) / flux_jy
    return pd.DataFrame(
        {
            "image": scene.name,
            "source": scene.names,
            "offset_pixels": offsets,
            "ours_jy": flux_jy,
            "package_jy": measured_jy,
            "restored_jy": flux_at(restored, directions),
            "difference_percent": differences[0],
            "dirty_difference_percent": differences[1],
            "limit_pixels": limit_pixels,
            "limit_percent": limit_percent,
            "status": status(within(offsets, limit_pixels) & within(differences, limit_percent).all(axis=0)),
        }
    )


def compare_imager(
    scenes: list[Scene], cleaning: Cleaning, *, limit_pixels: float, limit_percent: float
) -> pd.DataFrame:
    """Image each scene with WSClean, and `compare_image`."""
    limits = {"limit_pixels": limit_pixels, "limit_percent": limit_percent}
    rows = pd.concat(compare_image(scene, image_scene(scene, cleaning), **limits) for scene in scenes)
    return rows.assign(package="wsclean", version=wsclean.version())[["package", "version", *rows.columns]]
