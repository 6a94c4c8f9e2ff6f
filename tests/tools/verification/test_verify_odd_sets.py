"""Sets and model images in which something is unusual, and easy to misread."""

from dataclasses import replace

import numpy as np
import pytest
from astropy.io import fits
from casacore import measures, tables

from antighost import InputError, InputWarning, Sky
from antighost.formats.images import write_map
from antighost.formats.ms_data import open_set
from antighost.measurement.imaging.grid import Grid
from antighost.simulation.visibilities import visibilities
from verification import (
    CALIBRATOR,
    DETECTIONS,
    FIELD,
    MODEL,
    add_window,
    assert_recovered,
    assert_same,
    column,
    edit,
    make,
    sampling,
    seen,
    sky,
    with_values,
)

ROWS = 66  # in one time step


def test_a_model_that_was_predicted_for_only_some_steps_is_refused(copy):
    edit(copy.path, MODEL_DATA=with_values(np.s_[18 * ROWS :], 0))
    with pytest.raises(InputError, match="zero in 25% of the data"):
        copy.verify(model=None)


def test_data_that_equal_the_model_are_refused(copy):
    with pytest.raises(InputError, match="same as the model"):
        copy.verify(model=None, column="MODEL_DATA")
    edit(copy.path, CORRECTED_DATA=lambda _: column(copy.path, "MODEL_DATA"))
    with pytest.raises(InputError, match="same as the model"):
        copy.verify(model=None)


def test_huge_values_that_nobody_flagged_are_left_out(copy, plain):
    edit(copy.path, CORRECTED_DATA=with_values(np.s_[::500], 3e36))
    with pytest.warns(InputWarning, match="times the usual size"):
        assert_same(copy.verify(), plain, sigmas=0.5)


def test_one_hand_is_enough(copy, plain):
    edit(copy.path, FLAG=with_values(np.s_[..., 1:], True))
    with pytest.warns(InputWarning, match="100% .* one hand flagged"):
        assert_same(copy.verify(), plain)


def test_clean_components_of_a_point_are_one_point(tmp_path):
    l, m = CALIBRATOR
    places = (l + 0.1, m), (l - 0.08, m + 0.1), (l - 0.05, m - 0.15)
    cleaned = sky({f"{i}": each for i, each in enumerate(zip(places, (0.4, 0.33, 0.27), strict=True))})

    def replace_model(columns):
        columns["MODEL_DATA"] = visibilities(sampling(), seen(cleaned, sampling()))

    table = make(tmp_path, change=replace_model).verify(model=None)
    assert table.attrs["summary"]["Gains"] == "phase-only"
    assert abs(table.after_jy["calibrator"] - 1) < 4 * table.sigma_jy["calibrator"] < 0.01


