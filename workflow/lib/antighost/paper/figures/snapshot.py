"""One beam-corrected image of the polar field, as Figs. 1 and 7 show it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from antighost.plots.style import Map, show_map

_LETTERS = {"modelled": "M", "unmodelled": "U", "anti_ghost": "G"}
_CONTOUR_SAMPLES = 128
_BEAM_LEVELS = (0.02, 0.1, 0.3, 0.5, 0.8)


def beam_contours(axes: Axes, beam: Map) -> None:
    every = slice(None, None, max(1, beam[1].size // _CONTOUR_SAMPLES))
    power, grid = beam[0][every, every], beam[1]
    if np.nanmin(power) < _BEAM_LEVELS[-1]:
        lines = axes.contour(
            np.degrees(grid.l[every]),
            np.degrees(grid.m[every]),
            power,
            _BEAM_LEVELS,
            colors="yellow",
            linestyles="--",
            linewidths=0.6,
        )
        # The labels go up the north-going radius, where no source's label does.
        north = slice(len(power) // 2, None)
        profile, m = np.minimum.accumulate(power[north, len(power) // 2]), np.degrees(grid.m[every][north])
        places = [(0, np.interp(-level, -profile, m)) for level in _BEAM_LEVELS if level > profile[-1]]
        axes.clabel(
            lines, fontsize=6, fmt="%g", manual=[place for place in places if place[1] < axes.get_ylim()[1]]
        )


def show_snapshot(
    axes: Axes, image: Map, beam: Map, fluxes: pd.DataFrame, radius_deg: float, top_jy: float
) -> None:
    """`fluxes` holds the snapshot's three sources. The colour scale ends at `top_jy`."""
    show_map(axes, *image, radius_deg, "Beam-corrected brightness (Jy/beam)", vmin=-0.1 * top_jy, vmax=top_jy)
    beam_contours(axes, beam)
    outline = [withStroke(linewidth=2, foreground="black")]
    for source in fluxes[fluxes.in_field].itertuples():
        position = (source.l_deg, source.m_deg)
        axes.plot(*position, "o", markersize=14, markerfacecolor="none", color="white", markeredgewidth=0.8)
        flux = (
            "blanked" if np.isnan(source.measured_intrinsic_jy) else f"{source.measured_intrinsic_jy:.0f} Jy"
        )
        axes.annotate(
            f"{_LETTERS[source.source]}: {flux}",
            position,
            (0, -15),
            textcoords="offset points",
            color="white",
            ha="center",
            va="center",
            path_effects=outline,
        )
