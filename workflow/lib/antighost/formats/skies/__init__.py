"""Sky models and source finders' catalogues, recognised by their content.

A reader turns a format into a table of text. `catalogue.interpret` turns any such table into a sky, by the
user's word, the file's UCDs and units, and a `Dialect`.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from antighost.errors import InputError, InputWarning
from antighost.formats.columns import Columns
from antighost.formats.delimited import lines_of, read_headed, read_headless
from antighost.formats.headings import Heading
from antighost.formats.skies import (
    ao,
    arrow_tables,
    astropy_tables,
    choice,
    databases,
    hyperdrive,
    makesourcedb,
    naming,
    oskar,
    rims,
    sagecal,
    tigger,
    unread,
)
from antighost.formats.skies.catalogue import Catalogue, Purpose, interpret
from antighost.formats.skies.dialect import Dialect
from antighost.formats.skies.naming import ColumnNames, Named
from antighost.formats.text import decode, read_bytes
from antighost.instrument.sky import MAX_SOURCES, Sky

__all__ = ["read_catalogue", "read_sky"]


def read_sky(path: str | Path, *, columns: ColumnNames | None = None) -> Sky:
    """The sources in a sky model or a catalogue, in any format of `docs/catalogues.md`.

    `columns` names columns and units, as {"flux": "S_int [mJy]", "ra": "RAdeg"} or as the text
    "flux=S_int [mJy],ra=RAdeg". A file with a header and no rows gives an empty sky.
    """
    catalogue = read_catalogue(path, columns=columns, purpose="sky")
    if not catalogue.has_fluxes:
        warnings.warn(f"{path}: this list has no fluxes, so they are taken as 0.", InputWarning, stacklevel=2)
    return catalogue.sky


def read_catalogue(
    path: str | Path, *, columns: ColumnNames | None = None, purpose: Purpose = "listing"
) -> Catalogue:
    """As `read_sky`, with an account of how the file was understood."""
    named = naming.parse(columns)
    is_header = partial(choice.is_header, named=named)
    if databases.recognises(path):
        with _telling_how_to_name(), databases.open_table(path, is_header) as table:
            return interpret(table, None, named, purpose)
    unread.refuse_folder(path)
    content = read_bytes(path)
    unread.refuse_binary(content, path)
    if content.startswith(b"SIMPLE  ="):
        table = astropy_tables.read_fits(content, path, is_header)
    elif arrow_tables.recognises(content):
        table = arrow_tables.read(content, path)
    elif (text := decode(content, path))[:10_000].lstrip().startswith("<"):
        table = astropy_tables.read_votable(text, path, is_header)
    else:
        with _telling_how_to_name():
            return interpret(*_read_text(text, path, named), named, purpose)
    with _telling_how_to_name():
        return interpret(table, None, named, purpose)


@contextmanager
def _telling_how_to_name() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} {naming.HOW_TO_NAME}") from None


def _read_text(text: str, path: str | Path, named: Mapping[str, Named]) -> tuple[Columns, Dialect | None]:
    """Formats that declare themselves come first, then tables with a header, then columns in a set order."""
    if text[:10_000].lstrip().startswith("# %ECSV"):
        return astropy_tables.read_ecsv(lines_of(text, path, MAX_SOURCES), path), None
    if hyperdrive.recognises(text):
        return hyperdrive.read(text, path)
    lines = lines_of(text, path, MAX_SOURCES)
    for reader in (ao, tigger, makesourcedb):
        if reader.recognises(lines):
            return reader.read(lines, path)
    unread.refuse_text(text, path)
    if all(axis in named and named[axis].column.isdigit() for axis in ("ra", "dec")):
        headed = read_headed(lines, path, partial(choice.is_header, named={}))
        return headed or _numbered(lines, path), None
    if sagecal.recognises(lines):
        return sagecal.read(lines, path)
    if oskar.is_declared(lines, path):
        return oskar.read(lines, path)
    if (table := read_headed(lines, path, partial(choice.is_header, named=named))) is not None:
        return table, None
    if oskar.is_likely(lines):
        return oskar.read(lines, path)
    for reader in (tigger, makesourcedb):
        if reader.has_default_columns(lines):
            return reader.read(lines, path)
    if rims.recognises(lines):
        return rims.read(lines, path)
    raise InputError(
        f"{path}: found no header with right ascension and declination columns. Start the table with "
        "'name, ra_deg, dec_deg, flux_jy', or name its columns by number: 'ra=1,dec=2,flux=3 [Jy]'."
    )


def _numbered(lines: Sequence[str], path: str | Path) -> Columns:
    rows = read_headless(lines, path)
    widths = {len(cells) for cells in rows.values()}
    if len(widths) != 1:
        raise InputError(
            f"{path}: to be read by column numbers, it needs rows of numbers, all of one length."
        )
    return Columns.from_rows(path, [Heading.parse(str(n + 1)) for n in range(widths.pop())], rows)
