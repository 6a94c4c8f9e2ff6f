import shutil
import tarfile
from contextlib import contextmanager

import numpy as np
import pytest
from casacore import tables
from hypothesis import given, settings
from hypothesis import strategies as st

from antighost.errors import InputError, InputWarning
from antighost.formats.ms_reader import ObservedField, rows
from antighost.formats.ms_reader.axes import Axis
from antighost.instrument.array import antenna_pairs
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import observe
from antighost.instrument.origin import Origin
from antighost.instrument.telescopes import kat7
from reading import read_observation

TRUTH = observe(kat7().select(range(5)), Field(1.0, -1.2), frequencies_hz=1e9, n_times=6, integration_s=600)
P, Q = antenna_pairs(5, autocorrelations=True)
STEP, FIRST, SECOND = np.repeat(np.arange(6), 15), np.tile(P, 6), np.tile(Q, 6)
UVW = TRUTH.antenna_uvw_m[STEP, SECOND] - TRUTH.antenna_uvw_m[STEP, FIRST]
CHANNELS = 1e9 + 1e6 * np.arange(8)


def put(path, **columns):
    """Set whole columns, adding rows as needed."""
    with tables.table(str(path), readonly=False, ack=False) as table:
        for name, values in columns.items():
            table.addrows(max(0, len(values) - table.nrows()))
            for row, value in enumerate(values):
                table.putcell(name, row, value.item() if isinstance(value, np.generic) else value)


@contextmanager
def editing(path):
    with tables.table(str(path), readonly=False, ack=False) as table:
        yield table


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    """Five antennas with autocorrelations, 6 times and 8 channels. WEIGHT_SPECTRUM is there but undefined."""
    path = tmp_path_factory.mktemp("template") / "a.ms"
    spectrum = tables.makearrcoldesc("WEIGHT_SPECTRUM", 0.0, ndim=2, valuetype="float")
    tables.default_ms(str(path), tables.maketabdesc([spectrum])).close()
    put(path / "ANTENNA", NAME=list("abcde"), POSITION=TRUTH.array.positions_m, DISH_DIAMETER=[12.0] * 5)
    put(path / "FIELD", NAME=["target", "cal"], PHASE_DIR=np.array([[[1.0, -1.2]], [[1.0, -1.2]]]))
    put(
        path / "SPECTRAL_WINDOW", CHAN_FREQ=[CHANNELS, CHANNELS[::-1] + 4e9], CHAN_WIDTH=[np.full(8, 1e6)] * 2
    )
    put(path / "POLARIZATION", CORR_TYPE=[np.array([9, 10, 11, 12])])
    put(path / "DATA_DESCRIPTION", SPECTRAL_WINDOW_ID=[0, 1], POLARIZATION_ID=[0, 0])
    put(path, TIME=TRUTH.times_mjd_s[STEP], INTERVAL=[600.0] * 90, ANTENNA1=FIRST, ANTENNA2=SECOND, UVW=UVW)
    put(path, FLAG=np.zeros((90, 8, 4), bool), WEIGHT=np.ones((90, 4)))
    return path


@pytest.fixture
def ms(template, tmp_path):
    return shutil.copytree(template, tmp_path / "my set.ms")


def assert_true_uvw(observation, scale=1.0):
    np.testing.assert_allclose(observation.baseline_uvw_m, scale * TRUTH.baseline_uvw_m, atol=1e-6)


@pytest.mark.parametrize("chunk", [7, 1000])
def test_a_plain_set(ms, monkeypatch, chunk):
    monkeypatch.setattr(rows, "CHUNK_ROWS", chunk)
    monkeypatch.setattr(rows, "CHUNK_CELLS", 16 * chunk)
    observation = read_observation(ms)
    assert (observation.array.antenna_names, observation.array.dish_diameter_m) == (tuple("abcde"), 12)
    assert (observation.field, observation.integration_s) == (TRUTH.field, 600)
    np.testing.assert_array_equal(observation.times_mjd_s, TRUTH.times_mjd_s)
    np.testing.assert_allclose(observation.frequencies_hz, CHANNELS.reshape(4, 2).mean(axis=1))
    np.testing.assert_array_equal(observation.weights, np.full((6, 4, 10), 4, np.float32), strict=True)
    assert_true_uvw(observation)


