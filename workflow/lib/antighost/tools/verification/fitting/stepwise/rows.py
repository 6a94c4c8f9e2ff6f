"""The fluxes and light curves at each place of a field that was fitted step by step."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage

from antighost._types import Real
from antighost.instrument.coordinates import direction_from_lm
from antighost.instrument.observation import Observation
from antighost.jointfit.gains.terms import AMPLITUDE
from antighost.jointfit.images import Dirty, summits
from antighost.jointfit.stepwise.state import FIELD, Freedom
from antighost.jointfit.stepwise.steady import Deconvolved
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.curves import changes_of_the_model, mean_of
from antighost.tools.verification.fitting.drift import drift_of, is_in_the_model, through_the_beam
from antighost.tools.verification.fitting.solution import Row
from antighost.tools.verification.fitting.stepwise.exploration import Explored
from antighost.tools.verification.fitting.stepwise.shifts import Shifts
from antighost.tools.verification.fitting.stepwise.track import Track
from antighost.tools.verification.inputs.candidates import Candidates


@dataclass(frozen=True, eq=False)
class Measurement:
    """`residual` is the image of what the `track` leaves in the sample. The `observation` has all steps.

    `unsmeared` is the share of a source's flux that the visibilities show at each place, and `beam` the
    primary beam's (place, step) gain.
    """

    model: Deconvolved
    explored: Explored
    track: Track
    residual: Dirty
    unsmeared: Real
    observation: Observation
    beam: Real | None

    @property
    def directions(self) -> Real:
        return self.explored.setup.places.directions

    @cached_property
    def _shifts(self) -> Shifts:
        return Shifts.of(self.track.solutions, self.explored.modelled, self.observation)

    @cached_property
    def _left_of_the_model(self) -> tuple[Real, Real]:
        """The dirty image of what its points leave, in each step of its sample, and those steps' weights."""
        return self.model.imager.by_step(self.model.left, self.directions)

    @cached_property
    def _model_terms_jy(self) -> Real:
        return self.model.of_points(self.directions)

    @cached_property
    def model_jy(self) -> Real:
        left_jy, weights = self._left_of_the_model
        return self._model_terms_jy[:, 0] + left_jy @ weights / weights.sum()

    @cached_property
    def _model_changes_jy(self) -> Real:
        """Shape (place, step). A step takes its value from the nearest one in the sample."""
        (left_jy, weights), imager = self._left_of_the_model, self.model.imager
        live = weights > 0
        left_jy = left_jy[:, live] - (left_jy @ weights / weights.sum())[:, None]
        powers = np.average(np.abs(self.model.left[live]) ** 2, axis=(1, 2), weights=imager.weights[live])
        confusion_jy = np.sqrt(powers / (2 * np.count_nonzero(imager.weights[live].any(axis=1), axis=1)))
        apart_s = np.abs(self.observation.times_mjd_s[:, None] - imager.observation.times_mjd_s[live])
        nearest, sampled = apart_s.argmin(axis=1), apart_s.argmin(axis=0)
        drifts_jy = np.zeros(self.track.after_jy.shape)
        if self.beam is not None:
            drifts_jy = self.model_jy[:, None] * (drift_of(self.beam, self.track.weights) - 1)
            drifts_jy *= is_in_the_model(left_jy, drifts_jy[:, sampled])
        left_jy -= drifts_jy[:, sampled]
        return changes_of_the_model(left_jy, confusion_jy, self.model_jy)[:, nearest] + drifts_jy

    @cached_property
    def _steady_jy(self) -> Real:
        """What the fitted steps have in their model at each place."""
        return self.model_jy + self.explored.corrections.of_points(self.directions)[:, 0]

    def _log_amplitudes(self, place: int) -> dict[int, Real]:
        """Each antenna's, in the steps that have them."""
        key = Freedom(place, AMPLITUDE)
        return {
            number: each.values[key][0] for number, each in self.track.solutions.items() if key in each.values
        }

    @cached_property
    def floor(self) -> float:
        """The doubt in the flux scale, from the scatter of the antennas' own."""
        logs = list(self._log_amplitudes(FIELD).values())
        if 2 * len(logs) < len(self.track.solutions):
            return 0.0
        return float(2 * np.mean(logs, axis=0).std() / np.sqrt(len(logs[0])))

    def _gain_doubts(self, place: int) -> Real:
        doubts, logs = np.zeros(len(self.track.weights)), self._log_amplitudes(place)
        usual = np.sum(list(logs.values()), axis=0) / len(self.track.solutions)
        for number, own in logs.items():
            doubts[number] = 2 * (own - usual).std() / np.sqrt(len(own))
        return doubts

    @cached_property
    def _steps_with_gains(self) -> Counter[int]:
        """For each place, those in which its gains differ between the antennas."""
        solutions = self.track.solutions.values()
        return Counter(
            k for each in solutions for k in {k for k, term in each.values if term.pattern != "all"}
        )

    def _scatter_jy(self, image: Dirty, place: int) -> float:
        return image.rms_near(self.directions[place], thresholds.NEAR_BEAMS * self.model.imager.beam_rad)

    def _without_neighbours(self, row: Row) -> Row:
        """Less what the beam brings here from brighter sources, whose own shapes leave that in doubt."""
        place = row.members[0]
        beams = np.linalg.norm(self.directions - row.fitted, axis=1) / self.model.imager.beam_rad
        # A row stands for a source within its beam, unless that has a row of its own.
        listed = np.isin(np.arange(len(beams)), self.explored.of_rows)
        beside = (beams > np.where(listed, thresholds.SAME_SOURCE_BEAMS, 1)) & (beams < 2)
        brighter = self.directions[beside & (self._steady_jy > self._steady_jy[place])]
        model_jy, corrected_jy = (
            each.of_neighbours(row.fitted, brighter) / row.unsmeared
            for each in (self.model, self.explored.corrections)
        )
        leaked_jy = model_jy + corrected_jy
        return replace(
            row,
            model_jy=row.model_jy - model_jy,
            before_jy=row.before_jy - leaked_jy,
            after_jy=row.after_jy - leaked_jy,
            sigma_jy=float(np.hypot(row.sigma_jy, thresholds.REMNANT * leaked_jy)),
            before_curve_jy=row.before_curve_jy - leaked_jy,
            after_curve_jy=row.after_curve_jy - leaked_jy,
        )

    def _row(self, place: int, listed: dict[str, Any]) -> Row:
        track, live, unsmeared = self.track, self.track.weights > 0, float(self.unsmeared[place])
        after_jy = (
            self._steady_jy[place] + self._model_changes_jy[place] + track.after_jy[place]
        ) / unsmeared
        before_jy = (
            self.model_jy[place] + self._model_changes_jy[place] + track.before_jy[place]
        ) / unsmeared
        sigma_jy = np.sqrt(track.variance[place]) / unsmeared
        scatter = max(1.0, self._scatter_jy(self.residual, place) * np.sqrt(self.residual.weight))
        mean_jy, error_jy = mean_of(after_jy[live], sigma_jy[live], track.weights[live])
        # Deconvolving the model leaves sidelobes, which make its own flux here uncertain.
        confusion_jy = self._scatter_jy(self.model.residual, place) / unsmeared
        window = listed.get("window")
        row = Row(
            **{"direction": self.directions[place]} | listed,
            fitted=self.directions[place],
            members=np.array([place]),
            model_jy=float(self.model_jy[place] / unsmeared),
            before_jy=float(np.average(before_jy[live], weights=track.weights[live])),
            after_jy=mean_jy,
            sigma_jy=float(np.hypot(error_jy * scatter, confusion_jy)),
            before_curve_jy=before_jy,
            after_curve_jy=after_jy,
            sigma_curve_jy=sigma_jy,
            throughput_curve=track.throughput[place],
            level_error_jy=confusion_jy,
            unsmeared=unsmeared,
            model_slope_jy=float(self._model_terms_jy[place, 1] / unsmeared),
            peak_doubt_rad=self._shifts.usual_rad(live & window.steps if window else live),
            gain_doubts=self._gain_doubts(place),
            has_own_gains=2 * self._steps_with_gains[place] > len(track.solutions),
        )
        row = row if row.claims_change else self._without_neighbours(row)
        return through_the_beam(row, None if self.beam is None else self.beam[place], track.weights)

    def _sky_jy(self, directions: Real) -> Real:
        """The steady sky's dirty image, without the sidelobes of far sources."""
        pixels = self.residual.grid.pixel_of(directions).T
        left_jy = ndimage.map_coordinates(
            self._residual_splines, pixels, order=5, prefilter=False, mode="mirror"
        )
        return left_jy + sum(
            each.of_points(directions)[:, 0] for each in (self.model, self.explored.corrections)
        )

    @cached_property
    def _residual_splines(self) -> Real:
        return ndimage.spline_filter(np.nan_to_num(self.residual.values + self.model.residual.values), 5)

    def with_peaks(self, rows: list[Row]) -> list[Row]:
        """For the significant steady ones in the image, which must be of all the data."""
        grid, beam_rad = self.residual.grid, self.model.imager.beam_rad
        bright = [
            row
            for row in rows
            if not row.claims_change
            and row.after_jy > thresholds.SURE_SIGMAS * row.sigma_jy
            and np.abs(row.fitted[:2]).max() < grid.l[0] - beam_rad
        ]
        start = np.reshape([row.fitted[:2] for row in bright], (-1, 2))
        peaks = direction_from_lm(
            summits(lambda lm: self._sky_jy(direction_from_lm(lm)), start, beam_rad / 8)
        )
        near = np.linalg.norm(peaks[:, :2] - start, axis=1) < thresholds.SAME_SOURCE_BEAMS * beam_rad * 3 / 4
        of_rows = {row: peak for row, peak, kept in zip(bright, peaks, near, strict=True) if kept}
        return [replace(row, peak=of_rows.get(row)) for row in rows]

    def rows(self, candidates: Candidates) -> list[Row]:
        """Those of the candidates, and then every other place in the field."""
        apart = np.linalg.norm(self.directions[:, None] - candidates.directions, axis=2)
        # A peak that was found beside a source of the model does not stand for it, as a listed row does.
        beams = np.where(self.explored.modelled[:, None] & candidates.found, thresholds.SAME_SOURCE_BEAMS, 1)
        unlisted = (apart > beams * self.explored.setup.beam_rad).all(axis=1)
        return [
            *(self._row(place, candidates.row(i)) for i, place in enumerate(self.explored.of_rows.tolist())),
            *(self._row(place, {}) for place in np.flatnonzero(unlisted & ~self.explored.outside).tolist()),
        ]
