"""From a row's fluxes and errors to its verdict, and the reason in words."""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Literal

import numpy as np

from antighost._types import Real
from antighost.formats.flux_text import flux_text
from antighost.instrument.coordinates import mirror_point
from antighost.jointfit.stepwise.evidence import Views
from antighost.tools.verification import thresholds
from antighost.tools.verification.inputs.windows import Window
from antighost.tools.verification.judge.caveats import Caveat, swapped_by_the_model, too_coarse, uncalibrated
from antighost.tools.verification.judge.changes import Change, false_alarm
from antighost.tools.verification.judge.measurements import Row
from antighost.tools.verification.search.analysis import Analysis
from antighost.tools.verification.search.growth import search_sigmas

Verdict = Literal["real", "ghost", "absent", "ambiguous"]

_PARENTS, _MIRRORS = 20, 4


@dataclass(frozen=True, eq=False)
class Judged:
    """A row's verdict. Its `change` is in its `window`, of which it may have `views`. `caveats` are its own.

    It is `settled` by a doubt that no light curve can lift.
    """

    row: Row
    verdict: Verdict
    reason: str
    parent: str = ""
    cause: str = ""
    change: Change | None = None
    false_alarm: float = np.nan
    views: Views | None = None
    listed_window: Window | None = None
    caveats: tuple[str, ...] = ()
    settled: bool = False

    @property
    def window(self) -> Window | None:
        """The listed one, or the best that was found."""
        return self.listed_window or (self.change.window if self.change else None)


def spoken(name: str) -> str:
    """Source finders number their sources, and a bare number reads badly in a sentence."""
    return f"source {name}" if name.isdigit() else name


def by_fluxes(row: Row, scale: float = 1.0) -> tuple[Verdict, str]:
    """`scale` is the data's flux scale over the fit's."""
    before_jy, sigma_jy = row.before_jy / scale, row.sigma_jy
    size = max(abs(row.before_jy), abs(row.after_jy), sigma_jy)
    before, after, error = (
        flux_text(each, size, row.error_jy) for each in (row.before_jy, row.after_jy, row.error_jy)
    )
    numbers = f"{before} as calibrated, and {after.split()[0]} ± {error} with the gains fitted"
    if row.sigmas >= thresholds.REAL_SIGMAS:
        if row.varies:
            numbers += f". It varies, and reaches {flux_text(row.after_curve_jy[row.peak_step])}"
        if (
            row.modelled
            or row.after_jy >= before_jy / 2
            or (row.varies and before_jy < thresholds.GONE_SIGMAS * sigma_jy)
        ):
            return "real", f"It stays: {numbers}."
        if row.after_jy > thresholds.REMNANT * before_jy + thresholds.REAL_SIGMAS * sigma_jy:
            return "real", f"Most of its flux was a ghost, but a source stays under it: {numbers}."
        return (
            "ambiguous",
            f"Most of its flux was a ghost, and the rest may be a faint source or a remnant: {numbers}.",
        )
    if row.sigmas >= thresholds.GONE_SIGMAS:
        return "ambiguous", f"At {row.sigmas:.1f}σ it neither stays nor goes: {numbers}."
    if before_jy >= thresholds.GONE_SIGMAS * sigma_jy:
        if row.after_jy < before_jy / 2:
            return "ghost", f"It goes: {numbers}."
        return "ambiguous", f"It is too faint to tell whether it stays: {numbers}."
    if row.listed_jy == 0:
        return "ambiguous", f"Nothing shows here, but the list has no flux to rule out: {numbers}."
    if row.listed_jy / scale < max(
        thresholds.REAL_SIGMAS * sigma_jy, row.after_jy + thresholds.GONE_SIGMAS * sigma_jy
    ):
        return "ambiguous", f"These data could not show the listed {flux_text(row.listed_jy)}: {numbers}."
    return "absent", f"The visibilities hold no source here, so it is a sidelobe or noise: {numbers}."


