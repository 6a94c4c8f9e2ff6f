"""What is really at a place in the image, from the true sky and the control image."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from astropy.io import fits
from astropy.wcs import WCS, FITSFixedWarning
from scipy.ndimage import map_coordinates
from scipy.stats import median_abs_deviation

from antighost._types import Complex, Real
from antighost.validation.trials import files
from antighost.validation.trials.skies import FIELD, MODEL, TRANSIENT

UNDER_GHOST, ANTI_GHOST, OTHER_GHOST, ARTEFACT = (
    "source under a ghost",
    "anti-ghost",
    "other ghost",
    "artefact",
)
SOURCES = (TRANSIENT, FIELD, MODEL, UNDER_GHOST)
GHOSTS = (ANTI_GHOST, OTHER_GHOST)
CLASSES = (*SOURCES, *GHOSTS, ARTEFACT)

_GHOST_SIGMAS = 2.5  # half of PyBDSF's threshold: less is a difference in the noise
_SOURCE_SIGMAS = 3.0  # a fainter source under a ghost is no part of its detection
_BLEND = 0.25  # a source over half a beam away is part of a detection if it supplies this share
_MIRROR_BEAMS = 3.0  # the w-term moves an anti-ghost from the mirror point


@dataclass(frozen=True, eq=False)
class Truth:
    """Places are pixel positions, x + i y. `beam` is the restoring beam's mean width, in pixels."""

    sky: pd.DataFrame
    image: Real
    control: Real
    dirty_excess: Real
    wcs: WCS
    beam: float

    @classmethod
    def read(cls, folder: Path) -> Self:
        header = fits.getheader(folder / files.IMAGE)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FITSFixedWarning)
            wcs = WCS(header).celestial
        names = files.IMAGE, files.CONTROL, files.DIRTY_EXCESS
        image, control, dirty_excess = (fits.getdata(folder / name).squeeze().astype(float) for name in names)
        beam = np.sqrt(header["BMAJ"] * header["BMIN"]) / header["CDELT2"]
        return cls(pd.read_csv(folder / files.SKY), image, control, dirty_excess, wcs, beam)

    def places(self, table: pd.DataFrame) -> Complex:
        x, y = self.wcs.world_to_pixel_values(table.ra_deg.to_numpy(float), table.dec_deg.to_numpy(float))
        return x + 1j * y

    @cached_property
    def noise_jy(self) -> float:
        return float(median_abs_deviation(self.control, axis=None, scale="normal"))

    @cached_property
    def sources(self) -> pd.DataFrame:
        return self.sky.assign(place=self.places(self.sky))

    @property
    def transient(self) -> pd.Series:
        return self.sources[self.sources.role == TRANSIENT].iloc[0]

    def covers(self, places: Any) -> Any:
        """Whether the image holds a place, and a beam around it."""
        middle = (len(self.image) - 1) / 2
        return np.maximum(abs(np.real(places) - middle), abs(np.imag(places) - middle)) <= middle - self.beam

    def excess_jy(self, places: Any) -> Real:
        """What the incomplete model has added to the image."""
        return _read(self.image - self.control, places)

    def dirty_excess_jy(self, place: complex) -> float:
        return float(_read(self.dirty_excess, place)[0])

    def extreme_near(self, place: complex, sign: float) -> tuple[float, float]:
        """The greatest excess of this sign within a beam, and how many beams away it is."""
        steps = np.linspace(-1, 1, 41)
        offsets = np.add.outer(steps, 1j * steps).ravel()
        offsets = offsets[abs(offsets) <= 1]
        values = self.excess_jy(place + self.beam * offsets)
        best = np.argmax(sign * values)
        return float(values[best]), float(abs(offsets[best]))

    def classify(self, place: complex) -> str:
        """One of `CLASSES`. Beyond the image there is no control, and so no ghost."""
        near = self.sources[(abs(self.sources.place - place) < self.beam) & (self.sources.imaged_jy > 0)]
        image_jy, control_jy = _read(self.image, place)[0], _read(self.control, place)[0]
        if not image_jy - control_jy > max(image_jy / 2, _GHOST_SIGMAS * self.noise_jy):
            return str(near.role[near.imaged_jy.idxmax()]) if len(near) else ARTEFACT
        if control_jy < _BLEND * image_jy:
            near = near[abs(near.place - place) < self.beam / 2]
        if near.imaged_jy.sum() >= _SOURCE_SIGMAS * self.noise_jy:
            return UNDER_GHOST
        mirror = 2 * self.sources.place.iloc[0] - self.transient.place
        return ANTI_GHOST if abs(place - mirror) < _MIRROR_BEAMS * self.beam else OTHER_GHOST


def _read(image: Real, places: Any) -> Real:
    places = np.atleast_1d(places)
    return map_coordinates(image, [places.imag, places.real], order=3, cval=np.nan)


def read_detections(folder: Path) -> pd.DataFrame:
    """The positions in PyBDSF's source list."""
    lines = (folder / files.DETECTIONS).read_text(encoding="utf-8").splitlines()
    header = next(number for number, line in enumerate(lines) if line.startswith("# Source_id"))
    table = pd.read_csv(folder / files.DETECTIONS, skiprows=header, skipinitialspace=True)
    return pd.DataFrame({"ra_deg": table.RA, "dec_deg": table.DEC})
