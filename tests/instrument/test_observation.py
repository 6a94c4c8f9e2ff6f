from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import data, iers
from numpy.testing import assert_allclose, assert_array_equal

from antighost.errors import InputError
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import mjd_seconds, observe
from antighost.instrument.telescopes import kat7, lofar_lba
from oracles import KAT7_FIELD, baseline_wavelengths, kat7_observation, pairs

ARCSECOND = np.radians(1 / 3600)


@pytest.fixture
def offline():
    """Astropy with the tables that it ships, however old they have become."""
    with (
        iers.conf.set_temp("auto_download", False),
        iers.conf.set_temp("auto_max_age", None),
        data.conf.set_temp("allow_internet", False),
        iers.earth_orientation_table.set(iers.IERS_B.open()),
    ):
        yield


def test_the_clock_counts_from_mjd_zero_and_honours_zones():
    assert mjd_seconds(datetime(2000, 1, 1, 12)) == 51_544.5 * 86_400
    assert mjd_seconds(datetime(2000, 1, 1, 14, tzinfo=timezone(timedelta(hours=2)))) == 51_544.5 * 86_400


@pytest.mark.usefixtures("offline")
@pytest.mark.parametrize(
    ("make_array", "ra_deg", "dec_deg"), [(kat7, 60, -74.66), (lofar_lba, 123.4, 48.2), (lofar_lba, 15, 90)]
)
def test_uvw_and_elevations_agree_with_astropy(make_array, ra_deg, dec_deg):
    array, (ra, dec) = make_array(), np.radians([ra_deg, dec_deg])
    start = mjd_seconds(datetime(2016, 6, 14, 3))
    observation = observe(
        array, Field(ra, dec), frequencies_hz=1e8, n_times=3, integration_s=10_000, start_mjd_s=start
    )
    times = Time("2016-06-14T03:00:00") + [5000, 15_000, 25_000] * units.s
    places = EarthLocation.from_geocentric(*array.positions_m.T, unit="m")
    p, q = pairs(array.n_antennas)
    for time, uvw in zip(times, observation.baseline_uvw_m, strict=True):
        celestial = places.get_gcrs_posvel(time)[0].xyz.to_value("m")
        x, y, z = celestial[:, p] - celestial[:, q]
        outward = x * np.cos(ra) + y * np.sin(ra)
        u = y * np.cos(ra) - x * np.sin(ra)
        v, w = z * np.cos(dec) - outward * np.sin(dec), z * np.sin(dec) + outward * np.cos(dec)
        turn = np.linalg.norm(uvw - np.column_stack([u, v, w]), axis=1) / array.baseline_lengths_m
        # UT1 - UTC was -0.2 s on that day, which is 3 arcseconds.
        assert turn.max() < 4 * ARCSECOND

    middle = EarthLocation.from_geocentric(*np.median(array.positions_m, axis=0), unit="m")
    seen = SkyCoord(ra, dec, unit="rad").transform_to(AltAz(obstime=times, location=middle))
    # Annual aberration is up to 21 arcseconds.
    assert_allclose(observation.elevations_rad, seen.alt.rad, atol=25 * ARCSECOND)


def test_the_default_track_is_centred_on_transit():
    observation = observe(kat7(), Field(2.0, -0.9), frequencies_hz=1e9, n_times=41, integration_s=600)
    assert observation.elevations_rad.argmax() == 20
    assert_allclose(observation.elevations_rad, observation.elevations_rad[::-1], atol=np.radians(0.2))


def test_a_field_that_never_rises_is_refused():
    with pytest.raises(InputError, match="below the horizon of lofar-lba"):
        observe(lofar_lba(), KAT7_FIELD, frequencies_hz=1e8, n_times=24, integration_s=3600)


def test_without_a_w_term_only_w_changes():
    full, flat = kat7_observation(), kat7_observation(w_term=False)
    assert np.abs(full.baseline_uvw_m[..., 2]).max() > 50
    assert_array_equal(flat.baseline_uvw_m, full.baseline_uvw_m * [1, 1, 0])


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("shortest", "longest"), [(40, None), (None, 90), (40, 90)])
def test_a_range_of_baselines_flags_by_projected_length(weighted, shortest, longest):
    observation = kat7_observation(frequencies_hz=[299_792_458.0] * 2, weighted=weighted)
    lengths = np.linalg.norm(baseline_wavelengths(observation)[..., :2], axis=-1)
    inside = (lengths >= (shortest or 0)) & (lengths <= (longest or 1e9))
    assert 0 < inside.mean() < 1
    expected = inside * (observation.weights if weighted else 1)
    assert_array_equal(observation.within(shortest, longest).weights, expected)


def test_selecting_times_keeps_their_uvw_and_weights():
    whole = kat7_observation(weighted=True)
    part = whole.select_times(np.array([4, 1]))
    assert part.shape == (2, 1, 21)
    for name in ("times_mjd_s", "antenna_uvw_m", "weights"):
        assert_array_equal(getattr(part, name), getattr(whole, name)[[4, 1]])
