"""Ghosts among TART's satellites: its own calibration, a solve against one satellite, and `verify`."""

from collections.abc import Sequence

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from antighost.plots.style import Map, legend_below, panels, sky_extent

_TITLES = ("TART's own calibration", "Calibrated on one satellite", "After antighost verify")
_LIMIT = 0.45


def draw(verdicts: pd.DataFrame, satellites: pd.DataFrame, images: Sequence[Map]) -> Figure:
    figure, axes = panels(1, 3, 10.5, 4.1, sharey=True)
    colours, calibrator = mpl.colormaps["Greys"].with_extremes(bad="#dfe8f0"), verdicts.iloc[0]
    ghosts, rings = verdicts[verdicts.verdict == "ghost"], {"marker": "o", "facecolors": "none"}
    for panel, title, (values, grid) in zip(axes, _TITLES, images, strict=True):
        shown = panel.imshow(
            values, origin="lower", extent=sky_extent(grid), cmap=colours, vmin=0, vmax=_LIMIT
        )
        panel.scatter(
            satellites.l,
            satellites.m,
            110,
            edgecolors="tab:blue",
            linewidths=0.5,
            label="A satellite in the ephemerides",
            **rings,
        )
        panel.scatter(
            ghosts.l,
            ghosts.m,
            260,
            edgecolors="tab:red",
            linewidths=1.6,
            label="Called a ghost by verify",
            **rings,
        )
        panel.scatter(
            calibrator.l, calibrator.m, 260, "none", "s", edgecolors="tab:green", label="The calibrator"
        )
        panel.set(
            xlim=(1, -1), ylim=(-1, 1), xticks=[0.5, 0, -0.5], yticks=[-0.5, 0, 0.5], xlabel="$l$ (east)"
        )
        panel.set_title(title, fontsize=12)
    axes[0].set_ylabel("$m$ (north)")
    figure.colorbar(
        shown, cax=axes[-1].inset_axes((1.03, 0, 0.04, 1)), label="Flux per beam (calibrator = 1)"
    )
    legend_below(axes[0], 3, figure)
    return figure
