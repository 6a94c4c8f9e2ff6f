"""The tutorial's commands, run as a reader would run them.

ANTIGHOST_BIN names the folder of another installation's command, such as the wheel's.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import antighost

TUTORIAL = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def blocks(kind):
    return [
        line
        for block in re.findall(rf"```{kind}\n(.*?)```", TUTORIAL, re.DOTALL)
        for line in block.splitlines()
    ]


def test_the_commands_run_and_print_what_the_tutorial_shows(tmp_path):
    environment = os.environ | {
        "PATH": f"{os.environ.get('ANTIGHOST_BIN', Path(sys.executable).parent)}:{os.environ['PATH']}",
        "OPENBLAS_NUM_THREADS": "1",
    }
    printed = []
    for command in blocks("sh"):
        if command.startswith("pip ") or (command.startswith("wsclean") and not shutil.which("wsclean")):
            continue
        if "my-detections" in command and not (tmp_path / "my.ms").exists():
            shutil.copytree(tmp_path / "demo" / "example.ms", tmp_path / "my.ms")
            shutil.copy(tmp_path / "demo" / "detections.csv", tmp_path / "my-detections.csv")
            (tmp_path / "my.skymodel").write_text(
                "FORMAT = Name, Type, Ra, Dec, I\ncal, POINT, 60.9deg, -59.78deg, 1.23\n"
            )
        done = subprocess.run(
            command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        assert "warning" not in done.stderr, command
        printed.append(done.stdout)

    for out, block in zip(
        ("verified", "searched"), re.findall(r"```text\n(.*?)```", TUTORIAL, re.S), strict=True
    ):
        headline, _, _, *shown = block.splitlines()
        assert any(headline in each and f"demo/{out}/" in each for each in printed)
        table = pd.read_csv(tmp_path / "demo" / out / "verdicts.csv", index_col="name", keep_default_na=False)
        for name, verdict, before, after, sigma, *blame in map(str.split, shown):
            row = table.loc[name]
            assert [row.verdict, row.cause, row.parent] == [verdict, *(blame or ["", ""])]
            assert [row.before_jy, row.after_jy] == pytest.approx([float(before), float(after)], rel=0.02)
            assert row.sigma_jy == pytest.approx(float(sigma), rel=0.1)
    with h5py.File(tmp_path / "demo" / "searched" / "spectra" / "P.h5") as file:
        xx, xy, yx, _ = np.moveaxis(file["flux"][0], 2, 0)
    assert np.sum(xx.real * (1j * (yx - xy)).real) < 0
    assert xx.real[:, 0].argmax() > xx.real[:, -1].argmax()
    assert pd.read_csv(tmp_path / "demo" / "detections.csv").flux_jy[1] == pytest.approx(0.44, abs=0.005)
    assert pd.read_csv(tmp_path / "verified-part" / "verdicts.csv").verdict[1] == "ghost"
    assert pd.read_csv(tmp_path / "demo" / "vetted" / "verdicts.csv").verdict[1] == "ghost"


def test_the_example_replaces_no_file(tmp_path):
    (tmp_path / "scenario.yaml").write_text("mine")
    with pytest.raises(antighost.InputError, match="exists already"):
        antighost.example(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
