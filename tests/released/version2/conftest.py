import json
import shutil
from pathlib import Path

import pytest

import antighost


@pytest.fixture(scope="session")
def stored():
    return Path(__file__).parent / "stored"


@pytest.fixture(scope="session")
def survey_files(stored):
    """By its path under `results/survey/`, the columns of each file, or none if it is not a table."""
    return json.loads((stored / "survey.json").read_text())


@pytest.fixture(scope="session")
def demo(stored, tmp_path_factory):
    """Today's example set, with the release's catalogue, model and sample sheet."""
    folder = tmp_path_factory.mktemp("released") / "demo"
    antighost.example(folder=folder)
    shutil.copytree(stored / "survey", folder, dirs_exist_ok=True)
    return folder
