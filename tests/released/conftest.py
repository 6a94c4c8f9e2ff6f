import json
import shutil
from pathlib import Path

import pytest

from projects import built_project


@pytest.fixture(scope="session")
def stored():
    return Path(__file__).parent / "stored"


@pytest.fixture(scope="session")
def example(stored):
    return stored / "config" / "examples" / "ilt-j225347"


@pytest.fixture(scope="session")
def released_files(stored):
    """By its path under `results/`, the columns of each file, or none if it is not a table."""
    return json.loads((stored / "results.json").read_text())


@pytest.fixture
def project(tmp_path_factory, stored):
    """Today's checkout and quick results, in a working directory that has the release's `config/`."""
    project = built_project(tmp_path_factory)
    user = project.folder / "my run"
    user.mkdir()
    for name in ("results", ".snakemake"):
        (project.folder / name).rename(user / name)
    shutil.copytree(stored / "config", user / "config")
    return project.working_in(user)
