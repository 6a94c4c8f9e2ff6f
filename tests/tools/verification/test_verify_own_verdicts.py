"""A row's verdict is its own, and a real source is kept whatever its light curve."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from antighost import Calibration, read_sky
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.observation import SIDEREAL_DAY_S, observe
from antighost.jointfit.images import Dirty
from antighost.measurement.imaging.grid import Grid
from antighost.simulation.calibration import Corruption, calibrate
from antighost.simulation.visibilities import visibilities
from antighost.tools.verification.fitting.whole.growth import variance_near
from searches import (
    EMPTY,
    FLARE,
    MODEL,
    NOISE_JY,
    OBSERVATION,
    SIGMA_JY,
    STEADY,
    P,
    Q,
    as_rows,
    during,
    fringe,
    judged,
    listed,
    observed,
)
from verification import DETECTIONS, FIELD, edit, sampling, seen, sky

STEPS = np.arange(24)
ESTIMATORS = pytest.mark.parametrize("options", [{}, {"interval_s": 600}], ids=["step by step", "whole fit"])


def lit(curve_jy, place=FLARE):
    return np.reshape(curve_jy, (-1, 1, 1)) * fringe(place)


@ESTIMATORS
@pytest.mark.parametrize(
    "curve",
    [(STEPS >= 2) & (STEPS < 21), STEPS >= 3, np.isin(STEPS, range(9, 12)) | (STEPS % 3 > 0)],
    ids=["long", "switches on", "pulses"],
)
def test_a_window_that_is_part_of_a_longer_event_has_its_whole_flux(tmp_path, curve, options):
    ms = observed(tmp_path, lit(0.01 * curve))
    row = judged(ms, listed(tmp_path, {"a": (FLARE, 0.01)}), out=tmp_path / "out", **options).loc["a"]
    assert row.verdict == "real"
    assert row.change_jy == pytest.approx(0.01, abs=0.0012)
    assert read_sky(tmp_path / "out" / "model.skymodel").flux_jy == pytest.approx([row.after_jy], rel=1e-4)


def test_a_fading_source_is_real_and_a_long_faint_event_gets_its_own_dates(tmp_path):
    extra = lit(0.01 * np.exp(-STEPS / 15)) + lit(0.0018 * (STEPS < 11), EMPTY)
    table = judged(
        observed(tmp_path, extra), listed(tmp_path, {"a": (FLARE, 0.005), "b": (EMPTY, 0.0015)}, slice(1, 2))
    )
    assert table.verdict.tolist() == ["real", "real"]
    assert "longer event" in table.caveats["b"]
    assert 86400 * (table.end_mjd["b"] - table.start_mjd["b"]) == pytest.approx(11 * 600, abs=1300)


@ESTIMATORS
def test_a_modelled_source_that_scintillates_is_real(tmp_path, options):
    place, flux_jy = STEADY["third"]
    ms = observed(tmp_path, lit(0.15 * flux_jy * np.sin((STEPS - 8) / 1.3), place))
    row = judged(ms, listed(tmp_path, {"a": (place, 0.06)}), **options).loc["a"]
    assert row.verdict == "real"
    assert "at other times too" in row.caveats


def test_a_source_that_wanders_with_its_own_gains_is_a_ghost(tmp_path):
    place, flux_jy = STEADY["second"]
    gains = (
        1
        + np.random.default_rng(1).normal(0, 0.04, (24, 1, 12))
        + 0.01 * np.sin((STEPS - 8) / 1.3)[:, None, None]
    )
    ms = observed(tmp_path, (gains[..., P] * gains[..., Q] - 1) * fringe(place) * flux_jy)
    row = judged(ms, listed(tmp_path, {"a": (place, 0.01)})).loc["a"]
    assert (row.verdict, row.cause) == ("ghost", "direction")
    assert "wanders" in row.reason


@ESTIMATORS
def test_a_source_in_the_model_of_one_day_alone_is_a_change(tmp_path, options):
    days, model = (
        [tmp_path / "first.ms", tmp_path / "second.ms"],
        visibilities(OBSERVATION, seen(MODEL, OBSERVATION)),
    )
    for day, path in enumerate(days):
        own = model + day * 0.01 * fringe(FLARE)
        noise = np.random.default_rng(day).normal(0, NOISE_JY, (*model.shape, 2)) @ [1, 1j]
        later = replace(OBSERVATION, times_mjd_s=OBSERVATION.times_mjd_s + day * SIDEREAL_DAY_S)
        write_measurement_set(path, later, {"DATA": own + noise, "MODEL_DATA": own})
    table = pd.read_csv(listed(tmp_path, {"a": (FLARE, 0.01)}, slice(0, 24)))
    table[["start_mjd", "end_mjd"]] += SIDEREAL_DAY_S / 86400
    table.to_csv(tmp_path / "list.csv", index=False)
    row = judged(days, tmp_path / "list.csv", **options).loc["a"]
    assert (row.verdict, row.change_jy) == ("real", pytest.approx(0.01, rel=0.1))


def as_table(detections):
    degrees = np.degrees([detections.ra_rad, detections.dec_rad])
    return pd.DataFrame(
        {"name": detections.names, "ra_deg": degrees[0], "dec_deg": degrees[1], "flux_jy": detections.flux_jy}
    )


@pytest.mark.parametrize("model", [None, "given"])
def test_other_rows_and_their_order_change_no_steady_row(case, tmp_path, model):
    options = {} if model else {"model": None}
    rows, alone = as_table(DETECTIONS), case.verify(**options)
    timed = pd.read_csv(listed(tmp_path, {"timed": ((-9, 2), 0.02), "far": ((300, 0), 0.02)}))
    pd.concat([timed, rows[::-1], rows[:1].assign(name="twice")]).to_csv(tmp_path / "more.csv", index=False)
    table = case.verify(tmp_path / "more.csv", **options)
    assert table.verdict[["timed", "far", "twice"]].tolist() == ["absent", "absent", "real"]
    assert table.attrs["summary"] == alone.attrs["summary"]
    assert table.verdict[alone.index].tolist() == alone.verdict.tolist()
    assert table.after_jy[alone.index].tolist() == pytest.approx(alone.after_jy.tolist(), abs=2e-5)


def test_neither_the_list_nor_the_outputs_choose_the_estimator_or_the_flux(tmp_path):
    ms = observed(tmp_path, during(0.005 * fringe(FLARE)))
    alone = judged(ms, listed(tmp_path, {"a": (FLARE, 0.005)}))
    more = judged(
        ms,
        listed(tmp_path, {"far": ((300, 0), 0.005), "a": (FLARE, 0.005)}),
        out=tmp_path / "out",
        spectra=True,
    )
    steady = judged(ms, listed(tmp_path, {"a": (FLARE, 0.005)}, steps=None))
    assert alone.attrs["summary"]["Fit"] == more.attrs["summary"]["Fit"] == steady.attrs["summary"]["Fit"]
    assert alone.attrs["summary"]["Searched"] == more.attrs["summary"]["Searched"]
    for table in (more, steady):
        assert (table.verdict["a"], table.change_jy["a"]) == (
            "real",
            pytest.approx(alone.change_jy["a"], abs=5e-5),
        )


def test_rows_that_claim_a_change_are_not_real_for_being_steady(tmp_path):
    ms = observed(tmp_path, during(0.005 * fringe(FLARE)))
    rows = {"flare": (FLARE, 0.005), "steady": (STEADY["third"][0], 0.005), "faint": (EMPTY, 0.001)}
    table = judged(ms, listed(tmp_path, rows, steps=None), changes=True)
    assert table.verdict.tolist() == ["real", "absent", "ambiguous"]
    assert table.change_jy["flare"] == pytest.approx(0.005, abs=0.001)


@pytest.mark.parametrize(("mode", "has_amplitudes"), [("phase-only", False), ("full-complex", True)])
def test_the_mode_holds_step_by_step(tmp_path, mode, has_amplitudes):
    errors = None if has_amplitudes else 1 + np.random.default_rng(0).normal(0, 0.004, (24, 1, 12))
    summary = judged(
        observed(tmp_path, gains=errors), listed(tmp_path, {"a": (EMPTY, 0.005)}), mode=mode
    ).attrs["summary"]
    assert "step by step" in summary["Fit"]
    assert ("amplitude" in summary["Gains"]) == has_amplitudes


def test_a_change_on_one_antenna_alone_is_interference(tmp_path):
    ms = observed(tmp_path, during(0.008 * fringe(FLARE) * (P == 0), slice(4, 16)))
    row = judged(ms, listed(tmp_path, {"a": (FLARE, 0.002)}, slice(4, 16))).loc["a"]
    assert (row.verdict, row.cause) == ("absent", "interference")
    assert "antenna dish0" in row.reason


def test_a_listed_change_must_stand_above_the_peaks_of_the_noise(tmp_path):
    ms = observed(tmp_path, during(0.00185 * fringe(FLARE)))
    row = judged(ms, listed(tmp_path, {"a": (FLARE, 0.00185)})).loc["a"]
    assert 4 < row.change_jy / row.change_sigma_jy < 5.1
    assert row.verdict == "ambiguous"


def test_smeared_data_have_their_fluxes_corrected_and_others_do_not(tmp_path):
    fine, far = sampling(24 * 5, 8 * 3, 1e8), (-12, -12)

    def smeared(sources):
        return visibilities(fine, seen(sources, fine)).reshape(24, 5, 8, 3, -1).mean(axis=(1, 3))

    sharp, rows = visibilities(OBSERVATION, seen(MODEL, OBSERVATION)), listed(tmp_path, {"a": (far, 0.02)})
    plain = judged(observed(tmp_path, during(0.02 * fringe(far))), rows)
    ms = observed(tmp_path, smeared(MODEL) - sharp + during(smeared(sky({"a": (far, 0.02)}))))
    edit(ms, MODEL_DATA=lambda model: smeared(MODEL).swapaxes(1, 2).reshape(-1, 8, 1) * (model != 0))
    corrected = judged(ms, rows)
    assert ["Smearing leaves" in each.caveats["a"] for each in (plain, corrected)] == [False, True]
    assert [each.change_jy["a"] for each in (plain, corrected)] == pytest.approx([0.02, 0.02], rel=0.08)


@pytest.mark.filterwarnings("ignore::antighost.InputWarning", "ignore::antighost.ConvergenceWarning")
def test_the_whole_fit_takes_no_error_towards_a_neighbour_for_a_change(tmp_path):
    extra = during(0.5 * (fringe((6.03, -8)) - fringe((6, -8))))
    rows = {f"at {x}": ((x, -8), 0.008) for x in (5.3, 6.5, 6.7)}
    assert (
        "real"
        not in judged(observed(tmp_path, extra), listed(tmp_path, rows), interval_s=600).verdict.tolist()
    )


@pytest.mark.filterwarnings("ignore::antighost.InputWarning")
@ESTIMATORS
def test_the_scatter_around_a_change_widens_its_error(tmp_path, options):
    random = np.random.default_rng(2)
    clutter = sum(random.normal(0, 0.0007) * fringe(FLARE + random.uniform(-9, 9, 2)) for _ in range(300))
    row = judged(observed(tmp_path, during(clutter)), listed(tmp_path, {"a": (FLARE, 0.005)}), **options).loc[
        "a"
    ]
    assert row.change_sigma_jy > 3 * SIGMA_JY


def test_the_scatter_around_a_steady_source_widens_its_error():
    grid, random = Grid(256, 1e-4), np.random.default_rng(0)
    values = random.normal(size=(256, 256)) * np.where(np.arange(256) < 64, 3, 1)
    image, centre = Dirty(values, grid, 1.0), grid.direction_of(np.array([[128.0, 30.0], [128.0, 200.0]]))
    diagnostics = SimpleNamespace(
        coverage=SimpleNamespace(focus=SimpleNamespace(resolution_rad=2e-4)),
        variance_of=lambda rms_jy, image: rms_jy**2,
        variance_in=lambda image: image.rms_jy**2,
    )
    busy, quiet = (variance_near(diagnostics, image, each) for each in centre)
    assert (busy, quiet) == (pytest.approx(9, rel=0.2), image.rms_jy**2)


@pytest.mark.parametrize(("n_faint", "fit"), [(5, "all gains and sources together"), (24, "step by step")])
def test_a_deep_model_is_fitted_step_by_step_though_one_source_rules_it(tmp_path, n_faint, fit):
    places = [(x, y) for x in (-12, -6, 0, 6, 12) for y in (-12, -6, 0, 6, 12) if x or y][:n_faint]
    field = sky({"bright": ((0, 0), 1.0)} | {f"s{i}": (each, 0.05) for i, each in enumerate(places)})
    more = visibilities(OBSERVATION, seen(field, OBSERVATION))
    ms = observed(tmp_path, more - visibilities(OBSERVATION, seen(MODEL, OBSERVATION)))
    edit(ms, MODEL_DATA=lambda model: more.swapaxes(1, 2).reshape(-1, 8, 1) * (model != 0))
    table = judged(ms, listed(tmp_path, {"a": (EMPTY, 0.005)}))
    assert table.attrs["summary"]["Fit"].startswith(fit)
    assert table.verdict["a"] == "absent"


def test_a_ghost_of_a_faint_source_in_a_deep_model_is_taken_out_step_by_step(tmp_path):
    axis = np.arange(-12.25, 12.3, 3.5)
    field = {f"{x} {y}": ((x, y), 0.01) for x in axis for y in axis} | {"bright": ((0, 0), 1.0)}
    pair = {"parent": ((7, 3.5), 0.07), "ghost": ((-7, -3.5), 0.006)}
    true = sky(field | {"parent": pair["parent"]})
    data = visibilities(OBSERVATION, seen(true, OBSERVATION))
    data += np.random.default_rng(0).normal(0, NOISE_JY, (*data.shape, 2)) @ [1, 1j]
    write_measurement_set(tmp_path / "set.ms", OBSERVATION, {"DATA": data})
    table = judged(tmp_path / "set.ms", sky(pair), model=sky(field | pair))
    assert "step by step" in table.attrs["summary"]["Fit"]
    assert table.verdict["parent"] == "real"
    assert table.verdict["ghost"] in ("ghost", "absent")


def test_a_change_without_a_window_may_have_lasted_for_one_step(tmp_path):
    rows = {"bright": (FLARE, 0.006), "faint": ((-5, 10), 0.001)}
    table = judged(observed(tmp_path), listed(tmp_path, rows, steps=None), changes=True)
    assert table.verdict[["bright", "faint"]].tolist() == ["absent", "ambiguous"]
    assert "last for just one" in table.reason["faint"]


def solved(unmodelled, channels=1):
    settings, corruption = Calibration(interval_channels=channels), Corruption(noise_jy=NOISE_JY, seed=4)
    skies = seen(MODEL, OBSERVATION), seen(unmodelled, OBSERVATION)
    solution = calibrate(OBSERVATION, *skies, settings, corruption=corruption)
    return {"DATA": solution.corrected, "MODEL_DATA": solution.model}


def test_a_source_in_the_model_gets_back_what_the_first_solve_took(tmp_path):
    """The model is an image of the calibrated data, so it has the suppressed flux."""
    columns = solved(added := sky({"a": (FLARE, 0.03)}))
    shown_jy = np.mean((columns["DATA"] - columns["MODEL_DATA"]) * fringe(FLARE).conj()).real
    columns["MODEL_DATA"] = columns["MODEL_DATA"] + shown_jy * fringe(FLARE)
    write_measurement_set(tmp_path / "set.ms", OBSERVATION, columns)
    table = judged(tmp_path / "set.ms", added)
    assert "step by step" in table.attrs["summary"]["Fit"]
    assert shown_jy < 0.028
    assert table.after_jy["a"] == pytest.approx(0.03, rel=0.015)


def test_flares_on_the_models_sources_do_not_pass_for_smearing(tmp_path):
    """A deep model holds their mean, which the other steps then lack."""
    place, flux_jy = STEADY["third"]
    ms = observed(tmp_path, (during(0.8) - 0.1) * flux_jy * fringe(place))
    row = judged(ms, listed(tmp_path, {"a": (place, 0.4)})).loc["a"]
    assert "Smearing" not in row.caveats
    assert row.change_jy == pytest.approx(0.4, rel=0.01)


def test_a_listed_change_is_not_real_by_the_gains_towards_its_source(tmp_path):
    gains = np.random.default_rng(2).normal(0, 0.1, 12)
    gains += 1.02 - gains.mean()
    place, flux_jy = STEADY["second"]
    ms = observed(tmp_path, during((gains[P] * gains[Q] - 1) * fringe(place) * flux_jy))
    assert judged(ms, listed(tmp_path, {"a": (place, 0.024)})).verdict["a"] == "ambiguous"


def test_a_flare_that_clean_has_spread_over_the_model_has_a_wider_error(tmp_path):
    ms = observed(tmp_path, during(0.2 * fringe(FLARE)))
    clean = judged(ms, listed(tmp_path, {"a": (FLARE, 0.2)})).loc["a"]
    mean = (0.2 / 8 * fringe(FLARE)).swapaxes(1, 2).reshape(-1, 8, 1)
    edit(ms, MODEL_DATA=lambda model: model + mean * (model != 0))
    held = judged(ms, listed(tmp_path, {"a": (FLARE, 0.2)})).loc["a"]
    assert ["The model may hold" in each.caveats for each in (clean, held)] == [False, True]
    assert held.change_sigma_jy > 3 * clean.change_sigma_jy
    assert held.ra_sigma_arcsec > 3 * clean.ra_sigma_arcsec


def test_what_clean_built_of_a_flare_all_over_the_field_makes_no_other_change(tmp_path):
    frequencies_hz = OBSERVATION.frequencies_hz[::2]
    short = observe(OBSERVATION.array, FIELD, frequencies_hz=frequencies_hz, n_times=16, integration_s=200)

    def seen_briefly(sources):
        return visibilities(short, seen(sources, short))

    flare = np.isin(np.arange(16), [5, 6])[:, None, None] * seen_briefly(sky({"a": (FLARE, 1.0)}))
    axis, left = np.arange(-14, 14.1, 0.7), flare.ravel().copy()
    pixels = np.array([seen_briefly(sky({"a": ((x, y), 1.0)})).ravel() for x in axis for y in axis])
    for _ in range(300):  # CLEAN
        image = (pixels @ left.conj()).real / left.size
        left -= 0.2 * image.max() * pixels[image.argmax()]
    true = seen_briefly(MODEL) + flare
    noise = np.random.default_rng(0).normal(0, NOISE_JY, (*true.shape, 2)) @ [1, 1j]
    columns = {"DATA": true + noise, "MODEL_DATA": true - left.reshape(true.shape)}
    write_measurement_set(tmp_path / "set.ms", short, columns)
    as_rows({"a": (FLARE, 1.0)}, short.times_mjd_s[[5, 6]] + [-100, 100]).to_csv(
        tmp_path / "list.csv", index=False
    )
    table = judged(tmp_path / "set.ms", tmp_path / "list.csv")
    assert "step by step" in table.attrs["summary"]["Fit"]
    assert table.index[table.verdict == "real"].tolist() == ["a"]
    assert abs(table.change_jy["a"] - 1) < 2 * table.change_sigma_jy["a"] < 0.05


@pytest.mark.parametrize(("false_jy", "verdict"), [(0.0, "real"), (0.02, "ambiguous")])
def test_a_small_change_on_a_false_source_of_the_model_is_in_doubt(tmp_path, false_jy, verdict):
    ms, false = observed(tmp_path, during(0.004 * fringe(FLARE))), false_jy * fringe(FLARE)
    edit(ms, MODEL_DATA=lambda model: model + false.swapaxes(1, 2).reshape(-1, 8, 1) * (model != 0))
    assert judged(ms, listed(tmp_path, {"a": (FLARE, 0.004)})).verdict["a"] == verdict


def test_a_glint_in_a_spoilt_channel_of_one_step_is_not_real_in_a_longer_window(tmp_path):
    extra = np.zeros(OBSERVATION.shape, complex)
    extra[10, 3] = 0.3 * fringe(FLARE)[10, 3] + np.random.default_rng(1).normal(0, 0.03, (66, 2)) @ [1, 1j]
    row = judged(observed(tmp_path, extra), listed(tmp_path, {"a": (FLARE, 0.0125)})).loc["a"]
    assert row.verdict == "ambiguous"
    assert "only in channels with interference" in row.reason


def test_a_flare_is_taken_to_be_shifted_as_far_as_the_bright_sources_are(tmp_path):
    """Two of the five move by 2″, which is an rms of 0.9″ along an axis. The field's gains take a part."""
    moved = sum(jy * (fringe((l + 1 / 30, m)) - fringe((l, m))) for (l, m), jy in list(STEADY.values())[1:3])
    still, shifted = (
        judged(observed(tmp_path, during(each + 0.1 * fringe(FLARE))), listed(tmp_path, {"a": (FLARE, 0.1)}))
        for each in (0, moved)
    )
    assert 3 * still.ra_sigma_arcsec["a"] < shifted.ra_sigma_arcsec["a"] < 0.9


@pytest.mark.parametrize("channels", [1, 8])
def test_the_gains_have_phases_in_each_sub_band_if_the_first_solve_had(tmp_path, channels):
    write_measurement_set(tmp_path / "set.ms", OBSERVATION, solved(sky({}), channels))
    gains = judged(tmp_path / "set.ms", MODEL).attrs["summary"]["Gains"]
    assert ("phase in each sub-band" in gains) == (channels == 1)


def test_a_source_that_wanders_as_the_others_do_has_no_real_change(tmp_path):
    wandering = sum(
        0.02 * np.sin((STEPS - 8) / (1 + i / 3))[:, None, None] * flux_jy * fringe(place)
        for i, (place, flux_jy) in enumerate(STEADY.values())
    )
    rows = listed(tmp_path, {"a": (STEADY["second"][0], 0.01)})
    assert judged(observed(tmp_path, wandering), rows).verdict["a"] != "real"