class Family:
    """The places where the real sources outside the model put their ghosts."""

    def __init__(self, analysis: Analysis, judged: list[Judged]) -> None:
        components, self._coverage = analysis.after.components, analysis.after.coverage
        real = [each.row for each in judged if each.verdict == "real" and not each.row.modelled]
        self._parents = sorted(real, key=lambda row: -row.after_jy)[:_PARENTS]
        mirrors = np.argsort(-components.model_jy)[: min(_MIRRORS, np.count_nonzero(components.model_jy > 0))]
        calibrator = components.directions[components.calibrator]
        self._entries: list[tuple[Real, Row, str]] = []
        for parent in self._parents:
            for i, j in combinations_with_replacement(mirrors, 2):
                where = "the calibrator" if i == j == mirrors[0] else "the model's sources"
                vector = mirror_point(parent.fitted, components.directions[i], components.directions[j])
                self._entries.append(
                    (vector, parent, f"It is the mirror image of {spoken(parent.name)} in {where}.")
                )
        for copied in self._parents[1:]:
            parent = self._parents[0]
            text = (
                f"It is a copy of {spoken(copied.name)}, moved by the offset between "
                f"{spoken(parent.name)} and the calibrator."
            )
            self._entries.append((mirror_point(parent.fitted, calibrator, copied.fitted), parent, text))
        self._places = self._coverage.focus.images(np.reshape([entry[0] for entry in self._entries], (-1, 3)))

    def of(self, row: Row) -> tuple[Row, str] | None:
        near = (np.linalg.norm(self._places - row.direction, axis=-1) < self._coverage.beam_rad).any(axis=1)
        return next(
            (entry[1:] for entry, on in zip(self._entries, near, strict=True) if on and entry[1] is not row),
            None,
        )


def named(rows: list[Row]) -> list[Row]:
    taken, renamed, number = {row.name for row in rows}, [], 0
    for row in rows:
        while row.found and (not row.name or row.name in taken):
            number += 1
            row = replace(row, name=f"found {number}")
        renamed.append(row)
    return renamed


def _noise_peak(each: Judged, analysis: Analysis) -> str | None:
    """A detection was picked as a peak, so it competes with all the noise of the field."""
    row = each.row
    chance = thresholds.FOUND_FALSE_ALARMS if row.found else thresholds.LISTED_FALSE_ALARMS
    needed = search_sigmas(analysis.after.image.grid, chance)
    if each.verdict == "real" and not row.modelled and row.sigmas < needed:
        return f"At {row.sigmas:.1f}σ it could be a peak of the noise, which may reach {needed:.1f}σ."
    return None


def _part_of_the_array(each: Judged, analysis: Analysis) -> str | None:
    """A search finds whatever pattern a faulty antenna leaves, and nobody's image vouches for it."""
    row = each.row
    if each.verdict == "real" and row.found:
        least = analysis.jackknife.least_sigmas(row.members, row.variance, row.sigmas)
        if least < thresholds.GONE_SIGMAS:
            return f"It rests on a small part of the array, without which it has {max(0, least):.1f}σ."
    return None


def _nothing_to_check_it(each: Judged, analysis: Analysis) -> str | None:
    """Errors are measured in what a fit leaves. One that took more than it left may have taken them too."""
    row, after = each.row, analysis.after
    peak_jy = row.after_curve_jy[row.peak_step] if row.varies else row.after_jy
    faint = not row.modelled and peak_jy < thresholds.WOBBLE * after.flux_jy[after.components.calibrator]
    if each.verdict == "real" and faint and after.taken_by_sources > 1 / 2:
        return "The array has too few baselines to tell so faint a source from their own errors."
    return None


def _absorbed_whole(each: Judged, analysis: Analysis) -> str | None:
    """Where amplitudes can imitate a source, a solve for them leaves no sign of it, or of themselves."""
    row = each.row
    if each.verdict == "absent" and analysis.after.sweep.gain_model.fixes_flux_scale:
        sigma_jy = row.sigma_jy * analysis.widening_by_amplitudes[row.members].max()
        if row.listed_jy < thresholds.GONE_SIGMAS * sigma_jy:
            return "If the first solve had amplitudes, they could have absorbed a source at this place."
    return None


def _on_an_extended_source(each: Judged, analysis: Analysis) -> str | None:
    """A finder lists the whole peak, and the row has only what stands above the fitted source under it."""
    row, after = each.row, analysis.after
    if each.verdict not in ("ghost", "absent"):
        return None
    shares = after.components.brightness(row.direction, after.coverage.focus.resolution_rad)
    shares[row.members] = 0
    under_jy = float(after.flux_jy @ (shares * after.components.extended))
    if under_jy > max(row.before_jy, thresholds.GONE_SIGMAS * row.sigma_jy):
        under = f"{flux_text(under_jy)} per beam"
        return f"It lies on an extended source, which stays with {under} here. Above that:"
    return None


