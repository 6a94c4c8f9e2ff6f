"""Formats that are known but not read, so that a refusal can name them."""

import re
from pathlib import Path

from antighost.errors import InputError

_AS_CSV = "Save the table as CSV or FITS"
_CONVERT = "Convert it to YAML with hyperdrive srclist-convert"
_NO_FLUXES = "It holds no fluxes: name the catalogue that it was made from"
_BINARY = {
    b"\x89HDF": ("an HDF5 file, such as pyradiosky's SkyH5", _AS_CSV),
    b"OSKARBIN": ("an OSKAR binary file", "Save the sky model as text"),
    b"PGDMP": ("a PostgreSQL dump", "Export TraP's extracted sources or running catalogue as CSV"),
    b"SR\0\4": ("an IDL save file, such as FHD's catalogues", _AS_CSV),
    b"\x93NUMPY": ("a NumPy array", _AS_CSV),
    b"\x80\x04\x95": ("a Python pickle", _AS_CSV),
    b"\x80\x05\x95": ("a Python pickle", _AS_CSV),
    b"SQLite format 3\0": ("a packed or piped SQLite database", "Name the database's own file"),
}
_TEXT = {
    r"^SOURCE \S+ P \d+ G \d+": ("a WODEN source list", _CONVERT),
    r"^SOURCE\s+\S+\s+[-+\d.]+\s+[-+\d.]+\s*$": ("an RTS source list", _CONVERT),
    r"^# Region file format|^(fk5|icrs|j2000)\s*(;|$)": ("a DS9 region file", _NO_FLUXES),
    r"^#CRTF": ("a CASA region file", _NO_FLUXES),
    r"^(#+ KVis annotation|COORD W|PA SKY|PA STANDARD)\b": ("a Karma annotation file", _NO_FLUXES),
    r"^#isl,src": ("Aegean's screen output", "Run Aegean with --table out.csv"),
    r"^Byte-by-byte Description": (
        "a CDS table or its ReadMe",
        "Export it from VizieR as VOTable, FITS or TSV",
    ),
    r"^\|\s*(double|char|int|long|float|real)\s*\|": ("an IPAC table", _AS_CSV),
    r"^-- PostgreSQL database dump|^CREATE TABLE": ("an SQL dump", _AS_CSV),
    r"\A\s*(\{|\[\s*\{)\s*\"": ("JSON, but not hyperdrive's", _AS_CSV),
}


def refuse_folder(path: str | Path) -> None:
    try:
        names = [entry.name for entry in Path(path).iterdir()]
    except OSError:
        return
    if "table.dat" in names:
        raise _refusal(
            path,
            "a casacore table, such as a CASA component list or a LOFAR sourcedb",
            "Name the text that it was made from, or save the sources as CSV",
        )
    if any(name.endswith(".parquet") for name in names):
        raise _refusal(path, "a folder of Parquet files", "Name one of them, such as sources.parquet")


def refuse_binary(content: bytes, path: str | Path) -> None:
    for start, described in _BINARY.items():
        if content.startswith(start):
            raise _refusal(path, *described)


def refuse_text(text: str, path: str | Path) -> None:
    for pattern, described in _TEXT.items():
        if re.search(pattern, text[:20_000], re.MULTILINE):
            raise _refusal(path, *described)


def _refusal(path: str | Path, kind: str, remedy: str) -> InputError:
    return InputError(f"{path}: this is {kind}, which antighost does not read. {remedy}.")
