"""Fig. 1: a transient in the polar field, without and with a visible anti-ghost."""

import pandas as pd
from matplotlib.figure import Figure

from antighost.paper.figures.snapshot import cells, show_snapshot
from antighost.plots.style import Map, title_panels


def draw(images: list[Map], beam: Map, fluxes: pd.DataFrame, radius_deg: float) -> Figure:
    figure, halves = cells(1, 2)
    axes = [
        show_snapshot(cell, image, beam, rows, radius_deg)
        for cell, image, (_, rows) in zip(halves, images, fluxes.groupby("case", sort=False), strict=True)
    ]
    title_panels(axes, ["Simulation: anti-ghost not visible", "Simulation: anti-ghost visible"])
    return figure
