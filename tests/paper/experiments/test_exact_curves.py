import numpy as np
import pandas as pd
import pytest

from antighost.paper.experiments import exact_curves
from antighost.paper.experiments.exact_curves import Integrator
from antighost.simulation.solve.settings import Calibration
from antighost.theory.exact import exact_fluxes
from antighost.theory.first_order import first_order_fluxes
from oracles import SOLVES

QUICK = Integrator(accuracy_percent=100, max_solutions=4096, seed=5)


def direct(n, ratio, settings, **options):
    return exact_fluxes(n, ratio, settings, max_solutions=4096, seed=5, **options)


def test_each_cell_of_the_exact_table_3_belongs_to_its_row_and_column():
    table = exact_curves.table3(QUICK, [5, 4], [0.4, 0.1]).set_index(["ghost", "mode", "antennas"])
    assert len(table) == 24
    for ghost, mode, n in [("proto", "phase-only", 4), ("anti_ghost", "full-complex", 5)]:
        row = table.loc[ghost, mode, n]
        assert row.first_order_percent == first_order_fluxes(n, SOLVES[mode])[ghost]
        for ratio in (0.4, 0.1):
            expected = direct(n, ratio, SOLVES[mode], ghosts=[ghost]).gain[ghost]
            assert row[f"exact_at_{ratio}"] == pytest.approx(expected)


def test_the_curve_along_the_spiral_keeps_each_radius_with_its_ratio():
    steps = pd.DataFrame({"r_deg": [3.0, 5.0], "ratio": [0.6, 0.2]})
    curve = exact_curves.along_spiral(QUICK, 4, steps, Calibration()).set_index("r_deg")
    outer = curve.loc[5.0].set_index("ghost")
    assert outer.residual_percent.to_dict() == pytest.approx(direct(4, 0.2, Calibration()).residual)


def test_the_objectives_agree_for_a_faint_source_and_part_for_a_bright_one():
    table = exact_curves.objectives(QUICK, 12, 2).query("ghost == 'anti_ghost'")
    faint, bright = (rows.set_index("objective").residual_percent for _, rows in table.groupby("ratio"))
    assert np.ptp(faint) < 0.3
    assert bright["quartical"] + 1 < bright["least-squares"] < bright["casa"] - 1


def test_only_the_solve_without_autocorrelations_has_a_negative_anti_ghost():
    table = exact_curves.without_autocorrelations(QUICK, [5]).query("ghost == 'anti_ghost'")
    assert table.autocorrelations.tolist() == (table.gain_percent > 0).tolist() == [False, False, True, True]


def test_first_order_fails_long_before_the_start_matters():
    limits = exact_curves.limits(exact_curves.transition(QUICK, [7], np.array([0.01, 0.5])))
    row = limits.set_index("ghost").loc["anti_ghost"]
    assert 0.01 < row.first_order_wrong_from < 0.5
    assert np.isnan(row.start_matters_from)


def test_ratios_are_sorted_in_range_and_packed_around_one():
    ratios = exact_curves.ratio_grid(0.01, 10, 19)
    assert (ratios[0], ratios[-1]) == (0.01, 10)
    assert (np.diff(ratios) > 0).all()
    assert np.count_nonzero((ratios >= 0.6) & (ratios <= 1.4)) >= 9
    assert exact_curves.ratio_grid(0.01, 0.5, 19).max() == 0.5


def test_limits_interpolate_in_the_logarithm_and_allow_for_the_errors():
    common = {"antennas": 7, "ghost": "anti_ghost", "ratio": [0.01, 0.1, 1.0], "residual_error": 0.1}
    unit = pd.DataFrame(common | {"start": "unit", "residual_percent": [10, 10 / 0.95, 10 / 0.85]})
    random = unit.assign(start="random", residual_percent=unit.residual_percent + np.array([0, 0.15, 0.5]))
    row = exact_curves.limits(pd.concat([unit, random]).assign(first_order_percent=10.0)).iloc[0]
    assert row.first_order_wrong_from == pytest.approx(10**-0.5)
    assert row.start_matters_from == 1.0
