"""Every name of the release's `docs/api.md`, with every argument by its keyword."""

import numpy as np
import pandas as pd
import pytest

import antighost

LINE_GHOSTS = {"primary", "secondary", "anti_ghost"}


def test_predict(example, stored, tmp_path):
    scenario, stages = antighost.load_scenario(path=example / "scenario.yaml"), []
    assert isinstance(scenario, antighost.Scenario)
    prediction = antighost.predict(
        scenario=scenario,
        out=tmp_path,
        risk_map=False,
        threads=1,
        progress=lambda *stage: stages.append(stage),
    )
    assert isinstance(prediction, antighost.Prediction)
    assert (prediction.n_solutions, prediction.n_unconverged) == (66, 0)
    assert stages
    assert all(isinstance(stage, str) and 0 <= fraction <= 1 for stage, fraction in stages)
    for name, table in (("ghosts", prediction.ghosts), ("sources", prediction.sources)):
        before = pd.read_csv(stored / "results" / "studies" / "ilt-j225347" / "predict" / f"{name}.csv")
        assert set(before) <= set(table)
        # The stored ghost holds one draw of the noise, of 3% of its flux.
        assert table.apparent_jy.iloc[0] == pytest.approx(before.apparent_jy.iloc[0], rel=0.05)


def test_vet(example, stored, tmp_path):
    before = pd.read_csv(stored / "results" / "studies" / "ilt-j225347" / "vet" / "verdicts.csv")
    verdicts = antighost.vet(
        scenario=str(example / "scenario.yaml"),
        detections=antighost.read_sky(path=example / "detections.csv"),
        out=tmp_path,
        apparent=False,
        noise_jy=None,
        tolerance=0.04,
    )
    assert set(before) <= set(verdicts)
    verdict = verdicts.set_index("name").verdict
    assert (verdict["candidate 2"], verdict["3C 61.1"]) == ("ghost", "real")


def test_fluxes():
    settings = antighost.Calibration(
        mode="phase-only",
        objective="least-squares",
        autocorrelations=False,
        interval_times=1,
        interval_channels=1,
        min_baseline_m=None,
        max_baseline_m=None,
        tolerance=1e-7,
        max_iterations=5000,
    )
    first_order = antighost.first_order_fluxes(n_antennas=7, settings=settings)
    assert {*LINE_GHOSTS, "proto", "proto_anti", "deutero"} <= set(first_order)
    assert first_order["anti_ghost"] == pytest.approx(100 / 7)

    def exact(**accuracy):
        options = {"max_solutions": 10**5, "start": "random", "seed": 1, "threads": 1} | accuracy
        return antighost.exact_fluxes(
            n_antennas=7, ratio=0.2, settings=settings, ghosts=["anti_ghost"], **options
        )

    rough, fine = exact(accuracy_points=5), exact()
    assert isinstance(rough, antighost.ExactFluxes)
    assert rough == exact(accuracy_percent=5)
    assert rough.n_solutions < fine.n_solutions
    assert fine.n_unconverged == 0
    for flux, error in ((fine.gain, fine.gain_error), (fine.residual, fine.residual_error)):
        assert flux["anti_ghost"] == pytest.approx(16.0, abs=0.2 + error["anti_ghost"])

    summary = antighost.flux(
        antennas=7,
        ratio=0.02,
        mode="full-complex",
        autocorrelations=True,
        objective="least-squares",
        threads=1,
    )
    assert summary["exact"]["primary"] == pytest.approx(-100 / 7, abs=0.2)


def test_layouts(stored):
    site = antighost.Site(longitude_rad=0.37, latitude_rad=-0.54, height_m=1038.0)
    assert (site.longitude_rad, site.latitude_rad, site.height_m) == (0.37, -0.54, 1038.0)
    array = antighost.read_layout(source=stored / "results" / "data" / "layouts" / "kat-7.csv", site=None)
    assert isinstance(array, antighost.Array)
    assert (array.name, array.n_antennas, array.antenna_names[0], array.dish_diameter_m) == (
        "kat-7",
        7,
        "ant1",
        12,
    )
    assert array.positions_m.shape == (7, 3)
    assert array.baseline_lengths_m.max() == pytest.approx(185.3, abs=0.1)
    assert array.site.latitude_rad == pytest.approx(site.latitude_rad, abs=0.01)
    for name in ("kat-7", "lofar-lba", "lofar-lba-dutch", "lofar-hba"):
        assert antighost.layout(source=name, site=None)["antennas"] == antighost.read_layout(name).n_antennas


def test_skies(example):
    sky = antighost.Sky.build(names=["a"], ra_rad=[1.0], dec_rad=[0.5], flux_jy=[2.0], flux_error_jy=[0.1])
    assert (sky.names[0], sky.ra_rad[0], sky.dec_rad[0], sky.flux_jy[0], sky.flux_error_jy[0]) == (
        "a",
        1,
        0.5,
        2,
        0.1,
    )
    assert sky.flux_at(frequencies_hz=np.array([1e8, 2e8])).tolist() == [[2, 2]]
    table = antighost.sky_table(path=example / "detections.csv", frequency_mhz=60)
    assert table.set_index("name").flux_jy["3C 61.1"] == 88.77


def test_errors_and_warnings(tmp_path):
    assert issubclass(antighost.InputError, ValueError)
    assert issubclass(antighost.InputWarning, Warning)
    assert issubclass(antighost.ConvergenceWarning, Warning)
    with pytest.raises(antighost.InputError, match="absent"):
        antighost.read_sky(tmp_path / "absent.csv")


@pytest.mark.workflow
def test_reproduce(tmp_path):
    assert antighost.reproduce(options=["table3", "--cores", "1"], directory=tmp_path) == 0
    assert (tmp_path / "results" / "tables" / "table3_first_order_fluxes.csv").is_file()
