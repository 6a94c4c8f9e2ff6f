"""Flares beside a lone calibrator, on so few antennas that the gains absorb much of them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from antighost import Calibration, InputError, InputWarning, verify
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.coordinates import direction_from_lm
from antighost.instrument.observation import observe
from antighost.jointfit.data.collect import from_arrays
from antighost.jointfit.data.intervals import Intervals
from antighost.jointfit.diagnostics import inspect
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.sky.components import Components
from antighost.simulation.solve.stefcal import solve
from antighost.simulation.visibilities import visibilities
from antighost.tools.verification.fitting.whole import analysis
from antighost.tools.verification.fitting.whole.flares import Hint, refitted, without_a_stand_in, worst_steps
from antighost.tools.verification.fitting.whole.trials import Trials, on_steps
from searches import as_rows
from verification import CALIBRATOR, EMPTY, FAINT, FIELD, GHOST, TRANSIENT, sampling, seen, sky

pytestmark = pytest.mark.filterwarnings("ignore::antighost.InputWarning")

N = 7
OBSERVATION = observe(
    sampling().array.select(np.arange(N)), FIELD, frequencies_hz=[1.4e9, 1.41e9], n_times=12, integration_s=4
)
P, Q = np.triu_indices(N, 1)


def fringe(place):
    return visibilities(OBSERVATION, seen(sky({"a": (place, 1.0)}), OBSERVATION))


def flared(
    folder, flux_jy, mode="phase-only", *, raw=True, closure=0.0, weak=1.0, junk=0.0, more=(), jump=1.0
):
    """On in steps 4 and 5, and then calibrated against the calibrator alone. One antenna may be `weak`.

    In those steps there may be `more` flares, and the true gains may `jump`.
    """
    random, model = np.random.default_rng(0), fringe(CALIBRATOR)
    values = model * (1 + random.normal(0, closure, (len(P), 2)) @ [1, 1j])
    values[4:6] += sum(jy * fringe(place)[4:6] for place, jy in [(TRANSIENT, flux_jy), *more])
    values[4:6] *= jump
    true = np.exp(1j * random.normal(0, 0.5, (12, 1, N))) * np.r_[weak, np.ones(N - 1)]
    values = values * true[..., P] * true[..., Q].conj() + random.normal(0, 0.01, (*model.shape, 2)) @ [1, 1j]
    values[4:6] += random.normal(0, junk, (*model[4:6].shape, 2)) @ [1, 1j]
    gains = solve(values, model, N, Calibration(mode=mode, max_iterations=500)).gains[:, None]
    corrected = values / (gains[..., P] * gains[..., Q].conj())
    columns = {"DATA": values, "CORRECTED_DATA": corrected} if raw else {"DATA": corrected}
    write_measurement_set(folder / "set.ms", OBSERVATION, columns | {"MODEL_DATA": model})
    return folder / "set.ms"


def judged(ms, rows, **options):
    as_rows(rows, OBSERVATION.times_mjd_s[[4, 5]] + [-2, 2]).to_csv(ms.with_name("list.csv"), index=False)
    return verify(ms, ms.with_name("list.csv"), **options).set_index("name")


def pair(flux_jy):
    return {"flare": (TRANSIENT, flux_jy), "mirror": (GHOST, flux_jy), "empty": (EMPTY, 0.2)}


@pytest.mark.parametrize("mode", ["phase-only", "full-complex"])
@pytest.mark.parametrize("flux_jy", [0.1, 0.6, 2.5])
def test_a_flare_is_real_with_its_whole_flux_and_its_mirror_is_not(tmp_path, flux_jy, mode):
    table = judged(flared(tmp_path, flux_jy, mode), pair(flux_jy))
    assert table.verdict["flare"] == "real"
    assert set(table.verdict[["mirror", "empty"]]) <= {"ghost", "absent"}
    assert abs(table.change_jy["flare"] - flux_jy) < 4 * table.change_sigma_jy["flare"] < 0.4 * flux_jy
    assert not table.found.any()


@pytest.mark.parametrize("flux_jy", [0.6, 2.5])
def test_a_mirror_that_is_listed_alone_is_a_ghost_of_the_flare_that_is_found(tmp_path, flux_jy):
    table = judged(flared(tmp_path, flux_jy), {"mirror": (GHOST, 0.3)})
    assert table.verdict.tolist() == ["ghost", "real"]
    assert (table.parent["mirror"], table.change_jy["found 1"]) == (
        "found 1",
        pytest.approx(flux_jy, rel=0.05),
    )


@pytest.mark.parametrize("flux_jy", [1.3, 2.5, 12.0])
def test_an_unlisted_flare_that_takes_the_calibrators_place_is_found_at_its_own(tmp_path, flux_jy):
    table = judged(flared(tmp_path, flux_jy), {"empty": (EMPTY, 0.2)})
    assert table.index[table.verdict == "real"].tolist() == ["found 1"]
    assert table.change_jy["found 1"] == pytest.approx(flux_jy, rel=0.02)


@pytest.mark.parametrize(
    ("flux_jy", "mode", "raw"), [(1.0, "phase-only", True), (0.4, "full-complex", False)]
)
def test_where_the_data_cannot_choose_neither_place_is_real_or_rejected(tmp_path, flux_jy, mode, raw):
    with pytest.warns(InputWarning, match="cannot tell the two skies apart"):
        table = judged(flared(tmp_path, flux_jy, mode, raw=raw), pair(flux_jy))
    assert table.verdict[["flare", "mirror"]].tolist() == ["ambiguous", "ambiguous"]


def test_a_flux_scale_that_jumps_for_both_places_chooses_neither(tmp_path):
    table = judged(flared(tmp_path, 0.3, "full-complex", jump=2.0), pair(0.3))
    assert table.verdict[["flare", "mirror"]].tolist() == ["ambiguous", "ambiguous"]


def test_two_flares_that_outshine_the_calibrator_at_once_keep_their_places(tmp_path):
    rows = {"a": ((-6.7, 0.4), 2.1), "b": ((4.0, -8.9), 2.1)}
    table = judged(flared(tmp_path, 0.0, more=rows.values()), rows)
    assert table.verdict.tolist() == ["real", "real"]
    assert table.change_jy.tolist() == pytest.approx([2.1, 2.1], rel=0.01)


@pytest.mark.parametrize(
    ("places", "closure"), [([(4, 3.5), (10, 9.5)], 0.0), ([(5, -2.5), (13, -8.5)], 0.1)]
)
def test_two_flares_as_bright_as_the_calibrator_leave_three_skies_open(tmp_path, places, closure):
    rows = {name: (place, 1.0) for name, place in zip("ab", places, strict=True)}
    table = judged(flared(tmp_path, 0.0, more=rows.values(), closure=closure), rows)
    assert set(table.verdict) == {"ambiguous"}


@pytest.mark.parametrize(("flux_jy", "closure"), [(0.3, 0.1), (0.1, 0.3)])
def test_steady_errors_of_single_baselines_neither_hide_a_flare_nor_make_one(tmp_path, flux_jy, closure):
    table = judged(flared(tmp_path, flux_jy, closure=closure), pair(flux_jy))
    assert table.verdict["flare"] == "real"
    assert abs(table.change_jy["flare"] - flux_jy) < 4 * table.change_sigma_jy["flare"]
    assert "real" not in table.verdict[["mirror", "empty"]].tolist()


def test_steady_errors_do_not_cancel_in_a_flare_that_rivals_the_calibrator(tmp_path):
    faint, rival = (judged(flared(tmp_path, jy, closure=0.1), pair(jy)).loc["flare"] for jy in (0.2, 1.6))
    assert faint.change_sigma_jy < 0.5 * faint.sigma_jy
    assert rival.change_sigma_jy > 0.9 * rival.sigma_jy


def test_a_fit_that_diverges_is_made_again_with_phases_alone(tmp_path, monkeypatch):
    ms, explore = flared(tmp_path, 0.3, "full-complex"), analysis.explore

    def turned(*given):
        data, sample, found, has_a_scale = explore(*given)
        if not found.sweep.gain_model.fixes_flux_scale:
            found = inspect(
                sample, replace(found.fit, hypothesis=found.fit.hypothesis.scaled(-1)), given[3].grid
            )
        return data, sample, found, has_a_scale

    monkeypatch.setattr(analysis, "explore", turned)
    assert judged(ms, pair(0.3)).attrs["summary"]["Gains"].startswith("phase-only")
    with pytest.raises(InputError, match="diverged"):
        judged(ms, pair(0.3), mode="full-complex")


def test_a_flare_of_the_calibrator_is_its_own(tmp_path):
    values = fringe(CALIBRATOR) * (1 + 1.5 * np.isin(np.arange(12), [4, 5]))[:, None, None]
    values += np.random.default_rng(0).normal(0, 0.01, (*values.shape, 2)) @ [1, 1j]
    write_measurement_set(
        tmp_path / "set.ms", OBSERVATION, {"DATA": values, "MODEL_DATA": fringe(CALIBRATOR)}
    )
    table = judged(tmp_path / "set.ms", {"calibrator": (CALIBRATOR, 1.5), "other": (TRANSIENT, 2.5)})
    assert table.verdict.tolist() == ["real", "absent"]
    assert table.change_jy["calibrator"] == pytest.approx(1.5, rel=0.02)


def test_many_empty_rows_leave_a_valid_model_and_the_fit_alone(tmp_path):
    places = np.random.default_rng(0).uniform(-12, 12, (60, 2))
    table = judged(
        flared(tmp_path, 0.0, closure=0.02), {f"z{i}": (each, 0.2) for i, each in enumerate(places)}
    )
    assert set(table.verdict) <= {"absent", "ghost", "ambiguous"}
    assert (table.verdict == "absent").mean() > 0.8
    assert 0.5 < np.std(table.change_jy / table.change_sigma_jy) < 1.4


def test_an_antenna_that_the_first_solve_amplified_does_not_drown_a_flare(tmp_path):
    row = judged(flared(tmp_path, 0.1, "full-complex", weak=0.03), pair(0.1)).loc["flare"]
    assert row.verdict == "real"
    assert abs(row.change_jy - 0.1) < 4 * row.change_sigma_jy < 0.03


def test_a_claim_that_the_gains_could_have_hidden_is_not_ruled_out(tmp_path):
    """A flare of 1,000 times the calibrator would leave a thousandth of it at its mirror point."""
    table = judged(
        flared(tmp_path, 0.0, "full-complex", raw=False), {"huge": (EMPTY, 1e3), "usual": (EMPTY, 0.2)}
    )
    assert table.verdict.tolist() == ["ambiguous", "absent"]


def test_a_rival_of_the_calibrator_is_not_ruled_out_where_the_fit_has_failed(tmp_path):
    table = judged(flared(tmp_path, 0.0, junk=0.05), {"rival": (EMPTY, 1.0)})
    assert table.verdict["rival"] == "ambiguous"


def test_a_flare_that_no_row_hints_at_is_found_from_the_steps_that_it_spoils(tmp_path):
    table = judged(flared(tmp_path, 0.6), {"empty": (EMPTY, 0.2)})
    assert table.verdict["found 1"] == "real"
    assert table.change_jy["found 1"] == pytest.approx(0.6, rel=0.05)


@pytest.mark.parametrize(("pulses", "expected"), [([], [90, 91]), ([200], [90, 91, 200])])
def test_noise_is_no_part_of_a_faint_flare_but_another_pulse_is(pulses, expected):
    curve_jy = np.random.default_rng(0).normal(0, 1, 255)
    curve_jy[[90, 91, *pulses]] = 6.5
    assert (curve_jy > 6.5 / 3).sum() > len(expected)
    components = SimpleNamespace(flux_jy=curve_jy[None, :, None])
    assert np.flatnonzero(on_steps(components, 0, np.ones(255))).tolist() == expected


@pytest.mark.parametrize("third_jy", [0.0, 0.2])
def test_a_flare_that_only_stood_in_for_two_others_is_taken_back(third_jy):
    places, on = [CALIBRATOR, TRANSIENT, EMPTY, FAINT], np.isin(np.arange(12), [4, 5])
    flares = 0.5 * fringe(TRANSIENT) + 0.4 * fringe(EMPTY) + third_jy * fringe(FAINT)
    values = fringe(CALIBRATOR) + on[:, None, None] * flares
    values += np.random.default_rng(0).normal(0, 0.01, (*values.shape, 2)) @ [1, 1j]
    data = Intervals(1, 1).divide(from_arrays(OBSERVATION, values.astype(np.complex64)))
    directions = direction_from_lm(np.radians(places) / 60)
    components = Components.points(data.coverage, directions, 1.0).changed(0, model_jy=1.0)
    components.flux_jy[1:, :, 0] = 0.3 * on
    fitted = refitted(data, Hypothesis(components.changed(slice(1, None), varies=True)))
    left = without_a_stand_in(Trials(data, fitted, None), [Hint(each, on) for each in directions[1:3]])
    assert left is None if third_jy else left.components.directions == pytest.approx(directions[:3])


def test_a_step_of_one_visibility_is_not_searched_for_a_flare():
    squares, weights = np.array([[5.0], [1], [1], [4], [1]]), np.ones((5, 1))
    swept = SimpleNamespace(mean_squares=squares, weights=weights, power=1.0, n_visibilities=100)
    baselines = np.arange(21) < np.array([[1], [21], [21], [21], [21]])
    trials = SimpleNamespace(
        fitted=SimpleNamespace(sweep=swept),
        data=SimpleNamespace(coverage=SimpleNamespace(track_weights=baselines)),
    )
    assert np.flatnonzero(worst_steps(trials)[0]).tolist() == [3]
