"""What each kind of fit takes out of a dynamic spectrum."""

from dataclasses import dataclass

import numpy as np

from antighost.jointfit.data.visibilities import Batch
from antighost.jointfit.sky.fringes import Fringes
from antighost.jointfit.stepwise.state import State, StepSky
from antighost.jointfit.stepwise.step import Step
from antighost.tools.verification.judge.measurements import Row
from antighost.tools.verification.judge.track_rows import Followed
from antighost.tools.verification.output.repair import FittedGains
from antighost.tools.verification.output.spectra import Removal


@dataclass(frozen=True, eq=False)
class StepRemover:
    followed: Followed

    def __call__(self, step: Step, rows: list[Row]) -> Removal:
        explored, places = self.followed.explored, [int(row.members[0]) for row in rows]
        sky = StepSky(
            explored.corrected(step), explored.setup.places, self.followed.track.solutions[step.number]
        )
        excess = State.of(sky, explored.setup.variance).excess
        own_jy = explored.corrections.of_points(self.followed.directions[places]) @ step.band.powers.T
        # A free place within half a beam is the row's own source.
        apart = np.linalg.norm(
            self.followed.directions[places, None] - self.followed.directions[sky.solution.places], axis=2
        )
        apart /= explored.setup.beam_rad
        own_jy += np.where(apart < 1 / 2, 0.5 ** (4 * apart**2), 0) @ sky.changes_jy.T
        return Removal(sky.field_gains[None], sky.visibilities, own_jy, 1.0 if excess is None else 1 / excess)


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
