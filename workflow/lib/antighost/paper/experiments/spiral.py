"""The path of the transient in the spiral experiment, and the summaries of its table of fluxes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from antighost._types import Real


@dataclass(frozen=True)
class Spiral:
    """Even steps along Eq. (6.1), which turns clockwise in (l, m) once for each degree of radius."""

    steps: int
    max_radius_deg: float

    def radius_deg(self, step: float) -> float:
        return self.max_radius_deg * step / (self.steps - 1)

    def position(self, step: float) -> Real:
        """(l, m)."""
        r = self.radius_deg(step)
        return np.radians([r * np.cos(2 * np.pi * r), -r * np.sin(2 * np.pi * r)])

    def label(self, fluxes: pd.DataFrame, step: int) -> pd.DataFrame:
        """A snapshot's fluxes as rows of `spiral.csv`."""
        return fluxes.assign(step=step, r_deg=self.radius_deg(step))[["step", "r_deg", *fluxes.columns]]


def by_step(spiral: pd.DataFrame, flux: str = "measured_apparent_jy") -> pd.DataFrame:
    """One row a step: the suppressor and anti-ghost in % of A₂, and the modelled source's excess in % of A₁.

    `inner` marks the region where the transient is apparently the brighter source.
    """
    modelled, unmodelled, ghost = (
        spiral[spiral.source == source].set_index("step")
        for source in ("modelled", "unmodelled", "anti_ghost")
    )
    a1, a2 = modelled.true_apparent_jy, unmodelled.true_apparent_jy
    return pd.DataFrame(
        {
            "r_deg": modelled.r_deg,
            "ratio": a2 / a1,
            "inner": a2 >= a1,
            "in_field": ghost.in_field,
            "suppressor": 100 * (a2 - unmodelled[flux]) / a2,
            "anti_ghost": (100 * ghost[flux] / a2).where(ghost.in_field),
            "modelled_excess": 100 * (modelled[flux] - a1) / a1,
            "first_order": 100 * ghost.true_apparent_jy / a2,
        }
    )


def crossover_deg(steps: pd.DataFrame) -> float:
    """The radius at which the apparent fluxes first become equal, from `by_step`; NaN if never."""
    outer = np.flatnonzero(~steps.inner)
    if not len(outer) or outer[0] == 0:
        return np.nan
    around = steps.iloc[[outer[0], outer[0] - 1]]
    return float(np.interp(1.0, around.ratio, around.r_deg))
