"""Stokes I weights on the (time, channel, baseline) grid."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from antighost._types import Index, Mask, Real
from antighost.formats.casa_tables import whole_column
from antighost.formats.ms_reader.axes import Axis
from antighost.formats.ms_reader.rows import Selection
from antighost.formats.ms_reader.setups import Setup
from antighost.formats.ms_reader.uvw import UvwFit
from antighost.simulation.visibilities import Progress


@dataclass(frozen=True)
class Sampling:
    """Where the selected rows go: the time steps `kept` are read, and `shares` group the channels."""

    selection: Selection
    antennas: Index
    times: Axis
    kept: Index
    shares: Mapping[int, Any]
    ignore_flags: bool


def gather_weights(sampling: Sampling, fit: UvwFit, progress: Progress | None = None) -> Real:
    """Weights from the first column that has any. The uvw of the rows that count go to `fit`.

    With flags ignored, a set that has no weights at all gets equal ones.
    """
    present = sampling.selection.main.colnames()
    columns: list[str | None] = [name for name in ("WEIGHT_SPECTRUM", "WEIGHT") if name in present]
    if sampling.ignore_flags or not columns:
        columns.append(None)
    for column in columns:
        weights, is_filled = _gather(sampling, fit, column, progress)
        if is_filled:
            break
    return weights


def _gather(
    sampling: Sampling, fit: UvwFit, column: str | None, progress: Progress | None
) -> tuple[Real, bool]:
    n, selection = len(sampling.antennas), sampling.selection
    n_groups = next(iter(sampling.shares.values())).shape[1]
    grid = np.zeros((len(fit.times_s), n_groups, n * (n - 1) // 2), np.float32)
    is_filled, slots = False, np.full(len(sampling.times.centres), -1)
    slots[sampling.kept] = np.arange(len(sampling.kept))
    for description, chunk in selection.chunks():
        which, steps, shares = sampling.times.cover(chunk.times_s, chunk.intervals_s)
        if progress:
            progress(chunk.numbers[0] / selection.main.nrows())
        kept = slots[steps] >= 0
        if not kept.any():
            continue
        rows, steps, shares = chunk[which[kept]], slots[steps[kept]], shares[kept]
        numbers, repeats = np.unique(rows.numbers, return_inverse=True)
        with selection.main.selectrows(numbers) as table:
            setup = selection.setups[description]
            hands = read_hand_weights(table, setup, column)
            is_filled |= bool(hands.any())
            if not sampling.ignore_flags:
                hands = np.where(read_flags(table, setup), 0, hands)
            uvw = table.getcol("UVW")[repeats]
        weights = (_stokes_i(hands) @ sampling.shares[description])[repeats] * shares[:, None]
        first, second = np.searchsorted(sampling.antennas, [rows.first, rows.second])
        p, q = np.minimum(first, second), np.maximum(first, second)
        cells = (steps[:, None], np.arange(n_groups), (p * (2 * n - p - 1) // 2 + q - p - 1)[:, None])
        with np.errstate(over="ignore"):
            np.add.at(grid, cells, weights.astype(np.float32))
        live = weights.any(axis=1)
        fit.add(steps[live], rows.times_s[live], first[live], second[live], uvw[live])
    return np.minimum(grid, np.finfo(np.float32).max, out=grid), is_filled


def read_hand_weights(table: Any, setup: Setup, column: str | None) -> Real:
    """Shape (row, channel, hand), with zero for a negative or non-finite weight."""
    stored = None
    if column == "WEIGHT_SPECTRUM":
        # The column may exist with its cells left undefined.
        with suppress(RuntimeError):
            stored = _of_hands(table, "WEIGHT_SPECTRUM", setup)
    if stored is None:
        stored = _of_hands(table, "WEIGHT", setup) if column else np.ones((1, 1, 1))
    usable = np.where((stored > 0) & np.isfinite(stored), stored, 0)
    return np.broadcast_to(usable, (table.nrows(), len(setup.frequencies_hz), len(setup.hands)))


def stored_weights(table: Any, column: str | None, shape: tuple[int, ...]) -> tuple[Real, Mask]:
    """The stored weights and flags, spread to the data's (row, channel, correlation) shape."""

    def spread(name: str) -> Any:
        values = whole_column(table, name)
        values = values[:, None] if values.ndim == 2 else values
        if values.size == 0 or values.shape[1] not in (1, shape[1]) or values.shape[2] < shape[2]:
            raise RuntimeError(f"the shape of {name} does not match its channels and correlations")
        return np.broadcast_to(values[..., : shape[2]], shape)

    weights, names = None, table.colnames()
    if column == "WEIGHT_SPECTRUM":
        with suppress(RuntimeError):  # its cells may be left undefined
            weights = spread(column)
    if weights is None:
        weights = spread("WEIGHT") if column else np.broadcast_to(np.float32(1), shape)
    flags = (
        spread("FLAG")
        if "FLAG" in names and table.iscelldefined("FLAG", 0)
        else np.broadcast_to(False, shape)
    )
    if "FLAG_ROW" in names and (rows := table.getcol("FLAG_ROW")).any():
        flags = flags | rows[:, None, None]
    return weights, flags


def read_flags(table: Any, setup: Setup) -> Any:
    flags = table.getcol("FLAG_ROW")[:, None, None] if "FLAG_ROW" in table.colnames() else False
    if "FLAG" in table.colnames() and table.iscelldefined("FLAG", 0):
        flags = flags | _of_hands(table, "FLAG", setup)
    return flags


def _of_hands(table: Any, column: str, setup: Setup) -> Any:
    """A column's parallel hands, shape (row, channel or 1, hand)."""
    values = table.getcol(column)
    if values.size == 0:
        raise RuntimeError(f"{column} is empty")
    values = values[:, None] if values.ndim == 2 else values
    if values.shape[1] not in (1, len(setup.frequencies_hz)) or values.shape[2] <= max(setup.hands):
        raise RuntimeError(f"the shape of {column} does not match its channels and correlations")
    return values[..., setup.hands]


def _stokes_i(hands: Real) -> Real:
    """The inverse variance of the hands' mean, which is zero unless all of them have weight."""
    with np.errstate(divide="ignore"):
        return hands.shape[-1] ** 2 / np.sum(1 / hands.astype(float), axis=-1)
