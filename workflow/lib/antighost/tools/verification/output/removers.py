"""What each kind of fit takes out of a dynamic spectrum."""

from dataclasses import dataclass

import numpy as np

from antighost._types import Real
from antighost.jointfit.data.visibilities import Batch
from antighost.jointfit.sky.fringes import Fringes
from antighost.jointfit.stepwise.state import State, StepSky
from antighost.jointfit.stepwise.step import Step
from antighost.tools.verification.judge.measurements import Row
from antighost.tools.verification.judge.track_rows import Followed
from antighost.tools.verification.output.repair import FittedGains
from antighost.tools.verification.output.spectra import Removal
from antighost.tools.verification.search.exploration import Explored


def removal_of(state: State, explored: Explored, directions: Real) -> Removal:
    sky = state.sky
    own_jy = explored.corrections.of_points(directions) @ sky.step.band.powers.T
    # A free place within half a beam is the row's own source.
    free = sky.places.directions[sky.solution.places]
    apart = np.linalg.norm(directions[:, None] - free, axis=2) / explored.setup.beam_rad
    own_jy += np.where(apart < 1 / 2, 0.5 ** (4 * apart**2), 0) @ sky.changes_jy.T
    trust = 1.0 if state.excess is None else 1 / state.excess
    return Removal(sky.field_gains[None], sky.visibilities, own_jy, trust)


@dataclass(frozen=True, eq=False)
class StepRemover:
    followed: Followed

    def __call__(self, step: Step, rows: list[Row]) -> Removal:
        explored, solution = self.followed.explored, self.followed.track.solutions[step.number]
        sky = StepSky(explored.corrected(step), explored.setup.places, solution)
        return removal_of(
            State.of(sky, explored.setup.variance), explored, np.array([row.fitted for row in rows])
        )


@dataclass(frozen=True, eq=False)
class WholeRemover:
    gains: FittedGains

    def __call__(self, step: Step, rows: list[Row]) -> Removal:
        data, hypothesis = self.gains.analysis.data, self.gains.analysis.after.fit.hypothesis
        coverage, channels = data.coverage, np.arange(len(step.band))
        planes = step.number * coverage.observation.shape[1] + channels
        steps = np.full(len(channels), step.number)
        batch = Batch(planes, steps, channels, channels, step.uvw, step.data, step.weights, None)
        fringes = Fringes(hypothesis.components, batch, coverage.spectral_basis)
        sky = fringes.visibilities()
        if data.unlisted_model is not None:
            sky += np.float32(hypothesis.unlisted_scale) * data.unlisted_model[planes]
        own_jy = np.array([fringes.flux_jy[:, row.members].sum(axis=1) - row.model_jy for row in rows])
        return Removal(self.gains(steps[:1], channels)[:, 0], sky, own_jy)
