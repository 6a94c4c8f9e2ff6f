"""Sources on a picture of a user's field, with their names as plain text."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from antighost._types import Real
from antighost.formats.printable import printable
from antighost.instrument.coordinates import Field

_LONGEST_LABEL = 28
# In points: a line of text, one of its characters, and the room that a marker takes.
_LINE, _CHARACTER, _MARKER = 10.0, 4.8, 14.0


def offsets_deg(table: pd.DataFrame, field: Field) -> Real:
    """The (l, m) of a table's `ra_deg` and `dec_deg`."""
    return np.degrees(field.direction(np.radians(table.ra_deg), np.radians(table.dec_deg))[:, :2])


def face_the_sky(axes: Axes, field: Field) -> None:
    """East to the left, as in a FITS viewer."""
    axes.invert_xaxis()
    axes.set_xlabel(f"Degrees east of RA {np.degrees(field.ra_rad) % 360:.4f}°")
    axes.set_ylabel(f"Degrees north of Dec {np.degrees(field.dec_rad):.4f}°")


def _shortened(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def label(
    axes: Axes,
    position: Real,
    text: str,
    *,
    colour: str,
    halo: str,
    rise: float = 11,
    shift: float = 0,
    led: bool = False,
) -> None:
    """Text `rise` points above a position and `shift` to its right, with a line back to it if it is `led`."""
    axes.annotate(
        _shortened(text),
        (position[0], position[1]),
        (shift, rise),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8,
        color=colour,
        path_effects=[withStroke(linewidth=2, foreground=halo)],
        parse_math=False,
        arrowprops={"arrowstyle": "-", "color": "0.4", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 6}
        if led
        else None,
    ).set_in_layout(False)


def label_apart(
    axes: Axes, positions: Real, texts: Sequence[str], *, colour: str = "black", halo: str = "white"
) -> None:
    """Label each position inside square axes, whose limits are set, clear of the other labels and markers.

    Earlier ones get the nearer places. One for which there is no room is left out.
    """
    side = 0.9 * min(axes.bbox.size) * 72 / axes.figure.dpi  # the layout has yet to take its margins
    points = side * axes.transLimits.transform(np.reshape(positions, (-1, 2)))
    centres, sizes = points.copy(), np.full(points.shape, _MARKER)
    around = [(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 0.8), (-0.8, 0.8), (0.8, -0.8), (-0.8, -0.8)]
    for position, point, text in zip(positions, points, texts, strict=True):
        if not np.all((point >= 0) & (point <= side)):
            continue
        size = np.array([_CHARACTER * len(_shortened(text)) + 4, _LINE])
        for gap, way in product((1, 12, 26, 42), around):
            offset = np.multiply(way, (size + _MARKER) / 2 + gap)
            inside = np.all((point + offset >= size / 2) & (point + offset <= side - size / 2))
            if inside and not (np.abs(centres - point - offset) < (sizes + size) / 2).all(axis=1).any():
                label(
                    axes,
                    position,
                    text,
                    colour=colour,
                    halo=halo,
                    rise=offset[1],
                    shift=offset[0],
                    led=gap > 1,
                )
                centres, sizes = np.vstack([centres, point + offset]), np.vstack([sizes, size])
                break
