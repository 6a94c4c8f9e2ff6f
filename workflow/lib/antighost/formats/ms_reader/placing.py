"""Compiled loops that put a table's rows on the grid of (hand, row, channel)."""

import numpy as np
from numba import njit

from antighost._types import Complex, Index, Mask, Real


@njit(cache=True, nogil=True)
def place_weights(
    out: Real,
    stored: Real,
    flags: Mask,
    rows: Index,
    cells: Index,
    correlations: Index,
    shares: tuple[Real, Real],
) -> None:
    """`rows` and `cells` are (2, ...) pairs of a stored row or channel and its place, each with its share.

    `correlations` (row, hand) says where each hand is stored, or is -1. A weight that is negative or not
    finite becomes zero.
    """
    for hand in range(len(out)):
        for i in range(rows.shape[1]):
            correlation = correlations[i, hand]
            if correlation >= 0:
                given, flagged, target = stored[rows[0, i]], flags[rows[0, i]], out[hand, rows[1, i]]
                for j in range(cells.shape[1]):
                    weight = np.float32(given[cells[0, j], correlation] * shares[0][i] * shares[1][j])
                    usable = weight > 0 and weight < np.inf and not flagged[cells[0, j], correlation]
                    target[cells[1, j]] = weight if usable else 0


@njit(cache=True, nogil=True)
def place_values(
    out: Complex,
    weights: Real,
    stored: Complex,
    rows: Index,
    cells: Index,
    correlations: Index,
    swapped: Mask,
    gaps: bool,
) -> None:
    """As `place_weights`.

    A value that is not finite loses its weight, and so does an exact zero if those are `gaps`. A `swapped`
    row has its antennas the other way round, and is conjugated.
    """
    for hand in range(len(out)):
        for i in range(rows.shape[1]):
            correlation, sign = correlations[i, hand], np.float32(-1 if swapped[i] else 1)
            if correlation >= 0:
                given, target, own = stored[rows[0, i]], out[hand, rows[1, i]], weights[hand, rows[1, i]]
                for j in range(cells.shape[1]):
                    value = given[cells[0, j], correlation]
                    real, imag = np.float32(value.real), np.float32(value.imag)
                    if np.isfinite(real) and np.isfinite(imag) and not (gaps and real == 0 and imag == 0):
                        target[cells[1, j]] = complex(real, sign * imag)
                    else:
                        own[cells[1, j]] = 0
