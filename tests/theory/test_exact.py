from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from antighost.errors import InputError
from antighost.simulation.solve.settings import Calibration
from antighost.theory.exact import ALL_GHOSTS, exact_fluxes
from antighost.theory.first_order import LINE_GHOSTS, first_order_fluxes
from oracles import GHOSTS, REFERENCE_PERCENT, SOLVES, each_solve, numpy_gains, outer


def on_a_lattice(ratio, settings, steps=12):
    """Gain and residual fluxes of four antennas by the trapezium rule, which suits periodic functions."""
    turns = np.array([(0, *rest) for rest in product(range(steps), repeat=3)]) / steps
    fringes = outer(np.exp(2j * np.pi * turns))
    observed = 1 + ratio * fringes
    distilled = 1 / outer(numpy_gains(observed, np.ones((4, 4)), settings, iterations=60))[:, 0, 1] - 1
    pair_and_baselines = {
        "primary": ((0, 0), 1),
        "secondary": ((0, 1), 1),
        "anti_ghost": ((1, 0), 1),
        "proto": ((0, 2), 6),
        "proto_anti": ((2, 0), 6),
        "deutero": ((2, 3), 6),
    }
    return [
        {
            ghost: 100 / ratio / baselines * np.mean(values * fringes[:, *pair].conj()).real
            for ghost, (pair, baselines) in pair_and_baselines.items()
        }
        for values in (distilled, distilled * observed[:, 0, 1])
    ]


@each_solve
def test_every_ghost_matches_an_independent_integration(settings):
    gain, residual = on_a_lattice(0.3, settings)
    exact = exact_fluxes(4, 0.3, settings, ghosts=ALL_GHOSTS, accuracy_percent=0.05)
    assert exact.gain == pytest.approx(gain, abs=0.05)
    assert exact.residual == pytest.approx(residual, abs=0.05)
    assert exact.n_unconverged == 0


def test_the_error_is_a_99_percent_interval_neither_bold_nor_timid():
    truth = on_a_lattice(0.3, Calibration())[0]
    runs = [exact_fluxes(4, 0.3, Calibration(), accuracy_percent=100, seed=seed) for seed in range(25)]
    misses = np.array([[(run.gain[g] - truth[g]) / run.gain_error[g] for g in LINE_GHOSTS] for run in runs])
    assert np.count_nonzero(np.abs(misses) > 1) <= 3
    # Student's t with 15 degrees of freedom, over its 99% point, has a standard deviation of 0.36.
    assert 0.25 < np.sqrt(np.mean(misses**2)) < 0.5


@pytest.mark.parametrize("solve", SOLVES)
def test_seven_antennas_give_the_reference_values(solve):
    exact = exact_fluxes(7, 0.2, SOLVES[solve], ghosts=GHOSTS)
    assert_allclose([exact.gain[ghost] for ghost in GHOSTS], REFERENCE_PERCENT[solve], atol=0.05)


@each_solve
def test_a_faint_source_gives_first_order(settings):
    exact = exact_fluxes(10, 1e-4, settings, ghosts=ALL_GHOSTS, accuracy_percent=0.05)
    assert exact.gain == pytest.approx(first_order_fluxes(10, settings), abs=0.05)


@pytest.mark.parametrize(
    ("ratio", "percent", "rounding", "accuracy"),
    [(0.2, 3.5, 0.05, 0.05), (0.8, 6.6, 0.05, 0.05), (1.24, 44, 0.5, 0.5)],
)
def test_the_anti_ghost_of_33_antennas_through_the_transition(ratio, percent, rounding, accuracy):
    exact = exact_fluxes(33, ratio, Calibration(), accuracy_percent=accuracy)
    assert exact.residual_error["anti_ghost"] <= accuracy
    assert exact.residual["anti_ghost"] == pytest.approx(percent, abs=rounding + accuracy)


@pytest.mark.parametrize("start", ["unit", "random"])
def test_the_result_depends_on_the_seed_and_not_on_the_threads(start):
    one, three, reseeded = (
        exact_fluxes(5, 0.6, Calibration(), start=start, max_solutions=8192, **options)
        for options in ({}, {"threads": 3}, {"seed": 1})
    )
    assert one == three != reseeded


def test_the_start_does_not_matter_for_a_faint_source():
    unit, random = (exact_fluxes(7, 0.2, Calibration(), start=start) for start in ("unit", "random"))
    assert random.gain == pytest.approx(unit.gain, abs=1e-3)
    assert random.gain != unit.gain


def test_the_budget_holds_and_shortfalls_are_reported():
    exact = exact_fluxes(5, 0.5, Calibration(), accuracy_percent=1e-9, max_solutions=10_000)
    assert (exact.n_solutions, exact.n_unconverged) == (8192, 0)
    assert max(exact.gain_error.values()) > 1e-9


def test_solves_that_do_not_converge_end_the_integration_and_are_counted():
    exact = exact_fluxes(5, 0.5, Calibration(max_iterations=2), accuracy_percent=1e-9)
    assert exact.n_solutions == exact.n_unconverged == 4096


@pytest.mark.parametrize(
    ("n", "ratio", "ghosts", "message"),
    [
        (2, 0.2, LINE_GHOSTS, "from 3 to"),
        (3, 0.2, ALL_GHOSTS, "from 4 to"),
        (5000, 0.2, LINE_GHOSTS, "not 5000"),
        (7, 0.0, LINE_GHOSTS, "ratio"),
        (7, np.nan, LINE_GHOSTS, "ratio"),
        (7, np.inf, LINE_GHOSTS, "ratio"),
    ],
)
def test_impossible_requests_are_refused(n, ratio, ghosts, message):
    with pytest.raises(InputError, match=message):
        exact_fluxes(n, ratio, Calibration(), ghosts=ghosts)
