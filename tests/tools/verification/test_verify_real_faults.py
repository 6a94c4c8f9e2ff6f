"""Faults of real arrays: few baselines, errors of single ones, and amplitudes that drift or were solved."""

from dataclasses import replace

import numpy as np
import pytest

from antighost import Calibration, InputWarning
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import observe
from antighost.measurement.focus import Focus
from verification import CALIBRATOR, EMPTY, FAINT, FIELD, GHOST, TRANSIENT, make, sampling, sky

FULL_COMPLEX = Calibration(mode="full-complex", max_iterations=500)
ALONE = sky({"transient": (TRANSIENT, 0.3)})
PAIR = sky({"transient": (TRANSIENT, 0.3), "ghost": (GHOST, 0.03)})


def snapshot(n_antennas):
    array = sampling().array.select(np.arange(n_antennas))
    return observe(array, FIELD, frequencies_hz=1.4e9, n_times=16, integration_s=2)


@pytest.mark.filterwarnings("ignore:Full-complex gains put the fitted fluxes")
@pytest.mark.parametrize("flux_jy", [0.3, 2.5])
def test_raw_data_choose_the_sky_after_a_full_complex_solve_and_the_row_says_so(tmp_path, flux_jy):
    case = make(tmp_path, sky({"x": (TRANSIENT, flux_jy)}), observation=snapshot(12), settings=FULL_COMPLEX)
    with pytest.warns(InputWarning, match="the model's flux in DATA"):
        table = case.verify(PAIR)
    assert table.verdict["transient"] == "real"
    assert table.verdict["ghost"] in ("ghost", "absent")
    assert table.after_jy["transient"] == pytest.approx(flux_jy, rel=0.02)
    assert "DATA's flux scale" in table.reason["transient"]


@pytest.mark.parametrize(
    "raw",
    [lambda columns: columns["CORRECTED_DATA"].copy(), lambda columns: 40 * columns["DATA"]],
    ids=["self-calibrated before", "in other units"],
)
def test_raw_data_without_the_models_scale_choose_nothing(tmp_path, raw):
    case = make(
        tmp_path,
        sky({"x": (TRANSIENT, 2.5)}),
        observation=snapshot(12),
        settings=FULL_COMPLEX,
        change=lambda columns: columns.update(DATA=raw(columns)),
    )
    with pytest.warns(InputWarning, match="cannot tell the two skies apart"):
        assert set(case.verify(PAIR).verdict[["transient", "ghost"]]) == {"ambiguous"}


@pytest.mark.filterwarnings("ignore::antighost.InputWarning")
def test_steady_amplitudes_that_a_solve_made_are_not_taken_for_the_datas_flux_scale(tmp_path):
    def keep_the_mean_amplitudes(columns):
        gains = np.abs(columns["DATA"] / columns["CORRECTED_DATA"])
        columns["CORRECTED_DATA"] *= gains / gains.mean(axis=0)

    case = make(
        tmp_path,
        sky({"x": (TRANSIENT, 0.6)}),
        observation=snapshot(7),
        settings=FULL_COMPLEX,
        change=keep_the_mean_amplitudes,
    )
    row = case.verify(PAIR).loc["transient"]
    assert abs(row.after_jy - 0.6) < 4 * row.sigma_jy < 0.02


def test_amplitudes_that_drift_by_less_than_one_solution_shows_are_fitted(tmp_path):
    def drift(columns):
        amplitudes, (p, q) = 1 + np.random.default_rng(0).normal(0, 0.02, (24, 1, 12)), antenna_pairs(12)
        columns["CORRECTED_DATA"] *= amplitudes[..., p] * amplitudes[..., q]

    table = make(tmp_path, ALONE, observation=sampling(24, 16, 1e7), noise=0.15, change=drift).verify(PAIR)
    assert table.attrs["summary"]["Gains"] == "full-complex"
    assert table.verdict["transient"] == "real"


@pytest.mark.filterwarnings("ignore::antighost.InputWarning")
@pytest.mark.parametrize("n_antennas", [5, 7])
@pytest.mark.parametrize("seed", range(4))
def test_errors_of_single_baselines_make_no_source(tmp_path, n_antennas, seed):
    def spoil(columns):
        count = columns["CORRECTED_DATA"].shape[-1]
        errors = np.random.default_rng(seed).normal(0, 0.02, (count, 2)) @ [1, 1j]
        columns["CORRECTED_DATA"] *= 1 + errors

    case = make(tmp_path, sky({}), observation=snapshot(n_antennas), noise=0.003, seed=seed, change=spoil)
    places = {"a": TRANSIENT, "b": GHOST, "c": FAINT, "d": EMPTY}
    table = case.verify(sky({name: (place, 0.02) for name, place in places.items()}))
    assert "real" not in table.verdict.tolist()


@pytest.mark.filterwarnings("ignore::antighost.InputWarning")
def test_a_fit_that_leaves_no_baselines_to_check_it_says_so_of_faint_rows_alone(tmp_path):
    sources = sky({"transient": (TRANSIENT, 0.3), "faint": (FAINT, 0.02)})
    case = make(tmp_path, sources, observation=snapshot(4), noise=0.003)
    table = case.verify(sources)
    assert table.verdict[["transient", "faint"]].tolist() == ["real", "ambiguous"]
    assert "so few baselines" in table.reason["faint"]


@pytest.mark.parametrize("n_antennas", [5, 12])
def test_a_snapshot_holds_two_independent_values_for_each_baseline(n_antennas):
    power = Focus(snapshot(n_antennas)).sidelobe_power(np.radians(0.3))
    assert 1 / power == pytest.approx(n_antennas * (n_antennas - 1), rel=0.3)


@pytest.mark.filterwarnings("ignore::antighost.InputWarning")
def test_errors_of_single_baselines_are_in_the_quoted_errors_though_gains_hide_a_part(tmp_path):
    def deviations(seed):
        def spoil(columns):
            columns["CORRECTED_DATA"] *= 1 + np.random.default_rng(seed).normal(0, 0.02, (15, 2)) @ [1, 1j]

        (folder := tmp_path / str(seed)).mkdir()
        case = make(folder, sky({}), observation=snapshot(6), noise=0.003, seed=seed, change=spoil)
        row = case.verify(sky({"x": (EMPTY, 0.02)}), mode="full-complex").loc["x"]
        return row.after_jy / row.sigma_jy

    assert 0.5 < np.sqrt(np.mean([deviations(seed) ** 2 for seed in range(12)])) < 1.6


@pytest.mark.filterwarnings("ignore::antighost.InputWarning")
def test_a_source_that_amplitudes_absorb_whole_is_not_called_absent(tmp_path):
    """Only two antennas have baselines to the others, and both see the source in one phase."""
    observation, (p, q) = snapshot(8), antenna_pairs(8)
    observation = replace(observation, weights=np.ones(observation.shape) * ((p < 2) & (q >= 2)))
    u, v, _ = observation.baseline_uvw_m[8, 0]
    place = CALIBRATOR + 4 * np.array([-v, u]) / np.hypot(u, v)
    listed = sky({"hidden": (place, 0.3), "nothing": (EMPTY, 0.3)})
    case = make(tmp_path, sky({"x": (place, 0.3)}), observation=observation, settings=FULL_COMPLEX)
    table = case.verify(listed, mode="phase-only")
    assert abs(table.after_jy["hidden"]) < 0.03
    assert table.verdict.tolist() == ["ambiguous", "absent"]