@pytest.mark.parametrize("lock_files", [True, False])
def test_reading_changes_nothing(ms, lock_files):
    for lock in [] if lock_files else list(ms.rglob("table.lock")):
        # A new keyword makes casacore save the row count in table.dat, not only in the lock file.
        with editing(lock.parent) as table:
            table.putkeyword("SAVED", True)
        lock.unlink()

    def state():
        return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in ms.rglob("*")}

    before = state()
    read_observation(ms)
    assert state() == before
    for path in [ms, *before]:
        path.chmod(0o555 if path.is_dir() else 0o444)
    assert read_observation(ms).shape == (6, 4, 10)


@pytest.mark.parametrize("sign", [1, -1])
def test_stored_uvw_are_used_in_the_sign_of_the_geometry(ms, sign):
    put(ms, UVW=sign * 1.002 * UVW)
    assert_true_uvw(read_observation(ms), 1.002)


@pytest.mark.parametrize(
    ("uvw", "message", "scale"),
    [(1.5 * UVW, "differs by 50%", 1.5), (0 * UVW, "is empty", 1), (np.abs(UVW), "does not close", 1)],
    ids=["scaled", "zero", "scrambled"],
)
def test_uvw_that_contradict_the_geometry(ms, uvw, message, scale):
    put(ms, UVW=uvw)
    with pytest.warns(InputWarning, match=message):
        assert_true_uvw(read_observation(ms), scale)


@settings(max_examples=8)
@given(st.integers(0, 2**32 - 1))
def test_shuffled_swapped_flagged_and_missing_rows(template, tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    ms = shutil.copytree(template, tmp_path_factory.mktemp("ms") / "a.ms")
    swapped, flagged = random.random((2, 90)) < 0.4
    missing = (random.random(90) < 0.4) & (SECOND != 1)
    flagged &= STEP > 0
    missing &= STEP > 0
    uvw = 1.002 * np.where(swapped[:, None], -UVW, UVW)
    uvw[flagged] = random.choice([0, np.nan, 1e4], (flagged.sum(), 1))
    weights = random.uniform(1, 2, 90)
    put(ms, ANTENNA1=np.where(swapped, SECOND, FIRST), ANTENNA2=np.where(swapped, FIRST, SECOND), UVW=uvw)
    put(ms, FLAG_ROW=flagged, WEIGHT=np.outer(weights, np.ones(4)))
    with editing(ms) as table, table.selectrows(random.permutation(np.flatnonzero(~missing))) as selection:
        selection.copy(str(ms.with_name("selection.ms"))).close()
    observation = read_observation(ms.with_name("selection.ms"), max_channels=1)
    expected = (16 * weights * ~(flagged | missing)).reshape(6, 15)[:, :10]
    np.testing.assert_allclose(observation.weights[:, 0], expected, rtol=1e-6)
    live = expected > 0
    np.testing.assert_allclose(
        observation.baseline_uvw_m[live], 1.002 * TRUTH.baseline_uvw_m[live], atol=1e-6
    )


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ([9, 10, 11, 12], 3.2),
        ([9, 12, 10, 11], 8 / 3),
        ([6, 8, 5, 7], 4.8),
        ([5, 8], 8 / 3),
        ([12], 1),
        ([1], 1),
    ],
)
def test_stokes_i_weight_comes_from_the_parallel_hands(ms, codes, expected):
    put(ms / "POLARIZATION", CORR_TYPE=[np.array(codes)])
    crossed = np.isin(codes, [6, 7, 10, 11])
    put(ms, FLAG=np.tile(crossed, (90, 8, 1)), WEIGHT=np.tile(1.0 + np.arange(len(codes)), (90, 1)))
    np.testing.assert_allclose(read_observation(ms, max_channels=8).weights, expected, rtol=1e-6)


def test_a_weight_spectrum_with_flags_and_bad_values(ms):
    spectrum, flags = np.full((90, 8, 4), 3.0), np.zeros((90, 8, 4), bool)
    spectrum[0, :3, 0] = np.nan, np.inf, -1
    flags[0, 7, 3] = True
    put(ms, WEIGHT_SPECTRUM=spectrum, FLAG=flags)
    assert read_observation(ms).weights[0, :, :2].T.tolist() == [[0, 6, 12, 6], [12] * 4]
    put(ms, WEIGHT_SPECTRUM=np.zeros((90, 8, 4)))
    assert read_observation(ms).weights[0, :, 0].tolist() == [4, 4, 4, 2]


