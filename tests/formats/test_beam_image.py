import gzip

import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose

from antighost.errors import InputError
from antighost.formats.beam_image import read_beam
from antighost.formats.images import write_map
from antighost.instrument.coordinates import Field
from antighost.measurement.imaging.grid import Grid
from oracles import on_sky

PROBES_DEG = np.array([[0, 0], [1.3, 0.2], [-0.7, 1.1], [0.4, -1.6]])
ROWS, COLUMNS = np.indices((41, 51))
X, Y = 0.1 * (COLUMNS - 25), 0.1 * (ROWS - 18)
CARDS = {
    "CTYPE1": "RA---SIN",
    "CTYPE2": "DEC--SIN",
    "CRPIX1": 26,
    "CRPIX2": 19,
    "CRVAL1": 30.0,
    "CRVAL2": 40.0,
    "CDELT1": -0.1,
    "CDELT2": 0.1,
}
NO_CDELT = {"CDELT1": None, "CDELT2": None}


def slope(l_deg, m_deg):
    """Lopsided, so that any flip shows, and flat, so that linear interpolation is exact."""
    return 0.6 + 0.08 * l_deg - 0.03 * m_deg


def header(**changes):
    return fits.Header({key: value for key, value in (CARDS | changes).items() if value is not None})


def assert_is_the_slope(path, scale=1.0, frequency_hz=1e9):
    power = read_beam(path, frequency_hz).power(on_sky(PROBES_DEG), frequency_hz)
    assert_allclose(power, scale * slope(*PROBES_DEG.T), atol=1e-6)


@pytest.mark.parametrize("dec_deg", [90, 30, -90])
def test_a_written_beam_comes_back_the_same_way_up(tmp_path, dec_deg):
    grid = Grid(48, np.radians(0.1))
    values = slope(np.degrees(grid.l), np.degrees(grid.m)[:, None])
    write_map(
        tmp_path / "beam.fits", values, grid, Field(0.3, np.radians(dec_deg)), unit="", frequency_hz=1e9
    )
    assert_is_the_slope(tmp_path / "beam.fits")


ORIENTATIONS = {
    "usual": (slope(-X, Y), {}),
    "east-right": (slope(X, Y), {"CDELT1": 0.1}),
    "south-up": (slope(-X, -Y), {"CDELT2": -0.1}),
    "swapped": (slope(Y, -X), {"CTYPE1": "DEC--SIN", "CTYPE2": "RA---SIN"}),
    "arcminutes": (slope(-X, Y), {"CDELT1": -6.0, "CDELT2": 6.0, "CUNIT1": "arcmin", "CUNIT2": "arcmin"}),
    "turned": (
        slope(-0.8 * X + 0.6 * Y, 0.6 * X + 0.8 * Y),
        NO_CDELT | {"CD1_1": -0.08, "CD1_2": 0.06, "CD2_1": 0.06, "CD2_2": 0.08},
    ),
    "plain-axes": (slope(-X, Y), {"CTYPE1": "L", "CTYPE2": "M", "CRVAL1": 0.0, "CRVAL2": 0.0}),
}


@pytest.mark.parametrize(("values", "cards"), ORIENTATIONS.values(), ids=ORIENTATIONS)
def test_the_header_sets_orientation_and_scale(tmp_path, values, cards):
    fits.writeto(tmp_path / "beam.fits", values, header(**cards))
    assert_is_the_slope(tmp_path / "beam.fits")


def test_an_extension_in_a_gzipped_file_is_read(tmp_path):
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(slope(-X, Y), header())]).writeto(tmp_path / "beam.fits")
    (tmp_path / "beam.fits.gz").write_bytes(gzip.compress((tmp_path / "beam.fits").read_bytes()))
    assert_is_the_slope(tmp_path / "beam.fits.gz")


def write_cube(path, **frequency_axis):
    cube = np.multiply.outer([[1, 0.8, 0.6], [0.1, 0.1, 0.1]], slope(-X, Y))
    fits.writeto(path, cube, header(CTYPE3="FREQ", CRPIX3=2, CTYPE4="STOKES", **frequency_axis))


