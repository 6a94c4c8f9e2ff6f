"""Compiled loops that check the hands as they were read, and average them into planes of Stokes I.

A hand has shape (time, baseline, channel).
"""

import numpy as np
from numba import njit

from antighost._types import Complex, Index, Real

_kernel = njit(cache=True, nogil=True, error_model="numpy")


@_kernel
def drop_wild(data: Complex, weights: Real, highest: float) -> tuple[int, Index]:
    """Empty the values with a part over `highest`.

    Returns their number, and how many values each baseline had.
    """
    wild, by_baseline, limit = 0, np.zeros(data.shape[1], np.int64), np.float32(highest)
    for t in range(len(data)):
        for b in range(data.shape[1]):
            parts, own, live, over = data[t, b].view(np.float32), weights[t, b], 0, 0
            for c in range(len(own)):
                live += own[c] > 0
            for i in range(len(parts)):
                over += abs(parts[i]) > limit
            by_baseline[b] += live
            for c in range(len(own) if over else 0):
                if own[c] > 0 and max(abs(parts[2 * c]), abs(parts[2 * c + 1])) > limit:
                    data[t, b, c], own[c], wild = 0, 0, wild + 1
    return wild, by_baseline


@_kernel
def drop_unmodelled(data: Complex, weights: Real, model: Complex, other_model: Complex, counts: Index) -> int:
    """Take the weight from values whose model is zero in both hands, and return how many equal their model.

    To `counts` (2, time, channel) are added the values with weight, and those among them without a model.
    """
    alike = 0
    for t in range(len(data)):
        with_weight, without_model = counts[0, t], counts[1, t]
        for b in range(data.shape[1]):
            values, own, one, other = data[t, b], weights[t, b], model[t, b], other_model[t, b]
            for c in range(len(own)):
                live, z, m, n = own[c] > 0, values[c], one[c], other[c]
                empty = live & (m.real == 0) & (m.imag == 0) & (n.real == 0) & (n.imag == 0)
                alike += live & (z.real == m.real) & (z.imag == m.imag)
                with_weight[c] += live
                without_model[c] += empty
                own[c] = np.float32(0) if empty else own[c]
    return alike


@_kernel
def mean_values(one: Complex, other: Complex, weights: Real, other_weights: Real) -> Complex:
    """Of the hands that have weight."""
    mean, half = np.empty_like(one), np.float32(0.5)
    for t in range(len(one)):
        for b in range(one.shape[1]):
            x, y, v, w, row = one[t, b], other[t, b], weights[t, b], other_weights[t, b], mean[t, b]
            for c in range(len(row)):
                f, g = np.float32(v[c] > 0), np.float32(w[c] > 0)
                f, g = f - half * f * g, g - half * f * g
                row[c] = complex(f * x[c].real + g * y[c].real, f * x[c].imag + g * y[c].imag)
    return mean


@_kernel
def mean_weights(weights: Real, other_weights: Real) -> Real:
    """The inverse variance of `mean_values`."""
    mean, one, quarter = np.empty_like(weights), np.float32(1), np.float32(0.25)
    for t in range(len(mean)):
        for b in range(mean.shape[1]):
            v, w, row = weights[t, b], other_weights[t, b], mean[t, b]
            for c in range(len(row)):
                row[c] = one / (quarter / v[c] + quarter / w[c]) if (v[c] > 0) & (w[c] > 0) else v[c] + w[c]
    return mean
