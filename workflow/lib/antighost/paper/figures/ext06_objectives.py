"""The ghosts that three packages' phase-only solves make."""

import pandas as pd
from matplotlib.figure import Figure

from antighost.plots.style import GHOST_NAMES, PERCENT_OF_A2, RATIO, legend_below, panels, title_panels

_NAMES = {"least-squares": "Least squares: the paper and DP3", "quartical": "QuartiCal", "casa": "CASA"}
_GHOSTS = ("secondary", "anti_ghost")


def draw(curves: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, 9.5, 4.2, sharey=True)
    for panel, ghost in zip(axes, _GHOSTS, strict=True):
        rows = curves[curves.ghost == ghost]
        for objective, curve in rows.groupby("objective", sort=False):
            panel.errorbar(
                curve.ratio, curve.residual_percent.abs(), curve.residual_error, label=_NAMES[objective]
            )
        panel.axhline(
            abs(rows.first_order_percent.iloc[0]), color="black", linestyle=":", label="First order"
        )
        panel.set(xlabel=RATIO, xlim=(0, None), ylim=(0, 1.1 * curves.residual_percent.abs().max()))
    axes[0].set_ylabel(f"Absolute flux in the residuals ({PERCENT_OF_A2})")
    title_panels(axes, [f"{GHOST_NAMES[ghost]}, $N$ = {curves.antennas.iloc[0]}" for ghost in _GHOSTS])
    legend_below(axes[0], 4, figure)
    return figure
