"""Sources on a picture of a user's field, with their names as plain text."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from antighost._types import Real
from antighost.formats.printable import printable
from antighost.instrument.coordinates import Field

_LONGEST_LABEL = 28


def offsets_deg(table: pd.DataFrame, field: Field) -> Real:
    """The (l, m) of a table's `ra_deg` and `dec_deg`."""
    return np.degrees(field.direction(np.radians(table.ra_deg), np.radians(table.dec_deg))[:, :2])


def face_the_sky(axes: Axes, field: Field) -> None:
    """East to the left, as in a FITS viewer."""
    axes.invert_xaxis()
    axes.set_xlabel(f"Degrees east of RA {np.degrees(field.ra_rad) % 360:.4f}°")
    axes.set_ylabel(f"Degrees north of Dec {np.degrees(field.dec_rad):.4f}°")


def label(axes: Axes, position: Real, text: str, *, colour: str, halo: str, rise: float = 11) -> None:
    text = printable(text)
    axes.annotate(
        text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…",
        (position[0], position[1]),
        (0, rise),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8,
        color=colour,
        path_effects=[withStroke(linewidth=2, foreground=halo)],
        parse_math=False,
    ).set_in_layout(False)
