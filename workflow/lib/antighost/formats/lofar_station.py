"""One snapshot of a LOFAR station's own correlator (an XST file), with the station's calibration table."""

from datetime import datetime
from pathlib import Path

import numpy as np

from antighost._types import Complex
from antighost.errors import InputError
from antighost.instrument.array import Array, antenna_pairs
from antighost.instrument.observation import Observation, mjd_seconds
from antighost.instrument.telescopes import _lofar_database
from antighost.instrument.zenith import ZenithSnapshot

_INPUTS, _SUBBANDS = 96, 512
_SUBBAND_HZ = 200e6 / 1024
_HEADER_END = b"HeaderStop\n"


def _values(path: Path, shape: tuple[int, int], header_end: bytes = b"") -> Complex:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    content = content.partition(header_end)[2] if header_end else content
    if len(content) != 16 * shape[0] * shape[1]:
        raise InputError(f"{path}: does not hold {shape[0]} × {shape[1]} complex numbers. Copy it again.")
    return np.frombuffer(content, "<c16").reshape(shape)


def read_sparse_even(
    xst: Path, table: Path, station: str, subband: int, moment: datetime
) -> tuple[Observation, Complex]:
    """Stokes I of shape (1, 1, baseline), calibrated by the table and phased to the zenith.

    In the low band's sparse-even mode the inputs take turns between the inner and the outer dipoles, and an
    outer dipole has its X and Y on the opposite inputs to an inner one. Dipoles with under a tenth of the
    usual power are dead, and are left out.
    """
    gains = _values(table, (_SUBBANDS, _INPUTS), _HEADER_END)[subband]
    with np.errstate(divide="ignore", invalid="ignore"):
        matrix = _values(xst, (_INPUTS, _INPUTS)) / np.outer(gains.conj(), gains)
    power = np.nan_to_num(matrix.diagonal().real, posinf=0).reshape(-1, 2)
    working = np.flatnonzero((power > np.median(power) / 10).all(axis=1))
    dipoles = working + _INPUTS // 2 * (working % 2)
    positions_m = _lofar_database().antenna_etrs(f"{station}LBA")[dipoles]
    array = Array(station, tuple(f"{station}-{dipole}" for dipole in dipoles), positions_m, 1.0)

    hands = 2 * working + np.array([working % 2, 1 - working % 2])
    p, q = (hands[:, each] for each in antenna_pairs(len(working)))
    # The station's fringes have the opposite sign to ours.
    stokes_i = matrix[p, q].mean(axis=0).conj()
    return ZenithSnapshot(array, mjd_seconds(moment), subband * _SUBBAND_HZ).phased(stokes_i)
