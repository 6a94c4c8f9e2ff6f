"""The pictures that `predict` makes."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from antighost._types import Real
from antighost.formats.images import read_cards, read_map
from antighost.formats.results import read_result
from antighost.instrument.coordinates import Field
from antighost.measurement.imaging.grid import Grid
from antighost.plots.sky_labels import face_the_sky, label, offsets_deg
from antighost.plots.style import legend_below, panels, save, show_map, title_panels

_LABELLED = 4
_RING = {"linestyle": "", "markersize": 12, "markerfacecolor": "none", "markeredgewidth": 1.1}


def draw(
    maps: tuple[Real, Real], grid: Grid, field: Field, ghosts: pd.DataFrame, sources: pd.DataFrame
) -> Figure:
    figure, axes = panels(1, 2, 11, 4.9)
    free = ghosts[~ghosts.kind.isin(["primary", "secondary"])].head(_LABELLED)
    model, unmodelled = (sources[sources.modelled == flag].head(_LABELLED) for flag in (True, False))
    for panel, values, column in zip(axes, maps, ("apparent_jy", "corrected_jy"), strict=True):
        top = np.nan_to_num(ghosts[column].head(3).abs().max()) or 1.0
        show_map(panel, values, grid, np.degrees(grid.m[-1]), "Jy/beam", vmin=-top, vmax=top)
        face_the_sky(panel, field)
        for table, marker, colour, name in (
            (model, "s", "deepskyblue", "Modelled source"),
            (unmodelled, "D", "blue", "Unmodelled source"),
            (free, "o", "red", "Ghost"),
        ):
            positions = offsets_deg(table, field)
            panel.plot(*positions.T, marker=marker, color=colour, label=name, **_RING)
            texts = table["name"] if "name" in table else [f"{jy:.3g} Jy" for jy in table[column]]
            for position, text in zip(positions, texts, strict=True):
                label(
                    panel, position, text.replace("nan Jy", "blanked"), colour="white", halo="black", rise=13
                )
    title_panels(axes, ["What calibration adds to the dirty image", "The same after beam correction"])
    legend_below(axes[0], 3, figure)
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
