"""The comparison of solvers, with a small solver of the test's own in a package's place."""

import numpy as np
import pandas as pd
import pytest

from antighost.errors import ConvergenceWarning, InputError
from antighost.simulation.solve.settings import Calibration
from antighost.validation.peers.programs import PeerError
from antighost.validation.peers.sets import read_stokes_i
from antighost.validation.peers.solvers import Solver, compare_solver
from antighost.validation.peers.verdicts import require_agreement

P, Q = np.triu_indices(7, 1)


def least_squares(path):
    """Each antenna in turn takes the phase that fits best."""
    data, model = (read_stokes_i(path, column) for column in ("DATA", "MODEL_DATA"))
    products = np.zeros((*data.shape[:2], 7, 7), complex)
    products[..., P, Q], products[..., Q, P] = data * model.conj(), data.conj() * model
    gains = np.ones(products.shape[:-1], complex)
    for antenna in np.tile(range(7), 50):
        gains[..., antenna] = np.exp(1j * np.angle(np.sum(products[..., antenna, :] * gains, axis=-1)))
    return data / (gains[..., P] * gains[..., Q].conj())


def scaled_correction(factor):
    def correct(path):
        data = read_stokes_i(path, "DATA")
        return data + factor * (least_squares(path) - data)

    return correct


@pytest.fixture
def compare(experiment, spiral):
    def compare(correct, steps=(7, 9), objective="least-squares", limit=1):
        solver = Solver("mock", "1.0", Calibration(objective=objective), correct)
        return compare_solver(experiment, spiral, steps, solver, limit)

    return compare


def test_an_independent_solver_agrees(compare):
    table = compare(least_squares)
    assert list(zip(table.step, table.ghost, strict=True)) == [
        (step, ghost) for step in (7, 9) for ghost in ("suppressor", "anti_ghost")
    ]
    assert table.difference_percent.abs().max() < 0.01
    assert table.package_percent.to_numpy() == pytest.approx(100 / 7, rel=0.3)
    require_agreement({"solvers": table})


@pytest.mark.parametrize(
    ("factor", "limit", "verdict"), [(1.02, 1, "fail"), (1.02, 3, "pass"), (-1, 3, "fail")]
)
def test_the_limit_is_a_share_of_the_ghost(compare, factor, limit, verdict):
    table = compare(scaled_correction(factor), limit=limit)
    assert table.difference_percent.to_numpy() == pytest.approx(100 * (factor - 1), abs=0.01)
    assert set(table.status) == {verdict}


def test_a_solver_that_does_nothing_fails(compare):
    assert set(compare(scaled_correction(0)).status) == {"fail"}


def test_conjugated_visibilities_fail(compare):
    assert set(compare(lambda path: least_squares(path).conj()).status) == {"fail"}


@pytest.mark.parametrize("objective", ["quartical", "casa"])
def test_the_wrong_objective_fails(compare, objective):
    assert set(compare(least_squares, steps=[7], objective=objective).status) == {"fail"}


def test_flagged_visibilities_fail(compare):
    def correct(path):
        values = least_squares(path)
        values[3, 0, 5] = np.nan
        return values

    with pytest.warns(ConvergenceWarning, match="mock flagged 1 visibilities"):
        assert set(compare(correct, steps=[7]).status) == {"fail"}


@pytest.mark.parametrize(("step", "message"), [(2, "step 2, where A2/A1 is 2"), (11, "ends at 10")])
def test_unusable_steps_are_refused(compare, step, message):
    with pytest.raises(InputError, match=f"peers.steps has .*{message}"):
        compare(least_squares, steps=[7, step])


def test_every_failure_is_shown():
    mixed = pd.DataFrame({"ghost": ["good", "bad", "blank"], "status": ["pass", "fail", None]})
    with pytest.raises(PeerError) as raised:
        require_agreement({"a.csv": mixed, "b.csv": mixed[:1], "c.csv": mixed[:0]})
    message = str(raised.value)
    assert all(words in message for words in ("a.csv: 2 of 3", "bad", "blank", "c.csv: nothing"))
    assert not any(words in message for words in ("good", "b.csv"))
