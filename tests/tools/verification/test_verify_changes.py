"""Candidates with time windows, in a field that is well modelled."""

import shutil
from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest
from casacore import tables

from antighost import InputError, InputWarning, verify
from antighost.formats.ms_writer import write_measurement_set
from antighost.simulation.visibilities import visibilities
from searches import (
    BESIDE,
    EMPTY,
    FLARE,
    MODEL,
    NOISE_JY,
    OBSERVATION,
    SIGMA_JY,
    STEADY,
    WINDOW,
    P,
    Q,
    during,
    fringe,
    judged,
    listed,
    observed,
)
from verification import checksums, column, edit, seen


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    changes = {"flare": (FLARE, 0.005), "hosted": ((-3, -9), 0.005), "eclipse": ((10, 3), -0.008)}
    ms = observed(folder, during(sum(jy * fringe(place) for place, jy in changes.values())))
    return ms, listed(folder, changes | {"nothing": (EMPTY, 0.003), "steady": ((-7, 4), 0.003)})


def test_flares_and_an_eclipse_are_real_and_a_steady_source_is_no_change(search, tmp_path):
    before = checksums(search[0])
    table = judged(*search, out=tmp_path)
    assert table.verdict.tolist() == ["real"] * 3 + ["absent"] * 2
    assert table.cause.tolist() == [""] * 3 + ["noise"] * 2
    assert (np.abs(table.change_jy - [0.005, 0.005, -0.008, 0, 0]) < 4 * table.change_sigma_jy).all()
    assert (np.abs(table.after_jy[:4] - [0.005, 0.035, 0, 0]) < 4 * table.sigma_jy[:4]).all()
    assert table.change_sigma_jy["flare"] == pytest.approx(SIGMA_JY * np.sqrt(8 / 7), rel=0.3)
    assert table.false_alarm["flare"] < 1e-9 < 0.5 < table.false_alarm["nothing"]
    assert "Smearing" not in table.attrs["summary"]
    page = (tmp_path / "report.html").read_text()
    assert page.index(">eclipse<") < page.index(">flare<") < page.index("Noise: 2") < page.index(">nothing<")
    assert checksums(search[0]) == before


def peak_of(extra, place):
    return float((extra * fringe(place).conj())[WINDOW].real.mean())


def test_errors_towards_a_source_make_ghosts_that_name_it(tmp_path):
    gains = 1 + np.random.default_rng(1).normal(0, 0.08, (24, 1, 12))
    extra = (gains[..., P] * gains[..., Q] - 1) * fringe(STEADY["second"][0]) * 0.6
    places = [(-7 + x, 4 + y) for x in (-3, -2, 2, 3) for y in (-2, 0, 2)]
    place = max(places, key=lambda each: abs(peak_of(extra, each)))
    rows = {"false": (place, peak_of(extra, place)), "true": (FLARE, 0.005)}
    table = judged(observed(tmp_path, extra + during(0.005 * fringe(FLARE))), listed(tmp_path, rows))
    assert table.verdict.tolist() == ["ghost", "real"]
    assert (table.cause["false"], table.parent["false"][:7]) == ("direction", "J035916")


def test_a_source_that_the_ionosphere_moves_makes_a_ghost(tmp_path):
    extra = during(0.5 * (fringe((6.015, -8)) - fringe((6, -8))))
    table = judged(observed(tmp_path, extra), listed(tmp_path, {"a": ((6.5, -8), peak_of(extra, (6.5, -8)))}))
    assert table.loc["a", ["verdict", "cause"]].tolist() == ["ghost", "direction"]


def test_errors_of_delay_and_tec_make_ghosts_of_the_calibration_and_are_repaired(tmp_path):
    x = OBSERVATION.frequencies_hz[:, None] / 1.4e9
    sizes = np.random.default_rng(2).normal(0, 0.1, (2, 24, 1, 12))
    gains = np.exp(1j * (10 * sizes[0] * (x - 1) + sizes[1] / x))
    model = visibilities(OBSERVATION, seen(MODEL, OBSERVATION))
    extra = model * (gains[..., P] * gains[..., Q].conj() - 1)
    candidates = listed(tmp_path, {"a": (BESIDE, peak_of(extra, BESIDE))})
    table = judged(observed(tmp_path, gains=gains), candidates, write_ms=tmp_path / "new.ms")
    assert table.loc["a", ["verdict", "cause"]].tolist() == ["ghost", "calibration"]
    left = (column(tmp_path / "new.ms", "DATA") - column(tmp_path / "new.ms", "MODEL_DATA"))[..., 0]
    assert left.real.std() == pytest.approx(NOISE_JY, rel=0.1)


def test_interference_is_named_by_its_baselines_and_channel(tmp_path):
    extra = np.zeros(OBSERVATION.shape, complex)
    extra[10, 3, :2] = 3 * fringe(EMPTY)[10, 3, :2]
    table = judged(observed(tmp_path, extra), listed(tmp_path, {"a": (EMPTY, peak_of(extra, EMPTY))}))
    assert table.loc["a", ["verdict", "cause"]].tolist() == ["absent", "interference"]
    assert "dish0–dish1" in table.reason["a"]
    assert "1393.8 MHz" in table.reason["a"]


