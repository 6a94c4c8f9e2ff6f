"""A catalogue's intrinsic sizes and position angles."""

from dataclasses import replace
from typing import Any

import numpy as np

from antighost._types import Mask, Real
from antighost.formats.columns import Column
from antighost.formats.headings import DEGREES, JANSKY
from antighost.formats.skies.choice import Choice
from antighost.formats.skies.spectra import truths

# Below this ratio of integrated to peak flux, noise explains a source's size as well as structure does.
_RESOLVED = 1.2

# Major and minor axes and the position angle, in degrees.
_Ellipses = tuple[Real, Real, Real]


def read_shapes(choice: Choice, flux_jy: Real) -> dict[str, Any]:
    """The shape arguments of `Sky.build`."""
    if choice.declines("major"):
        return {}
    if "semi_major" not in choice.named and choice.find("major"):
        ellipses = _ellipses(choice, "major", "minor", "position_angle")
    elif choice.find("semi_major"):
        ellipses = _ellipses(choice, "semi_major", "semi_minor", "position_angle", widen=2)
    else:
        ellipses = _from_fits(choice, flux_jy)
    if ellipses is None:
        return {}
    major, minor, angle = ellipses
    extended = (major > 0) | (minor > 0)
    in_image: Mask | bool = choice.dialect.angles_in_image
    if absolute := choice.find("absolute_angle"):
        in_image = ~truths(absolute, blank=False)
    return {
        "major_rad": np.radians(major),
        "minor_rad": np.radians(minor),
        "position_angle_rad": np.radians(angle + choice.dialect.angle_offset_deg) * extended,
        "angle_in_image": in_image & extended,
    }


def _ellipses(choice: Choice, *quantities: str, widen: float = 1) -> _Ellipses | None:
    major = choice.require(quantities[0], "size")
    if not major.heading.unit:
        choice.put_back(quantities[0])
        if major.holds_values():
            choice.table.warn(
                f"{major.heading.text!r} has no unit, so sources are taken as points. Call it major_arcsec, "
                f"or use --columns '{quantities[0]}=[arcsec]'"
            )
        return None
    minor, angle, kind = choice.find(quantities[1]) or major, choice.find(quantities[2]), choice.find("type")
    if not minor.heading.unit:
        minor = replace(minor, heading=replace(minor.heading, unit=major.heading.unit))
        choice.taken[quantities[1]] = replace(choice.taken[quantities[0]], column=minor.heading.text)
    extended = (
        np.array([cell.lower() not in choice.dialect.points for cell in kind.cells], bool) if kind else True
    )
    long, short = (widen * _sizes(choice, column, extended) for column in (major, minor))
    if angle is None and quantities[2] in choice.dialect.columns and (long != short).any():
        choice.table.warn("there are no position angles, so every major axis is taken to run north")
    return long, short, angle.numbers(DEGREES, blank=0.0) if angle else np.zeros_like(long)


def _sizes(choice: Choice, column: Column, extended: Mask | bool) -> Real:
    sizes = column.numbers(DEGREES, blank=0.0) * extended
    # Like an error, a size that could not be measured is often -1.
    for null in (-1, *choice.dialect.nulls):
        sizes[sizes == null * column.scale(DEGREES)] = 0
    # VizieR marks an upper limit, which is all that an unresolved source has, in a column l_….
    if limits := choice.table.find(["l" + column.heading.stem]):
        sizes[np.array([cell == "<" for cell in limits.cells], bool)] = 0
    column.refuse((sizes < 0) | (sizes > 180), "is not a size between 0 and 180°. Correct it")
    return sizes


def _from_fits(choice: Choice, flux_jy: Real) -> _Ellipses | None:
    """Sizes that were fitted in an image include its beam, and are of use only with the beam's size."""
    column = choice.find("fitted_major")
    if column is None:
        return None
    if choice.find("beam_major"):
        fitted = _ellipses(choice, "fitted_major", "fitted_minor", "fitted_angle")
        beam = _ellipses(choice, "beam_major", "beam_minor", "beam_angle")
        if fitted and beam and (beam[0] > 0).any():
            return _deconvolved(fitted, beam)
    choice.put_back(
        *(f"{kind}_{part}" for kind in ("fitted", "beam") for part in ("major", "minor", "angle"))
    )
    if column.holds_values() and _any_resolved(choice, flux_jy):
        choice.table.warn(
            f"the sizes in {column.heading.text!r} may include the beam, so sources are taken as points. If "
            "they are intrinsic, name them: --columns 'major=HEADING [arcsec],minor=HEADING,pa=HEADING'"
        )
    return None


def _any_resolved(choice: Choice, flux_jy: Real) -> bool:
    """False only if the peak fluxes show that no source is."""
    if "flux" not in choice.taken:
        return True
    was_read = "peak_flux" in choice.taken
    peak = choice.find("peak_flux")
    if not was_read:
        choice.put_back("peak_flux")
    if peak is None or peak.heading.unit not in {*JANSKY, ""}:
        return True
    return bool((np.abs(flux_jy) > _RESOLVED * np.abs(peak.numbers(JANSKY, blank=np.nan))).any())


def _deconvolved(fitted: _Ellipses, beam: _Ellipses) -> _Ellipses:
    """Gaussians convolve by adding their second moments. An axis within the beam, or with none, is zero."""

    def moments(major: Real, minor: Real, angle: Real) -> tuple[Real, Any]:
        return (major**2 + minor**2) / 2, (major**2 - minor**2) / 2 * np.exp(2j * np.radians(angle))

    mean, stretch = (one - other for one, other in zip(moments(*fitted), moments(*beam), strict=True))
    squares = (mean + sign * np.abs(stretch) for sign in (1, -1))
    # Rounding alone leaves a trace of a source that is exactly the beam.
    major, minor = (
        np.sqrt(np.where((beam[0] > 0) & (each > 1e-6 * beam[0] ** 2), each, 0)) for each in squares
    )
    return major, minor, np.degrees(np.angle(stretch)) / 2 % 180
