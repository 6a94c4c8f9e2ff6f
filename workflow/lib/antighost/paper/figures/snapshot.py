"""One beam-corrected image of the polar field with cut-outs of its sources, as Figs. 1 and 7 show it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke

from antighost.formats.flux_text import flux_text
from antighost.plots.style import Map, show_map

_NAMES = {"modelled": ("M", "modelled"), "unmodelled": ("U", "unmodelled"), "anti_ghost": ("G", "anti-ghost")}
_CELL_INCHES = (5.2, 6.3)
_CUT_OUT_ARCMIN = 36
_CUT_OUT_LEAST_PIXELS = 12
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


def cells(rows: int, columns: int) -> tuple[Figure, list[SubFigure]]:
    """A figure with room for a snapshot in each cell."""
    figure = Figure(figsize=(_CELL_INCHES[0] * columns, _CELL_INCHES[1] * rows))
    return figure, list(figure.subfigures(rows, columns, squeeze=False).flat)


def snapshot_axes(cell: SubFigure) -> tuple[Axes, Axes]:
    """A large panel, and the room below it. Their places are fixed, so that all cells line up."""
    return cell.add_axes((0.12, 0.365, 0.71, 0.59)), cell.add_axes(
        (0.12, 0.075, 0.83, 0.155), frame_on=False, xticks=[], yticks=[]
    )


def _cut_out(axes: Axes, image: Map, position_deg: tuple[float, float], like: AxesImage) -> None:
    """The pixels round a position, in the colours of the whole image."""
    values, grid = image
    half = max(_CUT_OUT_LEAST_PIXELS, round(np.radians(_CUT_OUT_ARCMIN / 120) / grid.pixel_rad))
    row, column = grid.pixel_of(np.radians(position_deg)).round().astype(int)
    padded = np.pad(values, half + 1, constant_values=np.nan)
    edge = 60 * np.degrees(grid.pixel_rad) * (half + 0.5)
    axes.imshow(
        padded[row + 1 : row + 2 * half + 2, column + 1 : column + 2 * half + 2],
        cmap=like.cmap,
        clim=like.get_clim(),
        origin="lower",
        extent=(edge, -edge, -edge, edge),
    )
    axes.set(xlim=(-edge, edge), xlabel="Δ$l$ (arcmin)")


def show_snapshot(cell: SubFigure, image: Map, beam: Map, fluxes: pd.DataFrame, radius_deg: float) -> Axes:
    """The whole field, whose axes are returned, and a cut-out of each of the three sources in `fluxes`.

    All share one colour scale, which ends at the brightest of the three.
    """
    axes, below = snapshot_axes(cell)
    cut_outs = [below.inset_axes((left, 0, 0.26, 1)) for left in (0, 0.355, 0.71)]
    top_jy = np.nan_to_num(fluxes.measured_intrinsic_jy.max(), nan=fluxes.true_intrinsic_jy.max())
    label = "Beam-corrected brightness (Jy/beam)"
    shown = show_map(axes, *image, radius_deg, label, vmin=-0.1 * top_jy, vmax=top_jy)
    beam_contours(axes, beam)
    outline = [withStroke(linewidth=2, foreground="black")]
    for source, small in zip(fluxes.itertuples(), cut_outs, strict=True):
        letter, name = _NAMES[source.source]
        if not source.in_field:
            small.set_axis_off()
            small.text(0.5, 0.5, f"{letter}: {name},\noutside the field", ha="center", va="center")
            continue
        position = (source.l_deg, source.m_deg)
        axes.plot(*position, "o", markersize=14, markerfacecolor="none", color="white", markeredgewidth=0.8)
        axes.annotate(
            letter,
            position,
            (0, -14),
            textcoords="offset points",
            color="white",
            ha="center",
            va="center",
            path_effects=outline,
        )
        _cut_out(small, image, position, shown)
        flux_jy = source.measured_intrinsic_jy
        small.set_title(
            f"{letter}: {name}\n{'blanked' if np.isnan(flux_jy) else flux_text(flux_jy, 1.0, 1.0)}"
        )
    cut_outs[0].set_ylabel("Δ$m$ (arcmin)")
    return axes