def test_steps_are_counted_as_wsclean_counts_them(copy, tmp_path):
    """It counts changes of TIME in the order of the rows, so two windows in turn double the count."""
    add_window(copy.path, 4e6)
    edit(copy.path, SCAN_NUMBER=lambda scans: np.arange(len(scans)) // ROWS % 24 // 12)
    with tables.table(str(copy.path), ack=False) as main, main.sort("SCAN_NUMBER, DATA_DESC_ID") as rows:
        rows.copy(str(tmp_path / "in turn.ms"), deep=True).close()
    times = np.unique(column(copy.path, "TIME"))
    with (
        pytest.warns(InputWarning, match="WSClean's count of 48 steps"),
        open_set(tmp_path / "in turn.ms", time_steps=(26, 30)) as reader,
    ):
        assert reader.times_s == pytest.approx(times[14:18], abs=1e-3)


def test_steps_closer_than_their_stated_interval_stay_apart(copy, plain):
    edit(copy.path, INTERVAL=lambda seconds: 5 * seconds)
    table = copy.verify()
    assert "24 time steps" in table.attrs["summary"]["Data"]
    assert_same(table, plain)


def test_no_solution_spans_two_scans(copy):
    edit(copy.path, SCAN_NUMBER=lambda scans: np.arange(len(scans)) // ROWS // 3)
    with pytest.warns(InputWarning):
        assert "(3 steps)" in copy.verify(interval_s=1e5).attrs["summary"]["Intervals"]


def test_an_askap_beam_has_its_own_phase_centre(copy, plain):
    offset = np.radians(0.45)
    edit(copy.path / "FIELD", PHASE_DIR=lambda centre: centre - [0, offset])
    edit(copy.path / "FEED", BEAM_OFFSET=with_values(np.s_[..., 1], offset))
    edit(copy.path / "OBSERVATION", TELESCOPE_NAME=lambda _: ["ASKAP"])
    with pytest.warns(InputWarning, match="BEAM_OFFSET"):
        assert_same(copy.verify(), plain)


@pytest.mark.parametrize("converted", [False, True])
def test_positions_may_be_in_the_sets_icrs_or_in_wscleans_j2000(tmp_path, converted):
    shrunk = 3e4  # which makes the beam 2 milliarcseconds wide
    observation = replace(sampling(), frequencies_hz=sampling().frequencies_hz * shrunk)

    def small(catalogue, centre=FIELD):
        l, m, _ = FIELD.direction(catalogue.ra_rad, catalogue.dec_rad).T / shrunk
        ra, dec = centre.ra_rad + l / np.cos(centre.dec_rad), centre.dec_rad + m
        return Sky.build(catalogue.names, ra, dec, catalogue.flux_jy)

    truth = DETECTIONS.select(np.isin(DETECTIONS.names, ["transient", "faint"]))
    case = make(tmp_path, small(truth), true_model=small(MODEL), observation=observation)
    with tables.table(str(case.path / "FIELD"), readonly=False, ack=False) as field:
        field.putcolkeyword("PHASE_DIR", "MEASINFO", {"type": "direction", "Ref": "ICRS"})
    server = measures.measures()
    stated = server.direction("ICRS", f"{FIELD.ra_rad:.17g}rad", f"{FIELD.dec_rad:.17g}rad")
    moved = server.measure(stated, "J2000")
    centre = replace(FIELD, ra_rad=moved["m0"]["value"], dec_rad=moved["m1"]["value"]) if converted else FIELD
    assert_recovered(case.verify(small(DETECTIONS, centre), model=None))


class TestModelImages:
    @staticmethod
    def write(path, flux_jy=1.0, unit="JY/PIXEL"):
        pixels = np.zeros((64, 64))
        pixels[(33, 30) if flux_jy == 1 else (20, 20)] = flux_jy
        write_map(path, pixels, Grid(64, np.radians(0.5 / 60)), FIELD, unit=unit, frequency_hz=1.4e9)

    def test_a_year_is_not_the_number_of_a_band(self, case, plain, tmp_path):
        self.write(tmp_path / "night-2024-model.fits", 3.0)
        self.write(tmp_path / "night-2025-model.fits")
        assert_same(case.verify(model=tmp_path / "night-2025-model.fits"), plain)

    def test_two_runs_of_one_name_are_refused(self, case, tmp_path):
        for name in ("again-model.fits", "again-0000-model.fits"):
            self.write(tmp_path / name)
        with pytest.raises(InputError, match=r"again-model.fits and again-0000-model.fits"):
            case.verify(model=tmp_path / "again")

    def test_two_bands_cannot_share_a_frequency(self, case, tmp_path):
        for band in ("0000", "0001"):
            self.write(tmp_path / "plane.fits")
            values, header = fits.getdata(tmp_path / "plane.fits", header=True)
            header.update(CTYPE3="FREQ", CRVAL3=1.4e9, CRPIX3=1, CDELT3=1e6)
            fits.writeto(tmp_path / f"run-{band}-model.fits", values[None], header)
        with pytest.raises(InputError, match="same frequency"):
            case.verify(model=tmp_path / "run")

    @pytest.mark.parametrize(
        ("written", "unit", "named"),
        [("a-MFS-model.fits", "JY/BEAM", "a-MFS-model.fits"), ("a-I-model.fits", "JY/PIXEL", "a")],
    )
    def test_wscleans_other_names_are_read(self, case, plain, tmp_path, written, unit, named):
        self.write(tmp_path / written, unit=unit)
        assert_same(case.verify(model=tmp_path / named), plain)
