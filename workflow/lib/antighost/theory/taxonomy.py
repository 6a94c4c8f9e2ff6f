"""The kinds of first-order ghost on one baseline: Secs. 4.7 and 5.2, and Tables 1 and 2."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from antighost._types import Real
from antighost.simulation.solve.settings import Calibration
from antighost.theory.first_order import Pair, coefficients
from antighost.theory.pattern import COINCIDENT_RAD, ghost_phasor, ghost_position
from antighost.theory.tracks import Tracks

# An array so large that a coefficient's power of N is plain from its size.
_LARGE = 10**6


@dataclass(frozen=True, eq=False)
class Ghost:
    """`pair` is the rs behind the ghost, and None for the primary suppressor.

    A blue ghost has a positive `coefficient` (per unit A₂) and suppresses; a red one amplifies. A proto-ghost
    falls as 1/N and a deutero-ghost as 1/N². Line ghosts lie at whole multiples of the source's position.
    """

    pair: Pair | None
    position: Real
    coefficient: float
    phasor: complex
    colour: Literal["blue", "red"]
    order: Literal["proto", "deutero"]
    spread: Literal["line", "scattered"]


def _is_line(position: Real, source: Real) -> bool:
    multiple = np.round(position @ source / (source @ source))
    return bool(np.linalg.norm(position - multiple * source) < COINCIDENT_RAD)


def classify(tracks: Tracks, baseline: Pair, source: Real, settings: Calibration) -> list[Ghost]:
    """Every first-order ghost of a baseline, for an unmodelled source at (l, m)."""
    n = tracks.n_antennas
    c, limit = coefficients(n, settings), coefficients(_LARGE, settings)
    in_the_limit = limit.by_pair(n, baseline)
    ghosts = [Ghost(None, np.zeros(2), c.constant, 1, "blue", "proto", "line")] if c.constant else []
    for pair, value in c.by_pair(n, baseline).items():
        position = ghost_position(tracks, baseline, pair, source)
        ghosts.append(
            Ghost(
                pair,
                position,
                value,
                ghost_phasor(tracks, baseline, pair, source),
                "blue" if value > 0 else "red",
                "proto" if abs(in_the_limit.get(pair, 0)) > _LARGE**-1.5 else "deutero",
                "line" if _is_line(position, source) else "scattered",
            )
        )
    return ghosts
