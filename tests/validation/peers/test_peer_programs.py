"""Starting packages, reading their answers, and their settings."""

import re
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
import yaml
from casacore import tables

from antighost.errors import InputError
from antighost.formats.ms_writer import write_measurement_set
from antighost.settings.schema import validate
from antighost.validation.peers import dp3
from antighost.validation.peers.environment import installed_version
from antighost.validation.peers.programs import PeerError, run_program
from antighost.validation.peers.sets import read_stokes_i
from antighost.workflow.peers_config import OBJECTIVE_OF, PeersBlock

ROOT = Path(__file__).parents[3]


@pytest.fixture
def measurement_set(experiment, tmp_path):
    values = np.full(experiment.scenario.observation.shape, 2 + 1j)
    write_measurement_set(
        tmp_path / "a b.ms", experiment.scenario.observation, {"DATA": values, "CORRECTED_DATA": values}
    )
    return tmp_path / "a b.ms"


def test_a_failure_shows_the_last_lines(tmp_path):
    program = "import sys; print(*range(100), sep='\\n', flush=True); sys.exit('no memory')"
    with pytest.raises(PeerError, match=r"(?s)Mock failed with status 1.*lines:\n86\n.*no memory$"):
        run_program("Mock", [sys.executable, "-c", program], tmp_path)


def test_programs_get_one_thread(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    program = "import os; print(os.environ['OPENBLAS_NUM_THREADS'])"
    assert run_program("Mock", [sys.executable, "-c", program], tmp_path) == "1\n"


def test_what_is_missing_is_named(tmp_path, measurement_set):
    with pytest.raises(PeerError, match=r"cannot start .*absent"):
        run_program("Mock", [tmp_path / "absent"], tmp_path)
    with pytest.raises(PeerError, match="absent: holds no working Python"):
        dp3.recompute_uvw(tmp_path / "absent", measurement_set)
    with pytest.raises(PeerError, match=r"absent\.ms: not a Measurement Set"):
        dp3.recompute_uvw(tmp_path, tmp_path / "absent.ms")


def test_the_version_comes_from_the_environment():
    assert installed_version(sys.prefix, "pytest") == version("pytest")


def test_our_own_answer_cannot_pass_for_a_packages(environment_with, measurement_set):
    with pytest.raises(PeerError, match="wrote no CORRECTED_DATA"):
        dp3.gaincal(environment_with("DP3.py", ""), measurement_set, tolerance=1e-5, max_iterations=9)
    assert np.all(read_stokes_i(measurement_set) == 2 + 1j)


def test_dp3_is_told_when_to_stop(environment_with, measurement_set):
    environment = environment_with("DP3.py", "import sys; sys.exit(' '.join(sys.argv))")
    with pytest.raises(PeerError, match=r"numthreads=1 .*gaincal.tolerance=1e-05 gaincal.maxiter=9 "):
        dp3.gaincal(environment, measurement_set, tolerance=1e-5, max_iterations=9)


def test_a_flagged_answer_is_missing(measurement_set):
    with tables.table(str(measurement_set), readonly=False, ack=False) as table:
        table.putcell("FLAG", 21 + 4, np.array([[False, False, False, True]]))
    assert np.argwhere(np.isnan(read_stokes_i(measurement_set))).tolist() == [[1, 0, 4]]


@pytest.mark.parametrize(("shown", "seconds"), [("(   13 ms)", 0.013), ("(   42  s)", 42)])
def test_dp3s_timer(shown, seconds):
    other = "12.8% (    7 ms) of it spent in predict\n"
    assert dp3.solve_seconds(f"{other}24.6% {shown} of it spent in estimating gains") == seconds
    with pytest.raises(PeerError, match="no time"):
        dp3.solve_seconds(other)


@pytest.mark.parametrize("package", OBJECTIVE_OF)
def test_requirements_are_pinned(package):
    lines = (ROOT / "envs" / "peers" / f"{package}.txt").read_text(encoding="utf-8").splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", pin) for pin in pins)
    assert any(pin.startswith(package) for pin in pins)


@pytest.mark.parametrize(
    "change",
    [{"packages": ["aips"]}, {"packages": []}, {"steps": [77, 77]}, {"off_pole_dec_deg": 90}],
    ids=str,
)
def test_bad_settings_name_their_key(change):
    shipped = yaml.safe_load((ROOT / "config" / "config.yaml").read_text(encoding="utf-8"))["peers"]
    with pytest.raises(InputError, match=f"config: {next(iter(change))}"):
        validate(PeersBlock, shipped | change, "config")
