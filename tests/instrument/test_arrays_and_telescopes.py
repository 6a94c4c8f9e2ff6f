import numpy as np
import pytest
from astropy import units
from astropy.coordinates import EarthLocation
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from antighost.errors import InputError
from antighost.instrument.array import MAX_ANTENNAS, Array, Site, antenna_pairs
from antighost.instrument.telescopes import BUILT_IN, kat7, lba_dipoles, lofar_lba
from oracles import pairs


@pytest.mark.parametrize("autocorrelations", [False, True])
def test_baselines_run_row_by_row_with_autocorrelations_last(autocorrelations):
    assert_array_equal(antenna_pairs(5, autocorrelations=autocorrelations), pairs(5, autocorrelations))


@given(st.floats(-3.1, 3.1), st.floats(-1.5, 1.5), st.floats(-100, 5000))
def test_sites_agree_with_astropy(longitude, latitude, height):
    site = Site(longitude, latitude, height)
    place = EarthLocation.from_geodetic(longitude * units.rad, latitude * units.rad, height * units.m)
    assert_allclose(site.to_itrf(), [axis.to_value("m") for axis in place.geocentric], atol=1e-6)
    east, north, up = (Site.from_itrf(position) for position in site.to_itrf(np.eye(3)))
    assert (east.longitude_rad - longitude) * np.cos(latitude) == pytest.approx(1 / 6.38e6, rel=0.01)
    assert north.latitude_rad - latitude == pytest.approx(1 / 6.37e6, rel=0.01)
    assert up.height_m - height == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("count", "positions", "message"),
    [
        (3, np.zeros((3, 2)), r"shape \(3, 3\)"),
        (2, np.zeros((2, 3)), "at least three"),
        (MAX_ANTENNAS + 1, np.zeros((MAX_ANTENNAS + 1, 3)), "limit"),
        (3, np.diag([1, np.nan, 1]), "'a1'"),
    ],
)
def test_unusable_arrays_are_refused(count, positions, message):
    with pytest.raises(InputError, match=message):
        Array("bad", tuple(f"a{i}" for i in range(count)), positions)


def test_selecting_keeps_names_with_positions():
    chosen = kat7().select([6, 0, 3])
    assert chosen.antenna_names == ("ant7", "ant1", "ant4")
    assert_array_equal(chosen.positions_m, kat7().positions_m[[6, 0, 3]])
    assert kat7().select(np.arange(7) > 3).antenna_names == ("ant5", "ant6", "ant7")


def test_kat7_has_its_published_size_and_place():
    lengths, site = kat7().baseline_lengths_m, kat7().site
    assert (len(lengths), lengths.min().round(1), lengths.max().round(1)) == (21, 25.6, 185.3)
    assert_allclose(np.degrees([site.longitude_rad, site.latitude_rad]), [21.4107, -30.7215], atol=1e-3)


def test_lofar_has_the_papers_33_stations():
    array = lofar_lba()
    assert array.n_antennas == 33
    assert round(array.baseline_lengths_m.max() / 1000, 1) == 82.8
    assert_allclose(
        np.degrees([array.site.longitude_rad, array.site.latitude_rad]), [6.87, 52.915], atol=0.01
    )


@pytest.mark.parametrize(("name", "count"), [("lofar-lba-dutch", 38), ("lofar-hba", 62)])
def test_the_dutch_arrays_have_every_field_once(name, count):
    array = BUILT_IN[name]()
    assert len(set(array.antenna_names)) == array.n_antennas == count
    assert array.baseline_lengths_m.min() > 30


@pytest.mark.parametrize(("antenna_set", "count", "width_m"), [("inner", 46, 32.25), ("outer", 48, 81.34)])
def test_dipole_fields_have_their_nominal_width(antenna_set, count, width_m):
    offsets = lba_dipoles(antenna_set)
    assert len(offsets) == count
    assert np.linalg.norm(offsets[:, None] - offsets, axis=-1).max() == pytest.approx(width_m, rel=0.1)


def test_an_unknown_station_is_named():
    with pytest.raises(InputError, match="CS999"):
        lofar_lba(["CS001", "CS002", "CS999"])