@pytest.mark.parametrize("channels", [[3], range(8)])
@pytest.mark.parametrize("flux_jy", [0.005, 0.2])
def test_a_burst_is_not_taken_for_interference_however_narrow_or_bright(tmp_path, channels, flux_jy):
    spectrum = np.isin(np.arange(8), channels)[:, None] * 8 / len(channels)
    ms = observed(tmp_path, during(flux_jy * spectrum * fringe(FLARE)))
    row = judged(ms, listed(tmp_path, {"a": (FLARE, flux_jy)})).loc["a"]
    assert row.verdict == "real"
    assert abs(row.change_jy - flux_jy) < 4 * row.change_sigma_jy + 0.01 * flux_jy


def test_a_flare_that_outshines_the_field_is_found_under_the_gains_that_it_turned(tmp_path):
    gains = np.exp(1j * during(np.random.default_rng(3).uniform(-3, 3, (24, 1, 12))))
    ms = observed(tmp_path, during(3 * fringe(FLARE)), gains)
    row = judged(ms, listed(tmp_path, {"a": (FLARE, 3)})).loc["a"]
    assert (row.verdict, row.after_jy) == ("real", pytest.approx(3, abs=0.01))


def test_a_change_beside_a_far_larger_one_has_a_caveat(tmp_path):
    ms = observed(tmp_path, during(0.5 * fringe(FLARE) + 0.005 * fringe(EMPTY)))
    table = judged(ms, listed(tmp_path, {"large": (FLARE, 0.5), "small": (EMPTY, 0.005)}))
    assert table.verdict.tolist() == ["real", "real"]
    assert table.caveats.str.contains("times as large").tolist() == [False, True]


def test_a_row_without_a_window_or_a_flux_gets_its_light_curve_searched(search, tmp_path):
    row = judged(search[0], listed(tmp_path, {"a": (FLARE, None)}, steps=None)).loc["a"]
    window = pd.read_csv(search[1]).loc[0, ["start_mjd", "end_mjd"]].tolist()
    assert (row.verdict, row.varies) == ("real", True)
    assert [row.start_mjd, row.end_mjd] == pytest.approx(window, abs=1e-6)


def test_a_moment_is_judged_in_the_step_that_holds_it(search, tmp_path):
    table = pd.read_csv(search[1])[["name", "ra_deg", "dec_deg"]].iloc[[0, 3, 3]]
    table = table.assign(name=["a", "b", "c"], dm_pccm3=100, mjd=OBSERVATION.times_mjd_s[10] / 86400 + 0.001)
    table.iloc[2, -1] += 1
    table.to_csv(tmp_path / "craco.csv", index=False)
    said = judged(search[0], tmp_path / "craco.csv")[:3]
    assert said.verdict.tolist() == ["real", "ambiguous", "ambiguous"]
    assert "no flux to rule out" in said.reason["b"]
    assert "no usable data" in said.reason["c"]


def test_a_window_of_the_whole_track_has_nothing_to_compare_with(search, tmp_path):
    table = judged(search[0], listed(tmp_path, {"a": (FLARE, 0.005)}, slice(0, 24)))
    assert table.verdict["a"] == "ambiguous"


def assert_alike(table, plain):
    assert table.verdict.tolist() == plain.verdict.tolist()
    assert np.abs((table.change_jy - plain.change_jy) / plain.change_sigma_jy).max() < 0.3


def test_parts_in_time_are_one_observation(search, tmp_path):
    parts = [tmp_path / "late.ms", tmp_path / "early.ms"]
    with tables.table(str(search[0]), ack=False) as main:
        for path, rows in zip(parts, (range(660, main.nrows()), range(660)), strict=True):
            main.selectrows(list(rows)).copy(str(path), deep=True).close()
    assert_alike(judged(parts, search[1], threads=2), judged(*search))
    with pytest.raises(InputError, match="there twice"):
        verify([parts[0], parts[0]], search[1])


def test_parts_in_frequency_are_one_observation(search, tmp_path):
    data, model = (
        column(search[0], name).reshape(24, 66, 8, 4).swapaxes(1, 2) for name in ("DATA", "MODEL_DATA")
    )
    parts = {tmp_path / "high.ms": slice(4, 8), tmp_path / "low.ms": slice(0, 4)}
    for path, channels in parts.items():
        part = replace(OBSERVATION, frequencies_hz=OBSERVATION.frequencies_hz[channels])
        write_measurement_set(path, part, {"DATA": data[:, channels], "MODEL_DATA": model[:, channels]})
    assert_alike(judged(list(parts), search[1]), judged(*search))


def test_a_subtracted_column_is_noticed(search, tmp_path):
    ms = shutil.copytree(search[0], tmp_path / "less.ms")
    edit(ms, DATA=lambda data: data - column(ms, "MODEL_DATA"))
    with pytest.warns(InputWarning, match="taken as subtracted"):
        assert_alike(judged(ms, search[1]), judged(*search))


