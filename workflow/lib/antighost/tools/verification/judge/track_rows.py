"""The measurements at each place of a field that was fitted step by step."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from antighost._types import Real
from antighost.jointfit.gains.terms import AMPLITUDE
from antighost.jointfit.images import PIXELS_PER_BEAM, Dirty
from antighost.jointfit.stepwise.state import FIELD, Freedom
from antighost.jointfit.stepwise.steady import Deconvolved
from antighost.tools.verification import thresholds
from antighost.tools.verification.judge.changes import mean_of
from antighost.tools.verification.judge.measurements import Row
from antighost.tools.verification.search.exploration import Explored
from antighost.tools.verification.search.track import Track


@dataclass(frozen=True, eq=False)
class Followed:
    """`residual` is the image of what the `track` leaves in the sample.

    `seen` is the share of a source's flux that the visibilities show at each place.
    """

    model: Deconvolved
    explored: Explored
    track: Track
    residual: Dirty
    seen: Real

    @property
    def directions(self) -> Real:
        return self.explored.setup.places.directions

    @cached_property
    def model_jy(self) -> Real:
        return self.model.of_points(self.directions)[:, 0] + self.model.of_residual(self.directions)

    @cached_property
    def steady_jy(self) -> Real:
        """What the fitted steps have in their model at each place."""
        return self.model_jy + self.explored.corrections.of_points(self.directions)[:, 0]

    @property
    def n_places(self) -> float:
        """The independent places in the field, counted as the pixels of an image."""
        return float(2 * self.residual.grid.l[0] * PIXELS_PER_BEAM / self.explored.setup.beam_rad) ** 2

    @cached_property
    def floor(self) -> float:
        """The doubt in the flux scale, from the scatter of the antennas' own."""
        key = Freedom(FIELD, AMPLITUDE)
        logs = [each.values[key][0] for each in self.track.solutions.values() if key in each.values]
        if 2 * len(logs) < len(self.track.solutions):
            return 0.0
        return float(2 * np.mean(logs, axis=0).std() / np.sqrt(len(logs[0])))

    def _scatter_jy(self, image: Dirty, place: int) -> float:
        return image.rms_near(self.directions[place], thresholds.NEAR_BEAMS * self.model.imager.beam_rad)

    def confusion_jy(self, place: int) -> float:
        """The error of the model's own flux at a place, from the sidelobes that deconvolving it has left."""
        return self._scatter_jy(self.model.residual, place) / float(self.seen[place])

    def off_the_flanks(self, row: Row) -> Row:
        """Without what the beam brings here from brighter sources, whose own shapes leave that in doubt."""
        place = row.members[0]
        beams = np.linalg.norm(self.directions - row.fitted, axis=1) / self.model.imager.beam_rad
        # A row stands for a source within its beam, unless that has a row of its own.
        listed = np.isin(np.arange(len(beams)), self.explored.of_rows)
        beside = (beams > np.where(listed, thresholds.SAME_SOURCE_BEAMS, 1)) & (beams < 2)
        brighter = self.directions[beside & (self.steady_jy > self.steady_jy[place])]
        model_jy, corrected_jy = (
            each.of_neighbours(row.fitted, brighter) / self.seen[place]
            for each in (self.model, self.explored.corrections)
        )
        flank_jy = model_jy + corrected_jy
        return replace(
            row,
            model_jy=row.model_jy - model_jy,
            before_jy=row.before_jy - flank_jy,
            after_jy=row.after_jy - flank_jy,
            sigma_jy=float(np.hypot(row.sigma_jy, thresholds.REMNANT * flank_jy)),
            before_curve_jy=row.before_curve_jy - flank_jy,
            after_curve_jy=row.after_curve_jy - flank_jy,
        )

    def row(
        self, place: int, name: str = "", direction: Real | None = None, listed_jy: float = np.nan
    ) -> Row:
        """With means over the track. It is a found one unless it has a listed `direction`."""
        track, live, seen = self.track, self.track.weights > 0, self.seen[place]
        after_jy = (self.steady_jy[place] + track.after_jy[place]) / seen
        before_jy = (self.model_jy[place] + track.before_jy[place]) / seen
        sigma_jy = np.sqrt(track.variance[place]) / seen
        variance = max(1.0, self._scatter_jy(self.residual, place) ** 2 * self.residual.weight)
        mean_jy, error_jy = mean_of(after_jy[live], sigma_jy[live], track.weights[live])
        return Row(
            name,
            direction is None,
            self.directions[place] if direction is None else direction,
            self.directions[place],
            np.array([place]),
            listed_jy,
            float(self.model_jy[place] / seen),
            float(np.average(before_jy[live], weights=track.weights[live])),
            mean_jy,
            float(np.hypot(error_jy * np.sqrt(variance), self.confusion_jy(place))),
            variance,
            self.floor,
            False,
            before_jy,
            after_jy,
            sigma_jy,
        )
