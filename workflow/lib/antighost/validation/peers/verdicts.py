"""Pass or fail, for the rows of a comparison."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from antighost.validation.peers.programs import PeerError


def within(differences: ArrayLike, limit: ArrayLike) -> np.ndarray:
    """False for NaN too: what could not be measured has not passed."""
    return np.abs(differences) <= np.asarray(limit)


def status(passed: ArrayLike) -> np.ndarray:
    return np.where(passed, "pass", "fail")


def require_agreement(comparisons: Mapping[str, pd.DataFrame]) -> None:
    """Raise, showing every row that did not pass, unless each named table has rows and all passed."""
    problems = []
    for name, table in comparisons.items():
        failed = table[table.status != "pass"]
        if table.empty:
            problems.append(f"{name}: nothing was compared.")
        elif not failed.empty:
            rows = failed.to_string(index=False, float_format="{:.4g}".format)
            problems.append(f"{name}: {len(failed)} of {len(table)} rows miss their limit.\n{rows}")
    if problems:
        raise PeerError("\n".join(problems))
