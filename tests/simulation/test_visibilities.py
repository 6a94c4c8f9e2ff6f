import numpy as np
import pytest
from astropy import units
from astropy.coordinates import SkyCoord
from numpy.testing import assert_allclose, assert_array_equal

from antighost.instrument.beam import AiryBeam, NoBeam
from antighost.instrument.sky import Sky
from antighost.simulation import visibilities as module
from antighost.simulation.visibilities import Sources, visibilities
from oracles import KAT7_FIELD, fringes, kat7_observation, on_sky

BAND = [1.2e9, 1.445e9, 1.7e9]


@pytest.mark.parametrize("w_term", [False, True])
def test_points_with_spectra_under_a_beam_match_a_direct_sum(w_term):
    observation, beam = kat7_observation(frequencies_hz=BAND, w_term=w_term), AiryBeam(3.0)
    directions, fluxes = on_sky([[0, 0], [1, 0.3], [-2, 1.5]]), np.array([1, 0.5, -0.2])
    sky = Sky.build("abc", *KAT7_FIELD.radec(directions), fluxes, reference_hz=1e9, spectral_terms=[-0.7])
    apparent = np.array([fluxes * (f / 1e9) ** -0.7 * beam.power(directions, f) for f in BAND])
    expected = np.einsum("tcbk,ck->tcb", fringes(observation, directions), apparent)
    assert_allclose(visibilities(observation, Sources.from_sky(sky, observation, beam)), expected, atol=1e-10)


@pytest.mark.parametrize("w_term", [False, True])
@pytest.mark.parametrize("angle_deg", [0, 35, 110])
def test_a_gaussian_is_the_sum_of_the_points_that_make_it_up(w_term, angle_deg):
    """Astropy places the points, at a spot where north is 20° from the field's."""
    observation = kat7_observation(n_times=3, frequencies_hz=BAND[::2], w_term=w_term)
    ra, dec, major, minor, angle = np.radians([80, -72, 0.05, 0.02, angle_deg])
    steps = np.linspace(-2.5, 2.5, 31)
    along, across = (axis.ravel() for axis in np.meshgrid(steps, steps))
    shares = 0.5 ** (4 * (along**2 + across**2))
    offsets = along * major + 1j * across * minor
    points = SkyCoord(ra, dec, unit="rad").directional_offset_by(
        (angle + np.angle(offsets)) * units.rad, np.abs(offsets) * units.rad
    )
    expected = fringes(observation, KAT7_FIELD.direction(points.ra.rad, points.dec.rad)) @ shares
    expected = 2 * expected / shares.sum() + 0.5
    sky = Sky.build(
        ["point", "gaussian"],
        [KAT7_FIELD.ra_rad, ra],
        [KAT7_FIELD.dec_rad, dec],
        [0.5, 2.0],
        major_rad=[0, major],
        minor_rad=[0, minor],
        position_angle_rad=angle,
    )
    values = visibilities(observation, Sources.from_sky(sky, observation, NoBeam()))
    # The sky's curvature across the source, which a Gaussian in uv leaves out, is under 1e-3 of its flux.
    assert_allclose(values, expected, atol=2e-3)
    assert np.abs(values - 0.5).min() < 1 < 1.9 < np.abs(values - 0.5).max()


def test_an_angle_in_the_image_starts_from_the_phase_centres_north():
    observation = kat7_observation(n_times=3)
    place = {"ra_rad": np.radians(80), "dec_rad": np.radians(-72), "flux_jy": 1.0}
    shape = {"major_rad": 1e-3, "minor_rad": 5e-4, "position_angle_rad": np.radians(35)}

    def angle_deg(in_image):
        sky = Sky.build("a", **place, **shape, angle_in_image=in_image)
        east, north, _ = Sources.from_sky(sky, observation, NoBeam()).axes_rad[0, 0]
        return np.degrees(np.arctan2(east, north))

    # The projection shears the source's frame a little.
    assert angle_deg(True) == pytest.approx(35, abs=0.3)
    assert abs(angle_deg(False) - 35) == pytest.approx(20, abs=2)


def test_the_size_of_the_blocks_does_not_matter(monkeypatch):
    observation = kat7_observation(frequencies_hz=BAND)
    sources = Sources.points(on_sky([[1, 0], [0.2, -0.7]]), [1, 2])
    monkeypatch.setattr(module, "_ELEMENTS_AT_ONCE", 4 * 49)
    assert_allclose(visibilities(observation, sources), fringes(observation, sources.directions) @ [1, 2])


def test_an_empty_sky_gives_zeros():
    assert_array_equal(visibilities(kat7_observation(), Sources.points([], [])), np.zeros((6, 1, 21)))


def test_sources_are_selected_and_given_other_fluxes():
    sources = Sources.points(on_sky([[1, 0], [0, 1], [2, 2]]), [1, 2, 3]).select([2, 0])
    assert_array_equal(sources.directions, on_sky([[2, 2], [1, 0]]))
    assert sources.with_flux([5, 6]).mean_apparent_jy.tolist() == [5, 6]
    assert sources.mean_apparent_jy.tolist() == [3, 1]