def test_a_flagged_antenna_zero_is_dropped_even_without_a_position(ms):
    put(ms, FLAG_ROW=FIRST == 0)
    put(ms / "ANTENNA", POSITION=[np.full(3, np.nan)])
    observation = read_observation(ms)
    assert observation.array.antenna_names == tuple("bcde")
    np.testing.assert_allclose(observation.baseline_uvw_m, TRUTH.baseline_uvw_m[:, 4:], atol=1e-6)


def test_a_fully_flagged_set(ms):
    put(ms, FLAG=np.ones((90, 8, 4), bool), WEIGHT=np.zeros((90, 4)))
    with pytest.raises(InputError, match="ignore_flags: true"):
        read_observation(ms)
    assert np.all(read_observation(ms, ignore_flags=True).weights == 4)


def test_several_fields(ms):
    put(ms, FIELD_ID=(STEP >= 4).astype(int))
    with pytest.raises(InputError, match=r"several fields.*0 \(target\), 1 \(cal\)"):
        read_observation(ms)
    assert [read_observation(ms, field=field).shape[0] for field in (0, "CAL", "1")] == [4, 2, 2]
    with pytest.raises(InputError, match="no fields 'other'"):
        read_observation(ms, field="other")


def test_distant_windows_are_never_merged(ms):
    put(ms, DATA_DESC_ID=STEP % 2)
    both = read_observation(ms)
    assert both.frequencies_hz == pytest.approx([1.0035e9, 5.0035e9])
    assert both.weights[:2, :, 0].tolist() == [[16, 0], [0, 16]]
    assert read_observation(ms, spectral_window=1).shape == (3, 4, 10)
    with pytest.raises(InputError, match="one of 0, 1"):
        read_observation(ms, spectral_window=2)


def test_a_baseline_averaged_in_time_is_spread_over_its_steps(ms):
    averaged = (FIRST == 0) & (SECOND == 1)
    times = TRUTH.times_mjd_s[STEP] + 300 * averaged
    middles = observe(
        TRUTH.array, TRUTH.field, frequencies_hz=1e9, n_times=6, integration_s=600, start_mjd_s=times[1]
    )
    uvw = np.where(averaged[:, None], -middles.baseline_uvw_m[STEP, 0], UVW)
    put(ms, TIME=times, INTERVAL=600.0 + 600 * averaged, UVW=uvw, WEIGHT=np.outer(1.0 + averaged, np.ones(4)))
    with editing(ms) as table:
        table.removerows(np.flatnonzero(averaged & (STEP % 2 == 1)))
    observation = read_observation(ms)
    np.testing.assert_array_equal(observation.weights, np.full((6, 4, 10), 4))
    assert_true_uvw(observation)


def test_jittered_times_are_one_step_and_longer_scans_keep_theirs():
    axis = Axis.finest(np.array([0, 1e-4, 2, 100, 110]), np.array([2.0, 2, 2, 10, 10]), jitter=0.05)
    assert axis.centres.tolist() == [0, 2, 100, 110]


def test_only_the_chosen_time_steps_are_read(ms):
    put(ms, WEIGHT=np.outer(1.0 + STEP, np.ones(4)))
    observed = ObservedField(ms)
    observation = observed.read(Origin.coarse(observed.times, observed.channels, 2, 8))
    np.testing.assert_array_equal(observation.times_mjd_s, TRUTH.times_mjd_s[[1, 4]])
    np.testing.assert_allclose(observation.baseline_uvw_m, TRUTH.baseline_uvw_m[[1, 4]], atol=1e-6)
    assert observation.weights[:, 0, 0].tolist() == [4, 10]


def test_scans_and_windows_are_numbered(ms):
    put(ms, SCAN_NUMBER=np.array([7, 7, 9, 9, 9, 7])[STEP], DATA_DESC_ID=STEP % 2)
    observed = ObservedField(ms)
    assert observed.times.parts.tolist() == [0, 0, 1, 1, 1, 2]
    assert observed.channels.parts.tolist() == [0] * 8 + [1] * 8


@pytest.mark.parametrize(
    ("delay", "pointing"), [([1.0, -1.2], None), ([0, 0], None), ([1.01, -1.19], Field(1.01, -1.19))]
)
def test_the_pointing_is_the_delay_centre_where_that_differs(ms, delay, pointing):
    put(ms / "FIELD", DELAY_DIR=np.array([[delay]], float))
    assert read_observation(ms).pointing == pointing


