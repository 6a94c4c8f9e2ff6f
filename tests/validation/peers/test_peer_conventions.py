"""The comparison with DP3's prediction, with the textbook formulas in DP3's place."""

import numpy as np
import pytest
from casacore import tables

from antighost.instrument.observation import SPEED_OF_LIGHT
from antighost.validation.peers import conventions, dp3
from antighost.validation.peers.scenes import off_pole_scene
from antighost.validation.peers.sets import read_uvw


def predict(path, sky, signs):
    with tables.table(str(path / "FIELD"), ack=False) as table:
        ra0, dec0 = table.getcell("PHASE_DIR", 0)[0]
    total = 0
    for line in sky.splitlines()[2:]:
        ra, dec, flux = (float(word.removesuffix("rad")) for word in line.split(",")[3:])
        l = np.cos(dec) * np.sin(ra - ra0)
        m = np.sin(dec) * np.cos(dec0) - np.cos(dec) * np.sin(dec0) * np.cos(ra - ra0)
        delay_m = read_uvw(path) * signs @ [l, m, np.sqrt(1 - l * l - m * m) - 1]
        total += flux * np.exp(2j * np.pi * delay_m * 1.4e9 / SPEED_OF_LIGHT)
    return total[:, None]


@pytest.mark.parametrize(
    ("uvw_factor", "signs", "verdicts"),
    [
        (1, (1, 1, 1), ["pass", "pass"]),
        (-1, (1, 1, 1), ["fail", "pass"]),
        (1.001, (1, 1, 1), ["fail", "pass"]),
        (1, (1, 1, -1), ["pass", "fail"]),
        (1, (-1, -1, -1), ["pass", "fail"]),
    ],
)
def test_each_wrong_sign_fails(experiment, spiral, monkeypatch, uvw_factor, signs, verdicts):
    monkeypatch.setattr(dp3, "recompute_uvw", lambda _, path: uvw_factor * read_uvw(path))
    monkeypatch.setattr(dp3, "predict", lambda _, path, sky: predict(path, sky, signs))
    monkeypatch.setattr(conventions, "installed_version", lambda *_: "1.0")
    table = conventions.compare_conventions(off_pole_scene(experiment, spiral.position(7), -1.2), "unused")
    assert list(table.status) == verdicts
