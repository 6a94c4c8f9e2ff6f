from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from astropy.coordinates import SkyCoord
from casacore import tables

from antighost.errors import InputError
from antighost.settings.scenario import load_scenario
from antighost.validation.trials import files
from antighost.validation.trials.cases import CASES, SEARCHES, planned_runs
from antighost.validation.trials.observing import plan_track, record, visibilities, write_set
from antighost.validation.trials.reduction import reduce_trial, scenario_of
from antighost.validation.trials.skies import draw_sky, imaged_flux_jy
from antighost.workflow.imports import LIBRARY, dependencies, module_file


def test_the_trials_share_no_code_with_what_they_measure():
    own = [module_file(f"antighost.validation.trials.{name}") for name in ("reduction", "scoring", "tables")]
    used = {Path(file).relative_to(LIBRARY).as_posix() for file in dependencies(*own)}
    assert {file for file in used if not file.startswith("validation/trials/")} == {
        "_types.py",
        "errors.py",
        "validation/peers/environment.py",
        "validation/peers/programs.py",
    }


def test_an_east_west_baseline_traces_the_textbook_ellipse():
    track = plan_track(CASES["full-complex-line"])
    hour_angle = 2 * np.pi * 1.002738 * (track.times_mjd - track.times_mjd.mean())
    dec = np.radians(track.case.telescope.dec_deg)
    expected = (
        72 * np.c_[np.cos(hour_angle), np.sin(hour_angle) * np.sin(dec), -np.sin(hour_angle) * np.cos(dec)]
    )
    # The pole has precessed by 0.14° since J2000, and the middle of the array is not that of the baseline.
    np.testing.assert_allclose(track.uvw_m[:, 0], expected, atol=0.4)


def test_a_source_has_the_delay_of_its_celestial_position():
    track = plan_track(CASES["lofar"])
    sky = pd.DataFrame({"role": ["field source"], "l": 0.05, "m": -0.03, "flux_jy": 2.0})
    centre = SkyCoord(*track.radec_deg(0.0, 0.0), unit="deg")
    source = SkyCoord(*track.radec_deg(0.05, -0.03), unit="deg")
    angle, bearing = centre.separation(source).rad, centre.position_angle(source).rad
    delay_m = track.uvw_m @ [
        np.sin(angle) * np.sin(bearing),
        np.sin(angle) * np.cos(bearing),
        np.cos(angle) - 1,
    ]
    expected = 2 * np.exp(2j * np.pi * delay_m * 60e6 / 299792458)
    np.testing.assert_allclose(visibilities(track, sky)[..., 0], expected, atol=1e-8)


def test_the_noise_is_that_of_a_natural_image():
    track = plan_track(CASES["wide-band"])
    empty = np.zeros((*track.uvw_m.shape[:2], 8), complex)
    stokes_i = record(track, empty, None, np.random.default_rng(0))[..., [0, 3]].mean(axis=-1).real
    assert stokes_i.std() / np.sqrt(stokes_i.size) == pytest.approx(track.case.noise_jy, rel=0.02)


@pytest.mark.parametrize(("name", "expected_jy"), [("flare", 0.15), ("snapshot", 0.6), ("after-flare", 0)])
def test_a_flare_counts_for_its_share_of_the_image(name, expected_jy):
    sky = draw_sky(CASES[name], np.random.default_rng(0))
    assert imaged_flux_jy(CASES[name], sky)[sky.role == "transient"] == pytest.approx([expected_jy])


@pytest.mark.parametrize("name", CASES)
def test_every_source_and_the_mirror_point_lie_in_the_image(name):
    for seed in range(5):
        sky = draw_sky(CASES[name], np.random.default_rng(seed))
        places = (sky.l + 1j * sky.m).to_numpy()
        mirror = 2 * places[0] - places[sky.role == "transient"]
        assert abs(np.r_[places, mirror]).max() < 0.95 * CASES[name].telescope.half_width_rad


def test_antighost_reads_the_set_and_the_scenario(tmp_path):
    case, random = CASES["after-flare"], np.random.default_rng(0)
    track, sky = plan_track(case), draw_sky(case, random)
    sky["ra_deg"], sky["dec_deg"] = track.radec_deg(sky.l, sky.m)
    true = visibilities(track, sky)
    write_set(tmp_path / files.OBSERVED, track, record(track, true, None, random), true)
    with tables.table(str(tmp_path / files.OBSERVED), ack=False) as table:
        np.testing.assert_allclose(table.getcol("MODEL_DATA")[:, 0, 3], true.ravel(), atol=1e-6)
    stated = scenario_of(track, sky) | {"calibration": {}}
    stated["model"] = [{"ra_deg": float(sky.ra_deg[0]), "dec_deg": float(sky.dec_deg[0]), "flux_jy": 1}]
    assert stated["unmodelled"][0]["on_s"] == [64, 80]
    (tmp_path / files.SCENARIO).write_text(yaml.safe_dump(stated))
    assert load_scenario(tmp_path / files.SCENARIO).observation.array.n_antennas == 40


def test_a_missing_wsclean_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="wsclean is not on the PATH"):
        reduce_trial("natural", 1, tmp_path, tmp_path, tmp_path / "out")


def test_the_plan_follows_the_config():
    assert planned_runs(["rival", "lofar", "rival"], 7, 1) == [("rival", 7), ("lofar", 7)]
    assert {name for name, _ in planned_runs("all", 1, None)} == {*CASES, *SEARCHES}
    assert len(planned_runs(list(CASES), 1, None)) == sum(case.seeds for case in CASES.values())
    with pytest.raises(InputError, match=r"no case 'rivals'. Use: natural"):
        planned_runs(["rivals"], 1, None)
