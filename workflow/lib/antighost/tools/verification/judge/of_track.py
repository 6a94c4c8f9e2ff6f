"""The verdicts on a field that was fitted step by step."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from antighost._types import Mask
from antighost.formats.angles import source_name
from antighost.instrument.observation import Observation
from antighost.measurement.imaging.photometry import robust_rms
from antighost.tools.verification import thresholds
from antighost.tools.verification.inputs.candidates import Candidates
from antighost.tools.verification.inputs.windows import Window
from antighost.tools.verification.judge import of_changes
from antighost.tools.verification.judge.causes import GHOSTLY, NOISE, Scene, cause_of
from antighost.tools.verification.judge.changes import false_alarm, undershoot_jy
from antighost.tools.verification.judge.measurements import Row
from antighost.tools.verification.judge.of_changes import Claim, Times
from antighost.tools.verification.judge.track_rows import Followed
from antighost.tools.verification.judge.verdicts import Judged, by_fluxes, named
from antighost.tools.verification.search.track import Track, Watch


class _Judge:
    def __init__(self, followed: Followed, observation: Observation, candidates: Candidates) -> None:
        self.followed, explored = followed, followed.explored
        self.times = Times(
            observation.times_mjd_s, observation.integration_s, followed.track.weights, followed.n_places
        )
        self.listed = [
            followed.row(int(place), name, direction, float(listed_jy))
            for place, name, direction, listed_jy in zip(
                explored.of_rows, candidates.names, candidates.directions, candidates.listed_jy, strict=True
            )
        ]
        self.listed = [
            replace(row, found=bool(found)) for row, found in zip(self.listed, candidates.found, strict=True)
        ]
        apart = np.linalg.norm(followed.directions[:, None] - candidates.directions, axis=2)
        unlisted = apart.min(axis=1, initial=np.inf) > explored.setup.beam_rad
        self.unlisted = [followed.row(int(place)) for place in np.flatnonzero(unlisted & ~explored.outside)]
        self.scene = Scene(
            self._names(observation),
            self._flaring(),
            list(observation.array.antenna_names),
            observation.frequencies_hz,
        )

    def _names(self, observation: Observation) -> list[str]:
        """A source of the model is called by its position, since many rows may lie on it."""
        explored = self.followed.explored
        names = [
            source_name(*each)
            for each in zip(*observation.field.radec(self.followed.directions), strict=True)
        ]
        for row in reversed(self.listed):
            if row.name and not explored.modelled[row.members[0]]:
                names[row.members[0]] = row.name
        return names

    def _flaring(self) -> Mask:
        explored = self.followed.explored
        flaring = ~explored.modelled & ~explored.outside
        for place in np.flatnonzero(explored.modelled).tolist():
            claim = self.times.best_claim(self.followed.row(place))
            flaring[place] = (
                claim is not None
                and claim.stands_out
                and not claim.change.may_be_wobble
                and abs(claim.change.change_jy) > thresholds.WOBBLE * abs(claim.change.level_jy)
            )
        return flaring

    def with_evidence(self, claim: Claim, track: Track, watch: int) -> Claim:
        """With its cause, and with errors as wide as the scatter around it."""
        views, seen = track.views[watch], self.followed.seen[claim.row.members[0]]
        change = claim.change.widened(max(1.0, robust_rms(views.after.cut_out) / np.sqrt(views.after.weight)))
        peak_jy, sign = change.peak_jy * seen, np.sign(claim.claimed_jy)
        cause = NOISE
        if sign * peak_jy > thresholds.GONE_SIGMAS / np.sqrt(views.after.weight):
            cause = cause_of(track.parts[watch], views, self.scene, peak_jy, sign, change.change_jy * seen)
        return replace(claim, change=change, views=views, antennas=tuple(self.scene.antennas), cause=cause)

    def in_window(self, number: int, window: Window) -> Judged:
        row = self.listed[number]
        claim = self.times.claim(row, window)
        if claim is None:
            return of_changes.without_data(row, window, self.times)
        judged = of_changes.judge_change(self.with_evidence(claim, self.followed.track, number))
        return of_changes.in_its_window(
            judged, np.hypot(self.followed.confusion_jy(row.members[0]), undershoot_jy(row))
        )

    def on_its_mean(self, row: Row, watch: int | None) -> Judged:
        row = self.followed.off_the_flanks(row)
        verdict, reason = by_fluxes(row)
        judged = Judged(row, verdict, reason, false_alarm=false_alarm(row.sigmas, self.followed.n_places))
        chance = thresholds.FOUND_FALSE_ALARMS if row.found else thresholds.LISTED_FALSE_ALARMS
        if verdict == "real" and not row.modelled and judged.false_alarm > chance:
            return replace(
                judged,
                verdict="ambiguous",
                reason=f"At {row.sigmas:.1f}σ it could be a peak of the noise. {reason}",
            )
        if verdict == "ghost" and watch is not None:
            # The model may have taken in the artefact, so the steady part only undoes that.
            parts, peak_jy = (
                self.followed.track.parts[watch],
                (row.before_jy - row.model_jy) * self.followed.seen[row.members[0]],
            )
            peak_jy -= (parts.steady + parts.left) / parts.weight
            cause = cause_of(replace(parts, steady=0.0, left=0.0), None, self.scene, peak_jy, 1.0, 0.0)
            verdict = "ghost" if cause.kind in GHOSTLY else "absent"
            return replace(
                judged,
                verdict=verdict,
                reason=f"{reason} {cause.text}",
                cause=cause.kind,
                parent=cause.parent,
            )
        return replace(judged, cause="noise") if verdict == "absent" else judged


def watches_of(places: np.ndarray, windows: list[Window | None], n_steps: int) -> dict[int, Watch]:
    """For each listed row."""
    return {
        i: Watch(int(place), np.ones(n_steps, bool) if window is None else window.steps, window is not None)
        for i, (place, window) in enumerate(zip(places, windows, strict=True))
    }


def judge_track(
    followed: Followed,
    observation: Observation,
    candidates: Candidates,
    windows: list[Window | None],
    look_again: Callable[[dict[int, Watch]], Track],
) -> list[Judged]:
    """Every listed row, and then what the list lacks: any change, and steady sources if a row asks about one.

    A window that is found, and may hold something, needs its evidence from a second look.
    """
    judge = _Judge(followed, observation, candidates)
    rows = judge.listed + judge.unlisted
    searched = [i for i in range(len(rows)) if i >= len(windows) or windows[i] is None]
    claims = {i: claim for i in searched if (claim := judge.times.best_claim(rows[i]))}
    # Far out in the beam a steady source can wander by a quarter, so one that nobody listed must do more.
    claims = {
        i: each
        for i, each in claims.items()
        if i < len(windows) or abs(each.change.change_jy) > abs(each.change.level_jy)
    }
    worth = {
        i: Watch(int(claim.row.members[0]), claim.change.window.steps, True)
        for i, claim in claims.items()
        if (claim.stands_out and not claim.change.may_be_wobble)
        or (i < len(windows) and claim.shows_in_the_data and claim.row.sigmas < thresholds.GONE_SIGMAS)
    }
    if worth:
        track = look_again(worth)
        claims |= {i: judge.with_evidence(claims[i], track, i) for i in worth}

    judged = []
    for i, window in enumerate(windows):
        if window is None:
            judged.append(of_changes.with_its_best_window(judge.on_its_mean(rows[i], i), claims.get(i)))
        else:
            judged.append(judge.in_window(i, window))
    of_the_sky = not windows or None in windows
    for i in range(len(windows), len(rows)):
        each = of_changes.with_its_best_window(judge.on_its_mean(rows[i], None), claims.get(i))
        if each.verdict == "real" and (each.row.varies or (of_the_sky and not each.row.modelled)):
            judged.append(
                replace(each, reason=f"The catalogue lacks it. {each.reason}" if windows else each.reason)
            )
    return [
        replace(each, row=row) for each, row in zip(judged, named([each.row for each in judged]), strict=True)
    ]
