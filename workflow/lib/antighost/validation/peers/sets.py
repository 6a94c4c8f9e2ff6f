"""Handing a Measurement Set from `formats.ms_writer` to a package, and reading back what it wrote."""

import shutil
from pathlib import Path

import numpy as np
from casacore import tables

from antighost._types import Complex, Real
from antighost.formats.casa_tables import is_table, open_table
from antighost.validation.peers.programs import PeerError

COPY = "copy.ms"
ANSWER = "CORRECTED_DATA"


def existing_set(path: str | Path) -> Path:
    if not is_table(Path(path)):
        raise PeerError(f"{path}: not a Measurement Set. Name the folder that holds table.dat.")
    return Path(path).absolute()


def working_copy(measurement_set: str | Path, folder: Path) -> Path:
    """A copy for a package to change. It lacks `ANSWER`, so that ours can never pass for theirs."""
    copy = shutil.copytree(existing_set(measurement_set), folder / COPY)
    with tables.table(str(copy), readonly=False, ack=False) as table:
        if ANSWER in table.colnames():
            table.removecols(ANSWER)
    return copy


def _by_time(path: Path, column: str) -> np.ndarray:
    with open_table(path) as table:
        if column not in table.colnames():
            raise PeerError(f"{path.name}: the package wrote no {column} column.")
        values = table.getcol(column)
        return values.reshape(len(np.unique(table.getcol("TIME"))), -1, *values.shape[1:])


def read_stokes_i(path: Path, column: str = ANSWER) -> Complex:
    """(XX + YY) / 2 with shape (time, channel, baseline), and NaN where either is flagged."""
    values = np.where(_by_time(path, "FLAG"), np.nan, _by_time(path, column).astype(complex))
    return ((values[..., 0] + values[..., -1]) / 2).transpose(0, 2, 1)


def read_uvw(path: Path) -> Real:
    """The UVW column as it is stored, with shape (time, baseline, 3)."""
    return _by_time(path, "UVW")
