"""A sky from a table with the usual column names, whatever format the table came in."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from antighost._types import Real
from antighost.formats.columns import Column, Columns
from antighost.formats.delimited import too_many_rows
from antighost.formats.headings import DEGREES, JANSKY, Heading, matching
from antighost.formats.skies.positions import DEC, RA, read_positions
from antighost.formats.skies.spectra import read_spectra
from antighost.instrument.sky import MAX_SOURCES, Sky

_NAME = (
    *("name", "sourcename", "componentname", "srcname", "objectname", "designation"),
    *("gausid", "sourceid", "id", "uuid", "source", "object", "label"),
)
_INTEGRATED = (
    *("flux", "totalflux", "intflux", "integratedflux", "fluxint", "fluxtotal", "fluxdensity"),
    *("stokesi", "i", "sint", "stotal", "stot", "fint", "intfluxwide", "s"),
)
_PEAK = ("peakflux", "fluxpeak", "speak", "fpeak", "peak")
_MAJOR = ("dcmaj", "major", "majoraxis", "emaj", "majaxisdeconv")
_MINOR = ("dcmin", "minor", "minoraxis", "emin", "minaxisdeconv")
_ORIENTATION = ("dcpa", "posangdeconv", "positionangle", "orientation", "pa")


def is_header(headings: Sequence[Heading]) -> bool:
    return bool(matching(headings, RA) and matching(headings, DEC))


def to_sky(table: Columns, *, reference_hz: float = np.nan) -> Sky:
    """`reference_hz` is the frequency in the file's header, for sources that have none of their own."""
    if len(table) > MAX_SOURCES:
        raise too_many_rows(table.source, MAX_SOURCES)
    ra, dec = read_positions(table)
    flux = _flux_column(table)
    names = table.find(_NAME)
    return Sky.build(
        [name or f"source{n}" for n, name in enumerate(names.cells if names else [""] * len(table), 1)],
        ra,
        dec,
        flux.numbers(JANSKY),
        flux_error_jy=_flux_errors(flux),
        position_error_rad=_position_errors(table),
        **read_spectra(table, reference_hz),
        **_shapes(table),
    )


def _flux_column(table: Columns) -> Column:
    if flux := table.find(_INTEGRATED):
        return flux
    peak = table.require(_PEAK, "flux", "flux_jy or flux_mjy")
    table.warn(f"no integrated flux, so {peak.heading.text!r} is used, which is too low for resolved sources")
    return peak


def _error_names(*stems: str) -> list[str]:
    patterns = ("{}error", "{}err", "e{}", "err{}", "error{}", "{}unc", "{}uncertainty", "{}sigma")
    return [pattern.format(stem) for stem in stems for pattern in patterns]


def _known(errors: Real) -> Real:
    """Source finders write -1 for an error that they could not measure."""
    return np.where(errors >= 0, errors, np.nan)


def _flux_errors(flux: Column) -> Real | float:
    column = flux.table.find(_error_names(flux.heading.stem, "flux"))
    if column is None:
        return np.nan
    return _known(column.numbers(blank=np.nan) * (column if column.heading.unit else flux).scale(JANSKY))


def _position_errors(table: Columns) -> Real:
    """The larger of the two axes' errors, from columns that state an angular unit."""
    errors = np.full(len(table), np.nan)
    for stems in (("position", "pos"), ("ra",), ("dec", "de")):
        column = table.find(_error_names(*stems))
        if column and column.heading.unit in DEGREES:
            errors = np.fmax(errors, _known(column.numbers(DEGREES, blank=np.nan)))
    return np.radians(errors)


def _shapes(table: Columns) -> dict[str, Any]:
    """The shape arguments of `Sky.build`."""
    major, minor, orientation, kind = (
        table.find(names) for names in (_MAJOR, _MINOR, _ORIENTATION, ["type"])
    )
    if major is None:
        return {}
    if not major.heading.unit:
        table.warn(
            f"{major.heading.text!r} has no unit, so sources are taken as points. Call it major_arcsec"
        )
        return {}
    extended = np.array([cell.lower() != "point" for cell in kind.cells], bool) if kind else True
    sizes = []
    for column in (major, minor or major):
        size = (
            column.numbers(blank=0.0) * (column if column.heading.unit else major).scale(DEGREES) * extended
        )
        column.refuse((size < 0) | (size > 180), "is not a size between 0 and 180°. Correct it")
        sizes.append(np.radians(size))
    angle = orientation.numbers(DEGREES, blank=0.0) * extended if orientation else 0.0
    return {"major_rad": sizes[0], "minor_rad": sizes[1], "position_angle_rad": np.radians(angle)}
