"""Telling a set of visibilities from a list of sources, and naming a format that is no Measurement Set."""

from contextlib import suppress
from pathlib import Path

_SUFFIXES = (".ms", ".mms", ".uvfits", ".uvh5", ".uv")
_PYUVDATA = "pyuvdata: UVData.from_file(path).write_ms(new)"


def other_format(path: Path) -> tuple[str, str] | None:
    """The name of a format of visibilities, and a program that converts it to a Measurement Set."""
    if (path / "visdata").is_file():
        return "MIRIAD", f"CASA's importmiriad, or {_PYUVDATA}"
    if (path / "ASDM.xml").is_file():
        return "ASDM", "CASA's importasdm"
    with suppress(OSError), path.open("rb") as file:
        start = file.read(4 * 2880)
        if start.startswith(b"\x89HDF") and path.suffix.lower() == ".uvh5":
            return "UVH5", _PYUVDATA
        if start.startswith(b"SIMPLE  =") and b"GROUPS  =" in start:
            is_idi = b"ARRAY_GEOMETRY" in start or b"NAXIS   =                    0" in start[:2880]
            return (
                ("FITS-IDI", "CASA's importfitsidi")
                if is_idi
                else ("UVFITS", f"CASA's importuvfits, or {_PYUVDATA}")
            )
    return None


def is_a_set(path: Path) -> bool:
    """By its content, or by its name if it is missing."""
    with suppress(OSError):
        if (path / "ANTENNA").is_dir() or other_format(path):
            return True
    return path.suffix.lower() in _SUFFIXES