@pytest.mark.parametrize(
    ("frequency_hz", "plane_hz", "scale"),
    [(9e8, 1e9, 1), (1.14e9, 1.1e9, 0.8), (1.16e9, 1.2e9, 0.6), (1.3e9, 1.2e9, 0.6)],
)
def test_each_frequency_scales_the_nearest_plane_of_the_first_polarisation(
    tmp_path, frequency_hz, plane_hz, scale
):
    write_cube(tmp_path / "cube.fits", CRVAL3=1.1e9, CDELT3=1e8)
    beam = read_beam(tmp_path / "cube.fits", [9e8, 1.14e9, 1.16e9])
    expected = scale * slope(*PROBES_DEG.T * frequency_hz / plane_hz)
    assert_allclose(beam.power(on_sky(PROBES_DEG), frequency_hz)[:3], expected[:3], atol=1e-6)


def test_one_plane_narrows_only_if_its_frequency_is_given(tmp_path):
    fits.writeto(tmp_path / "beam.fits", slope(-X, Y), header())
    fixed, narrowing = (read_beam(tmp_path / "beam.fits", 1e9, reference_hz) for reference_hz in (None, 2e9))
    assert_allclose(fixed.power(on_sky(PROBES_DEG), 1e9), slope(*PROBES_DEG.T), atol=1e-6)
    assert_allclose(narrowing.power(on_sky(PROBES_DEG), 1e9), slope(*PROBES_DEG.T / 2), atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"), [((1e8,), "far from the observed"), ((1e9, 1e9), "reference_mhz")]
)
def test_a_cube_for_another_band_or_with_a_second_frequency_is_refused(tmp_path, arguments, message):
    write_cube(tmp_path / "cube.fits", CRVAL3=1.1e9, CDELT3=1e8)
    with pytest.raises(InputError, match=message):
        read_beam(tmp_path / "cube.fits", *arguments)


@pytest.mark.parametrize(
    ("values", "cards", "message"),
    [
        (100 * slope(X, Y), {}, "peaks near 1"),
        (0 * X, {}, "peaks near 1"),
        (np.sinc(np.hypot(X, Y)), {}, "voltage pattern"),
        (np.nan * X, {}, "peaks near 1"),
        (np.ones(5), {}, "needs an image"),
        (slope(X, Y), {"CRPIX1": None}, "CRPIX"),
        (slope(X, Y), {"CDELT1": 0.0}, "cannot be read"),
    ],
)
def test_an_image_that_is_no_beam_is_refused(tmp_path, values, cards, message):
    fits.writeto(tmp_path / "beam.fits", values, header(**cards))
    with pytest.raises(InputError, match=rf"beam\.fits.*{message}"):
        read_beam(tmp_path / "beam.fits", 1e9)


@pytest.mark.parametrize("length", [None, 0, 100, 4000])
def test_a_missing_or_truncated_file_is_refused(tmp_path, length):
    fits.writeto(tmp_path / "whole.fits", slope(X, Y), header())
    if length is not None:
        (tmp_path / "beam.fits").write_bytes((tmp_path / "whole.fits").read_bytes()[:length])
    with pytest.raises(InputError, match=r"beam\.fits: cannot be read"):
        read_beam(tmp_path / "beam.fits", 1e9)


def test_the_unit_of_the_frequency_axis_is_honoured(tmp_path):
    write_cube(tmp_path / "cube.fits", CRVAL3=1100.0, CDELT3=100.0, CUNIT3="MHz")
    assert_is_the_slope(tmp_path / "cube.fits", 0.8, 1.1e9)


def test_the_unit_of_plain_axes_is_honoured(tmp_path):
    cards = ORIENTATIONS["arcminutes"][1] | ORIENTATIONS["plain-axes"][1]
    fits.writeto(tmp_path / "beam.fits", slope(-X, Y), header(**cards))
    assert_is_the_slope(tmp_path / "beam.fits")


@pytest.mark.parametrize("cards", [NO_CDELT, {"CRPIX2": None}], ids=["no-scale", "no-centre-row"])
def test_a_missing_scale_or_centre_is_not_guessed(tmp_path, cards):
    fits.writeto(tmp_path / "beam.fits", slope(-X, Y), header(**cards))
    with pytest.raises(InputError, match="CRPIX and CDELT"):
        read_beam(tmp_path / "beam.fits", 1e9)


def test_an_infinite_pixel_counts_as_blank(tmp_path):
    fits.writeto(tmp_path / "beam.fits", np.where(X > 1, np.inf, slope(-X, Y)), header())
    assert read_beam(tmp_path / "beam.fits", 1e9).power(on_sky([[-2, 0]]), 1e9) == 0