def test_offsets_are_placed_at_the_site(ms):
    site = TRUTH.array.site
    put(ms / "ANTENNA", POSITION=TRUTH.array.positions_m - site.to_itrf())
    with pytest.raises(InputError, match="`site:`"):
        ObservedField(ms)
    with pytest.warns(InputWarning, match="the numbers are offsets"):
        observed = ObservedField(ms, site=site)
    assert_true_uvw(observed.read(Origin.coarse(observed.times, observed.channels, 6, 4)))


def test_two_antennas_are_too_few_whatever_their_flags(ms):
    with editing(ms) as table:
        table.removerows(np.flatnonzero(SECOND > 1))
    with pytest.raises(InputError, match="only two antennas") as raised:
        read_observation(ms)
    assert "ignore_flags" not in str(raised.value)


def test_an_antenna_with_data_needs_a_position(ms):
    put(ms / "ANTENNA", POSITION=[np.full(3, np.nan)])
    with pytest.raises(InputError, match="antenna 0: it has data"):
        read_observation(ms)


def test_other_frames_are_converted_or_refused(ms):
    def set_frame(frame):
        with editing(ms / "FIELD") as table:
            table.putcolkeyword("PHASE_DIR", "MEASINFO", {"type": "direction", "Ref": frame})

    put(ms / "FIELD", PHASE_DIR=np.zeros((1, 1, 2)))
    set_frame("GALACTIC")
    field = read_observation(ms).field
    assert np.degrees([field.ra_rad, field.dec_rad]) == pytest.approx([266.405, -28.936], abs=1e-3)
    set_frame("AZEL")
    with pytest.raises(InputError, match=r"frame AZEL.*J2000"):
        read_observation(ms)


def test_things_that_are_not_whole_sets(ms):
    ms.with_suffix(".tgz").touch()
    for path, message in [
        (ms.with_suffix(".tgz"), "Unpack"),
        (ms.parent, "not a Measurement Set"),
        (ms / "absent", "no such"),
        (ms / "ANTENNA", "no TIME column"),
    ]:
        with pytest.raises(InputError, match=message):
            read_observation(path)
    put(ms, ANTENNA2=[9])
    with pytest.raises(InputError, match="ANTENNA table lacks"):
        read_observation(ms)
    (ms / "table.dat").write_bytes(b"cut short")
    with pytest.raises(InputError, match="damaged"):
        read_observation(ms)


@pytest.mark.parametrize(
    ("name", "antennas", "times", "channels", "integration", "longest", "all_flagged"),
    [
        ("tAWImager2.in_MS.tgz", 61, 2, 1, 2.0, 83739, False),
        # The eighth station has no weight in either of these two.
        ("tNDPPP-generic.MS.tgz", 7, 6, 4, 10.01, 27524, False),
        ("tNDPPP-bda.MS.tgz", 7, 6, 4, 10.01, 27524, False),
        ("ovro-lwa_2018-03-21_downselected.ms.tar.gz", 20, 1, 4, 13.0, 92, False),
        ("LBA_SPARSE.MS.tgz", 38, 2, 4, 4.01, 120108, True),
        # Of 62 dishes, 20 have cross-correlations, and one of those has no weight.
        ("tDish.MS.tgz", 19, 5, 4, 8.0, 515, True),
    ],
)
def test_published_sets(
    samples, tmp_path, name, antennas, times, channels, integration, longest, all_flagged
):
    with tarfile.open(samples / "ms" / name) as archive:
        archive.extractall(tmp_path, filter="data")
    path = next(tmp_path.glob("*/table.dat")).parent
    if all_flagged:
        with pytest.raises(InputError, match="ignore_flags: true"):
            read_observation(path)
    observation = read_observation(path, ignore_flags=all_flagged)
    assert (observation.array.n_antennas, *observation.shape[:2]) == (antennas, times, channels)
    assert observation.integration_s == pytest.approx(integration, abs=0.005)
    lengths = observation.array.baseline_lengths_m
    assert lengths.max() == pytest.approx(longest, abs=0.5)
    np.testing.assert_allclose(np.linalg.norm(observation.baseline_uvw_m[0], axis=1), lengths, rtol=1e-3)
    if "AWImager" in name:
        assert np.mean(observation.weights == 0) == pytest.approx(0.039, abs=5e-4)
        with tables.table(str(path), ack=False) as table:
            uvw = table.getcol("UVW")[table.getcol("ANTENNA1") != table.getcol("ANTENNA2")]
        assert np.sort(-uvw[:, 0]) == pytest.approx(np.sort(observation.baseline_uvw_m[..., 0], None), abs=2)
