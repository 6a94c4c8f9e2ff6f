"""A catalogue's right ascensions and declinations, each in one column or in three, and their errors."""

import re
from dataclasses import replace

import numpy as np

from antighost._types import Real
from antighost.errors import InputError
from antighost.formats.columns import Column
from antighost.formats.headings import DEGREES, HOURS
from antighost.formats.numerals import is_number, plain_minus
from antighost.formats.skies.choice import Choice
from antighost.formats.skies.fluxes import read_errors
from antighost.formats.skies.quantities import STEEPEST_INDEX, is_b1950

# Two columns of one coordinate may differ by the rounding of the coarser.
_SAME_PLACE_DEG = 1 / 60
_EQUINOX = re.compile(r"^\W*Equinox *[:=] *[BJ]?(\d{4})", re.IGNORECASE | re.MULTILINE)
_J2000 = re.compile(r"|j?2000(\.0*)?|icrs|fk5")


def read_positions(choice: Choice) -> tuple[Real, Real]:
    """Right ascension and declination in J2000, in radians."""
    ra_column, dec_column = choice.require("ra", "right ascension"), choice.require("dec", "declination")
    old = is_b1950(ra_column.heading)
    if old != is_b1950(dec_column.heading):
        raise InputError(f"{choice.table.source}: one coordinate is in B1950 and the other is not.")
    if not old:
        _require_j2000(choice)
    ra = _whole(ra_column, "ra", hours=True)
    dec = _whole(dec_column, "de" if dec_column.heading.key == "ded" else "dec", hours=False)
    _check_bare_radians(choice, {"ra": (ra_column, ra / 360), "dec": (dec_column, dec / 90)})
    ra_column.refuse(np.abs(ra) > 360, "is not a right ascension within 360°. Check the column's unit")
    dec_column.refuse(np.abs(dec) > 90 + 1e-9, "is not a declination within ±90°. Check the columns' order")
    if ra_column.heading.stem == "alpha" and dec_column.heading.stem != "delta" and "ra" not in choice.named:
        ra_column.refuse(
            (np.abs(ra) < STEEPEST_INDEX).all() and len(ra) > 0, "looks like a spectral index, not an RA"
        )
    _require_agreement(choice, "ra", ra_column, ra)
    _require_agreement(choice, "dec", dec_column, dec)
    ra, dec = np.radians(ra), np.radians(np.clip(dec, -90, 90))
    return _from_b1950(ra, dec) if old else (ra, dec)


def position_errors(choice: Choice, dec_rad: Real) -> Real:
    """The larger of the two axes' errors on the sky, in radians."""
    errors = np.full(len(dec_rad), np.nan)
    for quantity in ("position_error", "ra_error", "dec_error"):
        column = choice.find(quantity)
        if column is None:
            continue
        if column.heading.unit in DEGREES:
            errors = np.fmax(errors, read_errors(column) * column.scale(DEGREES))
        elif column.heading.unit == "s" and quantity == "ra_error":
            errors = np.fmax(errors, read_errors(column) * 15 / 3600 * np.cos(dec_rad))
        else:
            choice.put_back(quantity)
            if column.holds_values():
                choice.table.warn(
                    f"{column.heading.text!r} has no unit of angle, so it is not read. Give one: --columns "
                    f"'{quantity}=[arcsec]'"
                )
    return np.radians(errors)


def _require_j2000(choice: Choice) -> None:
    equinox = _EQUINOX.search("\n".join(choice.table.comments))
    if equinox and equinox[1] != "2000":
        raise InputError(
            f"{choice.table.source}: positions are for equinox {equinox[1]}. Convert them to J2000."
        )
    if frame := choice.find("frame"):
        other = [not _J2000.fullmatch(cell.lower()) for cell in frame.cells]
        frame.refuse(other, "is not J2000. Convert the positions to J2000")


def _check_bare_radians(choice: Choice, axes: dict[str, tuple[Column, Real]]) -> None:
    """Some formats take bare numbers as radians, which their users do not always expect.

    `axes` holds each column with its values as fractions of their range.
    """
    remedy = "If they are degrees, write them like 60.5deg, or use --columns 'ra=[deg],dec=[deg]'"
    found = False
    for quantity, (column, fractions) in axes.items():
        if column.heading.unit == "rad" and choice.taken[quantity].unit_from == "dialect":
            bare = np.array([is_number(cell) for cell in column.cells], bool) & (fractions != 0)
            problem = f"is out of range in radians, the unit of bare numbers in this format. {remedy}"
            column.refuse(bare & (np.abs(fractions) > 1 + 1e-9), problem)
            found |= bool(bare.any())
    if found:
        choice.table.warn(
            f"positions without a unit are read as radians, as DP3 and OSKAR read them. {remedy}"
        )


def _require_agreement(choice: Choice, quantity: str, chosen: Column, degrees: Real) -> None:
    """A coordinate may be given twice, as in _RAJ2000 and RAJ2000, but a cross-match's two differ."""
    if quantity in choice.named or "meta.main" in chosen.heading.ucd:
        return
    for index, heading in choice.unused():
        if heading.key == chosen.heading.key and "19" not in heading.unit:
            other = Column(choice.table, heading, choice.table.cells(index))
            apart = np.abs((other.degrees(hours=quantity == "ra") - degrees + 180) % 360 - 180)
            other.refuse(
                apart > _SAME_PLACE_DEG, f"disagrees with {chosen.heading.text!r}. Name the right one"
            )


def _from_b1950(ra_rad: Real, dec_rad: Real) -> tuple[Real, Real]:
    import erfa

    ra, dec = erfa.fk45z(ra_rad, dec_rad, 1950.0)
    return ra, dec


def _whole(lead: Column, prefix: str, *, hours: bool) -> Real:
    """A coordinate in degrees, with any columns of its minutes, seconds and sign (as in RAh, RAm, RAs)."""
    table = lead.table
    if lead.heading.key not in (prefix + "h", prefix + "d"):
        return lead.degrees(hours=hours)
    lead = replace(lead, heading=replace(lead.heading, unit=lead.heading.unit or lead.heading.key[-1]))
    degrees = lead.degrees(hours=hours)
    magnitude = np.abs(degrees)
    for letter, fraction in (("m", 1 / 60), ("s", 1 / 3600)):
        if part := table.find([prefix + letter]):
            values = part.numbers(blank=0.0)
            part.refuse((values < 0) | (values > 60), "is not between 0 and 60. Put any sign on the degrees")
            magnitude += values * fraction * (15 if lead.heading.unit in HOURS else 1)
    sign = table.find([prefix + "sign"])
    # VizieR calls its column of signs "DE-".
    dashed = [i for i, heading in enumerate(table.headings) if heading.text.lower() == prefix + "-"]
    signs = sign.cells if sign else table.cells(dashed[0]) if dashed else lead.cells
    negative = np.array([plain_minus(cell).startswith("-") for cell in signs], bool) | (degrees < 0)
    return np.where(negative, -magnitude, magnitude)
