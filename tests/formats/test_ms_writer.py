"""Written Measurement Sets: their structure, their conventions, and the way back through the reader."""

from dataclasses import replace

import numpy as np
import pytest
from casacore import tables

from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.coordinates import Field, direction_from_lm
from antighost.instrument.observation import SPEED_OF_LIGHT, observe
from antighost.instrument.telescopes import kat7
from antighost.simulation.visibilities import Sources, visibilities
from reading import read_observation

TRUTH = observe(kat7(), Field(1.0, -1.2), frequencies_hz=[1.4e9, 1.5e9], n_times=3, integration_s=600)
WEIGHTS = np.random.default_rng(0).choice([0.0, 0.5, 2.0], TRUTH.shape, p=[0.1, 0.4, 0.5])
DIRECTION = direction_from_lm([0.02, -0.03])


def write(path, observation=TRUTH):
    values = visibilities(observation, Sources.points(DIRECTION, 3.0))
    write_measurement_set(path, observation, {"DATA": values, "MODEL_DATA": 2 * values})
    return path


def column(path, name):
    with tables.table(str(path), ack=False) as table:
        return table.getcol(name)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return write(tmp_path_factory.mktemp("sets") / "with space.ms", replace(TRUTH, weights=WEIGHTS))


def test_round_trip(written):
    found = read_observation(written)
    assert found.array.antenna_names == TRUTH.array.antenna_names
    assert (found.field.ra_rad, found.field.dec_rad, found.integration_s) == pytest.approx((1.0, -1.2, 600))
    np.testing.assert_allclose(found.array.positions_m, TRUTH.array.positions_m, rtol=0, atol=1e-6)
    np.testing.assert_allclose(found.times_mjd_s, TRUTH.times_mjd_s, rtol=0, atol=1e-4)
    np.testing.assert_allclose(found.frequencies_hz, TRUTH.frequencies_hz)
    np.testing.assert_allclose(found.baseline_uvw_m, TRUTH.baseline_uvw_m, atol=1e-5)
    np.testing.assert_allclose(found.weights / found.weights.max(), WEIGHTS / WEIGHTS.max(), rtol=1e-6)


@pytest.mark.parametrize(
    "name",
    [
        "MAIN",
        "ANTENNA",
        "DATA_DESCRIPTION",
        "FEED",
        "FIELD",
        "OBSERVATION",
        "POLARIZATION",
        "SPECTRAL_WINDOW",
    ],
)
def test_every_required_cell_is_filled(written, name):
    required = {key for key in tables.required_ms_desc(name) if not key.startswith("_")}
    optional = {"FLAG_CATEGORY", "LOG", "SCHEDULE"}  # these may hold no array
    with tables.table(str(written if name == "MAIN" else written / name), ack=False) as table:
        assert table.nrows() > 0
        assert {
            key for key in required - optional if not table.iscelldefined(key, table.nrows() - 1)
        } == set()


def test_subtables_are_found_from_the_main_table(written):
    with tables.table(str(written), ack=False) as main:
        assert main.getkeyword("MS_VERSION") == 2
        assert main.getkeyword("ANTENNA") == f"Table: {written / 'ANTENNA'}"


def test_uvw_is_labelled_with_its_frame(written):
    with tables.table(str(written), ack=False) as main:
        assert main.getcolkeyword("UVW", "MEASINFO")["Ref"] == "J2000"


def test_uvw_runs_from_the_first_antenna_to_the_second(tmp_path):
    """Towards the south pole, w is the difference in geocentric -z, but for precession."""
    pole = observe(kat7(), Field(0.0, -np.pi / 2), frequencies_hz=1e9, n_times=2, integration_s=10)
    path = write(tmp_path / "a.ms", pole)
    z = column(path / "ANTENNA", "POSITION")[:, 2]
    expected = z[column(path, "ANTENNA1")] - z[column(path, "ANTENNA2")]
    assert np.abs(expected).max() > 50
    np.testing.assert_allclose(column(path, "UVW")[:, 2], expected, atol=0.5)


@pytest.mark.parametrize("w_term", [True, False])
def test_data_follow_from_the_sets_own_uvw(tmp_path, w_term):
    path = write(tmp_path / "a.ms", replace(TRUTH, w_term=w_term))
    uvw, frequencies = column(path, "UVW"), column(path / "SPECTRAL_WINDOW", "CHAN_FREQ")[0]
    expected = 3 * np.exp(2j * np.pi * np.outer(uvw @ DIRECTION, frequencies) / SPEED_OF_LIGHT)
    np.testing.assert_allclose(column(path, "DATA"), expected[..., None] * [1, 0, 0, 1], atol=1e-6)
    np.testing.assert_array_equal(column(path, "MODEL_DATA"), 2 * column(path, "DATA"))
    assert uvw[:, 2].any() == w_term


def test_zero_weights_are_flags(written):
    by_row = WEIGHTS.transpose(0, 2, 1).reshape(-1, 2, 1).repeat(4, axis=2)
    np.testing.assert_array_equal(column(written, "WEIGHT_SPECTRUM"), by_row)
    np.testing.assert_array_equal(column(written, "FLAG"), by_row == 0)
    assert np.isfinite(column(written, "SIGMA")).all()


def test_a_set_is_replaced_whole_or_not_at_all(tmp_path):
    path = write(tmp_path / "a.ms")
    with pytest.raises(ValueError, match="reshape"):
        write_measurement_set(path, TRUTH, {"DATA": np.zeros((1, 1, 1))})
    assert len(column(path, "TIME")) == 3 * 21
    write(path, TRUTH.select_times(slice(1)))
    assert len(column(path, "TIME")) == 21
    assert list(tmp_path.iterdir()) == [path]
