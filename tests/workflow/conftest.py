"""One build of the quick config in a copy of the project, which each test gets back as it was."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class Project:
    """A copy of the checkout, with its own library, in a folder whose path has spaces."""

    def __init__(self, folder):
        self.folder, self.results = folder, folder / "results"
        self.environment = os.environ | {"PYTHONPATH": str(folder / "workflow" / "lib")}

    def command(self, *arguments, cores=2):
        quick = ["--configfile", "config/examples/quick.yaml", "--cores", str(cores)]
        return [sys.executable, "-m", "snakemake", *quick, "--nocolor", *arguments]

    def run(self, *arguments, cores=2, succeeds=True):
        command = self.command(*arguments, cores=cores)
        done = subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True, text=True)
        assert (done.returncode == 0) == succeeds, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout + done.stderr

    def planned(self, *arguments):
        """How many jobs of each rule would run, not counting the targets themselves."""
        names = re.findall(r"^(?:local)?rule (\w+):", self.run("--dry-run", *arguments), re.MULTILINE)
        return Counter(name for name in names if name not in ("default", "paper", "check"))

    def edit(self, module, old=None, new=None):
        path = self.folder / "workflow" / "lib" / "antighost" / module
        text = path.read_text()
        assert old is None or old in text
        path.write_text(text + "# edited\n" if old is None else text.replace(old, new))


@pytest.fixture(scope="session")
def pristine(tmp_path_factory):
    base = tmp_path_factory.mktemp("a folder with spaces")
    project = Project(base / "my project")
    for name in ("workflow", "config", "envs"):
        shutil.copytree(ROOT / name, project.folder / name)
    shutil.copy2(ROOT / "Snakefile", project.folder)
    project.run()
    shutil.copytree(project.folder, base / "pristine", symlinks=True)
    return base


@pytest.fixture
def project(pristine):
    shutil.rmtree(pristine / "my project")
    shutil.copytree(pristine / "pristine", pristine / "my project", symlinks=True)
    return Project(pristine / "my project")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.workflow)
