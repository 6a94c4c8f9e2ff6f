"""Catalogues that astropy reads: FITS, ECSV and VOTable."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.delimited import too_many_rows
from antighost.formats.headings import Heading
from antighost.formats.skies import catalogue, pybdsf
from antighost.instrument.sky import MAX_SOURCES, Sky

_UCD_NAMES = {"pos.eq.ra;meta.main": "ra", "pos.eq.dec;meta.main": "dec", "meta.id;meta.main": "name"}


def read_fits(content: bytes, path: str | Path) -> Sky:
    from astropy.io import fits
    from astropy.table import Table

    with _reading(path, "FITS"), fits.open(io.BytesIO(content)) as units:
        found = [unit for unit in units if isinstance(unit, fits.BinTableHDU | fits.TableHDU)]
        if not found:
            raise InputError(
                f"{path}: this FITS file holds no table. If it is an image, run a source finder on it, and "
                "name the catalogue."
            )
        unit = next((unit for unit in found if _is_catalogue(unit.columns.names)), found[0])
        if unit.header["NAXIS2"] > MAX_SOURCES:
            raise too_many_rows(path, MAX_SOURCES)
        table = Table.read(unit, unit_parse_strict="silent")
    return _to_sky(table, path)


def read_ecsv(lines: Sequence[str], path: str | Path) -> Sky:
    from astropy.table import Table

    with _reading(path, "ECSV"):
        table = Table.read([line for line in lines if line.strip()], format="ascii.ecsv")
        for name, column in list(table.columns.items()):
            if hasattr(column, "icrs"):
                table.remove_column(name)
                table["ra"], table["dec"] = column.icrs.ra, column.icrs.dec
    return _to_sky(Table(table), path)


def read_votable(text: str, path: str | Path) -> Sky:
    from astropy.io import votable

    if not re.search(r"<(\w+:)?VOTABLE", text):
        raise InputError(
            f"{path}: this is HTML or XML, but no VOTable. Export the catalogue as CSV or FITS; "
            "tigger-convert turns a Tigger .lsm.html model into text."
        )
    # astropy would fetch a linked stream from the network or the disk.
    if re.search(r"<!ENTITY|<!ATTLIST|<(\w+:)?STREAM\b(\"[^\"<]*\"|'[^'<]*'|[^<>\"'])*href", text):
        raise InputError(f"{path}: the VOTable refers to outside data. Save it with its rows included.")
    # The text is decoded already, whatever its declaration says.
    document = re.sub(r"^\s*<\?xml[^>]*\?>", "", text).encode()
    with _reading(path, "VOTable"):
        parsed = votable.parse(
            io.BytesIO(b'<?xml version="1.0" encoding="utf-8"?>' + document), verify="ignore"
        )
        found = list(parsed.iter_tables())
        if not found:
            raise InputError(f"{path}: the VOTable holds no table. Export the catalogue again.")
        chosen = next((each for each in found if _is_catalogue([f.name for f in each.fields])), found[0])
        table = chosen.to_table(use_names_over_ids=True)
        systems = {system.ID: system.system for system in parsed.iter_coosys()}
        for field, column in zip(chosen.fields, table.itercols(), strict=True):
            column.meta["system"] = systems.get(field.ref)
    return _to_sky(table, path)


@contextmanager
def _reading(path: str | Path, kind: str) -> Iterator[None]:
    """astropy warns of harmless departures from the standards, and fails with errors of many classes."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:200]
        raise InputError(f"{path}: cannot be read as {kind} ({reason}). Export or copy it again.") from None


def _is_catalogue(names: Sequence[str]) -> bool:
    return catalogue.is_header([Heading.parse(name) for name in names])


def _to_sky(table: Any, path: str | Path) -> Sky:
    # Times and other such objects are no plain columns, and none of them is needed.
    columns: list[Any] = [column for column in table.itercols() if isinstance(column, np.ndarray)]
    headings = [Heading.parse(column.name, str(column.unit or "")) for column in columns]
    for index, column in enumerate(columns):
        name = _UCD_NAMES.get(str(column.meta.get("ucd")).lower())
        if column.meta.get("system") == "eq_FK4":
            headings[index] = replace(headings[index], unit="B1950")
        elif name and not re.search(r"19\d\d", column.name) and name not in [each.stem for each in headings]:
            headings[index] = replace(headings[index], key=name, stem=name)

    def cells(index: int) -> list[str]:
        return [_text(value) for value in np.ma.asarray(columns[index].data).tolist()]

    comments = [str(comment) for comment in table.meta.get("comments", [])]
    comments += [str(table.meta.get("description", "")), f"Equinox: {table.meta.get('EQUINOX')}"]
    comments.append(f"Reference frequency: {table.meta.get('FREQ0')} Hz")
    return pybdsf.to_sky(Columns(path, headings, cells, range(1, len(table) + 1), "row"), comments)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(_text(item) or '0' for item in value)}]"
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else str(value).strip()
