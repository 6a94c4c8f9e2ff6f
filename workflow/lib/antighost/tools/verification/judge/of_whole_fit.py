"""The verdicts on changes in the light curves of a whole fit."""

from dataclasses import replace

from antighost.tools.verification.inputs.windows import Window
from antighost.tools.verification.judge import of_changes
from antighost.tools.verification.judge.causes import Cause
from antighost.tools.verification.judge.caveats import Caveat
from antighost.tools.verification.judge.measurements import measure
from antighost.tools.verification.judge.of_changes import Claim, Times
from antighost.tools.verification.judge.verdicts import Family, Judged, judge, with_its_ground
from antighost.tools.verification.search.analysis import Analysis


def _with_cause(claim: Claim | None, family: Family) -> Claim | None:
    """A peak that the data had and the fit has not is the gains' work."""
    if claim is None or not claim.shows_in_the_data:
        return claim
    origin = family.of(claim.row)
    text = origin[1] if origin else "Errors of the field's gains made it."
    return replace(claim, cause=Cause("calibration", text, origin[0].name if origin else ""))


def judge_whole_fit(analysis: Analysis, windows: list[Window | None], caveats: list[Caveat]) -> list[Judged]:
    """`windows` are those of the listed rows."""
    judged, after = judge(analysis, measure(analysis), caveats), analysis.after
    observation, family = after.coverage.observation, Family(analysis, judged)
    times = Times(
        observation.times_mjd_s,
        observation.integration_s,
        after.sweep.weights.sum(axis=1),
        after.image.grid.size**2,
    )

    def with_change(each: Judged, window: Window | None) -> Judged:
        row = each.row
        claim = _with_cause(times.claim(row, window) if window else times.best_claim(row), family)
        if each.settled:
            return replace(each, change=claim.change if claim else None, listed_window=window)
        if window is None:
            return of_changes.with_its_best_window(each, claim)
        if claim is None:
            return of_changes.without_data(row, window, times)
        return of_changes.in_its_window(of_changes.judge_change(claim))

    return [
        with_its_ground(with_change(each, windows[i] if i < len(windows) else None), analysis)
        for i, each in enumerate(judged)
    ]
