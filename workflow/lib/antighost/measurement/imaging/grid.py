"""The pixels of an image."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from antighost._types import Real
from antighost.errors import InputError
from antighost.instrument.coordinates import direction_from_lm
from antighost.simulation.weighting import Imaging


@dataclass(frozen=True)
class Grid:
    """A square in the SIN projection, indexed [row, column] as FITS is: north up and east to the left.

    The field centre is pixel [size / 2, size / 2].
    """

    size: int
    pixel_rad: float

    def __post_init__(self) -> None:
        if self.size < 32 or self.size % 2 or not self.pixel_rad > 0:
            raise InputError("An image needs an even size of 32 or more, and a positive pixel size.")

    @classmethod
    def of(cls, imaging: Imaging) -> Self:
        """The pixels of settings that leave neither their number nor their size open."""
        return cls(imaging.size or 0, imaging.pixel_rad or 0.0)

    @property
    def m(self) -> Real:
        """Of each row."""
        return (np.arange(self.size) - self.size // 2) * self.pixel_rad

    @property
    def l(self) -> Real:  # noqa: E743
        """Of each column."""
        return -self.m

    def directions(self) -> Real:
        """(l, m, n - 1) of every pixel, with shape (row, column, 3)."""
        return direction_from_lm(np.stack(np.meshgrid(self.l, self.m), axis=-1))

    def pixel_of(self, directions: Real) -> Real:
        """Fractional (row, column) of directions or of (l, m) pairs."""
        return np.stack([directions[..., 1], -directions[..., 0]], axis=-1) / self.pixel_rad + self.size // 2

    def direction_of(self, pixels: Real) -> Real:
        """The inverse of `pixel_of`."""
        offsets = (pixels - self.size // 2) * self.pixel_rad
        return direction_from_lm(np.stack([-offsets[..., 1], offsets[..., 0]], axis=-1))
