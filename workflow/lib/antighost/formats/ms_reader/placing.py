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
    # Unsigned indices spare each access a test for a negative one.
    stored_cells, own_cells = cells[0].astype(np.uint32), cells[1].astype(np.uint32)
    for i in range(rows.shape[1]):
        for hand in range(len(out)):
            correlation = correlations[i, hand]
            if correlation >= 0:
                given, flagged = stored[rows[0, i], :, correlation], flags[rows[0, i], :, correlation]
                target, share = out[hand, rows[1, i]], shares[0][i]
                for j in range(cells.shape[1]):
                    weight = np.float32(given[stored_cells[j]] * share * shares[1][j])
                    usable = weight > 0 and weight < np.inf and not flagged[stored_cells[j]]
                    target[own_cells[j]] = weight if usable else 0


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
    stored_cells, own_cells = cells[0].astype(np.uint32), cells[1].astype(np.uint32)
    for i in range(rows.shape[1]):
        for hand in range(len(out)):
            correlation, sign = correlations[i, hand], np.float32(-1 if swapped[i] else 1)
            if correlation >= 0:
                given, target, own = (
                    stored[rows[0, i], :, correlation],
                    out[hand, rows[1, i]],
                    weights[hand, rows[1, i]],
                )
                for j in range(cells.shape[1]):
                    value = given[stored_cells[j]]
                    real, imag = np.float32(value.real), np.float32(value.imag)
                    if np.isfinite(real) and np.isfinite(imag) and not (gaps and real == 0 and imag == 0):
                        target[own_cells[j]] = complex(real, sign * imag)
                    else:
                        own[own_cells[j]] = 0
