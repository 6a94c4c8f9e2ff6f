import json
import shutil
import sys
from pathlib import Path

import pytest

from antighost.cli import main
from projects import built_project


@pytest.fixture(scope="session")
def stored():
    return Path(__file__).parent / "stored"


@pytest.fixture(scope="session")
def example(stored):
    return stored / "config" / "examples" / "ilt-j225347"


@pytest.fixture
def released_files(stored):
    """By its path under `results/`, the columns of each file, or none if it is not a table."""
    return json.loads((stored / "results.json").read_text())


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["antighost", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        printed = capsys.readouterr()
        assert (stopped.value.code or 0) == status, printed.err
        return printed.out

    return run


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
