import numpy as np
import pytest
from numpy.testing import assert_allclose

from antighost import InputError, InputWarning, load_scenario
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.beam import AiryBeam
from scenarios import CALIBRATOR, write_scenario

CLEAN = """\
array: kat-7
observation: {ra_deg: 60.0, dec_deg: -30.25, start: 2016-06-14T08:00:00, duration_s: 600, integration_s: 60,
  frequency_mhz: 1400}
model: [{name: "7", ra_deg: 60.0, dec_deg: -30.25, flux_jy: 1}]
calibration: {mode: phase-only, tolerance: 0.00000001}
"""
TYPED = """\
array: KAT7
beam:
observation:
  ra_deg: 04:00:00
  dec_deg: -30:15:00
  start: 2016-06-14 10:00:00+02:00
  duration_s: 6e2
  integration_s: 060
  frequency_mhz: 1.4e3

model:
  - {name: 7, ra_deg: 4h00m00s, dec_deg: -30d15m, flux_jy: "1"}
calibration: {mode: Phase_Only, tolerance: 1e-8, objective: DP3}
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_scenario_typed_and_saved_another_way_is_the_same(tmp_path, encoding):
    (tmp_path / "clean.yaml").write_text(CLEAN)
    (tmp_path / "typed.yaml").write_bytes(TYPED.replace("\n", "\r\n").encode(encoding))
    clean, typed = load_scenario(tmp_path / "clean.yaml"), load_scenario(tmp_path / "typed.yaml")
    assert np.ptp(clean.observation.antenna_uvw_m) > 100
    assert_allclose(typed.observation.antenna_uvw_m, clean.observation.antenna_uvw_m, atol=1e-9)
    assert_allclose(typed.modelled.directions, clean.modelled.directions, atol=1e-14)
    assert (typed.calibration, typed.model.names) == (clean.calibration, clean.model.names)
    assert typed.observation.frequencies_hz.tolist() == [1.4e9]


def test_paths_are_relative_to_the_scenario(tmp_path, monkeypatch):
    folder = tmp_path / "my study"
    folder.mkdir()
    (folder / "dishes.csv").write_text("name,east,north,up\na,0,0,0\nb,30,0,0\nc,0,50,0\nd,-40,-20,0\n")
    (folder / "sky.csv").write_text("name,ra_deg,dec_deg,flux_jy\nx,60,-74,2\n")
    path = write_scenario(folder, array="dishes.csv", site="21.4,-30.7,1000", model="sky.csv")
    monkeypatch.chdir(tmp_path)
    scenario = load_scenario(path.relative_to(tmp_path))
    assert (scenario.observation.array.n_antennas, scenario.model.names) == (4, ("x",))


def test_a_measurement_set_brings_the_array_and_its_dishes(tmp_path):
    track = load_scenario(write_scenario(tmp_path, observation={"duration_s": 600})).observation
    write_measurement_set(tmp_path / "my.ms", track, {"DATA": np.ones(track.shape, complex)})
    empty = dict.fromkeys(["ra_deg", "dec_deg", "duration_s", "integration_s", "frequency_mhz"])
    path = write_scenario(
        tmp_path, array=None, observation=empty | {"measurement_set": "my.ms"}, beam={"model": "airy"}
    )
    scenario = load_scenario(path)
    assert_allclose(scenario.observation.baseline_uvw_m, track.baseline_uvw_m, atol=1e-6)
    assert scenario.beam == AiryBeam(12.0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"callibration": {}}, "unknown key callibration. Did you mean calibration"),
        ({"observation": {"frequncy_mhz": 1}}, "observation.frequncy_mhz. Did you mean frequency_mhz"),
        ({"model": [CALIBRATOR | {"flux": 1}]}, r"model\[0\].flux. Did you mean flux_jy"),
        ({"model": []}, "model has no sources"),
        ({"model": None}, "key model is missing"),
        ({"model": "absent.csv"}, "model: .*absent.csv"),
        ({"model": [CALIBRATOR | {"flux_jy": float("nan")}]}, r"model\[0\].flux_jy: .*finite"),
        ({"model": [CALIBRATOR | {"flux_jy": True}]}, "needs a number"),
        ({"model": [CALIBRATOR | {"flux_jy": 0}]}, "no source with positive flux"),
        (
            {"model": [CALIBRATOR | {"dec_deg": 20}], "beam": {"model": "gaussian", "fwhm_deg": 1}},
            "inside the beam",
        ),
        ({"model": [CALIBRATOR | {"spectral_index": -0.7}]}, "needs reference_mhz"),
        ({"array": None}, "key array is missing"),
        ({"array": "kat-8"}, "array: .*Built in: kat-7"),
        ({"observation": {"dec_deg": 80}}, "below the horizon"),
        ({"observation": {"dec_deg": 91}}, "observation.dec_deg"),
        ({"observation": {"duration_s": None}}, "add duration_s"),
        ({"observation": {"duration_s": 1e300}}, "duration_s must be from 1 to"),
        ({"observation": {"frequency_mhz": 1.4e9}}, "frequency_mhz"),
        ({"observation": {"channels": 4}}, "need a bandwidth_mhz"),
        ({"observation": {"measurement_set": "x.ms"}}, "which the measurement_set supplies"),
        ({"observation": {"start": 2016}}, "UTC date and time"),
        ({"beam": {"model": "gaussian"}}, "needs fwhm_deg"),
        ({"beam": {"fwhm_deg": 1}}, "name the beam's model"),
        ({"beam": "gaussian"}, "beam: needs a block"),
        ({"calibration": {"mode": "phase"}}, "full-complex"),
        ({"calibration": {"mode": "full-complex", "objective": "casa"}}, "kind of phase-only"),
        ({"site": "1"}, "LON,LAT,HEIGHT"),
    ],
)
def test_bad_input_names_the_file_and_the_key(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"scenario.yaml: .*{message}"):
        load_scenario(write_scenario(tmp_path, **changes))


@pytest.mark.parametrize("text", ["", "just words", "- a\n- list"])
def test_a_file_that_is_no_scenario_is_refused(tmp_path, text):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError, match=r"s\.yaml"):
        load_scenario(tmp_path / "s.yaml")


def test_time_below_the_horizon_is_left_out(tmp_path):
    path = write_scenario(tmp_path, observation={"dec_deg": 0, "duration_s": 86400})
    with pytest.warns(InputWarning, match="50% of the track"):
        observation = load_scenario(path).observation
    assert observation.elevations_rad.min() > 0


def test_a_source_that_never_rises_is_not_seen(tmp_path):
    scenario = load_scenario(
        write_scenario(tmp_path, model=[CALIBRATOR | {"dec_deg": dec} for dec in (-74, 50, 70)])
    )
    assert scenario.modelled.mean_apparent_jy.tolist() == [1, 1, 0]


def test_a_huge_observation_is_thinned_in_whole_intervals(tmp_path, monkeypatch):
    monkeypatch.setattr("antighost.settings.scenario.MAX_VISIBILITIES", 21 * 40)
    with pytest.warns(InputWarning, match="40 evenly spaced time steps of 360"):
        observation = load_scenario(write_scenario(tmp_path, calibration={"interval_times": 4})).observation
    intervals = observation.times_mjd_s.reshape(10, 4)
    assert_allclose(np.diff(intervals), 120)
    assert_allclose(np.diff(intervals[:, 0]), 4320)
