"""The comparison of packages' own settings, with a solver of the test's own in a package's place."""

import numpy as np
import pytest
from casacore import tables

from antighost.validation.peers import own_settings
from antighost.validation.peers.sets import ANSWER, COPY

P, Q = np.triu_indices(7, 1)


def phase_of_each_window(environment, folder, case):
    """Weighted least squares for each time step and spectral window. The scenario is told `case`."""
    with tables.table(str(folder / COPY), readonly=False, ack=False) as main:
        data, model, weights = (main.getcol(name) for name in ("DATA", "MODEL_DATA", "WEIGHT_SPECTRUM"))
        products = (weights * data * model.conj())[..., 0].sum(axis=1).reshape(-1, 21)
        square, gains = np.zeros((len(products), 7, 7), complex), np.ones((len(products), 7), complex)
        square[:, P, Q], square[:, Q, P] = products, products.conj()
        for antenna in np.tile(range(7), 50):
            gains[:, antenna] = np.exp(1j * np.angle(np.sum(square[:, antenna] * gains, axis=1)))
        main.addcols(tables.makecoldesc(ANSWER, main.getcoldesc("DATA") | {"dataManagerGroup": "answer"}))
        main.putcol(ANSWER, data / (gains[:, P] * gains[:, Q].conj()).reshape(-1, 1, 1))
    return case


@pytest.mark.parametrize(
    ("told", "verdict"), [({}, "pass"), ({"unit_weights": True}, "fail"), ({"interval_s": "scan"}, "fail")]
)
def test_only_the_settings_that_the_package_used_pass(monkeypatch, told, verdict):
    monkeypatch.setitem(own_settings._SOLVERS, "mock", phase_of_each_window)
    monkeypatch.setitem(own_settings.CASES, "mock", [{"interval_mhz": "window"} | told])
    assert set(own_settings.compare_settings("mock", "", 0.1).status) == {verdict}
