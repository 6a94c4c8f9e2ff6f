"""A catalogue's reference frequencies and spectral terms."""

import re
from typing import Any

import numpy as np

from antighost._types import Mask, Real
from antighost.errors import InputError
from antighost.formats.columns import Column, Columns
from antighost.formats.headings import HERTZ

MAX_TERMS = 32
LOWEST_FREQUENCY_HZ = 1e5

_REFERENCE = (
    *("referencefrequency", "referencehz", "referencemhz", "referenceghz", "reffrequency", "reffreq"),
    *("rfreq", "freq0", "nu0", "frequency", "freq"),
)
_INDEX = ("spectralindex", "spectralindex0", "specindex", "specindx", "spindex", "spi", "si", "alpha")
_TRUTH = {"": True, "true": True, "t": True, "1": True, "false": False, "f": False, "0": False}


def read_spectra(table: Columns, default_hz: float) -> dict[str, Any]:
    """The spectral arguments of `Sky.build`. `default_hz` is the frequency in the file's header, or NaN."""
    column = table.find(_REFERENCE)
    reference = column.numbers(HERTZ, blank=default_hz) if column else np.full(len(table), default_hz)
    terms = _terms(table, has_reference=column is not None)
    usable = reference >= LOWEST_FREQUENCY_HZ
    lost = ~usable & terms.any(axis=1)
    if lost.any():
        row = int(lost.argmax())
        stated = (
            f"a reference frequency of {reference[row]:g} Hz"
            if reference[row] > 0
            else "no reference frequency"
        )
        table.warn(
            f"{lost.sum()} sources have a spectral index but {stated}, so their spectra are taken as flat. "
            "Give the frequency in a column reference_hz or reference_mhz"
        )
    return {
        "reference_hz": np.where(usable, reference, np.nan),
        "spectral_terms": np.where(usable[:, None], terms, 0.0),
        "logarithmic": _logarithmic(table),
    }


def _terms(table: Columns, *, has_reference: bool) -> Real:
    """Shape (source, term), from one column of lists or from numbered columns."""
    # "alpha" may be the right ascension, and a bare "index" is as often a row number.
    alpha_is_ra = any(heading.stem == "delta" for heading in table.headings)
    names = [name for name in _INDEX if name != "alpha" or not alpha_is_ra]
    column = table.find(names)
    if column is None and has_reference and (column := table.find(["index"])):
        column = None if all(cell.isdigit() for cell in column.cells) else column
    if column is None:
        return np.zeros((len(table), 0))
    if any(cell.startswith("[") for cell in column.cells):
        return _lists(column)
    terms = [column.numbers(blank=0.0)]
    for order in range(1, MAX_TERMS):
        if higher := table.find([f"spectralindex{order}"]):
            terms += [np.zeros(len(table))] * (order - len(terms)) + [higher.numbers(blank=0.0)]
    return np.column_stack(terms)


def _lists(column: Column) -> Real:
    lists = []
    for row, cell in enumerate(column.cells):
        inside = cell.strip("[] ")
        items = inside.split(";") if ";" in inside else re.findall(r"[^,\s]+", inside)
        try:
            lists.append([column.number(item) for item in items])
        except ValueError as error:
            raise column.error(row, str(error)) from None
        if len(items) > MAX_TERMS:
            raise InputError(f"{column.table.where(row)}: past the limit of {MAX_TERMS} spectral terms.")
    width = max(map(len, lists))
    terms = np.array([items + [0.0] * (width - len(items)) for items in lists])
    column.refuse(~np.isfinite(terms).all(axis=1), "is not finite. Correct it")
    return terms


def _logarithmic(table: Columns) -> Mask:
    column = table.find(["logarithmicsi", "logarithmic"])
    if column is None:
        return np.ones(len(table), bool)
    column.refuse(np.array([cell.lower() not in _TRUTH for cell in column.cells]), "should be true or false")
    return np.array([_TRUTH[cell.lower()] for cell in column.cells], bool)
