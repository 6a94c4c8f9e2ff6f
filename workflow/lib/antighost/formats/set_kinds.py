"""Telling a set of visibilities from a list of sources, and naming a format that is no Measurement Set."""

from contextlib import suppress
from pathlib import Path

_SUFFIXES = (".ms", ".mms", ".uvfits", ".uvh5", ".uv")
_PYUVDATA = "pyuvdata: UVData.from_file(path).write_ms(new)"
_UNKNOWN = "HDF5, but not UVH5", "the telescope's own software, such as katdal's mvftoms.py"


def _is_uvh5(path: Path) -> bool:
    import h5py

    with suppress(OSError), h5py.File(path, "r", locking=False) as file:
        return "Data/visdata" in file
    return path.suffix.lower() == ".uvh5"


def other_format(path: Path) -> tuple[str, str] | None:
    """The name of a format of visibilities, and a program that converts it to a Measurement Set."""
    if (path / "visdata").is_file():
        return "MIRIAD", f"CASA's importmiriad, or {_PYUVDATA}"
    if (path / "sch_read").is_file():
        return "the SMA's MIR format", _PYUVDATA
    if path.suffix.lower() == ".rdb":
        return "MeerKAT's MVF", "katdal's mvftoms.py"
    if (path / "ASDM.xml").is_file():
        return "ASDM", "CASA's importasdm"
    with suppress(OSError), path.open("rb") as file:
        start = file.read(4 * 2880)
        if start.startswith(b"\x89HDF"):
            return ("UVH5", _PYUVDATA) if _is_uvh5(path) else _UNKNOWN
        if start.startswith(b"SIMPLE  =") and b"RPFITS" in start:
            return "RPFITS", "CASA's importatca"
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
        if (path / "ANTENNA").is_dir() or other_format(path) not in (None, _UNKNOWN):
            return True
    return path.suffix.lower() in _SUFFIXES
