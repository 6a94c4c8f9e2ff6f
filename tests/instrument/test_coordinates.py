import numpy as np
from astropy.coordinates import angular_separation
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from antighost.instrument.coordinates import Field, direction_from_lm, tangent_frame

longitudes, latitudes = st.floats(0, 2 * np.pi), st.floats(-np.pi / 2, np.pi / 2)


@given(longitudes, latitudes)
def test_a_tangent_frame_is_a_rotation_whose_north_points_north(longitude, latitude):
    frame = tangent_frame(longitude, latitude)
    assert_allclose(frame @ frame.T, np.eye(3), atol=1e-14)
    assert_allclose(np.linalg.det(frame), 1)
    assert_allclose(frame[:, 2], [0, np.cos(latitude), np.sin(latitude)], atol=1e-14)


@given(longitudes, latitudes, longitudes, latitudes)
def test_directions_follow_spherical_trigonometry_and_invert(ra0, dec0, ra, dec):
    field = Field(ra0, dec0)
    l = np.cos(dec) * np.sin(ra - ra0)
    m = np.sin(dec) * np.cos(dec0) - np.cos(dec) * np.sin(dec0) * np.cos(ra - ra0)
    n = np.cos(angular_separation(ra0, dec0, ra, dec))
    assert_allclose(field.direction(ra, dec), [l, m, n - 1], atol=1e-14)
    assert angular_separation(*field.radec(np.array([l, m, n - 1])), ra, dec) < 1e-14


def test_3c_61_1_lies_where_the_spiral_experiment_has_it():
    ra, dec = np.radians([15 * (2 + 22 / 60 + 52.1496 / 3600), 86 + 18 / 60 + 59.184 / 3600])
    direction = Field(np.radians(15), np.pi / 2).direction(ra, dec)
    assert_allclose(np.degrees(direction[:2]), [1.302, -3.443], atol=5e-4)


def test_a_point_off_the_sky_has_no_n():
    assert_allclose(direction_from_lm([[0.6, 0], [0.8, 0.8]]), [[0.6, 0, -0.2], [0.8, 0.8, np.nan]])


def test_right_ascension_zero_does_not_come_back_as_a_full_turn():
    fields = [Field(ra, 0.5) for ra in np.linspace(0.01, 0.3, 30)]
    assert max(field.radec(field.direction(0.0, 0.6))[0] for field in fields) < 2 * np.pi
