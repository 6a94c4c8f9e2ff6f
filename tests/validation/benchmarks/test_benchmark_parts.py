import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from antighost import Calibration, InputError
from antighost.instrument.telescopes import kat7
from antighost.measurement.imaging.grid import Grid
from antighost.paper.experiments.two_source import TwoSource
from antighost.theory.extrapolation import UVPlane
from antighost.theory.tracks import Tracks
from antighost.validation.benchmarks.algorithm1 import as_printed
from antighost.validation.benchmarks.timing import Row, medians, run_measured


def test_the_plain_loop_does_the_same_work_as_the_library():
    plane = UVPlane(Grid(32, np.radians(0.1)), np.radians(0.1))
    experiment = TwoSource(Tracks.of(kat7(), -1.3, 1.4e9), np.radians([1, 0.3]), (4, 5), plane)
    ours = experiment.extrapolation((4, 5)).calibrate(np.array([1, 0.3]), 1, Calibration()).gain
    assert np.abs(ours - 1).max() > 0.1
    assert_allclose(as_printed(experiment, 0.3), ours, atol=1e-9)


@pytest.mark.parametrize(
    ("target", "ratio", "met"),
    [("at least 3", 4, True), ("at least 5", 4, False), ("at most 0.2", 0.25, False)],
)
def test_a_row_says_whether_its_target_is_met(target, ratio, met):
    row = Row("work", "other", 1.0, 4.0, target)
    assert (row.ratio, row.met) == (ratio, met)


def test_timers_take_turns():
    readings = iter([1, 10, 9, 30, 2, 20])
    assert medians(readings.__next__, readings.__next__, repeats=3) == [2, 20]


def test_a_failed_command_is_not_timed():
    with pytest.raises(InputError, match="no good"):
        run_measured([sys.executable, "-c", "raise SystemExit('no' + ' good')"])
