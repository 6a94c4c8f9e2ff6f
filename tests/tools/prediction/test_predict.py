import csv

import numpy as np
import pandas as pd
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from numpy.testing import assert_allclose

from antighost import Calibration, ConvergenceWarning, InputError, exact_fluxes, predict
from scenarios import BURST, CALIBRATOR, HOSTILE, source_at, write_scenario

FLAT = {"w_term": False}
BEAM = {"model": "gaussian", "fwhm_deg": 1.2}


def ghost(prediction, kind, parent="burst"):
    return prediction.ghosts.query("kind == @kind and parent == @parent").iloc[0]


def assert_at(row, source, atol=1e-6):
    assert_allclose([row.ra_deg, row.dec_deg], [source["ra_deg"], source["dec_deg"]], atol=atol)


@pytest.mark.parametrize(
    "calibration",
    [{}, {"mode": "full-complex"}, {"mode": "full-complex", "autocorrelations": True}, {"objective": "casa"}],
)
def test_a_long_track_gives_the_exact_line_ghosts(tmp_path, calibration):
    burst = source_at("burst", 2.5, 1.0, 0.2)
    path = write_scenario(
        tmp_path,
        unmodelled=[burst],
        calibration=calibration,
        observation=FLAT | {"duration_s": 86164, "integration_s": 30},
    )
    prediction, exact = predict(path), exact_fluxes(7, 0.2, Calibration(**calibration), accuracy_points=0.2)
    for kind, percent in exact.residual.items():
        # On a real track, scattered ghosts of up to 0.8 points each blend with the line ghosts.
        assert ghost(prediction, kind).percent_of_parent == pytest.approx(percent, abs=1.6, rel=0.1)
    assert_at(ghost(prediction, "anti_ghost"), source_at("", -2.5, -1.0, 0))
    lost = prediction.sources.set_index("name").percent_lost
    assert lost["burst"] == pytest.approx(-ghost(prediction, "secondary").percent_of_parent)


def test_beam_correction_can_make_the_ghost_outshine_its_parent(tmp_path):
    model, burst = [source_at("cal", 0.5, 0, 1.0)], [source_at("burst", -0.1, 0, 0.2)]
    prediction = predict(write_scenario(tmp_path, model=model, unmodelled=burst, beam=BEAM, observation=FLAT))
    anti = ghost(prediction, "anti_ghost")
    assert anti.corrected_jy == pytest.approx(anti.apparent_jy * 2 ** (4 * (1.1 / 1.2) ** 2))
    assert anti.apparent_jy < 0.2 < anti.corrected_jy


def test_two_model_sources_share_the_ghosts_and_add_cross_terms(tmp_path):
    model = [CALIBRATOR, source_at("second", -1.3, 2.1, 0.5)]
    burst = [source_at("burst", 2.4, 0.9, 0.02)]
    changes = {
        "array": "lofar-hba",
        "observation": FLAT | {"dec_deg": 74.66, "frequency_mhz": 150, "integration_s": 600},
    }
    north = [source | {"dec_deg": -source["dec_deg"]} for source in model + burst]
    prediction = predict(write_scenario(tmp_path, model=north[:2], unmodelled=north[2:], **changes))
    shares = prediction.ghosts.set_index(["kind", "mirror"]).percent_of_parent * 62 / 100
    expected = {
        ("anti_ghost", "cal"): 0.8,
        ("anti_ghost", "second"): 0.2,
        ("cross_anti_ghost", "cal & second"): 0.8,
        ("cross_suppressor", "cal & second"): -0.4,
        ("secondary", ""): -1.0,
    }
    assert_allclose(shares[list(expected)], list(expected.values()), atol=0.15)
    cross = source_at("", -1.3 - 2.4, 2.1 - 0.9, 0)
    assert_at(ghost(prediction, "cross_anti_ghost"), cross | {"dec_deg": -cross["dec_deg"]})


