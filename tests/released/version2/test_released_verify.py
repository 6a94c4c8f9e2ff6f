"""`verify`, `example` and `survey`, with every argument, flag, column and file of the release."""

import shutil

import pandas as pd
import pytest
from astropy.io import fits

import antighost
from antighost.tools.survey.merge import merge

NIGHT = "sets/night_1-a9846bb92295"


@pytest.fixture
def released(stored):
    return stored / "results" / "survey"


def assert_as_released(verdicts, released_file):
    before = pd.read_csv(released_file)
    assert list(verdicts)[: before.shape[1]] == list(before)
    verdicts = verdicts.reset_index(drop=True)
    for column in ("name", "verdict", "found", "modelled", "varies"):
        assert list(verdicts[column]) == list(before[column])
    assert list(verdicts.parent.fillna("")) == list(before.parent.fillna(""))
    for column in ("before_jy", "after_jy"):
        assert ((verdicts[column] - before[column]).abs() < before.sigma_jy).all()


def assert_has_files(folder, files, prefix=""):
    wanted = {
        path.removeprefix(prefix): columns for path, columns in files.items() if path.startswith(prefix)
    }
    assert wanted
    for path, columns in wanted.items():
        if path != "outcome.json":  # a survey's own
            assert (folder / path).is_file(), path
        if columns:
            assert list(pd.read_csv(folder / path, nrows=0))[: len(columns)] == columns, path


def test_example(command, stored, tmp_path):
    command("example", tmp_path / "demo")
    names = {path.name for path in (tmp_path / "demo").iterdir()}
    assert {"example.ms", "detections.csv", "scenario.yaml"} <= names
    now, before = (
        pd.read_csv(folder / "detections.csv") for folder in (tmp_path / "demo", stored / "survey")
    )
    pd.testing.assert_frame_equal(now[list(before)], before, atol=1e-3)
    assert antighost.predict(stored / "example.yaml").ghosts.kind.iloc[0] == "anti_ghost"


def test_verify_with_every_argument(demo, released, survey_files, tmp_path):
    stages = []
    verdicts = antighost.verify(
        ms=demo / "example.ms",
        detections=demo / "detections.csv",
        out=tmp_path / "out",
        model=antighost.read_sky(demo / "model.csv"),
        column="CORRECTED_DATA",
        time_steps=(0, 100),
        mode="phase-only",
        interval_s=240,
        interval_mhz=100,
        min_baseline_m=1,
        field=0,
        write_ms=tmp_path / "repaired.ms",
        columns={"flux": "flux_jy"},
        threads=1,
        progress=lambda stage, fraction: stages.append((stage, fraction)),
    )
    assert_as_released(verdicts, released / "sets" / "every_option" / "verdicts.csv")
    assert "CORRECTED_DATA" in verdicts.attrs["summary"]["Data"]
    assert stages
    assert all(isinstance(stage, str) and 0 <= fraction <= 1 for stage, fraction in stages)
    assert_has_files(tmp_path / "out", survey_files, "sets/every_option/")
    assert fits.getheader(tmp_path / "out" / "after.fits")["BUNIT"].lower() == "jy/beam"
    assert (tmp_path / "repaired.ms" / "table.dat").is_file()


def test_verify_takes_a_sky_or_no_detections(demo, released):
    listed = antighost.verify(str(demo / "example.ms"), antighost.read_sky(demo / "detections.csv"))
    assert_as_released(listed, released / NIGHT / "verdicts.csv")
    searched = antighost.verify(demo / "example.ms", time_steps="0:120")
    assert searched.verdict.value_counts()[["real", "ghost"]].min() >= 1
    assert searched.name[searched.found].iloc[0] == "found 1"


def test_verify_with_every_flag(command, demo, released, tmp_path):
    options = {
        "--out": tmp_path / "out",
        "--model": demo / "model.csv",
        "--column": "CORRECTED_DATA",
        "--time-steps": "0:100",
        "--mode": "phase-only",
        "--interval-s": 240,
        "--interval-mhz": 100,
        "--min-baseline-m": 1,
        "--field": 0,
        "--write-ms": tmp_path / "repaired.ms",
        "--columns": "flux=flux_jy",
        "--threads": 2,
    }
    flags = [word for pair in options.items() for word in pair]
    command("verify", demo / "example.ms", demo / "detections.csv", *flags)
    verdicts = pd.read_csv(tmp_path / "out" / "verdicts.csv")
    assert_as_released(verdicts, released / "sets" / "every_option" / "verdicts.csv")
    assert (tmp_path / "repaired.ms" / "table.dat").is_file()
    command("verify", tmp_path / "absent.ms", "--out", tmp_path / "none", status=2)


def test_its_results_open_as_catalogues(released):
    assert list(antighost.read_sky(released / NIGHT / "model.skymodel").names) == ["C", "D", "E"]


@pytest.mark.workflow
def test_its_sample_sheet_builds_all_its_files(demo, released, survey_files, tmp_path):
    shutil.copytree(demo, tmp_path, dirs_exist_ok=True)
    block = "survey={samples: samples.tsv, mem_mb: 2000, runtime: 10, threads: 1}"
    assert antighost.reproduce(["survey", "--cores", "2", "--config", block], directory=tmp_path) == 0
    results = tmp_path / "results" / "survey"
    assert_has_files(results, survey_files)
    assert_as_released(pd.read_csv(results / "verdicts.csv"), released / "verdicts.csv")
    now, before = (pd.read_csv(folder / "sets.csv") for folder in (results, released))
    pd.testing.assert_frame_equal(now[list(before)], before)


def test_its_sets_results_merge_with_todays(demo, released, tmp_path):
    shutil.copytree(released / "sets", tmp_path / "sets")
    sets = pd.read_csv(released / "sets.csv")
    folders = {row.sample: tmp_path / row.folder for row in sets.itertuples()}
    antighost.verify(demo / "example.ms", demo / "detections.csv", out=tmp_path / "today")
    shutil.copy(tmp_path / NIGHT / "outcome.json", tmp_path / "today")
    merge(folders | {"today": tmp_path / "today"}, tmp_path)
    before, now = (pd.read_csv(folder / "verdicts.csv") for folder in (released, tmp_path))
    pd.testing.assert_frame_equal(now[list(before)].head(len(before)), before)
    assert list(now.verdict[now["sample"] == "today"]) == list(before.verdict[before["sample"] == "night 1"])
    assert list(pd.read_csv(tmp_path / "sets.csv").status) == [*sets.status, "verified"]
