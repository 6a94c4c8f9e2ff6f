"""Fig. 1: a transient in the polar field, without and with a visible anti-ghost."""

import pandas as pd
from matplotlib.figure import Figure

from antighost.paper.figures.snapshot import show_snapshot
from antighost.plots.style import Map, panels, title_panels


def draw(
    images: list[Map], beam: Map, fluxes: pd.DataFrame, radius_deg: float, transient_jy: float
) -> Figure:
    figure, axes = panels(1, 2, 10.4, 4.5)
    for panel, image, (_, rows) in zip(axes, images, fluxes.groupby("case", sort=False), strict=True):
        show_snapshot(panel, image, beam, rows, radius_deg, transient_jy)
    title_panels(axes, ["Simulation: anti-ghost not visible", "Simulation: anti-ghost visible"])
    return figure
