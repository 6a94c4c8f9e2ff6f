"""What a whole fit shows around a row, in the steps that it is asked about."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from antighost._types import Real
from antighost.jointfit.probes import probe
from antighost.jointfit.views import Views
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.solution import Answer, Cause, Question, Row, WithoutAntennas
from antighost.tools.verification.fitting.whole import controls
from antighost.tools.verification.fitting.whole.family import Family
from antighost.tools.verification.fitting.whole.health import swapped_by_the_model, too_coarse
from antighost.tools.verification.fitting.whole.products import FittedSteps
from antighost.tools.verification.fitting.whole.rows import Measurement

_ASSUMPTIONS = {
    "model": "This rests on the calibrator's flux in the model, so check that flux.",
    "raw": "This rests on the calibrator's flux in the model, and on DATA's flux scale: check them.",
    "scale": "Its mirror image fits as well, but only if the flux scale or the calibrator jumped in those "
    "steps.",
}


class Answerer:
    def __init__(self, measurement: Measurement, steps: FittedSteps) -> None:
        self._measurement, self._steps, self._analysis = measurement, steps, measurement.analysis
        self._rows, self._family = measurement.rows, Family(measurement.analysis.after)

    def _rival(self, row: Row, question: Question) -> tuple[float, str]:
        """By how much the other sky is rejected, if the two differ here, and on what assumption."""
        analysis, choice, beam_rad = (
            self._analysis,
            self._analysis.choice,
            self._analysis.after.coverage.beam_rad,
        )

        def among(directions: Real) -> bool:
            return bool((np.linalg.norm(directions - row.fitted, axis=1) < beam_rad).any())

        if (
            choice
            and choice.ground == "nothing"
            and (not row.modelled if question.strong else among(choice.other_directions))
        ):
            return 0.0, ""
        pairs = [
            each for each in analysis.pairs if (each.steps & question.steps).any() and among(each.places)
        ]
        if pair := min(pairs, key=lambda each: each.sigmas, default=None):
            return pair.sigmas, _ASSUMPTIONS["scale"] * pair.by_scale
        if choice and not row.modelled and (choice.ground == "raw" or swapped_by_the_model(analysis)):
            return np.inf, _ASSUMPTIONS[choice.ground]
        return np.inf, ""

    def _common(self, question: Question) -> Answer:
        row, after = self._rows[question.row], self._analysis.after
        weights = self._measurement.probed.weights * question.steps
        live, scale = weights > 0, after.sweep.data_scale
        before_jy, trusted_jy, after_jy = (
            float(np.average(each[live], weights=weights[live]))
            for each in (
                row.before_curve_jy * row.drift,
                self._measurement.trusted_curve_jy(question.row),
                row.after_curve_jy * row.drift,
            )
        )
        if question.level is None:
            before_jy, trusted_jy, after_jy = (
                row.before_jy,
                row.before_jy + trusted_jy - before_jy,
                row.after_jy,
            )
        sources_jy = after.components.flux_jy[..., 0] @ weights / weights.sum()
        gains = Cause("calibration", "Errors of the field's gains made it.", trusted_jy / scale - after_jy)
        coarse_parent_jy = 0.0
        if origin := self._family.of(row.direction, row.members):
            gains = replace(gains, text=origin[1], parent=after.components.directions[origin[0]])
            coarse_parent_jy = sources_jy[origin[0]] * (too_coarse(self._analysis) and not row.modelled)
        sources_jy[row.members] = 0
        leaks_jy = after.coverage.focus.coherence(row.direction, after.components.directions) * sources_jy
        rival_sigmas, assumption = self._rival(row, question)
        return Answer(
            causes=(gains, Cause("interference", "Interference made it.", (before_jy - trusted_jy) / scale)),
            sidelobe_jy=float(np.abs(leaks_jy).max()),
            rival_sigmas=rival_sigmas,
            assumption=assumption,
            coarse_parent_jy=float(coarse_parent_jy),
        )

    @cached_property
    def _scales(self) -> Real:
        return self._analysis.first_solve.log_scales(self._analysis.data, self._analysis.after.fit)

    def _floor(self, question: Question) -> float:
        """Gain amplitudes may have taken up a part of a change, and the flux scale then jumps with it."""
        if self._analysis.after.sweep.gain_model.fixes_flux_scale or not question.strong:
            return 0.0
        inside, outside = (
            self._scales[each & np.isfinite(self._scales)] for each in (question.steps, question.level)
        )
        return float(abs(inside.mean() - outside.mean())) if len(inside) and len(outside) else 0.0

    def _without_antennas(self, row: Row) -> WithoutAntennas:
        parts, names = self._analysis.jackknife, self._analysis.after.coverage.observation.array.antenna_names
        listed = tuple(" and ".join(names[i] for i in each) for each in parts.parts)
        return WithoutAntennas(listed, *parts.without_parts(row.members))

    def _closely(self, questions: list[Question]) -> list[tuple[float, float]]:
        """The variance of the empty places beside each row, and its `mirror_share`. It costs a pass."""
        if not questions:
            return []
        fitted, coverage, found = self._analysis.after.fit, self._analysis.after.coverage, []
        components = fitted.hypothesis.components
        places = [self._rows[each.row].fitted for each in questions]
        mirrors = 2 * components.directions[components.calibrator] - np.array(places)
        groups = [
            np.vstack([mirror, controls.near(place, coverage)])
            for place, mirror in zip(places, mirrors, strict=True)
        ]
        probed = probe(self._analysis.data, fitted.hypothesis, fitted.gains, np.vstack(groups))
        probed, size = self._measurement.with_noise(probed), len(groups[0])
        # A mirror point that is itself free is in the row's error already.
        apart_rad = components[components.varies].distances(mirrors).min(axis=1, initial=np.inf)
        for i, question in enumerate(questions):
            assert question.level is not None
            first, weights = int(components.varies.sum()) + i * size, probed.weights * question.steps
            left, whole = (
                np.nansum(each[first] * weights) for each in (probed.throughput, probed.past_the_gains)
            )
            is_free = apart_rad[i] < thresholds.SAME_SOURCE_BEAMS * coverage.focus.resolution_rad
            variance = controls.variance_of(
                probed, slice(first + 1, first + size), question.steps, question.level
            )
            found.append((variance, 1.0 if is_free else float(left / whole)))
        return found

    def _views(self, questions: list[Question]) -> dict[Question, Views]:
        views: dict[Question, Views] = {}
        wanted = np.reshape([each.steps for each in questions], (-1, len(self._measurement.variances)))
        for number in np.flatnonzero(wanted.any(axis=0) & (self._measurement.probed.weights > 0)).tolist():
            view = self._steps.viewer(number, self._measurement.variances[number])
            for i in np.flatnonzero(wanted[:, number]):
                question = questions[i]
                seen = view(self._rows[question.row])
                views[question] = views[question] + seen if question in views else seen
        return views

    def _beside(self, question: Question) -> Question:
        """About as many steps of its level, and those that are nearest in time."""
        assert question.level is not None
        inside = np.flatnonzero(question.steps)
        level = np.flatnonzero(question.level & (self._measurement.probed.weights > 0))
        nearest = level[np.argsort(np.abs(level[:, None] - inside).min(axis=1))[: len(inside) + 1]]
        return replace(question, steps=np.isin(np.arange(len(question.steps)), nearest))

    def __call__(self, questions: list[Question]) -> list[Answer]:
        changes = [each for each in questions if each.level is not None]
        strong = [each for each in changes if each.strong]
        close = dict(zip(strong, self._closely(strong), strict=True))
        beside = {each: other for each in strong if (other := self._beside(each)).steps.any()}
        views = self._views([*changes, *beside.values()])

        def answer(question: Question) -> Answer:
            common, row = self._common(question), self._rows[question.row]
            if question.level is None:
                return replace(common, without=self._without_antennas(row) if len(row.members) else None)
            measurement, (nearby, mirror_share) = self._measurement, close.get(question, (0.0, 1.0))
            variance = controls.variance_of(
                measurement.probed, measurement.controls_for(row.fitted), question.steps, question.level
            )
            scatter = float(np.sqrt(max(1.0, max(variance, nearby) / measurement.usual_variance(row.fitted))))
            return replace(
                common,
                scatter=scatter,
                floor=self._floor(question),
                mirror_share=mirror_share,
                views=views[question],
                level_views=views[beside[question]] if question in beside else None,
            )

        return [answer(each) for each in questions]
