"""The experiment at other hour angles. The paper does not give its own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from antighost.errors import InputError
from antighost.instrument.beam import Beam
from antighost.instrument.coordinates import direction_from_lm
from antighost.instrument.observation import SIDEREAL_DAY_S, Observation, observe
from antighost.paper.experiments.spiral import Spiral, crossings_deg
from antighost.paper.experiments.transient import TransientExperiment

# A station's beam at one place changes over hours, so half an hour's step hides no turn of it.
_SEARCHED_HOURS = np.linspace(0, 24, 49)


@dataclass(frozen=True, eq=False)
class Day:
    """An experiment through one sidereal day. `make_beam` gives the beam of each observation."""

    experiment: TransientExperiment
    make_beam: Callable[[Observation], Beam]

    def at(self, hours_later: float) -> TransientExperiment:
        """An `InputError` if the field or the calibrator is then below the horizon."""
        first = self.experiment.scenario.observation
        observation = observe(
            first.array,
            first.field,
            frequencies_hz=first.frequencies_hz,
            n_times=len(first.times_mjd_s),
            integration_s=first.integration_s,
            start_mjd_s=first.times_mjd_s[0] - first.integration_s / 2 + hours_later / 24 * SIDEREAL_DAY_S,
            w_term=first.w_term,
        )
        return self.experiment.varied(observation=observation, beam=self.make_beam(observation))

    def evenly(self, count: int) -> Iterator[tuple[float, TransientExperiment]]:
        """At even steps, each with its delay. Those below the horizon are left out."""
        for hours in 24 * np.arange(count) / count:
            try:
                yield hours, self.at(hours)
            except InputError:
                if hours == 0:
                    raise

    def calibrator_power(self, hours_later: float) -> float:
        """The share of the calibrator's flux that the beam passes, and NaN below the horizon."""
        try:
            scenario = self.at(hours_later).scenario
        except InputError:
            return np.nan
        return float(scenario.power(scenario.modelled.directions[0]))

    def hours_passing(self, power: float) -> list[float]:
        """Every delay at which the beam passes this share of the calibrator's flux."""
        from scipy.optimize import brentq

        def excess(hours: float) -> float:
            return self.calibrator_power(hours) - power

        return [
            brentq(excess, earlier, later, xtol=1e-4)
            for (earlier, before), (later, after) in pairwise((h, excess(h)) for h in _SEARCHED_HOURS)
            if before <= 0 < after or after <= 0 < before
        ]

    def beam_table(self, spiral: Spiral) -> pd.DataFrame:
        """Through the day: the beam at the calibrator, and the radii of equal apparent flux."""
        directions = direction_from_lm([spiral.position(step) for step in range(spiral.steps)])
        rows = []
        for hours, later in self.evenly(len(_SEARCHED_HOURS) - 1):
            scenario = later.scenario
            ratio = later.transient_jy * scenario.power(directions) / scenario.modelled.mean_apparent_jy[0]
            crossings = crossings_deg(spiral.radii_deg, ratio) or [np.nan]
            rows.append(
                (hours, float(scenario.power(scenario.modelled.directions[0])), crossings[0], crossings[-1])
            )
        return pd.DataFrame(
            rows, columns=["hours_later", "calibrator_power", "first_crossing_deg", "last_crossing_deg"]
        )
