"""The full-complex line ghosts with and without autocorrelations."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from antighost.plots.style import GHOST_NAMES, PERCENT_OF_A2, RATIO, legend_below, panels, title_panels


def draw(curves: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 3, 10.5, 4.0)
    antennas = sorted(curves.antennas.unique())
    for panel, ghost in zip(axes, GHOST_NAMES, strict=True):
        panel.axhline(0, color="0.85", linewidth=0.6)
        for used, colour, name in ((True, "0.5", "With"), (False, "crimson", "Without")):
            rows = curves[(curves.ghost == ghost) & (curves.autocorrelations == used)]
            theory = rows.drop_duplicates("antennas")
            panel.plot(
                theory.antennas, theory.first_order_percent, "--", color=colour, label=f"{name}: first order"
            )
            for marker, (ratio, points) in zip("o+", rows.groupby("ratio"), strict=False):
                label = f"{name}: solved, {RATIO} = {ratio:g}"
                panel.plot(
                    points.antennas, points.gain_percent, marker, color=colour, fillstyle="none", label=label
                )
        panel.set(xscale="log", xlabel="Antennas")
        panel.set_xticks(antennas, labels=map(str, antennas))
        panel.xaxis.set_minor_locator(NullLocator())
    axes[0].set_ylabel(f"Flux in the map of $1/g - 1$ ({PERCENT_OF_A2})")
    title_panels(axes, GHOST_NAMES.values())
    figure.suptitle("Full-complex calibration, with and without autocorrelations")
    legend_below(axes[0], 2, figure)
    return figure
