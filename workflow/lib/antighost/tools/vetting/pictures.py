"""The picture that `vet` makes."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from antighost._types import Real
from antighost.formats.results import read_result
from antighost.instrument.coordinates import Field
from antighost.plots.sky_labels import face_the_sky, label_apart, offsets_deg
from antighost.plots.style import legend_below, panels, save, sky_axes, title_panels
from antighost.tools.vetting.judge import SCATTERED

_STYLES = {"real": ("o", "tab:blue"), "ghost": ("X", "tab:red"), "ambiguous": ("s", "darkorange")}
_LABELLED = 12


def draw(verdicts: pd.DataFrame, field: Field, mirrors: Real) -> Figure:
    """`mirrors` are the directions of the brightest model sources."""
    figure, (sky, fluxes) = panels(1, 2, 10.5, 5.2)
    positions = offsets_deg(verdicts, field)
    sky.plot(
        *np.degrees(mirrors[:, :2]).T,
        "*",
        color="gold",
        markeredgecolor="0.3",
        markersize=16,
        label="Model source",
    )
    tested = verdicts.predicted_jy.notna() & (verdicts.parent != "")
    for verdict, (marker, colour) in _STYLES.items():
        chosen = verdicts.verdict == verdict
        sky.plot(*positions[chosen].T, marker, color=colour, markersize=6, label=verdict.capitalize())
        rows = verdicts[chosen & tested]
        fluxes.errorbar(rows.predicted_jy.abs(), rows.flux_jy.abs(), rows.sigma_jy, fmt=marker, color=colour)
    index_of = {name: i for i, name in enumerate(verdicts.name)}
    doubted = verdicts[(verdicts.verdict != "real") & verdicts.parent.isin(index_of)]
    for i in doubted.index[tested[doubted.index] & ~doubted.reason.str.startswith(SCATTERED)]:
        sky.plot(*positions[[i, index_of[verdicts.parent[i]]]].T, ":", color="0.5", linewidth=0.9, zorder=0)
    sky.plot([], [], ":", color="0.5", label="From a ghost to its parent")
    sky_axes(sky, 1.25 * np.abs(np.vstack([positions, np.degrees(mirrors[:1, :2])])).max() or 1.0)
    face_the_sky(sky, field)
    is_parent = verdicts.name.isin(doubted.parent)
    urgency = verdicts.verdict.map({"ghost": 1, "ambiguous": 2, "real": 3}).where(~is_parent, 0)
    notable = (
        verdicts.assign(urgency=urgency)
        .sort_values(["urgency", "flux_jy"], ascending=[True, False])
        .head(_LABELLED)
    )
    texts = [
        f"{name} (parent)" if urgent == 0 else name
        for name, urgent in zip(notable.name, notable.urgency, strict=True)
    ]
    label_apart(sky, positions[notable.index], texts)

    values = verdicts[tested][["predicted_jy", "flux_jy"]].abs().to_numpy()
    values = values[values > 0]
    span = (values.min() / 3, values.max() * 3) if values.size else (0.1, 10.0)
    fluxes.plot(span, span, color="0.6", linewidth=0.8, zorder=0)
    fluxes.set(xscale="log", yscale="log", xlim=span, ylim=span, aspect="equal")
    fluxes.set(xlabel="Predicted ghost flux (Jy)", ylabel="Detected flux (Jy)")
    for axis in (fluxes.xaxis, fluxes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_major_locator(LogLocator(subs=(1, 3) if span[1] < 1e3 * span[0] else (1,)))
        axis.set_minor_formatter(NullFormatter())
    if not values.size:
        fluxes.text(0.5, 0.8, "No detection lies on a ghost", transform=fluxes.transAxes, ha="center")
    title_panels([sky, fluxes], ["Detections", "Those at the position of a ghost"])
    legend_below(sky, 5, figure)
    return figure


def save_pictures(data: Path, folder: Path) -> None:
    """Draw the files that `files.write_data` left in `data`."""
    verdicts = read_result(data / "verdicts.csv", text=["name", "verdict", "parent", "reason"])
    places = read_result(data / "field.csv", text=["kind"])
    ra_rad, dec_rad = np.radians(places[["ra_deg", "dec_deg"]].to_numpy()).T
    field = Field(ra_rad[0], dec_rad[0])
    save(lambda: draw(verdicts, field, field.direction(ra_rad[1:], dec_rad[1:])), [folder / "verdicts.png"])
