"""Fig. 3: one baseline's artefact maps beside the predicted pattern."""

import pandas as pd
from matplotlib.figure import Figure

from antighost.plots.style import PERCENT_OF_A2, Map, panels, show_map, sky_axes, title_panels

_MODES = ("full-complex", "phase-only")
_MARKERS = {
    ("blue", "proto"): {"marker": "o", "markersize": 5},
    ("red", "proto"): {"marker": "o", "markersize": 5},
    ("red", "deutero"): {"marker": "x", "markersize": 4},
}


def draw(maps: list[Map], patterns: pd.DataFrame, shown_deg: float) -> Figure:
    figure, axes = panels(2, 3, 11.5, 7.0)
    for row, mode, (planes, grid) in zip(axes, _MODES, maps, strict=True):
        for panel, values in zip(row, planes, strict=False):
            show_map(panel, values, grid, shown_deg, PERCENT_OF_A2)
        for (colour, order), marker in _MARKERS.items():
            ghosts = patterns[
                (patterns["mode"] == mode) & (patterns.colour == colour) & (patterns.order == order)
            ]
            label = f"{colour.capitalize()} {order}-ghost"
            row[2].plot(ghosts.l_deg, ghosts.m_deg, linestyle="", color=colour, label=label, **marker)
        sky_axes(row[2], shown_deg)
        row[2].grid(color="0.92")
    title_panels(
        axes.flat,
        [f"{m.capitalize()}: {part}" for m in _MODES for part in ("real", "imaginary", "predicted")],
    )
    figure.legend(*axes[0, 2].get_legend_handles_labels(), loc="outside lower right", ncols=3)
    return figure