def test_askaps_hands_add_up_if_the_model_says_so(search, tmp_path):
    ms = shutil.copytree(search[0], tmp_path / "askap.ms")
    edit(ms / "OBSERVATION", TELESCOPE_NAME=lambda _: ["ASKAP"])
    plain = judged(ms, search[1], model=MODEL)
    edit(ms, DATA=lambda data: data / 2)
    halved = judged(ms, search[1], model=MODEL)
    assert_alike(halved, plain)
    assert (plain.attrs["summary"]["Stokes I"][:8], halved.attrs["summary"]["Stokes I"][:7]) == (
        "the mean",
        "XX + YY",
    )


def test_diffuse_emission_gets_a_baseline_cut(tmp_path):
    lengths_m = np.linalg.norm(OBSERVATION.baseline_uvw_m[..., :2], axis=-1)[:, None]
    extra = 0.5 * np.exp(-((lengths_m / 60) ** 2)) * fringe((2, 2)) + during(0.005 * fringe(FLARE))
    table = judged(observed(tmp_path, extra), listed(tmp_path, {"a": (FLARE, 0.005)}))
    assert table.verdict["a"] == "real"
    assert 80 <= float(table.attrs["summary"]["Baseline cut"].split()[2]) <= 200


@pytest.mark.parametrize("options", [{}, {"interval_s": 600}], ids=["step by step", "whole fit"])
@pytest.mark.parametrize("circular", [False, True])
def test_a_polarised_dispersed_burst_comes_back_in_its_spectrum(tmp_path, circular, options):
    sweep = np.zeros((24, 8))
    sweep[16 - np.arange(8), np.arange(8)] = 0.05
    burst = sweep[..., None] * fringe(FLARE)
    ms, stokes_v = observed(tmp_path, burst), -0.6
    added = np.array([1, 0, 0, -1] if circular else [0, 1j, -1j, 0]) * stokes_v
    crossed = np.random.default_rng(4).normal(0, NOISE_JY, (24 * 66, 8, 4)) * [0, 1, 1, 0]
    edit(ms, DATA=lambda data: data + burst.swapaxes(1, 2).reshape(-1, 8, 1) * added + crossed)
    if circular:
        edit(ms / "POLARIZATION", CORR_TYPE=lambda codes: codes - 4)
    candidates = listed(tmp_path, {"a/b": (FLARE, 0.006), "nothing": (EMPTY, 0.005)}, slice(9, 17))
    verify(ms, candidates, out=tmp_path / "out", spectra=True, **options)
    (path,) = (tmp_path / "out" / "spectra").iterdir()
    with h5py.File(path) as file:
        first, one, other, last = np.moveaxis(file["flux"][0], 2, 0)
        assert file.attrs["feeds"] == ("circular" if circular else "linear")
    found = (first + last).real / 2, (first - last if circular else 1j * (other - one)).real / 2
    for values, true in zip(found, (sweep, stokes_v * sweep), strict=True):
        # The whole fit's spectra are smooth, so its gains in each channel take about 1 / 11 of the burst.
        assert np.abs(values - true).max() < 5 * NOISE_JY / np.sqrt(66) + bool(options) * 0.05 / 11


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start_mjd\n60,-50,60000.1", "needs start_mjd and end_mjd"),
        ("start_mjd,end_mjd\n60,-50,60000.2,60000.1", "before the window's start"),
        ("start_mjd,end_mjd\n60,-50,5.2e9,5.3e9", "no Modified Julian Date"),
        ("mjd,duration_s\n60,-50,60000.1,-3", "is negative"),
    ],
)
def test_a_bad_window_is_refused(search, tmp_path, text, message):
    (tmp_path / "list.csv").write_text(f"ra_deg,dec_deg,{text}\n")
    with pytest.raises(InputError, match=message):
        verify(search[0], tmp_path / "list.csv")


@pytest.mark.parametrize(("flux_jy", "verdicts"), [(0.0, {"absent", "ambiguous"}), (0.1, {"real"})])
@pytest.mark.filterwarnings("ignore::antighost.ConvergenceWarning")
def test_a_steady_row_has_none_of_the_flux_of_a_brighter_source_beside_it(tmp_path, flux_jy, verdicts):
    beside = np.add(STEADY["bright"][0], (0.45, 0.45))
    rows = {"bright": STEADY["bright"], "beside": (beside, 0.15), "timed": (EMPTY, 0.01)}
    table = pd.read_csv(listed(tmp_path, rows))
    table.loc[:1, ["start_mjd", "end_mjd"]] = np.nan
    table.to_csv(tmp_path / "list.csv", index=False)
    said = judged(observed(tmp_path, flux_jy * fringe(beside)), tmp_path / "list.csv")
    assert "step by step" in said.attrs["summary"]["Fit"]
    assert said.verdict["beside"] in verdicts
    assert said.after_jy["beside"] == pytest.approx(flux_jy, abs=3 * said.sigma_jy["beside"])
