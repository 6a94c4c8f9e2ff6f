"""Numbers that overflow or are not numbers must never pass for a converged solution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from antighost.simulation.solve.stefcal import solve
from oracles import each_solve, outer, pairs

GAINS = np.exp(1j * np.array([0.0, 0.5, -0.4, 0.9, 0.2]))


def corrupted(settings):
    p, q = pairs(5, settings.uses_autocorrelations)
    data = np.tile(GAINS[p] * GAINS[q].conj(), (2, 1, 1))
    return data, np.ones_like(data)


@each_solve
def test_an_unflagged_nan_is_not_reported_as_converged(settings):
    data, model = corrupted(settings)
    data[0, 0, 3] = np.nan
    solution = solve(data, model, 5, settings)
    assert solution.converged.tolist() == [False, True]
    assert_allclose(outer(solution.gains[1]), outer(GAINS), atol=1e-6)


@each_solve
@pytest.mark.parametrize("weight", [1e-38, 1e38])
def test_weights_at_the_ends_of_single_precision(settings, weight):
    data, model = corrupted(settings)
    solution = solve(data, model, 5, settings, weights=np.full(data.shape, weight))
    assert solution.converged.all()
    assert_allclose(outer(solution.gains[0]), outer(GAINS), atol=1e-6)
