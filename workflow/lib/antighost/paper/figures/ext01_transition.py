"""The phase-only ghosts from a faint unmodelled source to a dominant one."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from antighost.plots.style import GHOST_NAMES, PERCENT_OF_A2, RATIO, legend_below, panels, title_panels

_GHOSTS = ("secondary", "anti_ghost")


def draw(curves: pd.DataFrame, limits: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, 10, 4.6, sharey=True)
    for panel, ghost in zip(axes, _GHOSTS, strict=True):
        for i, (n, rows) in enumerate(curves[curves.ghost == ghost].groupby("antennas")):
            unit, random = (rows[rows.start == start] for start in ("unit", "random"))
            ratios, colour = unit.ratio.to_numpy(), f"C{i}"
            flux, other = unit.residual_percent.abs().to_numpy(), random.residual_percent.abs().to_numpy()
            panel.plot(ratios, flux, color=colour, label=f"$N$ = {n}")
            panel.plot(ratios, other, "--", color=colour)
            panel.fill_between(ratios, flux, other, color=colour, alpha=0.15, linewidth=0)
            panel.plot(ratios, unit.first_order_percent.abs(), ":", color=colour)
            limit = limits[(limits.antennas == n) & (limits.ghost == ghost)].iloc[0]
            for ratio, marker in ((limit.first_order_wrong_from, "o"), (limit.start_matters_from, "D")):
                height = np.exp(np.interp(np.log(ratio), np.log(ratios), np.log(flux)))
                panel.plot(ratio, height, marker, color=colour, markersize=5, markeredgecolor="black")
        panel.set(xscale="log", yscale="log", xlabel=RATIO)
    for style, label in (
        ("-", "Exact, from unit gains"),
        ("--", "Exact, from random gains"),
        (":", "First order"),
        ("o", "First order is 10% wrong"),
        ("D", "The start begins to matter"),
    ):
        axes[0].plot([], [], style, color="0.3", label=label)
    axes[0].set_ylabel(f"Absolute flux in the residuals ({PERCENT_OF_A2})")
    title_panels(axes, [GHOST_NAMES[ghost] for ghost in _GHOSTS])
    legend_below(axes[0], 5, figure)
    return figure
