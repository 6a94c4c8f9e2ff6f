"""A catalogue's fluxes at their reference frequencies, and their spectral terms."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from antighost._types import Mask, Real
from antighost.errors import InputError
from antighost.formats.columns import Column, Columns, is_blank
from antighost.formats.headings import HERTZ, JANSKY, Heading
from antighost.formats.skies.choice import Choice, Taken
from antighost.formats.skies.measured import CLOSE_FIT, fit_spectrum

MAX_TERMS = 32
LOWEST_FREQUENCY_HZ = 1e5

_IN_HEADER = re.compile(r"Reference frequency.{0,80}: *(\d+(?:\.\d*)?(?:e[+-]?\d+)?) *Hz", re.IGNORECASE)
_TRUTH = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0"), False
)
# No spectrum is this steep, and tables of every origin use these for "not measured".
_NO_INDEX = (99, 99.9, 99.99, 999, 9999)


def read_spectra(choice: Choice, flux: Column) -> dict[str, Any]:
    """The flux and spectral arguments of `Sky.build`."""
    frequency, default_hz = _frequencies(choice, flux)
    reference = (
        _firsts(frequency).numbers(HERTZ, blank=default_hz)
        if frequency
        else np.full(len(flux.cells), default_hz)
    )
    column = choice.find("logarithmic")
    logarithmic = truths(column, blank=True) if column else np.ones(len(reference), bool)
    terms = _terms(choice, logarithmic, has_reference=frequency is not None)
    usable = reference >= LOWEST_FREQUENCY_HZ
    if (lost := ~usable & terms.any(axis=1)).any():
        hz = reference[lost.argmax()]
        stated = f"a reference frequency of {hz:g} Hz" if hz > 0 else "no reference frequency"
        choice.table.warn(
            f"{lost.sum()} sources have a spectral index but {stated}, so their spectra are taken as flat. "
            "Give the frequency in a column reference_mhz, or with --columns 'frequency=150 MHz'"
        )
    spectra = {
        "flux_jy": _firsts(flux).numbers(JANSKY),
        "reference_hz": np.where(usable, reference, np.nan),
        "spectral_terms": np.where(usable[:, None], terms, 0.0),
        "logarithmic": logarithmic,
    }
    _fit_lists(spectra, flux, frequency)
    return spectra


def truths(column: Column, *, blank: bool) -> Mask:
    known = _TRUTH | {"": blank}
    column.refuse([cell.lower() not in known for cell in column.cells], "should be true or false")
    return np.array([known[cell.lower()] for cell in column.cells], bool)


def items_of(cell: str) -> list[str]:
    """The items of a cell like [1, 2]. Any other cell is one item."""
    if not cell.startswith("["):
        return [cell]
    inside = cell.strip("[] ")
    return [item.strip() for item in inside.split(";")] if ";" in inside else re.findall(r"[^,\s]+", inside)


def _frequencies(choice: Choice, flux: Column) -> tuple[Column | None, float]:
    """The column of reference frequencies, and the frequency of sources that have none there."""
    quantity = "reference_frequency"
    name = choice.named.get(quantity)
    if name and name.column and quantity not in choice.places:
        given = Columns.from_rows("columns", [], {1: []})
        try:
            hz = Column(given, Heading.parse("frequency", name.unit), [name.column]).numbers(HERTZ)[0]
        except InputError:
            hz = 0
        if hz < LOWEST_FREQUENCY_HZ:
            raise InputError(f"columns: {name.written!r} is no column, and no frequency like '150 MHz'.")
        choice.taken[quantity] = Taken(f"{hz / 1e6:g} for all", "mhz", "user")
        return None, hz
    stated = _IN_HEADER.search("\n".join(choice.table.comments))
    # A survey's frequency is that of its own flux columns, and not of another that the user names.
    own = {key for kind in ("flux", "peak_flux") for key, _ in choice.dialect.headings(kind)}
    hz = choice.dialect.frequency_hz if own & {flux.heading.key, flux.heading.stem} else np.nan
    hz = float(stated[1]) if stated else hz
    column = choice.find(quantity)
    if choice.declines(quantity):
        return None, np.nan
    if column is None and hz > 0:
        choice.taken[quantity] = Taken(f"{hz / 1e6:g} for all", "mhz", "file" if stated else "dialect")
    return column, hz


def _firsts(column: Column) -> Column:
    if not any(cell.startswith("[") for cell in column.cells):
        return column
    return replace(column, cells=[next(iter(items_of(cell)), "") for cell in column.cells])


def _terms(choice: Choice, logarithmic: Mask, *, has_reference: bool) -> Real:
    """Shape (source, term), in powers of log₁₀, from one column of lists or from numbered columns."""
    table = choice.table
    # A bare "index" is as often a row number, and "alpha" beside "delta" is a right ascension.
    index = table.find(["index"]) if has_reference else None
    column = choice.find(
        "spectral_index", ["index"] if index and not all(map(str.isdigit, index.cells)) else []
    )
    if (
        column
        and column.heading.stem == "alpha"
        and "spectral_index" not in choice.named
        and table.find(["delta"])
    ):
        choice.put_back("spectral_index")
        column = None
    if column is None:
        terms: Real = np.zeros((len(table), 0))
    elif any(cell.startswith("[") for cell in column.cells):
        terms = _lists(column)
    else:
        columns = [column.numbers(blank=0.0)]
        for order in range(1, MAX_TERMS):
            if higher := table.find([f"spectralindex{order}"]):
                choice.taken[f"spectral_term_{order + 1}"] = Taken(higher.heading.text, "", "default")
                columns += [np.zeros(len(table))] * (order - len(columns)) + [higher.numbers(blank=0.0)]
        terms = np.column_stack(columns)
    terms[np.isin(terms, choice.dialect.nulls)] = 0
    if column and (unknown := logarithmic & np.isin(np.abs(terms[:, :1]), _NO_INDEX).any(axis=1)).any():
        table.warn(
            f"{unknown.sum()} sources have a spectral index like {terms[unknown.argmax(), 0]:g}, which is "
            "taken to mean that none was measured, so their spectra are flat"
        )
        terms[unknown] = 0
    if choice.dialect.natural_logarithms:
        terms *= np.log(10) ** np.arange(terms.shape[1])
    return _with_curvature(choice, terms, logarithmic)


def _with_curvature(choice: Choice, terms: Real, logarithmic: Mask) -> Real:
    """A curvature q multiplies a power law by exp(q ln²(ν/ν₀)), and stands in for any higher terms."""
    column = choice.find("curvature")
    if column is None:
        return terms
    curvature = column.numbers(blank=0.0)
    curved = (curvature != 0) & ~np.isin(curvature, choice.dialect.nulls)
    if curved.any():
        terms = _widened(terms, 2)
        terms[curved, 1:] = 0
        terms[curved, 1] = curvature[curved] * np.log(10)
        logarithmic |= curved
    return terms


def _widened(terms: Real, width: int) -> Real:
    return np.pad(terms, ((0, 0), (0, max(0, width - terms.shape[1]))))


def _numbers_in(column: Column, row: int) -> list[float]:
    cell = column.cells[row]
    if cell.startswith("[") and not cell.endswith("]"):
        raise column.error(row, "a bracket is never closed. Correct it")
    try:
        return [] if is_blank(cell) else [column.number(item) for item in items_of(cell)]
    except ValueError as error:
        raise column.error(row, str(error)) from None


def _lists(column: Column) -> Real:
    lists = [_numbers_in(column, row) for row in range(len(column.cells))]
    width = max(map(len, lists))
    if width > MAX_TERMS:
        row = next(row for row, items in enumerate(lists) if len(items) == width)
        raise InputError(f"{column.table.where(row)}: past the limit of {MAX_TERMS} spectral terms.")
    terms = np.array([items + [0.0] * (width - len(items)) for items in lists])
    column.refuse(~np.isfinite(terms).all(axis=1), "is not finite. Correct it")
    return terms


def _fit_lists(spectra: dict[str, Any], flux: Column, frequency: Column | None) -> None:
    """Give a fitted spectrum to each source that lists its flux at several frequencies."""
    misfits = {}
    for row in (row for row, cell in enumerate(flux.cells) if len(items_of(cell)) > 1):
        jy = np.array(_numbers_in(flux, row)) * flux.scale(JANSKY)
        hz = np.array(_numbers_in(frequency, row)) * frequency.scale(HERTZ) if frequency else np.zeros(0)
        if (
            not len(jy) == len(hz) == len(set(hz))
            or not np.isfinite([jy, hz]).all()
            or hz.min() < LOWEST_FREQUENCY_HZ
        ):
            raise flux.error(row, "a list of fluxes needs a different frequency for each, and all finite")
        fit = fit_spectrum(hz, jy)
        terms = spectra["spectral_terms"]
        if terms.shape[1] < len(fit.terms):
            terms = spectra["spectral_terms"] = _widened(terms, len(fit.terms))
        terms[row] = np.pad(fit.terms, (0, terms.shape[1] - len(fit.terms)))
        for key in ("flux_jy", "reference_hz", "logarithmic"):
            spectra[key][row] = getattr(fit, key)
        if fit.misfit > CLOSE_FIT:
            misfits[row] = fit.misfit
    if misfits:
        worst = max(misfits, key=misfits.__getitem__)
        flux.table.warn(
            f"{len(misfits)} sources list fluxes that no smooth spectrum follows. The fitted one is off by "
            f"up to {misfits[worst]:.0%}, at {flux.table.place_word} {flux.table.places[worst]}"
        )