def _shifted_sky(each: Judged, analysis: Analysis) -> str | None:
    """The verdict stands only if it holds in both skies."""
    row, choice = each.row, analysis.choice
    if choice is None or choice.ground != "nothing":
        return None
    distances = np.linalg.norm(choice.other_directions - row.fitted, axis=1)
    real_there = (
        row.modelled if each.verdict == "real" else (distances < analysis.after.coverage.beam_rad).any()
    )
    if real_there != (each.verdict == "real"):
        return "A shifted sky, with other sources, fits the data equally. In the sky that was taken:"
    return None


def _in_context(each: Judged, analysis: Analysis, family: Family) -> Judged:
    row, origin = each.row, family.of(each.row)
    for doubt in (
        _shifted_sky,
        _noise_peak,
        _part_of_the_array,
        _nothing_to_check_it,
        _absorbed_whole,
        _on_an_extended_source,
    ):
        if text := doubt(each, analysis):
            return Judged(row, "ambiguous", f"{text} {each.reason}", settled=doubt is not _noise_peak)
    if origin and each.verdict == "ghost":
        each = Judged(row, "ghost", f"{each.reason} {origin[1]}", origin[0].name)
    if each.verdict == "real" and not row.modelled:
        if origin and too_coarse(analysis) and row.after_jy < origin[0].after_jy / 2:
            text = "The solution intervals are too long to remove a ghost, and this lies where one would."
            return Judged(row, "ambiguous", text, origin[0].name, settled=True)
        if row.found and not analysis.candidates.found.any():
            each = replace(each, reason=f"The catalogue lacks it. {each.reason}")
    return each


def with_its_ground(each: Judged, analysis: Analysis) -> Judged:
    """A last verdict, on a mean flux or on a change, with what the choice of a sky means for it."""
    if each.row.modelled or each.verdict == "ambiguous" or analysis.choice is None:
        return each
    if text := _shifted_sky(each, analysis):
        return replace(each, verdict="ambiguous", reason=f"{text} {each.reason}", parent="", cause="")
    if analysis.choice.ground == "raw":
        text = "This rests on the calibrator's flux in the model, and on DATA's flux scale: check them."
    elif swapped_by_the_model(analysis):
        text = "This rests on the calibrator's flux in the model: check it."
    else:
        return each
    return replace(each, reason=f"{each.reason} {text}")


def _with_cause(each: Judged, analysis: Analysis) -> Judged:
    """An absent row is a sidelobe if the sources that the model lacks put enough of their flux there."""
    after, row = analysis.after, each.row
    each = replace(each, false_alarm=false_alarm(row.sigmas, after.image.grid.size**2))
    if each.verdict != "absent":
        return replace(each, cause="calibration") if each.verdict == "ghost" else each
    leaked_jy = after.coverage.focus.coherence(row.direction, after.components.directions) * after.flux_jy
    is_sidelobe = np.abs(leaked_jy).max() > max(row.sigma_jy, abs(row.listed_jy) / 2)
    return replace(each, cause="sidelobe" if is_sidelobe else "noise")


def judge(analysis: Analysis, rows: list[Row], caveats: list[Caveat]) -> list[Judged]:
    """Every listed row, and those found ones that stand out among all the places searched."""
    scale, least = analysis.after.sweep.data_scale, search_sigmas(analysis.after.image.grid)

    def stands_out(row: Row) -> bool:
        as_calibrated = 0.0 if uncalibrated(analysis) else row.before_jy / scale / row.sigma_jy
        return max(row.sigmas, as_calibrated) >= least and not row.modelled

    found = sorted(
        (row for row in rows if row.found and stands_out(row)),
        key=lambda row: -max(row.after_jy, row.before_jy / scale),
    )
    judged = [
        Judged(row, *by_fluxes(row, scale)) for row in named([row for row in rows if not row.found] + found)
    ]
    if fatal := next((caveat.text for caveat in caveats if caveat.fatal), None):
        return [Judged(each.row, "ambiguous", fatal, settled=True) for each in judged]
    family = Family(analysis, judged)
    return [_with_cause(_in_context(each, analysis, family), analysis) for each in judged]
