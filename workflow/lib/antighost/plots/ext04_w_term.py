"""What the w-term does to the anti-ghost, against the longest baseline imaged."""

import pandas as pd
from matplotlib.figure import Figure

from antighost.plots.style import legend_below, panels, title_panels


def draw(loss: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, 9.5, 4.0)
    cut_km = loss.max_baseline_m / 1000
    for column, style, label in (
        ("at_mirror", "o-", "At the mirror point"),
        ("at_focus", "s-", "At its focus"),
    ):
        axes[0].plot(
            cut_km, loss[f"{column}_percent"] / loss.no_w_term_percent, style, markersize=4, label=label
        )
    axes[0].axhline(1, color="black", linestyle=":", label="Without a w-term")
    axes[0].set_ylabel("Fraction of the flux without a w-term")
    axes[1].plot(cut_km, loss.focus_offset_arcmin, "s-", color="C1", markersize=4)
    axes[1].set(
        ylabel="Offset from the mirror point (arcminutes)", ylim=(0, 1.1 * loss.focus_offset_arcmin.max() + 1)
    )
    for panel in axes:
        panel.set(xscale="log", xlabel="Longest baseline imaged (km)")
    title_panels(axes, ["The anti-ghost's flux", "Where it comes to a focus"])
    legend_below(axes[0], 3, figure)
    return figure
