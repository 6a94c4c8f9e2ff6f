"""WSClean: dirty and cleaned images of a Measurement Set."""

import re
import shutil
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits

from antighost._types import Real
from antighost.measurement.imaging.clean import Cleaned, Cleaning
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.photometry import robust_rms
from antighost.measurement.imaging.restoring import Image, RestoringBeam
from antighost.simulation.visibilities import Sources
from antighost.validation.peers.programs import PeerError, run_program, scratch_folder
from antighost.validation.peers.sets import COPY, existing_set


@dataclass(frozen=True, eq=False)
class Imaged:
    """WSClean's result in our own form, its dirty image and FITS header, and the wall time of its process."""

    cleaned: Cleaned
    dirty: Real
    header: fits.Header
    wall_seconds: float

    @property
    def image(self) -> Image:
        """The restored image."""
        return self.cleaned.image


def executable() -> str:
    path = shutil.which("wsclean")
    if path is None:
        raise PeerError(
            "wsclean is not on the PATH. Install Debian's packages wsclean and casacore-data "
            "(apt-get install wsclean casacore-data), or take wsclean out of peers.packages."
        )
    return str(Path(path).absolute())


def version() -> str:
    found = re.search(r"version (\S+)", run_program("WSClean", [executable(), "--version"], Path.cwd()))
    return found[1] if found else "unknown"


def arguments(
    grid: Grid, cleaning: Cleaning, column: str, max_baseline_m: float | None, w_layers: int | None
) -> list[str]:
    options = {
        "-j": 1,
        "-data-column": column,
        "-weight": "natural",
        "-scale": f"{np.degrees(grid.pixel_rad):.15g}deg",
        "-maxuvw-m": max_baseline_m,
        "-nwlayers": w_layers,
        "-gain": cleaning.gain,
        "-mgain": cleaning.major_gain,
        "-auto-threshold": cleaning.threshold_sigma,
        "-niter": cleaning.max_iterations,
        "-nmiter": cleaning.max_major_cycles,
    }
    given = [str(word) for option in options.items() if option[1] is not None for word in option]
    return [*given, "-size", str(grid.size), str(grid.size), "-no-update-model-required"]


def read_images(prefix: Path, grid: Grid, cleaning: Cleaning, wall_seconds: float) -> Imaged:
    """The files that WSClean wrote under `-name prefix`."""
    header = fits.getheader(f"{prefix}-image.fits")
    restored, dirty, model, residual, psf = (
        fits.getdata(f"{prefix}-{kind}.fits", memmap=False)[0, 0].astype(np.float32)
        for kind in ("image", "dirty", "model", "residual", "psf")
    )
    beam = RestoringBeam(*np.radians([header["BMAJ"], header["BMIN"], header["BPA"]]))
    iterations, cycles = int(header["WSCMINOR"]), int(header["WSCMAJOR"])
    cleaned = Cleaned(
        image=Image(restored, grid, beam),
        components=Sources.points(grid.direction_of(np.argwhere(model).astype(float)), model[model != 0]),
        psf=np.pad(psf, grid.size // 2),  # ours has twice the image's size
        rms_jy=robust_rms(residual),
        iterations=iterations,
        major_cycles=cycles,
        converged=iterations < cleaning.max_iterations and cycles < cleaning.max_major_cycles,
    )
    return Imaged(cleaned, dirty, header, wall_seconds)


def image(
    measurement_set: str | Path,
    grid: Grid,
    cleaning: Cleaning,
    *,
    column: str = "CORRECTED_DATA",
    max_baseline_m: float | None = None,
    w_layers: int | None = 1,
) -> Imaged:
    """Image and clean on one thread. With `w_layers` None, WSClean takes as many as the w-term needs.

    WSClean's cut is on the length of (u, v, w), which is our projected length only without a w-term.
    """
    command = [executable(), *arguments(grid, cleaning, column, max_baseline_m, w_layers), "-name", "out"]
    with scratch_folder() as folder:
        copy = shutil.copytree(existing_set(measurement_set), folder / COPY)  # WSClean writes MODEL_DATA
        started = time.perf_counter()
        run_program("WSClean", [*command, copy.name], folder)
        return read_images(folder / "out", grid, cleaning, time.perf_counter() - started)


def dirty_as_told(folder: Path, grid: Grid, imaging: Mapping[str, Any]) -> Real:
    """The dirty image of DATA in `COPY` in `folder`, with the options for a scenario's `imaging` keys."""
    flags = {
        "weighting": ["-weight"],
        "robust": [],
        "time_steps": ["-interval"],
        "max_uvw_m": ["-maxuvw-m"],
        "min_baseline_lambda": ["-minuv-l"],
    }
    options = [word for key, value in imaging.items() for word in (*flags[key], *np.ravel(value))]
    pixels = ["-size", grid.size, grid.size, "-scale", f"{np.degrees(grid.pixel_rad):.15g}deg"]
    words = ["-j", 1, "-data-column", "DATA", *pixels, *options, "-name", "out", COPY]
    run_program("WSClean", [executable(), *map(str, words)], folder)
    return fits.getdata(folder / "out-dirty.fits", memmap=False)[0, 0].astype(np.float32)
