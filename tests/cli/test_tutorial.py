"""The three tutorials, as written."""

import os
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import antighost
from manual import blocks, commands, page, run


def follow(name, folder):
    """The reader's own files are the example's."""
    printed = []
    for command in commands(page(name)):
        if command.startswith("wsclean") and not shutil.which("wsclean"):
            continue
        if " my" in command and not (folder / "my.ms").exists():
            shutil.copytree(folder / "demo" / "example.ms", folder / "my.ms")
            shutil.copy(folder / "demo" / "detections.csv", folder / "my-detections.csv")
            (folder / "my.skymodel").write_text(
                "FORMAT = Name, Type, Ra, Dec, I\ncal, POINT, 60.9deg, -59.78deg, 1.23\n"
            )
        done = run(command, folder)
        assert "warning" not in done.stderr, command
        printed.append(done.stdout)
    return printed


def test_the_search_tutorial_finds_the_burst(tmp_path):
    printed = follow("search", tmp_path)
    headline, _, _, *shown = blocks(page("search"), "text")[0].splitlines()
    assert headline in printed[1]
    table = pd.read_csv(tmp_path / "demo" / "found" / "verdicts.csv", index_col="name")
    for name, verdict, change, sigma, start in (re.split(r"  +", line.strip()) for line in shown):
        assert [table.verdict[name], table.start_utc[name]] == [verdict, start]
        assert [table.change_jy[name], table.change_sigma_jy[name]] == pytest.approx(
            [float(change), float(sigma)], rel=0.1
        )
    burst, listed = table.loc["event 1"], pd.read_csv(tmp_path / "demo" / "candidates.csv").iloc[0]
    assert [burst.fitted_ra_deg, burst.fitted_dec_deg] == pytest.approx(
        [listed.ra_deg, listed.dec_deg], abs=0.01
    )
    assert burst.v_over_i == pytest.approx(-0.6, abs=0.05)
    assert pd.read_csv(tmp_path / "demo" / "measured" / "completeness.csv").injected.sum() == 64
    assert list(tmp_path.glob("found/spectra/*.h5"))


def test_the_paper_tutorial_builds_the_figures_and_the_article():
    if not (folder := os.environ.get("ANTIGHOST_PAPER")):
        pytest.skip("set ANTIGHOST_PAPER to an empty folder, in which to build the paper at full size")
    for command in commands(text := page("reproduce")):
        run(command, folder)
    for name in re.findall(r"`(results/[\w./]+)`", text) + [
        f"results/figures/{each}" for each in re.findall(r"`(fig\w+.png)`", text)
    ]:
        assert Path(folder, name).exists(), name


def test_the_list_tutorial_prints_what_it_shows(tmp_path):
    printed = follow("check", tmp_path)
    for out, block in zip(("verified", "searched"), blocks(page("check"), "text"), strict=True):
        headline, _, _, *shown = block.splitlines()
        assert any(headline in each and f"demo/{out}/" in each for each in printed)
        table = pd.read_csv(tmp_path / "demo" / out / "verdicts.csv", index_col="name", keep_default_na=False)
        for name, verdict, before, after, sigma, *blame in map(str.split, shown):
            row = table.loc[name]
            assert [row.verdict, row.cause, row.parent] == [verdict, *(blame or ["", ""])]
            assert [row.before_jy, row.after_jy] == pytest.approx([float(before), float(after)], rel=0.02)
            assert row.sigma_jy == pytest.approx(float(sigma), rel=0.1)
    # The burst must not get into the steady corrections of so short a track.
    true_jy = 0.03 * 1.5 * np.sqrt(np.pi) / 12  # the mean of its Gaussian over the window
    change_jy, sigma_jy = table.loc["P", ["change_jy", "change_sigma_jy"]].astype(float)
    assert abs(change_jy - true_jy) < 3 * sigma_jy < 0.05 * true_jy
    with h5py.File(tmp_path / "demo" / "searched" / "spectra" / "P.h5") as file:
        xx, xy, yx, _ = np.moveaxis(file["flux"][0], 2, 0)
    assert np.sum(xx.real * (1j * (yx - xy)).real) < 0
    assert xx.real[:, 0].argmax() > xx.real[:, -1].argmax()
    assert pd.read_csv(tmp_path / "demo" / "detections.csv").flux_jy[1] == pytest.approx(0.44, abs=0.005)
    assert pd.read_csv(tmp_path / "verified-part" / "verdicts.csv").verdict[1] == "ghost"


def test_the_example_replaces_no_file(tmp_path):
    (tmp_path / "scenario.yaml").write_text("mine")
    with pytest.raises(antighost.InputError, match="exists already"):
        antighost.example(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
