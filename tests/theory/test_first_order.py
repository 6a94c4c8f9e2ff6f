from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from antighost.simulation.solve.settings import Calibration
from antighost.simulation.solve.stefcal import solve_point_sources
from antighost.theory.first_order import coefficients, first_order_fluxes, index_sets
from antighost.theory.perturbation import phase_matrix, two_source_phase_bias
from oracles import SOLVES, outer, random_phasors, tight

EVERY_KIND = SOLVES | {name: Calibration(objective=name) for name in ("quartical", "casa")}


def first_order_term(phasors, baseline, settings):
    c, fringes = coefficients(phasors.shape[1], settings), outer(phasors)
    terms = c.by_pair(phasors.shape[1], baseline)
    return c.constant + sum(value * fringes[:, r, s] for (r, s), value in terms.items())


@pytest.mark.parametrize("settings", EVERY_KIND.values(), ids=EVERY_KIND)
@pytest.mark.parametrize(("n", "baseline"), [(3, (0, 1)), (4, (3, 1)), (7, (4, 5)), (20, (2, 17))])
def test_the_solver_approaches_first_order_with_an_error_that_falls_as_the_square(settings, n, baseline):
    a = random_phasors(np.random.default_rng(n), (40, n))
    phasors, term = np.stack([np.ones_like(a), a], axis=1), first_order_term(a, baseline, settings)
    errors = []
    for a2 in (1e-2, 1e-3, 1e-4):
        gains = solve_point_sources(phasors, np.array([1, a2]), 1, tight(settings)).gains
        errors.append(np.abs(outer(gains)[:, *baseline] - 1 - a2 * term).max())
    assert_allclose(np.diff(np.log10(errors)), -2, atol=0.03)


def test_the_sum_over_pairs_is_the_closed_form():
    a = random_phasors(np.random.default_rng(0), (10, 7))
    closed = phase_matrix(two_source_phase_bias(a, 0.2))[:, 4, 5]
    assert_allclose(1 + 0.2 * first_order_term(a, (4, 5), Calibration()), closed)


def test_index_sets_of_four_antennas():
    sets = index_sets(4, (1, 2))
    assert {name: sets[name] for name in sets if name != "I4"} == {
        "I1": {(1, 2)},
        "I1'": {(2, 1)},
        "I2": {(0, 2), (3, 2)},
        "I2'": {(2, 0), (2, 3)},
        "I3": {(1, 0), (1, 3)},
        "I3'": {(0, 1), (3, 1)},
    }
    assert sets["I4"] == set(permutations(range(4), 2)) - sets["I1"] - sets["I2"] - sets["I3"]


@pytest.mark.parametrize("n", [4, 7, 33])
def test_signed_fluxes_follow_their_formulae(n):
    b = n * (n - 1) / 2
    expected = {
        "phase-only": [0, -1 / n, 1 / n, -1 / (2 * b * n), 1 / (2 * b * n), 0],
        "full-complex": [-1 / n, 1 / n**2 - 2 / n, 1 / n**2, (1 / n**2 - 1 / n) / b, *[1 / (b * n**2)] * 2],
        "no-autocorrelations": [0, -1 / n - 1 / (n - 1), -1 / (n * (n - 1))],
    }
    names = ["primary", "secondary", "anti_ghost", "proto", "proto_anti", "deutero"]
    for solve, fractions in expected.items():
        fluxes = first_order_fluxes(n, SOLVES[solve])
        assert_allclose([fluxes[name] / 100 for name in names[: len(fractions)]], fractions)
