"""Sky models and source finders' catalogues, recognised by their content."""

from dataclasses import replace
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.delimited import HEADER_LINES, lines_of, read_headed
from antighost.formats.skies import astropy_tables, catalogue, makesourcedb, naming, pybdsf, tigger
from antighost.formats.text import decode, read_bytes
from antighost.instrument.sky import MAX_SOURCES, Sky

__all__ = ["read_sky"]


def read_sky(path: str | Path, *, columns: naming.ColumnNames | None = None) -> Sky:
    """The sources in a makesourcedb, Tigger, PyBDSF, CSV, ECSV, FITS or VOTable file.

    A file with a header and no rows gives an empty sky.
    """
    named = naming.parse(columns)
    content = read_bytes(path)
    if content.startswith(b"SIMPLE  ="):
        return astropy_tables.read_fits(content, path)
    text = decode(content, path)
    opening = text[:10_000].lstrip()
    if opening.startswith("<"):
        return astropy_tables.read_votable(text, path)
    lines = lines_of(text, path, MAX_SOURCES)
    if opening.startswith("# %ECSV"):
        return astropy_tables.read_ecsv(lines, path)
    if tigger.recognises(lines):
        return tigger.read(lines, path)
    if makesourcedb.recognises(lines):
        return makesourcedb.read(lines, path)
    table = read_headed(lines, path, lambda found: catalogue.is_header(naming.renamed(found, named)))
    if table is not None:
        comments = [line for line in lines[:HEADER_LINES] if line.startswith("#")]
        return pybdsf.to_sky(replace(table, headings=naming.renamed(table.headings, named, path)), comments)
    if tigger.has_default_columns(lines):
        return tigger.read(lines, path)
    raise InputError(
        f"{path}: found no header with right ascension and declination columns. Start the table with "
        "'name, ra_deg, dec_deg, flux_jy', or with a makesourcedb or Tigger format line."
    )
