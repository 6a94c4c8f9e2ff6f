"""The keys of scenarios, and the arguments and flags of the other tools, that came with this release."""

import io

import pandas as pd
import pytest
import yaml

import antighost

EVERY_NEW_KEY = """
observation: {pointing_ra_deg: 60.1, pointing_dec_deg: -60.1, channels: 2, bandwidth_mhz: 20}
beam: {reference_mhz: 1400}
model: {path: model.csv, columns: {flux: flux_jy}}
model_fluxes: apparent
unmodelled:
  - {name: flare, ra_deg: 59.95, dec_deg: -60.03, flux_jy: 0.3, on_s: [0, 20000]}
calibration: {interval_s: 480, interval_mhz: window, split_at_scans: true, split_at_windows: true,
              min_baseline_lambda: 1, max_baseline_lambda: 10000, unit_weights: true, interpolation: linear,
              normalise: false, update_weights: true}
imaging: {weighting: briggs, robust: 0.5, time_steps: [0, 80], min_baseline_lambda: 1,
          max_baseline_lambda: 10000, min_uvw_m: 1, max_uvw_m: 1000}
"""
PACKAGES = [
    "calibration: {parset: cal.parset}",
    "calibration: {quartical: quartical.yaml}",
    "calibration: {casa: {calmode: p, solint: int, uvrange: '>10m', calwt: false, interp: nearest}}",
]


@pytest.mark.parametrize("changes", [EVERY_NEW_KEY, *PACKAGES])
def test_predict(stored, changes, tmp_path):
    scenario = yaml.safe_load((stored / "example.yaml").read_text())
    for key, value in yaml.safe_load(changes).items():
        scenario[key] = scenario[key] | value if isinstance(scenario.get(key), dict) else value
    (tmp_path / "scenario.yaml").write_text(yaml.safe_dump(scenario))
    (tmp_path / "model.csv").write_bytes((stored / "survey" / "model.csv").read_bytes())
    (tmp_path / "cal.parset").write_text("steps=[gaincal]\ngaincal.caltype=scalarphase\n")
    (tmp_path / "quartical.yaml").write_text("solver: {terms: [G]}\nG: {type: phase}\n")
    loaded = antighost.load_scenario(tmp_path / "scenario.yaml", progress=lambda stage, fraction: None)
    ghost = antighost.predict(loaded).ghosts.query("kind == 'anti_ghost'").iloc[0]
    assert ghost.percent_of_parent == pytest.approx(100 / 7, rel=0.4)


@pytest.mark.filterwarnings("ignore:Simulating .* evenly spaced")
@pytest.mark.parametrize("survey", ["lofar", "askap", "meerkat"])
def test_its_surveys_scenarios_load(stored, survey):
    path = stored / "config" / "surveys" / f"{survey}.yaml"
    assert isinstance(antighost.load_scenario(path), antighost.Scenario)


def test_named_columns(command, stored, tmp_path):
    found = tmp_path / "found.csv"
    found.write_text((stored / "survey" / "detections.csv").read_text().replace(",flux_jy,", ",mine,"))
    named = "flux=mine [Jy]"
    table = antighost.sky_table(found, columns={"flux": "mine [Jy]"}, full=True)
    assert {"dialect", "columns"} <= set(table.attrs)
    printed = pd.read_csv(io.StringIO(command("sky", found, "--columns", named, "--csv", "--full")))
    assert (
        list(printed.flux_jy) == list(table.flux_jy) == list(antighost.read_sky(found, columns=named).flux_jy)
    )
    verdicts = antighost.vet(stored / "example.yaml", found, columns=named, progress=lambda *stage: None)
    assert verdicts.set_index("name").verdict["B"] == "ghost"
    command("vet", stored / "example.yaml", found, "--columns", named, "--out", tmp_path / "out")
    assert list(pd.read_csv(tmp_path / "out" / "verdicts.csv").verdict) == list(verdicts.verdict)
