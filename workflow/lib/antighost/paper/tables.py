"""The paper's three tables, computed."""

from collections.abc import Callable, Sequence
from itertools import product

import pandas as pd

from antighost.simulation.solve.settings import MODES, Calibration
from antighost.theory.first_order import first_order_fluxes

_FORMULAE = {
    "primary": (r"1/N", "0"),
    "secondary": (r"2/N - 1/N^2", "1/N"),
    "anti_ghost": (r"1/N^2", "1/N"),
    "proto": (r"(1/N - 1/N^2)/B", "1/(2BN)"),
    "deutero": (r"1/(BN^2)", "0"),
}


def _sets(
    patterns: pd.DataFrame, symbol: Callable[[str, str], str], member: Callable[[pd.Series], str]
) -> pd.DataFrame:
    """Every class of ghost, and their unions over colour and over order."""
    rows = []
    for mode, colour, order in product(reversed(MODES), ("blue", "red", "all"), ("proto", "deutero", "all")):
        ghosts = patterns[patterns["mode"] == mode]
        ghosts = ghosts[
            ((ghosts.colour == colour) | (colour == "all")) & ((ghosts.order == order) | (order == "all"))
        ]
        letters = "".join(word[0].upper() for word in (order, colour) if word != "all")
        rows.append(
            {
                "mode": mode,
                "colour": colour,
                "order": order,
                "set": symbol(mode, letters),
                "size": len(ghosts),
                "members": " ".join(member(ghost) for _, ghost in ghosts.iterrows()) or "none",
            }
        )
    return pd.DataFrame(rows)


def index_table(patterns: pd.DataFrame) -> pd.DataFrame:
    """Table 1: the antenna pairs rs of each class. The primary suppressor has no pair."""
    return _sets(
        patterns.dropna(subset="r"),
        lambda mode, letters: rf"\mathcal{{{'I' if mode == 'phase-only' else 'J'}}}_{{{letters}}}",
        lambda ghost: f"({ghost.r:.0f},{ghost.s:.0f})",
    )


def position_table(patterns: pd.DataFrame) -> pd.DataFrame:
    """Table 2: the positions (l, m) of each class, in degrees."""
    return _sets(
        patterns,
        lambda mode, letters: rf"\mathcal{{{'T' if mode == 'phase-only' else 'S'}}}_{{pq}}^{{{letters}}}",
        lambda ghost: f"({round(ghost.l_deg, 3) + 0.0:.3f},{round(ghost.m_deg, 3) + 0.0:.3f})",
    )


def flux_table(antennas: Sequence[int]) -> pd.DataFrame:
    """Table 3: first-order fluxes in % of A₂, without their signs. A ghost that does not form has 0."""
    return pd.DataFrame(
        {"ghost": ghost, "mode": mode, "formula": formula}
        | {
            f"N={n}": abs(first_order_fluxes(n, Calibration(mode=mode, autocorrelations=True))[ghost])
            for n in antennas
        }
        for ghost, formulae in _FORMULAE.items()
        for mode, formula in zip(MODES, formulae, strict=True)
    )
