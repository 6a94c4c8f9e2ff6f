import numpy as np
import pytest
from astropy.coordinates import angular_separation
from astropy.io import fits
from astropy.wcs import WCS
from numpy.testing import assert_allclose, assert_array_equal

from antighost.formats.images import copy_with_values, read_map, write_image, write_map
from antighost.instrument.coordinates import Field
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.restoring import Image, RestoringBeam

GRID = Grid(32, np.radians(0.5))
VALUES = np.arange(32.0**2).reshape(32, 32)


@pytest.mark.parametrize("centre_deg", [(15, 90), (200, -90), (15, 89.9), (60, -74.66), (359.9, 0)])
def test_astropy_puts_every_pixel_where_the_library_does(tmp_path, centre_deg):
    field = Field(*np.radians(centre_deg))
    write_map(tmp_path / "map.fits", VALUES, GRID, field, unit="Jy/beam", frequency_hz=6e7)
    wcs = WCS(fits.getheader(tmp_path / "map.fits"))
    world = np.radians(wcs.array_index_to_world_values(*np.indices((32, 32))))
    assert angular_separation(*world, *field.radec(GRID.directions())).max() < 1e-10


def test_an_image_keeps_its_values_grid_and_beam_through_a_copy(tmp_path):
    first, second = tmp_path / "a b" / "first.fits", tmp_path / "second.fits"
    beam = RestoringBeam(*np.radians([2.0, 1.0, 30.0]))
    write_image(first, Image(VALUES, GRID, beam), Field(1.0, 0.5), 6e7)
    blanked = np.where(VALUES > 100, VALUES, np.nan)
    copy_with_values(first, second, blanked)
    for path, expected in [(first, VALUES), (second, blanked)]:
        values, grid = read_map(path)
        header = fits.getheader(path)
        assert_array_equal(values, expected)
        assert vars(grid) == pytest.approx(vars(GRID))
        assert_allclose([header[key] for key in ("BMAJ", "BMIN", "BPA", "RESTFRQ")], [2, 1, 30, 6e7])
        assert header["BUNIT"] == "Jy/beam"


def test_a_stack_of_planes_replaces_an_older_file(tmp_path):
    for values in (VALUES, np.stack([VALUES, -VALUES])):
        write_map(tmp_path / "map.fits", values, GRID, Field(0, 0), unit="%", frequency_hz=1e9)
    assert_array_equal(read_map(tmp_path / "map.fits")[0], [VALUES, -VALUES])
