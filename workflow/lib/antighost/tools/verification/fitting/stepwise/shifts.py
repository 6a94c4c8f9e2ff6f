"""How far the ionosphere or the stations' beams move sources. A flare at that time is moved as far."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from antighost._types import Mask, Real
from antighost.instrument.observation import SPEED_OF_LIGHT, Observation
from antighost.jointfit.gains.terms import PHASE, SHIFT
from antighost.jointfit.stepwise.state import Freedom, Solution

_BRIGHTEST = 6  # sources, whose shifts can be measured in one step


@dataclass(frozen=True, eq=False)
class Shifts:
    """`offsets_rad` has shape (step, source, 2), and is zero where a source needed no phases of its own."""

    offsets_rad: Real

    @classmethod
    def of(cls, solutions: Mapping[int, Solution], modelled: Mask, observation: Observation) -> "Shifts":
        places = np.flatnonzero(modelled)[:_BRIGHTEST]
        offsets_rad = np.zeros((observation.shape[0], len(places), 2))
        for number, solution in solutions.items():
            uvw_m = observation.antenna_uvw_m[number]
            turns = 2 * np.pi * observation.centre_frequency_hz / SPEED_OF_LIGHT * uvw_m[:, :2]
            for i, place in enumerate(places.tolist()):
                own = [(term, solution.values.get(Freedom(place, term))) for term in (SHIFT, PHASE)]
                if phases := [term.patterns(uvw_m) @ each[0] for term, each in own if each is not None]:
                    slopes = np.linalg.lstsq(turns - turns.mean(axis=0), np.sum(phases, axis=0))
                    offsets_rad[number, i] = slopes[0]
        return cls(offsets_rad)

    def usual_rad(self, steps: Mask) -> float:
        """Along either axis, for the mean position of a source over these steps."""
        during = self.offsets_rad[steps]
        return float(np.sqrt(np.mean(during.mean(axis=0) ** 2))) if during.size else 0.0
