"""Images without a w-term, for a long series that shares its baselines.

The method is the usual one: convolve onto a padded grid, transform, and divide by the kernel's own transform.
It takes under half the time of the general gridder, because the kernel's values are worked out once, and
because a real image needs only half of the uv plane, and only the part of that half which holds data.
"""

import numpy as np
from ducc0 import fft
from numba import njit

from antighost._types import Complex, Index, Real

# With this padding and support, the "exponential of a semicircle" (Barnett et al. 2019) is good to 1e-5.
_PADDING, _SUPPORT = 1.35, 8
_SHAPE = 0.97 * np.pi * _SUPPORT * (1 - 0.5 / _PADDING)
_ROWS_AT_ONCE = 32


def _kernel(cells: Real) -> Real:
    return np.exp(_SHAPE * (np.sqrt(np.maximum(0, 1 - (2 * cells / _SUPPORT) ** 2)) - 1))


@njit(cache=True, nogil=True, fastmath=True)
def _spread(grid: Complex, values: Complex, cells: Index, kernels: Real) -> None:
    """Onto a grid of shape (column, row), less any columns past its end.

    `cells` and `kernels` have shape (row or column, visibility, support).
    """
    for k in range(len(values)):
        for j in range(_SUPPORT):
            if cells[1, k, j] < len(grid):
                column, value = grid[cells[1, k, j]], values[k] * kernels[1, k, j]
                for i in range(_SUPPORT):
                    column[cells[0, k, i]] += value * kernels[0, k, i]


@njit(cache=True, nogil=True, fastmath=True)
def _gather(grid: Complex, rows: Index, factors: Real, block: Complex) -> None:
    """Copy some rows of the (column, row) grid into a (row, column) block, each times its factor."""
    for column in range(len(grid)):
        for i in range(len(rows)):
            block[i, column] = grid[column, rows[i]] * factors[i]


class PlanarTransform:
    """Σ Re(V exp(2πi f · x)) at each pixel x of a square, counted from its centre.

    `cycles` has each visibility's f, per pixel, with shape (visibility, row or column).
    """

    def __init__(self, cycles: Real, size: int) -> None:
        self._size, self._padded = size, 2 * fft.good_size(int(np.ceil(_PADDING * size / 2)), True)
        # Each visibility counts at f, and its conjugate at -f. Those that reach the half plane are kept.
        places = self._padded * np.concatenate([cycles, -cycles]).T
        cells = np.ceil(places - _SUPPORT / 2)[..., None] + np.arange(_SUPPORT)
        wrapped = (cells % self._padded).astype(np.int32)
        in_half = wrapped[1] <= self._padded // 2
        self._kept = np.flatnonzero(in_half.any(axis=1))
        self._cells = np.ascontiguousarray(wrapped[:, self._kept])
        offsets = cells[:, self._kept] - places[:, self._kept, None]
        self._kernels = np.ascontiguousarray(_kernel(offsets), np.float32)
        self._columns = int(wrapped[1][in_half].max(initial=0)) + 1

        nodes, weights = np.polynomial.legendre.leggauss(4 * _SUPPORT)
        self._pixels = np.arange(size) - size // 2
        turns = np.outer(self._pixels / self._padded, nodes * _SUPPORT / 2)
        taper = np.cos(2 * np.pi * turns) @ (weights * _kernel(nodes * _SUPPORT / 2)) * _SUPPORT / 2
        self._correction = (1 / (np.sqrt(2) * taper)).astype(np.float32)

    def __call__(self, values: Complex) -> Real:
        grid = np.zeros((self._columns, self._padded), np.complex64)
        both = np.concatenate([values, values.conj()], dtype=np.complex64)
        _spread(grid, both[self._kept], self._cells, self._kernels)
        fft.c2c(grid, axes=(1,), forward=False, out=grid)

        image, half = np.empty((self._size, self._size), np.float32), self._size // 2
        block = np.zeros((_ROWS_AT_ONCE, self._padded // 2 + 1), np.complex64)
        for start in range(0, self._size, _ROWS_AT_ONCE):  # a few rows stay in the cache throughout
            rows = slice(start, start + _ROWS_AT_ONCE)
            part = block[: len(image[rows])]
            _gather(grid, self._pixels[rows], self._correction[rows], part)
            lines = fft.c2r(part, axes=(1,), lastsize=self._padded, forward=False)
            np.multiply(lines[:, -half:], self._correction[:half], out=image[rows, :half])
            np.multiply(lines[:, :half], self._correction[half:], out=image[rows, half:])
        return image
