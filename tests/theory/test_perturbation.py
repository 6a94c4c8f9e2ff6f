import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from antighost.simulation.solve.settings import Calibration
from antighost.simulation.solve.stefcal import solve
from antighost.theory.perturbation import (
    design_matrix,
    phase_bias,
    phase_matrix,
    two_source_phase_bias,
    two_source_pseudo_inverse,
)
from oracles import outer, pairs, random_phasors, tight


@given(st.integers(3, 12), st.floats(0.001, 0.5), st.integers(0, 1000))
def test_the_general_solution_reduces_to_the_closed_form(n, ratio, seed):
    a = random_phasors(np.random.default_rng(seed), n)
    general = phase_bias(np.ones((n, n), complex), ratio * outer(a), np.ones(n, complex))
    assert_allclose(general, two_source_phase_bias(a, ratio), atol=1e-13)
    assert np.abs(general).max() > 1e-3 * ratio


@pytest.mark.parametrize("n", [3, 7, 33])
def test_the_appendix_gives_the_pseudo_inverse_of_the_normal_matrix(n):
    design = design_matrix(np.ones((n, n), complex))
    normal = design.conj().T @ design
    assert_allclose(normal, 2 * (n * np.eye(n) - 1))
    assert_allclose(two_source_pseudo_inverse(n), np.linalg.pinv(normal, rtol=1e-10), atol=1e-14)


@pytest.mark.parametrize("amplitude_errors", [0.0, 1.0])
def test_the_solver_approaches_the_general_formula_as_the_square(amplitude_errors):
    random, n, (p, q) = np.random.default_rng(4), 8, pairs(8)
    terms = outer(random_phasors(random, (5, n)))
    known, unknown = np.tensordot([1, 0.5, 0.3], terms[:3], 1), np.tensordot([1, 0.6], terms[3:], 1)
    deviations = amplitude_errors * random.standard_normal(n)
    errors = []
    for small in (1e-2, 1e-3, 1e-4):
        true_gains = 1 + small * deviations + 0j
        data = outer(true_gains) * (known + small * unknown)
        gains = solve(data[None, None, p, q], known[None, None, p, q], n, tight(Calibration())).gains[0]
        predicted = phase_matrix(phase_bias(known, small * unknown, true_gains))
        errors.append(np.abs(outer(gains) - predicted).max())
    assert_allclose(np.diff(np.log10(errors)), -2, atol=0.03)


def test_the_general_formula_minimises_the_linearised_misfit_at_any_amplitudes():
    random, n = np.random.default_rng(5), 6
    terms, amplitudes = outer(random_phasors(random, (3, n))), random.uniform(0.5, 1.5, n) + 0j
    known, unknown = terms[0] + 0.4 * terms[1], 0.3 * terms[2]
    slopes = np.array([(1j * (e[:, None] - e) * known).ravel().view(float) for e in np.eye(n)]).T
    misfit = (outer(amplitudes) * (known + unknown) - known).ravel().view(float)
    assert_allclose(phase_bias(known, unknown, amplitudes), np.linalg.lstsq(slopes, misfit)[0], atol=1e-12)
