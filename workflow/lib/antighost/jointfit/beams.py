"""Each channel's visibilities summed towards a few places, in all four correlations."""

import numpy as np
from numba import njit

from antighost._types import Complex, Mask, Real
from antighost.jointfit import kernels


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _sums(
    data: Complex, weights: Real, trust: Real, sky: Complex, parallel: Mask, gains: Complex, phasors: Real
) -> tuple[Real, Real]:
    """Channels come last throughout, and the loop over places keeps real and imaginary parts apart."""
    n_places, n, n_channels = len(phasors), gains.shape[1], sky.shape[1]
    sums, totals = np.zeros((n_places, 4, 2, n_channels)), np.zeros((4, n_channels))
    left, b = np.empty((4, 2, n_channels), np.float32), 0
    for p in range(n - 1):
        of_antenna = np.zeros((n_places, 4, 2, n_channels), np.float32)
        for q in range(p + 1, n):
            for i in range(4):
                first, second, share = gains[i // 2, p], gains[i % 2, q], np.float32(parallel[i])
                v, w, t, s = data[i, b], weights[i, b], trust[b], sky[b]
                real, imag, total = left[i, 0], left[i, 1], totals[i]
                for c in range(n_channels):
                    g, weight = first[c] * second[c].conjugate(), w[c] * t[c]
                    z, power = g.conjugate() * v[c], weight * (g.real * g.real + g.imag * g.imag)
                    real[c] = weight * z.real - share * power * s[c].real
                    imag[c] = weight * z.imag - share * power * s[c].imag
                    total[c] += power
            for k in range(n_places):
                x, y = phasors[k, q, 0], phasors[k, q, 1]
                for i in range(4):
                    real, imag, to_real, to_imag = (
                        left[i, 0],
                        left[i, 1],
                        of_antenna[k, i, 0],
                        of_antenna[k, i, 1],
                    )
                    for c in range(n_channels):
                        to_real[c] += real[c] * x[c] - imag[c] * y[c]
                        to_imag[c] += real[c] * y[c] + imag[c] * x[c]
            b += 1
        for k in range(n_places):
            x, y = phasors[k, p, 0], phasors[k, p, 1]
            for i in range(4):
                real, imag, to_real, to_imag = (
                    of_antenna[k, i, 0],
                    of_antenna[k, i, 1],
                    sums[k, i, 0],
                    sums[k, i, 1],
                )
                for c in range(n_channels):
                    to_real[c] += real[c] * x[c] + imag[c] * y[c]
                    to_imag[c] += imag[c] * x[c] - real[c] * y[c]
    return sums, totals


def beamed(
    data: Complex, weights: Real, trust: Real, sky: Complex, gains: Complex, uvw: Real, directions: Real
) -> Complex:
    """The weighted mean of (V / G - S) Ē over the baselines, with shape (place, channel, 4), or NaN.

    `data` and `weights` have shape (4, baseline, channel). The factors of `trust` on the weights and the
    unpolarised `sky` have shape (channel, baseline), and the `gains` (one or two hands, channel, antenna).
    """
    a = kernels.phasors(uvw, directions).T
    sums, totals = _sums(
        data,
        weights,
        kernels.transposed(trust[None], np.float32(1))[0],
        kernels.transposed(sky[None].astype(np.complex64, copy=False), np.float32(1))[0],
        np.array([True, False, False, True]),
        np.ascontiguousarray(gains[[0, -1]].swapaxes(1, 2), np.complex64),
        np.ascontiguousarray(np.stack([a.real, a.imag], axis=2)),
    )
    means = (sums[:, :, 0] + 1j * sums[:, :, 1]) * (1 / np.where(totals > 0, totals, np.nan))
    return means.swapaxes(1, 2).astype(np.complex64)
