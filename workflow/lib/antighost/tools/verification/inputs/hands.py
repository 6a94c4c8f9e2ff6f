"""Whether the two parallel hands can be averaged, or need gains of their own."""

import numpy as np
from scipy import stats

from antighost._types import Complex, Real
from antighost.formats.ms_data import Hands
from antighost.tools.verification import thresholds

# Hands that differ by this phase leave an error of 0.06% in their mean, which no gain can undo.
_APART_RAD = 0.05
_UNLIKELY = 1e-4
_SAMPLES_SUMMED = (1, 16, 256)


def _throughout(product: Complex) -> bool:
    """As before any calibration.

    Products of even and odd samples measure the squared difference without a bias from the noise. Weak
    signals need sums of many samples, and phases that change fast need few.
    """
    by_baseline = np.moveaxis(product, 1, 0).reshape(product.shape[1], -1)
    even, odd = by_baseline[:, :-1:2], by_baseline[:, 1::2]
    for size in _SAMPLES_SUMMED if odd.size else ():
        first, second = (
            np.add.reduceat(each, np.arange(0, odd.shape[1], size), axis=1) for each in (even, odd)
        )
        across, along = first.imag * second.imag, np.sum(first.real * second.real)
        if across.sum() > max(_APART_RAD**2 * along, thresholds.REAL_SIGMAS * np.linalg.norm(across)):
            return True
    return False


def _anywhere(product: Complex, unequal: Real) -> bool:
    """As where the first solve locked onto another source in one hand alone.

    Noise would part the amplitudes as much as the phases.
    """
    phases, amplitudes, power = (np.sum(each**2, axis=1) for each in (product.imag, unequal, product.real))
    counts = np.count_nonzero(product, axis=1).clip(1)
    limits = stats.f.isf(_UNLIKELY / counts.size, counts, counts)
    return bool(np.any(phases > np.maximum(limits * amplitudes, _APART_RAD**2 * power)))


def disagree(hands: Hands) -> bool:
    if len(hands.weights) == 1:
        return False
    first, second = hands.values[0].astype(complex)
    weights = np.sqrt(hands.weights.prod(axis=0, dtype=float))
    product = first * second.conj() * weights
    return _throughout(product) or _anywhere(
        product, (np.abs(first) ** 2 - np.abs(second) ** 2) / 2 * weights
    )
