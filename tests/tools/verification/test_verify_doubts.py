"""Inputs on which a firm verdict would be wrong, or an error too small."""

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS

from antighost import InputWarning, Sky
from antighost.jointfit.jackknife import Jackknife
from antighost.simulation.visibilities import visibilities
from antighost.tools.verification import thresholds
from verification import (
    CALIBRATOR,
    DETECTIONS,
    EMPTY,
    FAINT,
    FIELD,
    TRANSIENT,
    assert_recovered,
    edit,
    make,
    sampling,
    seen,
    sky,
)

NOTHING = sky({})
THERMAL_JY = 0.02 / np.sqrt(24 * 66)


def fringe(place, flux_jy):
    return visibilities(sampling(), seen(sky({"x": (place, flux_jy)}), sampling()))


@pytest.mark.parametrize("seed", range(6))
def test_the_highest_peak_of_the_noise_is_not_real(tmp_path, seed):
    case = make(tmp_path, NOTHING, seed=seed)
    case.verify(sky({"calibrator": (CALIBRATOR, 1)}), out=tmp_path / "out")
    values, header = fits.getdata(tmp_path / "out" / "after.fits", header=True)
    values = np.nan_to_num(values.squeeze())
    row, column = np.unravel_index(values.argmax(), values.shape)
    values[row - 12 : row + 12, column - 12 : column + 12] = 0
    row, column = np.unravel_index(values.argmax(), values.shape)
    place = np.radians(WCS(header, fix=False).celestial.wcs_pix2world([column], [row], 0))
    peak = case.verify(Sky.build(["peak"], *place, values.max())).loc["peak"]
    assert peak.after_jy > 2.5 * peak.sigma_jy
    assert peak.verdict == "ambiguous"


@pytest.mark.parametrize(("sigmas", "verdict"), [(4.5, "ambiguous"), (6.5, "real")])
def test_a_listed_source_must_stand_above_the_peaks_of_the_noise(copy, plain, sigmas, verdict):
    lacking_jy = sigmas * plain.sigma_jy["nothing"] - plain.after_jy["nothing"]
    added = visibilities(copy.observation, seen(sky({"x": (EMPTY, lacking_jy)}), copy.observation))
    edit(copy.path, CORRECTED_DATA=lambda data: data + added.swapaxes(1, 2).reshape(-1, 2, 1) * [1, 0, 0, 1])
    row = copy.verify().loc["nothing"]
    assert row.after_jy / row.sigma_jy == pytest.approx(sigmas, abs=0.4)
    assert row.verdict == verdict


def test_a_fringe_in_one_antenna_alone_is_no_source(tmp_path):
    def add(columns):
        columns["CORRECTED_DATA"] = columns["CORRECTED_DATA"] + fringe(EMPTY, 0.04) * (np.arange(66) < 11)

    table = make(tmp_path, change=add).verify()
    assert table.after_jy["nothing"] > 8 * THERMAL_JY
    assert table.verdict["nothing"] == "ambiguous"
    assert table.verdict["transient"] == "real"


def test_parts_that_scatter_as_noise_does_widen_no_error():
    random, count = np.random.default_rng(0), 8
    widened = 0
    for _ in range(300):
        parts = random.normal(0, np.sqrt(count), count)
        flux_jy = np.r_[parts.mean(), (parts.sum() - parts) / (count - 1)]
        variances = np.r_[1, np.full(count, count / (count - 1))]
        parts = Jackknife(flux_jy[:, None], variances[:, None, None], *np.zeros((2, len(flux_jy), 1, 2)))
        widened += parts.excess_jy2(np.zeros(1, int), 1) > 0
    assert 0 < widened < 12


def test_a_model_that_is_not_that_of_the_calibration_gives_no_verdict(copy):
    edit(copy.path, MODEL_DATA=lambda model: np.ones_like(model) * [1, 0, 0, 1])
    with pytest.warns(InputWarning, match="not the model of their calibration"):
        assert set(copy.verify(model=None).verdict) == {"ambiguous"}


@pytest.mark.filterwarnings("ignore:A shifted sky")
def test_a_fit_that_trades_the_models_sources_for_others_gives_no_verdict(tmp_path):
    model = sky({"calibrator": (CALIBRATOR, 1.0), "b": ((-9.0, 2.0), 0.3), "c": ((4.0, -9.0), 0.3)})
    with pytest.warns(InputWarning, match="lost 2 of the model's sources"):
        assert set(make(tmp_path).verify(model=model).verdict) == {"ambiguous"}


def test_a_wrong_flux_in_the_model_does_not_rescale_data_whose_amplitudes_were_kept(tmp_path):
    with pytest.warns(InputWarning, match="flux scale contradicts the data's"):
        table = make(tmp_path, amplitude=0.05).verify(
            model=sky({"calibrator": (CALIBRATOR, 0.75)}), mode="full-complex"
        )
    assert table.after_jy["transient"] == pytest.approx(0.3, rel=0.06)
    floor = float(table.attrs["summary"]["Systematic floor"].split("%")[0]) / 100
    assert table.sigma_jy["calibrator"] == pytest.approx(floor * table.after_jy["calibrator"], abs=5e-4)


def test_a_bright_source_outside_the_searched_field_is_found_and_its_sidelobes_are_not(tmp_path):
    sources = sky({"transient": (TRANSIENT, 0.3), "faint": (FAINT, 0.02), "far": ((-45.0, 12.0), 0.1)})
    table = make(tmp_path, sources, observation=sampling(480)).verify()
    assert_recovered(table)
    assert table.after_jy[table.found].tolist() == pytest.approx([0.1], rel=0.03)


def test_a_slow_flare_that_no_single_step_shows_varies(tmp_path):
    observation = sampling(96)
    flare = visibilities(observation, seen(sky({"x": (EMPTY, 0.0075)}), observation))

    def add(columns):
        columns["CORRECTED_DATA"] = (
            columns["CORRECTED_DATA"] + flare * (np.arange(96) // 16 == 2)[:, None, None]
        )

    table = make(tmp_path, observation=observation, change=add).verify()
    assert table.varies.tolist() == [False, False, False, False, True]


def test_reaching_the_cap_on_sources_is_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(thresholds, "MOST_FOUND", 0)
    with pytest.warns(InputWarning, match="reached its limit"):
        make(tmp_path).verify(DETECTIONS.select(np.array(DETECTIONS.names) != "faint"))


@pytest.mark.filterwarnings("ignore::antighost.InputWarning")
def test_phases_of_each_antenna_towards_a_source_widen_the_error_of_its_position(tmp_path):
    p, q = np.triu_indices(12, 1)
    phases = np.exp(1j * np.random.default_rng(5).normal(0, 0.1, 12))
    own = visibilities(sampling(), seen(sky({"a": (TRANSIENT, 0.3)}), sampling()))

    def twist(columns):
        columns["CORRECTED_DATA"] = columns["CORRECTED_DATA"] + own * (phases[p] * phases[q].conj() - 1)

    plain, twisted = (make(tmp_path, change=each).verify().loc["transient"] for each in (None, twist))
    fitted = FIELD.direction(*np.radians([twisted.fitted_ra_deg, twisted.fitted_dec_deg]))
    offsets_arcsec = 60 * np.abs(np.degrees(fitted[:2]) * 60 - TRANSIENT)
    assert offsets_arcsec.max() > 5 * max(plain.ra_sigma_arcsec, plain.dec_sigma_arcsec)
    assert (offsets_arcsec < 3 * np.array([twisted.ra_sigma_arcsec, twisted.dec_sigma_arcsec])).all()
