"""Fig. 7: the two trajectories on the beam, and three beam-corrected snapshots."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from antighost.instrument.coordinates import mirror_point
from antighost.paper.experiments.spiral import Spiral
from antighost.paper.figures.snapshot import beam_contours, cells, show_snapshot, snapshot_axes
from antighost.paper.figures.spiral_axes import SNAPSHOT_COLOURS
from antighost.plots.style import Map, show_map, title_panels


def draw(
    images: list[Map],
    beam: Map,
    spiral: pd.DataFrame,
    snapshots: list[int],
    radius_deg: float,
) -> Figure:
    figure, (first, *others) = cells(2, 2)
    overview, below = snapshot_axes(first)
    path = Spiral(spiral.step.nunique(), spiral.r_deg.max())
    unmodelled = np.degrees([path.position(step) for step in np.linspace(0, path.steps - 1, 1500)])
    calibrator = spiral[spiral.source == "modelled"][["l_deg", "m_deg"]].to_numpy()[0]
    show_map(overview, *beam, radius_deg, "Primary beam (power)", vmin=0, vmax=1)
    beam_contours(overview, beam)
    overview.plot(*unmodelled.T, color="red", linewidth=0.9, label="Unmodelled source")
    overview.plot(
        *mirror_point(unmodelled, calibrator).T, color="dodgerblue", linewidth=0.9, label="Anti-ghost"
    )
    overview.plot(
        *calibrator, "*", color="white", markeredgecolor="black", markersize=12, label="Modelled source"
    )

    axes, titles = [overview], ["Trajectories"]
    for cell, image, step, colour in zip(others, images, snapshots, SNAPSHOT_COLOURS, strict=True):
        rows = spiral[spiral.step == step]
        titles.append(f"$r$ = {rows.r_deg.iloc[0]:.2f}°")
        moving = rows[rows.source != "modelled"]
        overview.plot(
            moving.l_deg, moving.m_deg, "o", color=colour, markeredgecolor="black", label=titles[-1]
        )
        axes.append(show_snapshot(cell, image, beam, rows, radius_deg))
    title_panels(axes, titles)
    below.legend(*overview.get_legend_handles_labels(), loc="upper left", ncols=2)
    return figure
