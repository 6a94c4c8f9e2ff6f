import numpy as np
import pandas as pd
import pytest
from astropy.wcs import WCS

from antighost.validation.trials.truth import Truth

BEAM = 4.0
SOURCES = [
    ("model source", 64 + 64j, 1.0),
    ("transient", 84 + 64j, 0.3),
    ("field source", 30 + 100j, 0.01),
    ("field source", 100 + 20j, 0.002),
]


@pytest.fixture(scope="session")
def wcs():
    wcs = WCS(naxis=2)
    wcs.wcs.ctype, wcs.wcs.crval = ["RA---SIN", "DEC--SIN"], [0, 50]
    wcs.wcs.crpix, wcs.wcs.cdelt = [65, 65], [-0.003, 0.003]
    return wcs


@pytest.fixture
def table_at(wcs):
    """A table of the positions of pixels x + i y."""

    def make(places, **columns):
        ra, dec = wcs.pixel_to_world_values(np.real(places), np.imag(places))
        return pd.DataFrame({"ra_deg": ra, "dec_deg": dec, **columns})

    return make


@pytest.fixture
def truth_with(wcs, table_at):
    """The truth of an image that has these {place: flux} more than its control."""
    y, x = np.indices((128, 128))

    def blobs(fluxes):
        return sum(
            (jy * 16 ** -((abs(x + 1j * y - place) / BEAM) ** 2) for place, jy in fluxes.items()), 0 * x
        )

    def make(excess, transient_jy=0.3):
        roles, places, fluxes = map(list, zip(*SOURCES, strict=True))
        fluxes[1] = transient_jy
        control = blobs(dict(zip(places, fluxes, strict=True))) + np.random.default_rng(0).normal(
            0, 1e-5, x.shape
        )
        sky = table_at(places, role=roles, imaged_jy=fluxes)
        return Truth(sky, control + blobs(excess), control, blobs(excess), wcs, BEAM)

    return make
