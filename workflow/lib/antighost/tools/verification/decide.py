"""The table of verdicts. The first rule that holds for a claim's `Evidence` decides it.

The numbers that only the table uses are here. Those that it shares with the fits are in `thresholds`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from antighost.formats.flux_text import flux_text
from antighost.tools.verification.evidence.record import Evidence, false_alarm
from antighost.tools.verification.fitting.solution import CauseKind
from antighost.tools.verification.thresholds import (
    FAILED_WINDOW,
    FOUND_FALSE_ALARMS,
    GONE_SIGMAS,
    LISTED_FALSE_ALARMS,
    REAL_SIGMAS,
    REMNANT,
    SURE_SIGMAS,
    WOBBLE,
)

Verdict = Literal["real", "ghost", "absent", "ambiguous"]

LEAST_THROUGHPUT = 0.05  # a control that keeps less is measured mostly by what is not linear in the fit
MOST_USED = 0.5  # of an array's independent values. A fit that takes more may have taken the errors too
MOST_WANDER = 2 * WOBBLE  # a source that strays by more is more likely to scintillate than to follow the beam


def is_significant(e: Evidence) -> bool:
    chance = FOUND_FALSE_ALARMS if e.found else LISTED_FALSE_ALARMS
    return e.sigmas >= REAL_SIGMAS and e.false_alarm < chance


def _needs_one_antenna(e: Evidence) -> bool:
    return is_significant(e) and np.sign(e.flux_jy) * e.without_jy < GONE_SIGMAS * e.without_error_jy


def _is_on_one_antenna(e: Evidence) -> bool:
    """The rest of the array is the control: it would have shown a source of this flux, and does not."""
    lost_jy = abs(e.flux_jy) - np.sign(e.flux_jy) * e.without_jy
    return _needs_one_antenna(e) and lost_jy > max(abs(e.flux_jy) / 2, GONE_SIGMAS * e.without_error_jy)


def _is_beside_a_failed_fit(e: Evidence) -> bool:
    near_the_claim = abs(e.claimed_jy) < abs(e.flux_jy) + SURE_SIGMAS * e.error_jy
    return (
        e.distrusted > FAILED_WINDOW
        and e.stronger_jy > abs(e.flux_jy)
        and (is_significant(e) or near_the_claim)
    )


def _may_be_a_remnant(e: Evidence) -> bool:
    most_jy = min(abs(e.before_jy) / 2, REMNANT * abs(e.before_jy) + REAL_SIGMAS * e.error_jy)
    return is_significant(e) and abs(e.flux_jy) < most_jy


def _is_more_than_noise(e: Evidence) -> bool:
    """At this place, in as many windows as we tried. A false peak that was removed leaves some of itself."""
    least_sigmas = REAL_SIGMAS if e.is_change and abs(e.flux_jy) < abs(e.before_jy) / 2 else GONE_SIGMAS
    return false_alarm(e.sigmas, e.searched_windows) < special.ndtr(-least_sigmas)


def _follows_the_beam(e: Evidence) -> bool:
    """A control would have shown, but the beam makes changes of its size all through the track."""
    return (
        e.beam_wanders
        and e.wander < MOST_WANDER
        and GONE_SIGMAS * e.noise_jy <= e.control_jy
        and not _is_ruled_out(e)
    )


def _is_ruled_out(e: Evidence) -> bool:
    seen_jy = max(0.0, np.sign(e.claimed_jy) * e.flux_jy)
    return e.control_jy - seen_jy >= GONE_SIGMAS * e.error_jy


@dataclass(frozen=True)
class Rule:
    """`when` is as the manual prints it. `reason` is formatted with the evidence `e`, its `numbers`, its
    `claim`, and its `cause`. A rule that rejects may have a `cause` of its own.
    """

    when: str
    verdict: Verdict
    holds: Callable[[Evidence], bool]
    reason: str
    cause: CauseKind | None = None


TABLE = (
    Rule("The fit failed, or the window has no data", "ambiguous", lambda e: bool(e.failure), "{e.failure}"),
    Rule(
        "The source and its mirror image fit almost equally well (within 4σ)",
        "ambiguous",
        lambda e: e.rival_sigmas < REAL_SIGMAS or (is_significant(e) and e.mirror_sigmas < GONE_SIGMAS),
        "A mirrored or shifted sky, with other sources, fits the data about as well. In the sky that was "
        "taken, it has {numbers}.",
    ),
    Rule(
        "A stronger change at the same time was fitted badly",
        "ambiguous",
        _is_beside_a_failed_fit,
        "Its time steps fit badly, and a stronger change at that time may have made or hidden it: {numbers}.",
    ),
    Rule(
        "It is significant, but goes away when one antenna is left out",
        "absent",
        _is_on_one_antenna,
        "It is only on the baselines of antenna {e.antenna}. It has {numbers}.",
        "interference",
    ),
    Rule(
        "It is significant and not in your list, but falls under 3σ when one antenna is left out",
        "ambiguous",
        lambda e: (e.found or e.is_an_event) and _needs_one_antenna(e),
        "It has under 3σ without antenna {e.antenna}, so a fault there could have made it: {numbers}.",
    ),
    Rule(
        "It is significant, but falls under 3σ when the channels with interference are left out",
        "ambiguous",
        lambda e: is_significant(e) and e.clean_sigmas < GONE_SIGMAS,
        "It shows only in channels with interference, as a satellite does: {numbers}.",
    ),
    Rule(
        "A search found it with a small array, and another position fits almost equally well (within 4σ)",
        "ambiguous",
        lambda e: is_significant(e) and e.lead_sigmas < REAL_SIGMAS,
        "Something changed at this time, but with so few antennas other positions fit as well: {numbers}.",
    ),
    Rule(
        "It is significant, but its flux would be negative at some time",
        "ambiguous",
        lambda e: is_significant(e) and e.lowest_jy < -abs(e.flux_jy) / 2,
        "Its flux falls far below zero, which no source does: {numbers}.",
    ),
    Rule(
        "It is significant, but has under 5% of the calibrator's flux, and the array has few baselines",
        "ambiguous",
        lambda e: is_significant(e) and e.calibrator_share < WOBBLE and e.used_share > MOST_USED,
        "With so few baselines, errors on single ones could imitate so faint a source: {numbers}.",
    ),
    Rule(
        "It is significant, but lies where a ghost would, and the intervals are too long to remove one",
        "ambiguous",
        lambda e: is_significant(e) and abs(e.flux_jy) < e.coarse_parent_jy / 2,
        "The solution intervals are too long to remove a ghost, and this lies where one would: {numbers}.",
    ),
    Rule(
        "It is significant, but the fit removed most of it: under half is left, and under a tenth plus 4σ",
        "ambiguous",
        _may_be_a_remnant,
        "Most of its peak was false, and the rest may be a faint source or a remnant: {numbers}.",
    ),
    Rule("It is significant", "real", is_significant, "{stays}: {numbers}."),
    Rule(
        "It is not significant, but has 3σ or more",
        "ambiguous",
        _is_more_than_noise,
        "At {e.sigmas:.1f}σ it is too faint to tell from noise, which gets this high in "
        "{e.false_alarm:.0%} of such searches: {numbers}.",
    ),
    Rule(
        "It lies on a brighter real source, which is extended or has a row of its own",
        "ambiguous",
        lambda e: e.under_jy > max(e.before_jy, GONE_SIGMAS * e.error_jy),
        "It lies on another source, which is real. Above that it has {numbers}.",
    ),
    Rule(
        "The gains would absorb over 95% of a source here",
        "ambiguous",
        lambda e: e.throughput < LEAST_THROUGHPUT,
        "The gains would have absorbed a source at this place, and left {e.throughput:.1%} of it: {numbers}.",
    ),
    Rule(
        "Your list gives no flux, and the data show no peak",
        "ambiguous",
        lambda e: not e.claimed_jy,
        "Nothing shows here, but the list has no flux to rule out: {numbers}.",
    ),
    Rule(
        "Its flux wanders by under 10% all through the track, and so do its gains or other sources",
        "ghost",
        _follows_the_beam,
        "This source wanders by {e.wander:.1%} at other times too, as errors of the beam or the ionosphere "
        "make it do. It has {numbers}.",
        "direction",
    ),
    Rule(
        "A real source of the claimed flux would not have stood 3σ above the measurement",
        "ambiguous",
        lambda e: not _is_ruled_out(e),
        "These data could not rule out {claim}: {numbers}.",
    ),
    Rule(
        "Gain errors made the largest part of its peak",
        "ghost",
        lambda e: e.cause.kind in ("calibration", "direction"),
        "{cause} It has {numbers}.",
    ),
    Rule("Otherwise", "absent", lambda e: True, "{cause} It has {numbers}."),
)


def decide(evidence: Evidence) -> Rule:
    return next(rule for rule in TABLE if rule.holds(evidence))


def reason_for(rule: Rule, e: Evidence, parent: str = "") -> str:
    """A sentence with its numbers."""
    if e.failure:
        return e.failure
    size_jy = max(abs(e.before_jy), abs(e.flux_jy), e.error_jy)
    before, after, error = (
        flux_text(each, size_jy, e.error_jy) for each in (e.before_jy, e.flux_jy, e.error_jy)
    )
    if e.is_change:
        numbers = f"a change of {after.split()[0]} ± {error} with the gains fitted ({before} as calibrated)"
        stays = f"It {'brightens' if e.flux_jy > 0 else 'fades'} by {e.sigmas:.1f}σ"
    else:
        numbers = f"{after.split()[0]} ± {error} with the gains fitted ({before} as calibrated)"
        stays = (
            f"It stays at {e.sigmas:.1f}σ"
            if e.flux_jy >= e.before_jy / 2
            else "Most of its flux was a ghost, but a source stays"
        )
    claim = f"{'a real change of' if e.is_an_event else 'the claimed'} {flux_text(e.claimed_jy)}"
    if e.is_change and e.error_jy > 2 * e.noise_jy:
        claim += ", since errors of the beam, the gains or the model can change this source by as much"
    elif e.filled < 1:
        claim += ", which may be shorter than a time step or last for just one"
    elif e.recovered < 1 / 2:
        claim += ", most of which your calibration would have absorbed"
    cause = e.cause.text.replace("{parent}", parent)
    return rule.reason.format(e=e, numbers=numbers, stays=stays, claim=claim, cause=cause)
