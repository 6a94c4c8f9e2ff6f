import math
from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose

from antighost.simulation.weighting import Imaging, density_factors
from oracles import kat7_observation

SIZE, PADDED = 40, 48


def one_at_a_time(observation, imaging):
    """WSClean's definition, with a dictionary for the grid."""
    cells, sums = {}, defaultdict(float)
    for index in np.ndindex(observation.shape):
        time, channel, baseline = index
        u, v, _ = (
            observation.baseline_uvw_m[time, baseline] * observation.frequencies_hz[channel] / 299_792_458
        )
        u, v = np.multiply((u, v) if v >= 0 else (-u, -v), PADDED * imaging.pixel_rad)
        if abs(u) < PADDED / 2 and v < PADDED / 2:
            cells[index] = math.floor(u), math.floor(v)
            sums[cells[index]] += observation.weights[index]
    values = np.array(list(sums.values()))
    f_squared = (5 * 10**-imaging.robust) ** 2 * values.sum() / np.sum(values**2)

    def factor(cell):
        total = sums.get(cell, 0)
        return 1 / (1 + total * f_squared) if imaging.weighting == "briggs" else total and 1 / total

    def filtered(x, y):
        columns, rows = (
            range(max(x - 8, -PADDED // 2), min(x + 8, PADDED // 2)),
            range(max(y - 8, 0), min(y + 8, PADDED // 2)),
        )
        around = [value for i in columns for j in rows if (value := factor((i, j)))]
        return min(factor((x, y)), 3 * np.mean(around or [0]))

    factors, of_cell = np.zeros(observation.shape), {cell: filtered(*cell) for cell in set(cells.values())}
    for index, cell in cells.items():
        factors[index] = of_cell[cell]
    return factors


@pytest.mark.parametrize(("weighting", "robust"), [("uniform", 0), ("briggs", 0), ("briggs", -1.5)])
@pytest.mark.parametrize("pixel_rad", [2e-4, 9e-4])
def test_the_weights_are_wscleans(weighting, robust, pixel_rad):
    observation = kat7_observation(n_times=20, frequencies_hz=[1.3e9, 1.5e9], weighted=True)
    imaging = Imaging(size=SIZE, pixel_rad=pixel_rad, weighting=weighting, robust=robust)
    ours, slow = density_factors(observation, imaging), one_at_a_time(observation, imaging)
    assert slow.max() > 3 * slow[slow > 0].min()
    assert_allclose(ours / ours.max(), slow / slow.max(), atol=1e-5)
