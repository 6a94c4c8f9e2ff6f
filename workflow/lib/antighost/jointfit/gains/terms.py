"""Terms of a gain, each a pattern over the antennas times a profile over the band.

A gain is the exponential of its terms' sum. It multiplies the whole field, or one source alone.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from antighost._types import Real


@dataclass(frozen=True, eq=False)
class Term:
    """`profile` counts the band's profiles 1, ν and 1/ν, and is None for a value in each sub-band.

    The `pattern` is a value for `each` antenna, a `gradient` across the array, or the same for `all`.
    """

    name: str
    is_phase: bool
    profile: int | None
    pattern: Literal["each", "gradient", "all"] = "each"

    @property
    def unit(self) -> complex:
        return 1j if self.is_phase else 1

    @property
    def sign(self) -> int:
        """With which a baseline's second antenna enters, whose gain is conjugated."""
        return -1 if self.is_phase else 1

    @property
    def is_mean(self) -> bool:
        """Whether it is the same for all antennas and channels. Every other amplitude leaves that alone."""
        return self.pattern == "all" and self.profile == 0

    def holds(self, other: "Term") -> bool:
        """Whether the other's pattern and profile are among this term's."""
        return (
            self.is_phase == other.is_phase
            and self.profile in (None, other.profile)
            and self.pattern in ("each", other.pattern)
        )

    def patterns(self, uvw: Real) -> Real:
        """Shape (antenna, parameter), for the antennas' (antenna, 3) coordinates."""
        if self.pattern == "gradient":
            offsets = uvw[:, :2] - uvw[:, :2].mean(axis=0)
            return offsets / np.sqrt(np.mean(offsets**2))
        return np.eye(len(uvw)) if self.pattern == "each" else np.full((len(uvw), 1), 0.5)


PHASE = Term("phase", True, 0)
DELAY = Term("delay", True, 1)
TEC = Term("TEC", True, 2)
BAND_PHASES = Term("phase in each sub-band", True, None)
AMPLITUDE = Term("amplitude", False, 0)
AMPLITUDE_SLOPE = Term("amplitude slope", False, 1)
BAND_AMPLITUDES = Term("amplitude in each sub-band", False, None)
SCALE = Term("flux scale", False, 0, "all")
BAND_SCALE = Term("flux scale in each sub-band", False, None, "all")
SHIFT = Term("shift", True, 0, "gradient")
SHIFT_SLOPE = Term("shift slope", True, 1, "gradient")

OF_THE_FIELD = (
    PHASE,
    DELAY,
    TEC,
    BAND_PHASES,
    SCALE,
    AMPLITUDE,
    AMPLITUDE_SLOPE,
    BAND_SCALE,
    BAND_AMPLITUDES,
)
TOWARDS_A_SOURCE = (SHIFT, SHIFT_SLOPE, PHASE, DELAY, AMPLITUDE, AMPLITUDE_SLOPE, BAND_SCALE)

# What all antennas see alike is no gain, but the source's own change. It is added, and counted in jansky.
FLUX = Term("flux", False, 0, "all")
