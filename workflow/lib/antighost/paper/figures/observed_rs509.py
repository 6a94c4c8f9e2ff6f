"""A real anti-ghost: one LOFAR snapshot under the station's gains, an incomplete solve, and `verify`."""

from collections.abc import Sequence

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Circle

from antighost.plots.style import Map, sky_extent

_TITLES = {
    "station": "The station's own calibration",
    "incomplete": "Calibrated on Cas A alone",
    "verified": "After antighost verify",
}
_GHOST = "Anti-ghost"
_LIMIT, _CLOSE_UP, _RING = 0.075, 0.14, 0.05
# In inches: the figure, and the left edge, spacing and size of its maps.
_WIDTH, _HEIGHT, _LEFT, _PITCH, _MAP = 11.0, 5.3, 0.65, 3.17, 3.0
_LARGE = 11.5


def _axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    return figure.add_axes((left / _WIDTH, bottom / _HEIGHT, width / _WIDTH, height / _HEIGHT))


def _show(axes: Axes, image: Map, ghost: pd.Series) -> AxesImage:
    values, grid = image
    colours = mpl.colormaps["RdBu_r"].with_extremes(bad="0.88")
    axes.add_patch(Circle((ghost.l, ghost.m), _RING, fill=False, linewidth=1.3))
    return axes.imshow(
        values,
        origin="lower",
        extent=sky_extent(grid),
        cmap=colours,
        vmin=-_LIMIT,
        vmax=_LIMIT,
        interpolation="bilinear",
    )


def _label(axes: Axes, rows: pd.DataFrame) -> None:
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.5}
    for name, row in rows[rows.flux.notna()].iterrows():
        text = "Mirror point" if name == _GHOST else name
        axes.text(row.l, row.m + 0.09, text, ha="center", va="bottom", bbox=box, fontsize=10)
    if len(found := rows[rows.flux.isna()]):
        axes.plot(found.l, found.m, "+", color="black", markersize=5, label="Found")
        axes.legend(loc="lower right", borderpad=0, borderaxespad=0.3, handletextpad=0)


def _numbers(stage: str, rows: pd.DataFrame) -> str:
    ghost, parent = rows.loc[_GHOST], rows.loc["Cyg A"]
    notes = {
        "station": ("", ""),
        "incomplete": (
            f"Predicted: {ghost.predicted:.3f}",
            f"Predicted: {parent.predicted / rows.predicted['Cas A']:.2f}",
        ),
        "verified": (f"Verdict: {ghost.verdict}", f"Verdict: {parent.verdict}"),
    }[stage]
    lines = [f"Mirror point: {ghost.flux:.3f}", f"{ghost.flux_over_scatter:.1f} × the scatter", notes[0]]
    lines += [f"Cyg A / Cas A: {parent.flux / rows.flux['Cas A']:.2f}", notes[1]]
    return "\n".join(lines).replace("-", "−")


def draw(fluxes: pd.DataFrame, images: Sequence[Map]) -> Figure:
    figure = Figure(figsize=(_WIDTH, _HEIGHT))
    for column, ((stage, title), image) in enumerate(zip(_TITLES.items(), images, strict=True)):
        rows = fluxes[fluxes.stage == stage].set_index("source")
        ghost, left = rows.loc[_GHOST], _LEFT + column * _PITCH
        sky, close = _axes(figure, left, 1.92, _MAP, _MAP), _axes(figure, left, 0.12, 1.25, 1.25)
        shown = _show(sky, image, ghost)
        _label(sky, rows)
        sky.set(xlim=(1, -1), ylim=(-1, 1), xticks=[0.5, 0, -0.5], yticks=[-0.5, 0, 0.5], xlabel="$l$ (east)")
        sky.set_ylabel("" if column else "$m$ (north)")
        sky.tick_params(labelleft=not column)
        sky.set_title(title, fontsize=_LARGE + 2)
        _show(close, image, ghost)
        close.set(xlim=(ghost.l + _CLOSE_UP, ghost.l - _CLOSE_UP), xticks=[], yticks=[])
        close.set(ylim=(ghost.m - _CLOSE_UP, ghost.m + _CLOSE_UP), ylabel=None if column else "Close-up")
        close.text(
            1.06,
            1,
            _numbers(stage, rows),
            transform=close.transAxes,
            va="top",
            fontsize=_LARGE,
            linespacing=1.45,
        )
    bar = _axes(figure, _LEFT + 2 * _PITCH + _MAP + 0.1, 1.92, 0.13, _MAP)
    figure.colorbar(shown, cax=bar, label="Flux per beam (Cas A = 1)", extend="both")
    return figure
