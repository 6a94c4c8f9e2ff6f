"""Tables of exact ghost fluxes against the flux ratio and the number of antennas."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.simulation.solve.settings import OBJECTIVES, Calibration
from antighost.theory.exact import ALL_GHOSTS, exact_fluxes
from antighost.theory.first_order import LINE_GHOSTS, first_order_fluxes

PHASE_ONLY = Calibration(mode="phase-only")
FULL_COMPLEX = Calibration(mode="full-complex", autocorrelations=True)
NO_AUTOCORRELATIONS = Calibration(mode="full-complex")
_WRONG_BY = 0.1


@dataclass(frozen=True)
class Integrator:
    """How hard `exact_fluxes` works on each value."""

    accuracy_percent: float
    max_solutions: int
    seed: int

    def curve(
        self,
        antennas: Iterable[int],
        ratios: Sequence[float] | Real,
        settings: Calibration,
        *,
        start: Literal["unit", "random"] = "unit",
        ghosts: Sequence[str] = LINE_GHOSTS,
    ) -> pd.DataFrame:
        """One row for each number of antennas, ratio and ghost, in signed % of A₂."""
        rows = []
        for n in antennas:
            first_order = first_order_fluxes(n, settings)
            for ratio in ratios:
                exact = exact_fluxes(n, ratio, settings, ghosts=ghosts, start=start, **vars(self))
                rows += [
                    {
                        "mode": settings.mode,
                        "autocorrelations": settings.uses_autocorrelations,
                        "objective": settings.objective,
                        "start": start,
                        "antennas": n,
                        "ratio": ratio,
                        "ghost": ghost,
                        "first_order_percent": first_order[ghost],
                        "gain_percent": exact.gain[ghost],
                        "gain_error": exact.gain_error[ghost],
                        "residual_percent": exact.residual[ghost],
                        "residual_error": exact.residual_error[ghost],
                        "unconverged_fraction": exact.n_unconverged / exact.n_solutions,
                    }
                    for ghost in ghosts
                ]
        return pd.DataFrame(rows)


def ratio_grid(lowest: float, highest: float, steps: int) -> Real:
    """Even in the logarithm, with half as many again packed around 1, where everything happens."""
    packed = np.linspace(0.6, 1.4, steps // 2)
    ratios = [*np.geomspace(lowest, highest, steps), *packed[(packed > lowest) & (packed < highest)]]
    return np.unique([float(f"{ratio:.3g}") for ratio in ratios])


def table3(integrator: Integrator, antennas: Sequence[int], ratios: Sequence[float]) -> pd.DataFrame:
    """The paper's Table 3, signed, with the exact flux in the map of 1/g - 1 at each ratio."""
    solves = (FULL_COMPLEX, PHASE_ONLY)
    curves = pd.concat(integrator.curve(antennas, ratios, settings, ghosts=ALL_GHOSTS) for settings in solves)
    rows = curves.groupby(["ghost", "mode", "antennas"], sort=False)
    table = rows[["first_order_percent"]].first()
    for i, ratio in enumerate(ratios):
        table[f"exact_at_{ratio:g}"] = rows.gain_percent.nth(i).to_numpy()
    table["largest_error"] = rows.gain_error.max()
    table["unconverged_fraction"] = rows.unconverged_fraction.max()
    return table.loc[list(ALL_GHOSTS)].reset_index()


def transition(integrator: Integrator, antennas: Sequence[int], ratios: Real) -> pd.DataFrame:
    return pd.concat(
        [
            integrator.curve(antennas, ratios, PHASE_ONLY),
            integrator.curve(antennas, ratios, PHASE_ONLY, start="random"),
        ]
    )


def without_autocorrelations(integrator: Integrator, antennas: Sequence[int]) -> pd.DataFrame:
    """Both full-complex solves, at a ratio where first order should hold and at the paper's."""
    solves = (NO_AUTOCORRELATIONS, FULL_COMPLEX)
    return pd.concat(integrator.curve(antennas, (0.01, 0.2), settings) for settings in solves)


def along_spiral(
    integrator: Integrator, n_antennas: int, steps: pd.DataFrame, settings: Calibration
) -> pd.DataFrame:
    """At about 50 of the steps of `spiral.by_step`."""
    chosen = steps.iloc[np.unique(np.linspace(0, len(steps) - 1, 50).round().astype(int))]
    curve = integrator.curve([n_antennas], chosen.ratio.to_numpy(), settings)
    return curve.assign(r_deg=np.repeat(chosen.r_deg.to_numpy(), len(LINE_GHOSTS)))


def objectives(integrator: Integrator, n_antennas: int, steps: int) -> pd.DataFrame:
    """Each phase-only objective, up to the ratio past which the starting gains matter more than it does."""
    ratios = np.linspace(0.02, 0.8, steps)
    return pd.concat(
        integrator.curve([n_antennas], ratios, Calibration(objective=name)) for name in OBJECTIVES
    )


def _first_crossing(ratios: Real, excess: Real) -> float:
    """The ratio at which `excess` first turns positive, between the samples. NaN if it never does."""
    above = np.flatnonzero(excess > 0)
    if not len(above) or above[0] == 0:
        return float(ratios[0]) if len(above) else np.nan
    pair = slice(above[0] - 1, above[0] + 1)
    return float(np.exp(np.interp(0.0, excess[pair], np.log(ratios[pair]))))


def limits(curves: pd.DataFrame) -> pd.DataFrame:
    """From `transition`: the ratios past which, in the residuals, each assumption fails.

    First order fails where it is 10% from the exact flux. The start matters from the first sampled ratio at
    which unit and random starts differ by more than both errors together and by 1%.
    """
    rows = []
    for (n, ghost), group in curves[curves.ghost != "primary"].groupby(["antennas", "ghost"], sort=False):
        unit, random = (group[group.start == start].set_index("ratio") for start in ("unit", "random"))
        exact = unit.residual_percent
        wrong = (unit.first_order_percent / exact - 1).abs() - _WRONG_BY
        allowed = np.maximum(unit.residual_error + random.residual_error, 0.01 * exact.abs())
        rows.append(
            {
                "antennas": n,
                "ghost": ghost,
                "first_order_wrong_from": _first_crossing(unit.index.to_numpy(), wrong.to_numpy()),
                "start_matters_from": unit.index[(random.residual_percent - exact).abs() > allowed].min(),
            }
        )
    return pd.DataFrame(rows)
