"""A catalogue's fluxes and their errors, and the rows that are read when a source has several."""

from dataclasses import replace

import numpy as np

from antighost._types import Real
from antighost.formats.columns import Column, is_blank
from antighost.formats.headings import JANSKY
from antighost.formats.skies.choice import Choice
from antighost.formats.skies.quantities import error_names


def flux_column(choice: Choice) -> Column:
    """The integrated fluxes, or else the peak ones."""
    flux = choice.find("flux")
    if flux is None:
        flux = choice.require("peak_flux", "flux")
        if flux.cells and "peak_flux" not in choice.named:
            choice.table.warn(
                f"no integrated flux, so {flux.heading.text!r} is used, which is too low for resolved sources"
            )
        return flux
    gaps = sum(map(is_blank, flux.cells))
    if gaps and (peak := choice.find("peak_flux")) and peak.scale(JANSKY) == flux.scale(JANSKY):
        choice.table.warn(
            f"{gaps} sources have no integrated flux, so {peak.heading.text!r} is used for them"
        )
        cells = [other if is_blank(one) else one for one, other in zip(flux.cells, peak.cells, strict=True)]
        return replace(flux, cells=cells)
    return flux


def read_errors(column: Column) -> Real:
    """Source finders write -1 or infinity for an error that they could not measure."""
    finite = replace(column, cells=["" if "inf" in cell.lower() else cell for cell in column.cells])
    errors = finite.numbers(blank=np.nan)
    return np.where(errors >= 0, errors, np.nan)


def flux_errors(choice: Choice, flux: Column) -> Real:
    # Under any other name, a column of errors is this flux's if it comes next and its UCD says so.
    place = choice.places.get("flux", len(choice.table.headings)) + 1
    following = [
        each.key for each in choice.table.headings[place : place + 1] if each.ucd.startswith("stat.error")
    ]
    column = choice.find("flux_error", [*error_names(flux.heading.stem, "flux"), *following])
    if column is None:
        return np.full(len(flux.cells), np.nan)
    if not column.heading.unit:
        column = replace(column, heading=replace(column.heading, unit=flux.heading.unit))
        of_flux = choice.taken.get("flux") or choice.taken["peak_flux"]
        choice.taken["flux_error"] = replace(of_flux, column=column.heading.text)
    return read_errors(column) * column.scale(JANSKY)


def keep_one_row_each(choice: Choice) -> None:
    """Leave out failed fits, and all but the brightest measurement in each light curve.

    A ghost is brightest in the image where its parent is, so the rows that are kept belong together.
    """
    table, source = choice.table, choice.find("source")
    if source is None and (image := choice.find("image")) and (count := len(set(image.cells))) > 1:
        table.warn(
            f"the rows come from {count} images, so a source counts once for each. Keep one image's rows, or "
            "name the column that identifies a source: --columns 'source=HEADING'"
        )
    if source is None and not choice.dialect.has_failed_fits:
        return
    flux = choice.find("flux") or choice.require("peak_flux", "flux")
    values = flux.numbers(JANSKY, blank=np.nan)
    measured = np.flatnonzero(~np.isnan(values))
    if len(measured) < len(table):
        table.warn(f"{len(table) - len(measured)} rows have no flux, and are left out as failed fits")
    rising = measured[np.argsort(values[measured], kind="stable")].tolist()
    brightest = {
        row if not source or is_blank(source.cells[row]) else source.cells[row]: row for row in rising
    }
    if len(brightest) < len(measured):
        table.warn(
            f"{len(measured)} rows measure {len(brightest)} sources, and each source's brightest is taken. "
            "To see one image, keep only its rows"
        )
    if len(brightest) < len(table):
        choice.table = table.select(sorted(brightest.values()))
