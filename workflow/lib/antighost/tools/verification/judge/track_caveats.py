"""What limits the verdicts on a field that was fitted step by step."""

from dataclasses import replace

import numpy as np

from antighost._types import Mask
from antighost.errors import ConvergenceWarning
from antighost.tools.verification import thresholds
from antighost.tools.verification.judge.caveats import BAD_CHI2, WIDENED, Caveat
from antighost.tools.verification.judge.changes import Change
from antighost.tools.verification.judge.track_rows import Followed
from antighost.tools.verification.judge.verdicts import Judged
from antighost.tools.verification.search.track import Track

_DISTRUSTED = 0.2  # of a window's weight
_OUTSHONE = 0.02  # of the largest change in the field
_SMEARED = 0.97  # of a flux that is left


def _distrusted(track: Track, steps: Mask) -> float:
    """The share of these steps' weight that the fit took from them."""
    return float(track.distrusted[steps] @ track.weights[steps] / (track.weights[steps].sum() or 1))


def _beside_a_failed_fit(each: Judged, real: list[Change], track: Track) -> bool:
    """Whether what the fit could not undo of a stronger change may have made or hidden this one."""
    if each.change is None or not (each.listed_window or each.change in real):
        return False
    steps, size_jy = each.change.window.steps, abs(each.change.change_jy)
    if (
        each.verdict != "real"
        and abs(each.row.listed_jy) > thresholds.SURE_SIGMAS * each.change.error_jy + size_jy
    ):
        return False
    stronger = any(abs(other.change_jy) > size_jy and (other.window.steps & steps).any() for other in real)
    return stronger and _distrusted(track, steps) > 1 - 1 / BAD_CHI2


def _outshone(each: Judged, real: list[Change]) -> Judged:
    """CLEAN builds a bright flare into the model from components all over the field, which vary as it does
    not.
    """
    largest_jy = max((abs(other.change_jy) for other in real), default=0.0)
    if each.change is None or each.change not in real or abs(each.change.change_jy) > _OUTSHONE * largest_jy:
        return each
    text = (
        f"Another change is over {1 / _OUTSHONE:.0f} times as large, and can leave errors of this size in "
        "the model."
    )
    return replace(each, caveats=(*each.caveats, text))


def _of_row(each: Judged, followed: Followed) -> Judged:
    track, own = followed.track, []
    steps = each.listed_window.steps if each.listed_window else track.weights > 0
    if (lost := _distrusted(track, steps)) > _DISTRUSTED:
        own.append(
            f"Its data hold more than noise, such as interference, and lost {lost:.0%} of their weight."
        )
        left_jy = float(track.noise_jy[steps].max() * np.sqrt(lost))
        if lost > 1 - 1 / BAD_CHI2 and each.change and abs(each.change.change_jy) > left_jy:
            own.append("If that is its own flux, scattered by gains that cannot be undone, it is brighter.")
            each = replace(each, row=replace(each.row, sigma_jy=float(np.hypot(each.row.sigma_jy, left_jy))))
    if (seen := followed.seen[each.row.members[0]]) < _SMEARED:
        own.append(
            f"Smearing leaves {seen:.0%} of a source's flux here, and its fluxes are corrected for that."
        )
    if count := np.count_nonzero(steps[track.unconverged]):
        own.append(f"The fit did not converge in {count} of its {np.count_nonzero(steps)} time steps.")
    return replace(each, caveats=(*each.caveats, *own))


def with_caveats(judged: list[Judged], followed: Followed) -> tuple[list[Judged], list[Caveat]]:
    """Each row with its own, and those of the whole run."""
    track, caveats = followed.track, []
    if track.unconverged:
        text = (
            f"The fit did not converge in {len(track.unconverged)} of {len(track.solutions)} time steps. "
            "The errors include what it left."
        )
        caveats.append(Caveat(text, category=ConvergenceWarning))
    if (widened := followed.residual.rms_jy * np.sqrt(followed.residual.weight)) > WIDENED:
        caveats.append(
            Caveat(
                f"The image of the residuals scatters {widened:.1f} times as much as their noise "
                "explains, and "
                "the errors are as much larger."
            )
        )
    real, rows = (
        [each.change for each in judged if each.verdict == "real" and each.row.varies and each.change],
        [],
    )
    for each in judged:
        if not _beside_a_failed_fit(each, real, track):
            rows.append(_of_row(_outshone(each, real), followed))
        elif not each.row.found:
            text = (
                "The fit leaves far more than noise in its window, where a stronger change may have made "
                "or hidden it."
            )
            rows.append(
                _of_row(
                    replace(each, verdict="ambiguous", cause="", parent="", reason=f"{text} {each.reason}"),
                    followed,
                )
            )
    return rows, caveats
