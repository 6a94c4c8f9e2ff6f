from datetime import datetime

import numpy as np
import pytest

from antighost import InputError
from antighost.formats.lofar_station import read_sparse_even
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import SPEED_OF_LIGHT, itrf_to_uvw, mjd_seconds
from antighost.instrument.telescopes import _lofar_database
from antighost.measurement.fluxes import dirty_flux

MOMENT, SUBBAND, DEAD = datetime(2020, 1, 2, 3, 4, 5), 300, 5
SOURCE = Field(np.radians(190), np.radians(30))


@pytest.fixture
def files(tmp_path):
    """An unpolarised 2 Jy source as the station records it, through random gains and one dead dipole."""
    dipoles = [i + 48 * (i % 2) for i in range(48)]
    positions_m = np.repeat(_lofar_database().antenna_etrs("RS509LBA")[dipoles], 2, axis=0)
    towards = itrf_to_uvw(SOURCE, mjd_seconds(MOMENT))[0, 2]
    signal = np.exp(2j * np.pi * (positions_m @ towards) * SUBBAND * 195_312.5 / SPEED_OF_LIGHT)
    signal[2 * DEAD] = 0
    gains = np.exp(np.random.default_rng(0).normal(0, [0.2, 2], (512, 96, 2)) @ [1, 1j])
    recorded = gains[SUBBAND].conj() * signal
    is_x = np.tile([True, False, False, True], 24)
    matrix = 2 * np.outer(recorded, recorded.conj()) * (is_x[:, None] == is_x)
    (tmp_path / "xst.dat").write_bytes(matrix.tobytes())
    (tmp_path / "table.dat").write_bytes(b"HeaderStart\nmode = 3\nHeaderStop\n" + gains.tobytes())
    return tmp_path / "xst.dat", tmp_path / "table.dat"


def test_a_source_is_imaged_at_its_place_with_its_flux(files):
    observation, data = read_sparse_even(*files, "RS509", SUBBAND, MOMENT)
    assert observation.array.n_antennas == 47
    assert f"RS509-{DEAD + 48}" not in observation.array.antenna_names
    assert observation.elevations_rad == pytest.approx(np.pi / 2, abs=1e-6)
    direction = observation.field.direction(SOURCE.ra_rad, SOURCE.dec_rad)
    there, opposite = dirty_flux(observation, data, direction * [[1, 1, 1], [-1, -1, 1]])
    assert there == pytest.approx(2, rel=1e-5)
    assert abs(opposite) < 0.3


@pytest.mark.parametrize("which", [0, 1])
def test_a_short_or_missing_file_is_named(files, which):
    files[which].write_bytes(files[which].read_bytes()[:-16])
    with pytest.raises(InputError, match=f"{files[which].name}: does not hold"):
        read_sparse_even(*files, "RS509", SUBBAND, MOMENT)
    files[which].unlink()
    with pytest.raises(InputError, match=f"{files[which].name}: cannot be read"):
        read_sparse_even(*files, "RS509", SUBBAND, MOMENT)
