"""The regions along the spiral, as Figs. 8 and 9 shade them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from antighost._types import Mask

SNAPSHOT_COLOURS = ("cyan", "darkorange", "limegreen")
RADIUS_LABEL = "$r$, the unmodelled source's distance from the field centre (degrees)"


def runs(steps: pd.DataFrame, chosen: Mask) -> list[tuple[float, float]]:
    """The ranges of r that the chosen steps cover, each reaching half way to its neighbours."""
    r = steps.r_deg.to_numpy()
    edges = np.concatenate([r[:1], (r[1:] + r[:-1]) / 2, r[-1:]])
    changes = np.flatnonzero(np.diff(np.concatenate([[0], np.asarray(chosen, int), [0]])))
    return [(edges[start], edges[end]) for start, end in changes.reshape(-1, 2)]


def shade(axes: Axes, steps: pd.DataFrame, chosen: Mask, colour: str, alpha: float, label: str) -> None:
    for i, (start, end) in enumerate(runs(steps, chosen)):
        axes.axvspan(start, end, color=colour, alpha=alpha, linewidth=0, label=None if i else label)


def shade_regions(axes: Axes, steps: pd.DataFrame, *, outside: bool) -> None:
    """Red where the transient is apparently the brighter, blue elsewhere, and yellow with no anti-ghost."""
    shade(axes, steps, steps.inner, "red", 0.07, r"$A_2 \geq A_1$")
    shade(axes, steps, ~steps.inner, "blue", 0.06, "$A_2 < A_1$")
    if outside:
        shade(axes, steps, ~steps.in_field, "yellow", 0.4, "Anti-ghost outside the field")
    axes.set(xlim=(0, steps.r_deg.max()), xlabel=RADIUS_LABEL)