def test_every_one_of_many_unmodelled_sources_is_listed(tmp_path):
    places = np.random.default_rng(0).uniform(-4, 4, (70, 2))
    sources = [source_at(f"u{i}", *place, 0.004) for i, place in enumerate(places)]
    prediction = predict(
        write_scenario(tmp_path, unmodelled=sources, observation=FLAT | {"integration_s": 30})
    )
    by_kind = prediction.ghosts.groupby("kind").percent_of_parent
    assert len(prediction.sources) == 71
    assert by_kind.size()["anti_ghost"] >= 68
    assert_allclose(by_kind.median()[["anti_ghost", "secondary"]], [100 / 7, -100 / 7], rtol=0.2)


def test_unresolved_model_components_act_as_one(tmp_path):
    halves = [source_at(name, l, 0, 0.5) for name, l in (("west", -0.001), ("east", 0.001))]
    whole, split = predict(write_scenario(tmp_path)), predict(write_scenario(tmp_path, model=halves))
    assert split.sources.components.tolist() == [1, 2]
    assert_allclose(split.ghosts.apparent_jy, whole.ghosts.apparent_jy, atol=1e-5)


def test_a_resolved_source_makes_a_fainter_ghost(tmp_path):
    point = predict(write_scenario(tmp_path))
    extended = predict(write_scenario(tmp_path, unmodelled=[BURST | {"major_arcsec": 300}]))
    assert 0.2 < ghost(extended, "anti_ghost").apparent_jy / ghost(point, "anti_ghost").apparent_jy < 0.8


def test_the_files_agree_with_each_other(tmp_path):
    stages = []
    out = tmp_path / "new" / "out folder"
    path = write_scenario(
        tmp_path, beam=BEAM, observation={"integration_s": 600}, model=[source_at("cal", 0.1, 0, 1)]
    )
    prediction = predict(path, out=out, risk_map=True, progress=lambda stage, fraction: stages.append(stage))
    assert {"Calibrating", "Mapping the risk"} <= set(stages)
    assert len(list(out.iterdir())) == 8
    anti = pd.read_csv(out / "ghosts.csv").query("kind == 'anti_ghost'").iloc[0]
    values, header = fits.getdata(out / "ghosts_apparent.fits", header=True)
    column, row = WCS(header).world_to_pixel_values(anti.ra_deg, anti.dec_deg)
    assert np.hypot(*(np.unravel_index(values.argmax(), values.shape) - np.array([row, column]))) < 1.5
    assert values.max() == pytest.approx(anti.apparent_jy, rel=0.1)
    assert f"circle({anti.ra_deg:.7f},{anti.dec_deg:.7f}," in (out / "ghosts.reg").read_text()

    # The risk at one pixel is what a prediction for a transient there gives.
    risk, grid = fits.getdata(out / "risk.fits"), prediction.risk.grid
    there = source_at("burst", np.degrees(grid.l[22]), np.degrees(grid.m[11]), 0.2)
    path = write_scenario(
        tmp_path,
        beam=BEAM,
        observation={"integration_s": 600},
        model=[source_at("cal", 0.1, 0, 1)],
        unmodelled=[there],
    )
    assert risk[11, 22] == pytest.approx(ghost(predict(path), "anti_ghost").corrected_jy, rel=0.03)


def test_hostile_names_stay_text(tmp_path):
    sources = [source_at(name, 0.3 + 0.2 * i, 0.3 * i, 0.1) for i, name in enumerate(HOSTILE)]
    prediction = predict(write_scenario(tmp_path, unmodelled=sources), out=tmp_path / "out")
    with (tmp_path / "out" / "ghosts.csv").open(newline="") as file:
        assert {row["parent"] for row in csv.DictReader(file)} == {"'" + HOSTILE[0], *HOSTILE[1:]}
    regions = (tmp_path / "out" / "ghosts.reg").read_text().splitlines()[2:]
    assert len(regions) == len(prediction.ghosts)
    assert all((line.count("{"), line.count("}"), line.count(";")) == (1, 1, 0) for line in regions)


def test_solves_that_do_not_converge_are_reported(tmp_path):
    with pytest.warns(ConvergenceWarning, match="360 of 360"):
        assert predict(write_scenario(tmp_path, calibration={"max_iterations": 1})).n_unconverged == 360


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"unmodelled": None}, "unmodelled has no source"),
        ({"imaging": {"max_baseline_m": 1}}, "Widen the range"),
    ],
)
def test_a_failure_leaves_no_output(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        predict(write_scenario(tmp_path, **changes), out=tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["scenario.yaml"]
