import multiprocessing
import os
import subprocess
import sys
import tempfile

import numpy as np
import pytest

from antighost.simulation.kernel_cache import private_folder
from antighost.simulation.solve.settings import Calibration
from antighost.simulation.solve.stefcal import solve_point_sources


def threaded_gains():
    phasors = np.exp(2j * np.pi * np.random.default_rng(1).random((64, 2, 7)))
    return solve_point_sources(phasors, np.array([1.0, 0.2]), 1, Calibration(), threads=2).gains


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
def test_a_forked_worker_solves_with_threads_after_its_parent_has():
    expected = threaded_gains()
    worker = multiprocessing.get_context("fork").Process(
        target=lambda: np.testing.assert_array_equal(threaded_gains(), expected)
    )
    worker.start()
    worker.join(60)
    status = worker.exitcode
    worker.kill()
    assert status == 0


# Permissions do not bind root, so the install and the home are made to refuse in another way.
READ_ONLY = """
import os, sys
make = os.makedirs
def refuse_outside(path, *args, **options):
    if not str(path).startswith(os.environ["TMPDIR"]):
        raise PermissionError(path)
    make(path, *args, **options)
os.makedirs, os.access = refuse_outside, lambda *_, **__: False
import antighost.measurement.imaging.clean, antighost.simulation.solve.kernels
"""


def test_kernels_have_a_cache_when_the_install_and_the_home_are_read_only(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    subprocess.run([sys.executable, "-c", READ_ONLY], env=environment | {"TMPDIR": str(tmp_path)}, check=True)
    used = {folder.name.split("_")[0] for folder in tmp_path.glob("antighost-kernels-*/*")}
    assert used >= {"simulation", "solve", "imaging"}


@pytest.mark.parametrize("taken_by", ["an open folder", "a link", "a file", "another user"])
def test_a_cache_that_others_could_write_to_is_not_used(tmp_path, monkeypatch, taken_by):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    if taken_by == "another user":
        monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    usual = tmp_path / f"antighost-kernels-{os.geteuid()}"
    if taken_by == "an open folder":
        assert private_folder() == private_folder() == usual
        usual.chmod(0o777)
    elif taken_by == "a link":
        usual.symlink_to(tempfile.mkdtemp())
    elif taken_by == "a file":
        usual.touch()
    folder = private_folder()
    assert folder != usual
    assert folder.stat().st_mode & 0o777 == 0o700
