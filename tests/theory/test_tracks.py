from datetime import datetime
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from antighost.errors import InputError
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import mjd_seconds, observe
from antighost.instrument.telescopes import kat7, lofar_lba
from antighost.theory.tracks import Affine, Tracks
from oracles import LIGHT, kat7_tracks, local_array, pairs

POINTS = np.random.default_rng(0).standard_normal((5, 2))


@pytest.mark.parametrize(("make_array", "dec_deg"), [(kat7, -74.66), (kat7, 20), (lofar_lba, 50)])
def test_the_ellipses_are_the_tracks_of_a_real_observation(make_array, dec_deg):
    """At J2000 there is no precession, which leaves some 15 arcseconds of nutation."""
    array, field = make_array(), Field(1.0, np.radians(dec_deg))
    epoch = mjd_seconds(datetime(2000, 1, 1, 12))
    observation = observe(array, field, frequencies_hz=1e9, n_times=12, integration_s=7000, start_mjd_s=epoch)
    sidereal = np.radians(280.46061837 + 360.98564736629 * (observation.times_mjd_s - epoch) / 86_400)
    hour_angles = sidereal + array.site.longitude_rad - field.ra_rad
    circle = np.column_stack([np.cos(hour_angles), np.sin(hour_angles)])
    tracks = Tracks.of(array, field.dec_rad, 1e9)
    ellipses = np.stack([tracks.scale_rotate_shift(p, q)(circle) for p, q in pairs(array.n_antennas).T], 1)
    errors_m = np.linalg.norm(ellipses * LIGHT / 1e9 - observation.baseline_uvw_m[..., :2], axis=-1)
    assert (errors_m / array.baseline_lengths_m).max() < 1e-4


def test_the_three_transformations_and_their_inverses():
    tracks, (x, y) = kat7_tracks(), POINTS.T
    for pq in permutations(range(7), 2):
        radius, shift = tracks.radius_m[pq] / tracks.wavelength_m, tracks.shift_m[pq] / tracks.wavelength_m
        scale = radius * np.array([1, np.sin(tracks.dec_rad)])
        turned = (x + 1j * y) * np.exp(1j * tracks.angle_rad[pq])
        turned = np.column_stack([turned.real, turned.imag])
        for transformation, expected in [
            (tracks.scale_rotate_shift(*pq), scale * turned + [0, shift]),
            (tracks.scale_shift(*pq), scale * POINTS + [0, shift]),
            (tracks.scale_rotate(*pq), scale * turned),
        ]:
            assert_allclose(transformation(POINTS), expected, atol=1e-10)
            assert_allclose(transformation.inverse()(expected), POINTS, atol=1e-12)


@given(st.permutations(range(7)))
def test_tracks_close_around_a_triangle(antennas):
    (p, q, r), track = antennas[:3], kat7_tracks().scale_rotate_shift
    assert_allclose(track(p, q)(POINTS) + track(q, r)(POINTS), track(p, r)(POINTS), atol=1e-9)


def test_composition_applies_the_right_hand_map_first():
    f = Affine(np.array([[1.0, 2], [0, 3]]), np.array([1.0, -1]))
    g = Affine(np.array([[0.0, 1], [5, 1]]), np.array([4.0, 2]))
    assert_allclose((f @ g)(POINTS), f(g(POINTS)))


def test_declination_zero_is_refused():
    with pytest.raises(InputError, match="declination 0"):
        Tracks.of(kat7(), 0.0, 1e9).require_invertible(4, 5)


def test_only_the_baseline_along_the_earths_axis_is_refused():
    tracks = Tracks.of(local_array([[0, 0, 0], [0, 100, 0], [70, 20, 0]], latitude_deg=0), 0.5, 1e9)
    tracks.require_invertible(0, 2)
    with pytest.raises(InputError, match=r"\(0, 1\) lies along the Earth's axis"):
        tracks.require_invertible(0, 1)


@pytest.mark.parametrize("baseline", [(2, 2), (0, 7), (-1, 3)])
def test_a_baseline_needs_two_antennas_of_the_array(baseline):
    with pytest.raises(InputError, match="from 0 to 6"):
        kat7_tracks().require_invertible(*baseline)
