"""Every command and flag of the release, and every key of its scenarios."""

import json

import pandas as pd
import pytest
import yaml

import antighost
from projects import SHARES_THE_BUILD, built_project

OFFSETS = "name,east_m,north_m,up_m\n" + "".join(
    f"a{i},{east},{north},0\n"
    for i, (east, north) in enumerate([(25, -9), (90, 26), (4, 27), (-62, -80), (-88, 76)])
)
EVERY_KEY = """
array: offsets.csv
site: 21.41,-30.72,1038
observation: {ra_deg: "04:00:00", dec_deg: -74.66, start: 2016-06-14T06:00:00, duration_s: 21600,
              integration_s: 1800, frequency_mhz: 1445, channels: 2, bandwidth_mhz: 20, w_term: false}
beam: {model: airy, diameter_m: 12, floor: 0.02}
model:
  - {name: calibrator, ra_deg: 60, dec_deg: -74.66, flux_jy: 1, spectral_index: -0.7, reference_mhz: 1400,
     major_arcsec: 4, minor_arcsec: 2, position_angle_deg: 30}
unmodelled: burst.csv
calibration: {mode: phase-only, objective: dp3, autocorrelations: false, interval_times: 1,
              interval_channels: 0, min_baseline_m: 1, max_baseline_m: 1000,
              tolerance: 1e-6, max_iterations: 1000}
imaging: {min_baseline_m: 1, max_baseline_m: 1000, size: 128, pixel_arcsec: 40}
corruption: {noise_jy: 0.001, gain_phase_deg: 5, gain_amplitude: 0.001, seed: 3}
"""


def test_help_and_version(command):
    for flag in ("-h", "--help"):
        assert {"flux", "layout", "sky", "predict", "vet", "reproduce"} <= set(command(flag).split())
    assert command("--version")[0].isdigit()


def test_flux(command):
    size = ["flux", "--antennas", 7, "--ratio", 0.02]
    printed = json.loads(command(*size, "--mode", "full-complex", "--autocorrelations", "--json"))
    keys = "exact first_order error exact_residual residual_error solutions unconverged"
    assert set(keys.split()) <= set(printed)
    assert printed["first_order"]["primary"] == pytest.approx(-100 / 7)
    for objective in ("least-squares", "dp3", "quartical", "casa"):
        assert "anti_ghost" in command(*size, "--mode", "phase-only", "--objective", objective)


def test_layout_and_sky(command, example, tmp_path):
    (tmp_path / "offsets.csv").write_text(OFFSETS)
    printed = json.loads(command("layout", tmp_path / "offsets.csv", "--site", "21.41,-30.72,1038", "--json"))
    assert printed["antennas"] == 5
    assert "3C 61.1" in command("sky", example / "detections.csv", "--frequency-mhz", 60, "--csv")
    command("sky", tmp_path / "absent.csv", status=2)


def test_predict_with_every_key_of_a_track(command, tmp_path):
    (tmp_path / "offsets.csv").write_text(OFFSETS)
    (tmp_path / "burst.csv").write_text("name,ra_deg,dec_deg,flux_jy\nburst,61,-74.5,0.2\n")
    (tmp_path / "scenario.yaml").write_text(EVERY_KEY)
    command("predict", tmp_path / "scenario.yaml", "--out", tmp_path / "out", "--risk-map")
    files = "ghosts.csv sources.csv ghosts_apparent.fits ghosts_corrected.fits ghosts.png ghosts.reg"
    assert {*files.split(), "risk.fits", "risk.png"} <= {path.name for path in (tmp_path / "out").iterdir()}
    ghosts = pd.read_csv(tmp_path / "out" / "ghosts.csv", index_col="kind")
    assert ghosts.percent_of_parent["anti_ghost"] == pytest.approx(100 / 5, rel=0.3)


@pytest.mark.filterwarnings("ignore:The calibrator")  # these fluxes are not in fact apparent
def test_vet(command, example, tmp_path):
    options = ["--out", tmp_path, "--apparent", "--noise-jy", 0.1, "--tolerance", 0.1]
    command("vet", example / "scenario.yaml", example / "detections.csv", *options)
    assert len(pd.read_csv(tmp_path / "verdicts.csv")) == 6
    assert (tmp_path / "verdicts.png").is_file()


@pytest.mark.workflow
def test_reproduce(command, tmp_path):
    command("reproduce", "--directory", tmp_path, "--profile", "slurm", "--dry-run", "table3")
    assert (tmp_path / ".snakemake").is_dir()


@pytest.mark.parametrize(
    "beam",
    [
        pytest.param(beam, marks=SHARES_THE_BUILD)
        for beam in (
            {"model": "none"},
            {"model": "gaussian", "fwhm_deg": 7.2},
            {"model": "lba-inner", "exponent": 2},
            {"model": "lba-outer"},
            {"model": "fits", "path": "beam.fits"},
        )
    ],
)
@pytest.mark.filterwarnings("ignore:.*the UVW column differs")  # the paper's snapshots have no w
def test_every_key_of_a_measurement_set_and_every_beam(beam, example, tmp_path_factory):
    data = built_project(tmp_path_factory).results / "data"
    scenario = yaml.safe_load((example / "scenario.yaml").read_text())
    observation = {"field": 0, "spectral_window": 0, "max_channels": 4, "ignore_flags": True, "w_term": False}
    del scenario["array"]
    scenario |= {"observation": {"measurement_set": "snapshots/step009.ms", **observation}, "beam": beam}
    (data / "scenario.yaml").write_text(yaml.safe_dump(scenario))
    ghosts = antighost.predict(data / "scenario.yaml").ghosts
    assert ghosts[ghosts.kind == "anti_ghost"].apparent_jy.max() > 0
