"""The comparison of images, with our own imager writing files in WSClean's place."""

from dataclasses import replace

import numpy as np
import pytest
from astropy.io import fits

from antighost.formats.images import write_image
from antighost.instrument.coordinates import Field, direction_from_lm
from antighost.measurement.fluxes import fit_points
from antighost.measurement.imaging.clean import Cleaning, clean
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.imager import Imager
from antighost.simulation.scenario import Imaging
from antighost.simulation.visibilities import visibilities
from antighost.validation.peers import wsclean
from antighost.validation.peers.imager import compare_image, pixels_by_header
from antighost.validation.peers.programs import PeerError
from antighost.validation.peers.scenes import calibrated_scene, off_pole_scene


@pytest.fixture(scope="module")
def scene(experiment, spiral):
    return off_pole_scene(
        experiment.varied(imaging=Imaging(size=1024, pixel_rad=np.radians(0.003))), spiral.position(7), -1.2
    )


@pytest.fixture
def compare(scene, tmp_path):
    def compare(values=scene.values, **cards):
        grid, imager = scene.grid, Imager(scene.observation, scene.grid)
        cleaned = clean(imager, values, Cleaning())
        model = np.zeros((grid.size, grid.size))
        pixels = np.rint(grid.pixel_of(cleaned.components.directions)).astype(int)
        np.add.at(model, tuple(pixels.T), cleaned.components.mean_apparent_jy)
        middle = slice(grid.size // 2, -grid.size // 2)
        planes = {
            "image": cleaned.image.values,
            "dirty": imager.dirty(values),
            "model": model,
            "residual": imager.dirty(values - visibilities(scene.observation, cleaned.components)),
            "psf": imager.psf[middle, middle],
        }
        write_image(tmp_path / "ours.fits", cleaned.image, scene.observation.field, 1.4e9)
        header = fits.getheader(tmp_path / "ours.fits")
        header.update(WSCMINOR=cleaned.iterations, WSCMAJOR=cleaned.major_cycles, **cards)
        for kind, plane in planes.items():
            fits.writeto(tmp_path / f"out-{kind}.fits", plane[None, None], header)
        imaged = wsclean.read_images(tmp_path / "out", grid, Cleaning(), 1.0)
        return compare_image(scene, imaged, limit_pixels=0.5, limit_percent=2)

    return compare


def test_a_true_image_passes(compare, scene):
    table = compare()
    assert list(table.status) == ["pass", "pass"]
    assert table.package_jy.to_numpy() == pytest.approx(scene.points.mean_apparent_jy, rel=0.01)


def test_a_wrong_flux_fails(compare, scene):
    table = compare(1.03 * scene.values)
    assert list(table.status) == ["fail", "fail"]
    assert table.difference_percent.to_numpy() == pytest.approx(3, abs=0.9)
    assert table.offset_pixels.max() < 0.5


def test_conjugated_visibilities_fail(compare, scene):
    assert compare(scene.values.conj()).offset_pixels.min() > 10


def test_a_mirrored_header_fails(compare, scene):
    assert list(compare(CDELT1=np.degrees(scene.grid.pixel_rad)).status) == ["fail", "fail"]


def test_a_shift_of_one_pixel_fails(compare, scene):
    table = compare(CRPIX2=scene.grid.size / 2)
    assert table.offset_pixels.to_numpy() == pytest.approx(1, abs=0.1)
    assert list(table.status) == ["fail", "fail"]


def test_an_empty_image_fails(compare, scene):
    table = compare(1e-3 * scene.values)
    assert np.isinf(table.offset_pixels).all()
    assert list(table.status) == ["fail", "fail"]


def test_the_off_pole_scene_depends_on_the_sign_of_w(scene):
    flipped = replace(scene.observation, antenna_uvw_m=scene.observation.antenna_uvw_m * [1, 1, -1])
    assert np.abs(visibilities(flipped, scene.points) - scene.values).max() > 0.1


def test_the_calibrated_scene_holds_its_three_points(experiment, spiral):
    scene = calibrated_scene(experiment, spiral.position(9))
    _, transient, ghost = scene.points.mean_apparent_jy
    true = experiment.transient(spiral.position(9)).mean_apparent_jy[0]
    assert (true - transient, ghost) == pytest.approx((true / 7, true / 7), rel=0.3)
    fitted = fit_points(scene.observation, scene.values, scene.points.directions)
    assert fitted == pytest.approx(scene.points.mean_apparent_jy)


def test_a_header_without_lonpole_keeps_its_orientation_at_the_pole():
    grid, pole = Grid(64, np.radians(0.1)), Field(np.radians(15), np.pi / 2)
    header = fits.Header()
    for axis, kind, value, step in ((1, "RA---SIN", 15.0, -0.1), (2, "DEC--SIN", 90.0, 0.1)):
        cards = {"CTYPE": kind, "CUNIT": "deg", "CRPIX": 33.0, "CRVAL": value, "CDELT": step}
        header.update({f"{key}{axis}": card for key, card in cards.items()})
    directions = direction_from_lm(np.radians([[1.0, 2.0], [-0.5, 0.3]]))
    assert pixels_by_header(header, *pole.radec(directions)) == pytest.approx(grid.pixel_of(directions))


def test_cleaning_becomes_wscleans_options():
    cleaning = Cleaning(gain=0.2, major_gain=0.7, threshold_sigma=5)
    given = " ".join(wsclean.arguments(Grid(64, np.radians(0.01)), cleaning, "DATA", 900.0, 1))
    for option in ("-gain 0.2", "-mgain 0.7", "-auto-threshold 5", "-maxuvw-m 900.0", "-scale 0.01deg"):
        assert option in given
    assert not {"-maxuvw-m", "-nwlayers"} & {*wsclean.arguments(Grid(64, 1e-3), cleaning, "DATA", None, None)}


def test_a_missing_wsclean_names_its_packages(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(PeerError, match="apt-get install wsclean casacore-data"):
        wsclean.image("any.ms", Grid(64, 1e-3), Cleaning())
