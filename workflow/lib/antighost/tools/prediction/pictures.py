"""The pictures that `predict` makes."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from antighost._types import Real
from antighost.formats.flux_text import flux_text
from antighost.formats.images import read_cards, read_map
from antighost.formats.results import read_result
from antighost.instrument.coordinates import Field
from antighost.measurement.imaging.grid import Grid
from antighost.plots.sky_labels import face_the_sky, label_apart, offsets_deg
from antighost.plots.style import legend_below, panels, save, show_map, title_panels

_MARKED_GHOSTS, _MARKED_SOURCES = 5, 4
_RING: dict[str, Any] = {"linestyle": "", "markersize": 11, "markerfacecolor": "none", "markeredgewidth": 1.1}
_MOST_PIXELS_SHOWN = 500
_CUT_OUT_SHARE = 0.12
# Suppressors may saturate: the scale is for the ghosts that could be taken for sources.
_HEADROOM = 1.6


def _show_signed(axes: Axes, values: Real, grid: Grid, centre_deg: Real, half_deg: float, top: float) -> None:
    """A square of a map. Where pixels are merged for display, the one furthest from zero stands for them."""
    middle, reach = grid.pixel_of(np.radians(centre_deg)), np.radians(half_deg) / grid.pixel_rad + 1
    stride = max(1, int(np.ceil(2 * reach / _MOST_PIXELS_SHOWN)))
    low, high = (np.clip(middle + sign * reach, 0, grid.size).astype(int) for sign in (-1, 1))
    rows, columns = (high - low) // stride
    blocks = values[low[0] : low[0] + rows * stride, low[1] : low[1] + columns * stride]
    blocks = blocks.reshape(rows, stride, columns, stride)
    highest, lowest = blocks.max(axis=(1, 3)), blocks.min(axis=(1, 3))
    south, east = np.degrees(grid.pixel_rad) * (low - 0.5 - grid.size // 2)
    height, width = np.degrees(grid.pixel_rad) * stride * np.array([rows, columns])
    image = axes.imshow(
        np.where(highest > -lowest, highest, lowest) if blocks.size else [[np.nan]],
        cmap=colormaps["RdBu_r"].with_extremes(bad="0.85"),
        origin="lower",
        extent=(-east, -east - (width or 1e-9), south, south + (height or 1e-9)),
        vmin=-top,
        vmax=top,
    )
    limits = np.add.outer(centre_deg, [-half_deg, half_deg])
    axes.set(xlim=limits[0], ylim=limits[1], aspect="equal", facecolor="0.85")
    axes.locator_params(nbins=5)
    axes.figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.045, 1)), label="Jy/beam", extend="both")


def _mark(axes: Axes, field: Field, ghosts: pd.DataFrame, sources: pd.DataFrame, column: str) -> None:
    """Rings on the ghosts, with their fluxes, and on the sources, with their names."""
    for table, marker, colour, name in (
        (sources[sources.modelled], "s", "black", "Modelled source"),
        (sources[~sources.modelled], "D", "darkgreen", "Parent: an unmodelled source"),
        (ghosts[ghosts.apparent_jy > 0], "^", "darkred", "Positive ghost"),
        (ghosts[ghosts.apparent_jy <= 0], "v", "navy", "Negative ghost"),
    ):
        size: dict[str, Any] = {"markersize": 15} if marker in "^v" else {}
        axes.plot(*offsets_deg(table, field).T, marker=marker, color=colour, label=name, **_RING | size)
    several = ghosts.parent.nunique() > 1
    texts = [
        ("blanked" if np.isnan(jy) else ("+" if jy > 0 else "−") + flux_text(abs(jy)))
        + (f" of {parent}" if several else "")
        for jy, parent in zip(ghosts[column], ghosts.parent, strict=True)
    ]
    table = pd.concat([ghosts.assign(name=texts), sources])
    # The brightest ghost and the sources are labelled first.
    table = table.iloc[np.argsort([0 < i < len(ghosts) for i in range(len(table))], kind="stable")]
    label_apart(axes, offsets_deg(table, field), list(table.name))


def draw(
    maps: tuple[Real, Real], grid: Grid, field: Field, ghosts: pd.DataFrame, sources: pd.DataFrame
) -> Figure:
    figure, axes = panels(1, 3, 16, 5)
    free = ghosts[~ghosts.kind.isin(["primary", "secondary"])].head(_MARKED_GHOSTS)
    free = free[free.apparent_jy.abs() >= 0.1 * free.apparent_jy.abs().max()]
    parents = sources[~sources.modelled & sources.name.isin(pd.concat([free, ghosts.head(1)]).parent)]
    sources = pd.concat([parents.head(_MARKED_GHOSTS), sources[sources.modelled].head(_MARKED_SOURCES)])
    brightest = (free if len(free) else ghosts).head(1)
    target, edge_deg = offsets_deg(brightest, field).sum(axis=0), np.degrees(grid.m[-1])
    marked = offsets_deg(pd.concat([free, sources]), field)
    marked = np.vstack([marked[np.abs(marked).max(axis=1) < edge_deg], target])
    centre = (marked.max(axis=0) + marked.min(axis=0)) / 2
    half_deg = max(0.7 * np.ptp(marked, axis=0).max(), 30 * np.degrees(grid.pixel_rad))
    if np.abs(target).max() < edge_deg:  # stay on the map
        half_deg = min(half_deg, edge_deg)
        centre = centre.clip(half_deg - edge_deg, edge_deg - half_deg)
    cut_out_deg = max(_CUT_OUT_SHARE * half_deg, 15 * np.degrees(grid.pixel_rad))

    views = (
        (0, "apparent_jy", centre, half_deg),
        (1, "corrected_jy", centre, half_deg),
        (0, "apparent_jy", target, cut_out_deg),
    )
    for panel, (which, column, middle, half) in zip(axes, views, strict=True):
        top = np.nan_to_num(brightest[column].abs().max()) or np.nan_to_num(ghosts[column].abs().max()) or 1.0
        _show_signed(panel, maps[which], grid, middle, half, _HEADROOM * top)
        face_the_sky(panel, field)
        _mark(panel, field, free, sources, column)
    outside = ", outside the map" if np.abs(target).max() > edge_deg else ""
    titles = ["What calibration adds to the dirty image", "The same after beam correction"]
    title_panels(axes, [*titles, f"The brightest ghost{outside}"])
    legend_below(axes[0], 4, figure)
    return figure


def draw_risk(
    corrected_jy: Real, grid: Grid, field: Field, transient_jy: float, sources: pd.DataFrame
) -> Figure:
    figure, axes = panels(1, 1, 6.6, 5.6)
    size = np.abs(corrected_jy)
    top = np.nanmax(size, initial=1e-3 * abs(transient_jy)) or 1.0
    bottom = np.clip(np.nanmin(size, initial=top), top / 1e4, top / 3)
    title = "Size of the beam-corrected anti-ghost (Jy)"
    show_map(axes, size.clip(bottom), grid, np.degrees(grid.m[-1]), title, norm=LogNorm(bottom, top))
    face_the_sky(axes, field)
    if top > abs(transient_jy):
        filled = np.nan_to_num(size, nan=top)
        axes.contour(
            np.degrees(grid.l), np.degrees(grid.m), filled, [abs(transient_jy)], colors="red", linewidths=1
        )
        axes.plot([], [], color="red", label="Ghost as bright as the transient")
    axes.fill_between([], [], color="0.85", label="Ghost blanked")
    brightest = offsets_deg(sources[sources.modelled].head(1), field)
    axes.plot(*brightest.T, "*", color="white", markeredgecolor="black", markersize=13, label="Calibrator")
    axes.set_title(f"The anti-ghost of a {transient_jy:.3g} Jy transient at each position")
    legend_below(axes, 3, figure)
    return figure


def save_pictures(data: Path, folder: Path) -> None:
    """Draw the files that `files.write_data` left in `data`."""
    ghosts = read_result(data / "ghosts.csv", text=["kind", "parent", "mirror"])
    sources = read_result(data / "sources.csv", text=["name"])
    field, _ = read_cards(data / "ghosts_apparent.fits")
    (apparent, grid), (corrected, _) = (
        read_map(data / f"ghosts_{kind}.fits") for kind in ("apparent", "corrected")
    )
    save(lambda: draw((apparent, corrected), grid, field, ghosts, sources), [folder / "ghosts.png"])
    if (risk := data / "risk.fits").exists():
        transient_jy = read_cards(risk)[1]["TRANSJY"]
        save(lambda: draw_risk(*read_map(risk), field, transient_jy, sources), [folder / "risk.png"])
