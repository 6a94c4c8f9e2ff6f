"""Each kind of sky and of first solve that `verify` must cope with."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from antighost import Calibration, InputWarning
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.array import antenna_pairs
from antighost.simulation.solve.stefcal import solve
from antighost.simulation.visibilities import visibilities
from antighost.tools.verification.fitting.whole import analysis, exploration
from verification import (
    CALIBRATOR,
    DETECTIONS,
    FAINT,
    FIELD,
    GHOST,
    MODEL,
    TRANSIENT,
    Case,
    assert_recovered,
    make,
    sampling,
    seen,
    sky,
)


def test_the_ghost_goes_and_its_parent_regains_its_flux(tmp_path):
    table = make(tmp_path).verify()
    assert_recovered(table)
    assert table.verdict["nothing"] == "absent"
    assert table.parent["ghost"] == "transient"
    assert table.before_jy["transient"] < 0.29
    assert table.before_jy["ghost"] == pytest.approx(0.3 / 12, rel=0.3)
    assert table.after_jy["calibrator"] == pytest.approx(1, abs=0.003)
    assert table.modelled.tolist() == [True, False, False, False, False]
    assert not table.found.any()
    assert table.attrs["summary"]["Gains"] == "phase-only"


def test_without_a_catalogue_the_data_are_searched(tmp_path):
    table = make(tmp_path).verify(None)
    assert table.found.all()
    real, ghost = table[table.verdict == "real"], table[table.parent == "found 1"].iloc[0]
    assert real.after_jy.tolist() == pytest.approx([0.3, 0.02], abs=0.003)
    for row, place in ((real.iloc[0], TRANSIENT), (ghost, GHOST)):
        assert 60 * np.degrees(FIELD.direction(*np.radians([row.ra_deg, row.dec_deg]))[:2]) == pytest.approx(
            place, abs=0.2
        )


def test_raw_data_give_the_same_fluxes_as_calibrated_ones(tmp_path):
    def scramble(columns):
        gains, (p, q) = np.exp(2j * np.pi * np.random.default_rng(0).random((24, 1, 12))), antenna_pairs(12)
        columns["DATA"] *= gains[..., p] * gains[..., q].conj()

    case = make(tmp_path, change=scramble)
    with pytest.warns(InputWarning, match="look uncalibrated"):
        raw = case.verify(column="DATA")
    assert raw.after_jy.to_numpy() == pytest.approx(case.verify().after_jy.to_numpy(), abs=3e-4)


@pytest.mark.parametrize("flux_jy", [0.95, 1.3, 2.8])
def test_a_transient_that_rivals_or_outshines_the_calibrator_is_found_from_its_ghost(tmp_path, flux_jy):
    case = make(tmp_path, sky({"transient": (TRANSIENT, flux_jy)}), noise=0.005)
    table = case.verify(DETECTIONS.select([0, 2]))
    assert table.verdict.tolist() == ["real", "ghost", "real"]
    assert table.found.tolist() == [False, False, True]
    assert table.after_jy.tolist() == pytest.approx([1, 0, flux_jy], abs=0.002)
    assert table.parent["ghost"] == "found 1"


def test_without_a_w_term_only_the_models_flux_tells_parent_from_ghost(tmp_path):
    flat = sampling(w_term=False)

    def run(flux_jy):
        with pytest.warns(InputWarning) as caught:
            table = make(tmp_path, sky({"transient": (TRANSIENT, flux_jy)}), observation=flat).verify(
                DETECTIONS.select([1, 2])
            )
        return table.verdict.tolist(), str(caught[-1].message)

    verdicts, message = run(1.05)
    assert verdicts == ["ambiguous", "ambiguous"]
    assert "cannot tell the two skies apart" in message
    verdicts, message = run(2.0)
    assert verdicts == ["real", "ghost"]
    assert "Check that flux" in message


@pytest.mark.parametrize("listed_jy", [0.3, 0.9, 5.0])
def test_the_models_scale_does_not_matter_to_phase_only_gains(tmp_path, listed_jy):
    """With 0.3 Jy the transient has just the flux that the model gives the calibrator."""
    table = make(tmp_path, noise=0.003).verify(model=sky({"calibrator": (CALIBRATOR, listed_jy)}))
    assert_recovered(table)
    assert table.after_jy["calibrator"] == pytest.approx(1, abs=0.002)


@pytest.mark.filterwarnings("ignore:.*UVW column differs")
def test_a_full_complex_first_solve_is_noticed_and_leaves_no_flux_to_choose_a_sky_by(tmp_path):
    case = make(
        tmp_path,
        settings=Calibration(mode="full-complex"),
        observation=sampling(w_term=False),
        amplitude=0.1,
        change=lambda each: each.pop("DATA"),
    )
    with pytest.warns(InputWarning, match="cannot tell the two skies apart"):
        table = case.verify()
    assert table.attrs["summary"]["Gains"] == "full-complex"
    assert table.before_jy["transient"] < 0.27
    assert table.after_jy["transient"] == pytest.approx(0.3, abs=0.003)
    assert table.verdict[["calibrator", "transient", "ghost"]].tolist() == ["real", "ambiguous", "ambiguous"]
    assert "shifted sky" in table.reason["transient"]


@pytest.mark.filterwarnings("ignore:A shifted sky")
def test_noisy_amplitudes_get_a_warning(tmp_path):
    case = make(tmp_path, settings=Calibration(mode="full-complex", max_iterations=500), noise=0.55)
    with pytest.warns(InputWarning, match="amplitudes so noisy"):
        table = case.verify(mode="full-complex")
    assert table.after_jy["transient"] == pytest.approx(0.3, rel=0.2)


def test_steady_amplitude_errors_are_fitted_and_the_datas_scale_is_kept(tmp_path):
    def miscalibrate(columns):
        amplitudes, (p, q) = 1 + 0.05 * np.resize([1, -1], 12), antenna_pairs(12)
        columns["CORRECTED_DATA"] *= amplitudes[p] * amplitudes[q]

    table = make(tmp_path, change=miscalibrate).verify(model=sky({"calibrator": (CALIBRATOR, 1.1)}))
    assert "steady amplitude" in table.attrs["summary"]["Gains"]
    assert_recovered(table)


def test_a_calibrator_of_hundreds_of_components_is_one_source_with_its_whole_flux(tmp_path):
    cloud = (
        CALIBRATOR
        + np.random.default_rng(0).normal(0, 0.15, (300, 2))
        + np.resize([0.5, 0, -0.5, 0], (300, 2))
    )
    model = sky({f"c{i}": (place, 1 / 300) for i, place in enumerate(cloud)})
    detections = replace(DETECTIONS, major_rad=np.radians([1.2, 0, 0, 0, 0]) / 60)
    table = make(tmp_path, true_model=model).verify(detections, model=model)
    assert_recovered(table)
    assert table.after_jy["calibrator"] == pytest.approx(1, abs=0.01)
    assert not table.found.any()


@pytest.mark.parametrize("from_column", [False, True])
def test_a_crowded_field_whose_model_is_ten_per_cent_wrong(tmp_path, from_column):
    random = np.random.default_rng(1)
    places = np.mgrid[-12:13:6, -12:13:6].reshape(2, -1).T + random.uniform(-1, 1, (25, 2)) + [3.5, 0.5]
    true = sky(
        {
            f"s{i}": (place, flux)
            for i, (place, flux) in enumerate(zip(places, 0.02 * 20 ** random.random(25), strict=True))
        }
    )
    wrong = replace(true, flux_jy=true.flux_jy * random.normal(1, 0.1, 25))
    transient = sky({"transient": ((0.5, 3.5), 0.2)})

    def mismodel(columns):
        columns["MODEL_DATA"] = visibilities(sampling(), seen(wrong, sampling()))

    case = make(tmp_path, transient, true_model=true, change=mismodel)
    table = case.verify(true.select(np.arange(20)), model=None if from_column else wrong)
    assert (table.verdict == "real").all()
    assert table.found.tolist() == [False] * 20 + [True]
    assert np.abs((table.after_jy - [*true.flux_jy[:20], 0.2]) / table.sigma_jy).max() < 4


def test_a_resolved_transient_gets_its_whole_flux(tmp_path):
    size = {
        "major_rad": np.radians([2.0, 0]) / 60,
        "minor_rad": np.radians([1.2, 0]) / 60,
        "position_angle_rad": 0.5,
    }
    table = make(
        tmp_path, sky({"transient": (TRANSIENT, 0.3), "faint": (FAINT, 0.02)}, **size), noise=0.005
    ).verify()
    assert_recovered(table)


def test_a_source_too_large_for_a_point_to_see_is_fitted_with_its_listed_size(tmp_path):
    large = sky({"halo": (FAINT, 0.08)}, major_rad=np.radians(0.1), minor_rad=np.radians(0.1))
    table = make(tmp_path, large).verify(large)
    assert table.verdict["halo"] == "real"
    assert table.after_jy["halo"] == pytest.approx(0.08, abs=3 * table.sigma_jy["halo"])


def test_across_a_wide_band_fluxes_are_means_and_slopes_make_no_sources(tmp_path):
    wide = sampling(12, 8, 700e6)
    spectra = {"reference_hz": 1.4e9, "spectral_terms": [[-2.0], [-0.7]]}
    unmodelled = sky({"transient": (TRANSIENT, 0.3), "faint": (FAINT, 0.02)}, **spectra)
    calibrator = sky({"calibrator": (CALIBRATOR, 1.0)}, reference_hz=1.4e9, spectral_terms=[-0.7])
    table = make(tmp_path, unmodelled, true_model=calibrator, observation=wide).verify()
    assert_recovered(table, unmodelled.flux_at(wide.frequencies_hz)[0].mean())
    assert not table.found.any()


def flare(folder, flux_jy, interval):
    """On for steps 8 and 9 of 24, and solved with `interval` steps at a time."""
    observation, (p, q) = sampling(), antenna_pairs(12)
    model, burst = (
        visibilities(observation, seen(each, observation))
        for each in (MODEL, sky({"a": (TRANSIENT, flux_jy)}))
    )
    data = model + burst * np.isin(np.arange(24), [8, 9])[:, None, None]
    data += np.random.default_rng(0).normal(0, 0.003, (*data.shape, 2)).view(complex)[..., 0]
    gains = solve(data.reshape(-1, interval, 66), model.reshape(-1, interval, 66), 12, Calibration()).gains
    gains = np.repeat(gains, interval, axis=0)[:, None]
    write_measurement_set(
        folder / "flare.ms", observation, {"DATA": data / (gains[..., p] * gains[..., q].conj())}
    )
    return Case(folder / "flare.ms", observation)


@pytest.mark.parametrize(("flux_jy", "interval"), [(0.6, 8), (2.5, 1)])
def test_a_short_flare_gets_its_light_curve(tmp_path, flux_jy, interval):
    table = flare(tmp_path, flux_jy, interval).verify(DETECTIONS.select([0, 1, 2]), out=tmp_path / "out")
    assert table.verdict.tolist() == ["real", "real", "ghost"]
    assert table.varies.tolist() == [False, True, False]
    curve = pd.read_csv(tmp_path / "out" / "light_curves.csv").query("name == 'transient'")
    assert curve.after_jy.to_numpy() == pytest.approx(flux_jy * np.isin(np.arange(24), [8, 9]), abs=0.003)
    assert curve.time_mjd.to_numpy() == pytest.approx(sampling().times_mjd_s / 86400, abs=1e-7, rel=0)


def test_a_ghost_goes_in_an_image_that_lacks_its_parent(tmp_path):
    table = flare(tmp_path, 0.6, 8).verify(DETECTIONS.select([2]), time_steps="10:16")
    assert table.verdict.tolist() == ["ghost"]


def test_a_real_source_under_a_ghost_stays(tmp_path):
    table = make(tmp_path, sky({"transient": (TRANSIENT, 0.3), "under": (GHOST, 0.012)})).verify()
    assert table.verdict["ghost"] == "real"
    assert table.after_jy["ghost"] == pytest.approx(0.012, abs=0.002)
    assert "Most of its flux was a ghost" in table.reason["ghost"]


def test_a_ghost_beside_a_fainter_source_is_a_ghost_and_that_source_is_found(tmp_path):
    beside = {"beside": (np.add(GHOST, [0.6, 0.2]), 0.008)}
    table = make(tmp_path, sky({"transient": (TRANSIENT, 0.3)} | beside)).verify()
    assert table.verdict[["ghost", "found 1"]].tolist() == ["ghost", "real"]
    assert table.after_jy["found 1"] == pytest.approx(0.008, rel=0.25)


@pytest.mark.filterwarnings("ignore:.*the UVW column differs")
def test_a_ghost_that_a_coarse_image_blends_with_a_brighter_source_is_that_source(tmp_path):
    """Four dishes are far out, so the data resolve what an image of the core does not."""
    core = sampling()
    stretch = np.where(np.arange(12) < 8, 0.3, 10)[:, None]
    observation = replace(core, antenna_uvw_m=core.antenna_uvw_m * stretch)
    beside = {"beside": (np.add(GHOST, [0.6, 0.2]), 0.05)}
    case = make(tmp_path, sky({"transient": (TRANSIENT, 0.3)} | beside), observation=observation)
    table = case.verify(DETECTIONS.select([0, 1, 2]))
    assert table.verdict.tolist() == ["real"] * 3
    assert table.after_jy["ghost"] == pytest.approx(0.05, abs=0.002)


def test_a_detection_most_of_a_beam_from_its_source_gets_one_row(tmp_path):
    table = make(tmp_path).verify(
        sky({"transient": (np.add(TRANSIENT, [0.5, 0.2]), 0.1), "faint": (FAINT, 0.02)})
    )
    assert table.index.tolist() == ["transient", "faint"]
    assert table.after_jy["transient"] == pytest.approx(0.3, abs=0.003)


def test_weak_signals_get_longer_intervals_but_none_longer_than_the_first_solves(tmp_path):
    def run(channels):
        settings = Calibration(interval_channels=channels)
        case = make(tmp_path, observation=sampling(24, 24, 24e6), noise=1.2, settings=settings)
        table = case.verify(DETECTIONS.select([0, 1]))
        assert abs(table.after_jy["transient"] - 0.3) < 3 * table.sigma_jy["transient"]
        assert abs(table.after_jy["calibrator"] - 1) < 3 * table.sigma_jy["calibrator"]
        return table.attrs["summary"]["Intervals"]

    assert run(0).endswith("(4 channels)")
    assert run(3).endswith("(3 channels)")


def test_intervals_longer_than_the_first_solves_leave_the_ghost_ambiguous(tmp_path):
    case = make(tmp_path, observation=sampling(24, 4, 400e6))
    with pytest.warns(InputWarning) as caught:
        table = case.verify(interval_s=7200, interval_mhz=400)
    assert any("shorter intervals" in str(each.message) for each in caught)
    assert table.verdict["ghost"] == "ambiguous"


def test_a_large_set_is_explored_on_a_sample_and_threads_change_nothing(tmp_path, monkeypatch):
    case = make(tmp_path, observation=sampling(48, 8, 8e6), noise=0.08)
    whole = case.verify()
    for module in (analysis, exploration):
        monkeypatch.setattr(module, "EXPLORED_VISIBILITIES", 3000)
    sampled = case.verify(threads=2)
    assert_recovered(sampled)
    for column in ("before_jy", "after_jy"):
        assert np.abs((sampled[column] - whole[column]) / whole.sigma_jy).max() < 0.5


def test_a_calibrator_that_clean_has_shifted_with_a_negative_component_keeps_its_place(tmp_path):
    l, m = CALIBRATOR
    parts = sky({"a": ((l + 0.02, m), 1.2), "b": ((l + 0.12, m), -0.2)})
    table = make(tmp_path).verify(model=parts)
    fitted = FIELD.direction(*np.radians([table.fitted_ra_deg, table.fitted_dec_deg]))
    assert np.degrees(fitted[:2, :2]) * 60 == pytest.approx(np.array([CALIBRATOR, TRANSIENT]), abs=0.005)
