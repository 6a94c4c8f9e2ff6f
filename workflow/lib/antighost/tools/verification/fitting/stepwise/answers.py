"""What a step-by-step fit shows around a row, in the steps that it is asked about."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from antighost._types import Mask, Real
from antighost.instrument.array import antenna_pairs
from antighost.jointfit.stepwise.parts import Parts
from antighost.jointfit.views import Views
from antighost.measurement.imaging.photometry import robust_rms
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.curves import contrast
from antighost.tools.verification.fitting.solution import Answer, Cause, Question, Row
from antighost.tools.verification.fitting.stepwise.rows import Measurement
from antighost.tools.verification.fitting.stepwise.track import Track, Watch

_MOST = 0.7  # of the interference's power, which a few channels or baselines must hold to be named
_FEW = 0.25  # of the channels or baselines
_NAMED = 3


def _few_with_most(power: Real) -> np.ndarray | None:
    order = np.argsort(-power)
    count = int(np.searchsorted(np.cumsum(power[order]), _MOST * power.sum())) + 1
    return order[:count] if power.any() and count <= max(1, _FEW * len(power)) < len(power) else None


def _interference_in(views: Views | None, antennas: Sequence[str], frequencies_hz: Real) -> str:
    """Where it is, in words."""
    if views is None:
        return ""
    where, pairs = [], antenna_pairs(len(antennas))
    by_antenna = sum(np.bincount(end, views.excess_by_baseline, len(antennas)) for end in pairs)
    baselines = _few_with_most(views.excess_by_baseline)
    if np.max(by_antenna) > _MOST * views.excess_by_baseline.sum() and (
        baselines is None or len(baselines) > _NAMED
    ):
        where.append(f"on the baselines of antenna {antennas[int(np.argmax(by_antenna))]}")
    elif baselines is not None:
        names = ", ".join("–".join(antennas[int(end[b])] for end in pairs) for b in baselines[:_NAMED])
        more = f" and {len(baselines) - _NAMED} more" * (len(baselines) > _NAMED)
        where.append(f"on baseline{'s' * (len(baselines) > 1)} {names}{more}")
    if (channels := _few_with_most(views.excess_by_channel)) is not None:
        low, high = np.sort(frequencies_hz[channels])[[0, -1]] / 1e6
        where.append(
            f"at {low:.1f} MHz"
            if low == high
            else f"in {len(channels)} channels from {low:.1f} to {high:.1f} MHz"
        )
    return " " + (" ".join(where) or "across the array and the band")


@dataclass(frozen=True, eq=False)
class Answerer:
    """The first pass had the `watches`. Any other question needs `look_again` to fit its steps once more."""

    measurement: Measurement
    rows: list[Row]
    watches: set[Watch]
    look_again: Callable[[set[Watch]], Track]

    def _flares(self, place: int, steps: Mask) -> bool:
        """Whether a source changed by itself, and not by errors towards it."""
        explored, track = self.measurement.explored, self.measurement.track
        if not explored.modelled[place]:
            return not explored.outside[place]
        change_jy, sigma_jy = contrast(track.after_jy[place], track.variance[place], steps, ~steps)
        wobble_jy = thresholds.WOBBLE * abs(self.measurement.model_jy[place])
        return bool(abs(change_jy) > max(thresholds.SURE_SIGMAS * sigma_jy, wobble_jy))

    def _causes(self, row: Row, steps: Mask, parts: Parts, views: Views | None) -> tuple[Cause, ...]:
        track, unit = self.measurement.track, 1 / parts.weight / row.unsmeared
        live = steps & (track.weights > 0)
        peak_jy = (
            np.average(track.before_jy[row.members[0], live], weights=track.weights[live]) / row.unsmeared
        )
        trusted_jy = (parts.gains + parts.sources + parts.steady + parts.left) * unit
        culprit = int(np.argmax(np.sign(parts.sources) * parts.by_place))
        towards = parts.sources * unit, self.measurement.directions[culprit]
        observation = self.measurement.observation
        where = _interference_in(views, observation.array.antenna_names, observation.frequencies_hz)
        return (
            Cause("calibration", "Errors of the field's gains made it.", parts.gains * unit),
            Cause("sidelobe", "It is a sidelobe of the change in {parent}.", *towards)
            if self._flares(culprit, steps)
            else Cause("direction", "Errors of the gains towards {parent} made it.", *towards),
            Cause("interference", f"Interference{where} made it.", float(peak_jy - trusted_jy)),
        )

    def __call__(self, questions: list[Question]) -> list[Answer]:
        wanted = [
            Watch.of(self.rows[each.row].members[0], each.steps, each.level is not None) for each in questions
        ]
        # Nothing that a steady source's parts could show would change its verdict.
        new = {each for each in wanted if each.pictured} - self.watches
        first, answers = self.measurement.track, []
        second = self.look_again(new) if new else first
        for question, watch in zip(questions, wanted, strict=True):
            track = second if watch in new else first
            parts, views = track.parts.get(watch), track.views.get(watch)
            answers.append(
                Answer(
                    scatter=max(1.0, robust_rms(views.after.cut_out) / np.sqrt(views.after.weight))
                    if views
                    else 1.0,
                    causes=self._causes(self.rows[question.row], question.steps, parts, views)
                    if parts
                    else (),
                    views=views,
                )
            )
        return answers
