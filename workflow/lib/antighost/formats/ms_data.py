"""The visibilities of a Measurement Set, a few time steps at a time and without changing it."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from antighost._types import Complex, Index, Mask, Real
from antighost.errors import InputError, InputWarning
from antighost.formats.casa_tables import open_table
from antighost.formats.layouts.placement import on_earth, place
from antighost.formats.ms_reader import check_folder, listed_antennas
from antighost.formats.ms_reader.axes import time_axis
from antighost.formats.ms_reader.band import Band
from antighost.formats.ms_reader.fields import choose_field, phase_centre
from antighost.formats.ms_reader.rows import Selection, Survey, survey
from antighost.formats.ms_reader.scans import scans_of
from antighost.formats.ms_reader.setups import read_setups
from antighost.formats.ms_reader.steps import span_of
from antighost.formats.ms_reader.uvw import UvwFit
from antighost.formats.ms_reader.weights import read_flags, read_hand_weights
from antighost.instrument.array import Site
from antighost.instrument.observation import Observation

_VISIBILITIES_AT_ONCE = 500_000
_MOST_IN_ONE_STEP = 16_000_000
_SAME_STEP_S = 5.0
_STEPS_FOR_SIGN = 16


@dataclass(frozen=True, eq=False)
class Hands:
    """The parallel hands of some time steps, with shape (hand, time, baseline, channel).

    `values` has one such array for each column read. A weight is zero where a visibility is flagged or
    missing, and where any column has no finite value.
    """

    steps: slice
    values: list[Complex]
    weights: Real


class SetReader:
    """One field and one range of time steps of an open set, on the finest grid that its rows have.

    A row that is an average over several cells of the grid fills them all, and they share its weight.
    """

    def __init__(self, path: Path, main: Any, field: int | str | None, steps: tuple[int, int] | None) -> None:
        self.path, self.main = path, main
        surveys = survey(main)
        if not surveys:
            raise InputError(f"{path}: has no cross-correlations. Check that it was copied whole.")
        self.field_id = choose_field(path, field, {each for each, _ in surveys}, option="--field")
        self.setups = read_setups(path, {each for of, each in surveys if of == self.field_id}, None)
        found = Survey.merged(surveys[self.field_id, each] for each in self.setups)
        self.antennas = np.array(sorted(found.antennas))
        if len(self.antennas) < 3:
            raise InputError(
                f"{path}: has {len(self.antennas)} antennas, and calibration needs at least three."
            )
        self._stamps = time_axis(path, found)
        first, end = 0, len(self._stamps.centres)
        if steps:
            span_s = span_of(path, main, steps, time_axis(path, Survey.merged(surveys.values())))
            first, end = np.searchsorted(self._stamps.centres, span_s).tolist()
            if first == end:
                raise InputError(
                    f"{path}: field {self.field_id} has no rows in time steps {steps[0]}:{steps[1]}."
                )
        starts = self._stamps.centres - self._stamps.widths / 2
        self.span_s = starts[first], starts[end - 1] + self._stamps.widths[end - 1]
        self.n_hands = min(len(setup.hands) for setup in self.setups.values())
        self.n_baselines = len(self.antennas) * (len(self.antennas) - 1) // 2
        present, by_description = self._baselines_present()
        self.band = Band(self.setups, by_description)
        if self.n_baselines * len(self.band) > _MOST_IN_ONE_STEP:
            raise InputError(
                f"{path}: one time step has more than {_MOST_IN_ONE_STEP:,} visibilities. Split the band, or "
                "average channels by no more than the first solve did."
            )
        self._step_of_stamp = self._join_stamps(present, first, end)
        steps_of = self._step_of_stamp[first:end]
        self.times_s = np.bincount(steps_of, self._stamps.centres[first:end]) / np.bincount(steps_of)
        self.scans = scans_of(main, self.field_id, self._stamps)[first:end][
            np.unique(steps_of, return_index=True)[1]
        ]
        self._rows = self._index_rows()
        self._listing = listed_antennas(path, self.antennas)
        self.phase_centre = phase_centre(path, main, self.field_id)
        self._uvw_fit = UvwFit(self.phase_centre.centre, self._listing.coordinates, self.times_s)
        self._stored: list[tuple[int, Index, Index, Real]] = []

    def _baselines(self, first: Index, second: Index) -> Index:
        """From the set's antenna numbers."""
        p, q = np.sort(np.searchsorted(self.antennas, [first, second]), axis=0)
        return p * (2 * len(self.antennas) - p - 1) // 2 + q - p - 1

    def _baselines_present(self) -> tuple[Mask, dict[int, Mask]]:
        """The baselines that have a row: at each time stamp, and in each data description."""
        present = np.zeros((len(self._stamps.centres), self.n_baselines), bool)
        by_description = {description: np.zeros(self.n_baselines, bool) for description in self.setups}
        for description, rows in Selection(self.main, self.field_id, self.setups).chunks():
            which, stamps, _ = self._stamps.cover(rows.times_s, rows.intervals_s)
            baselines = self._baselines(rows.first, rows.second)
            present[stamps, baselines[which]] = by_description[description][baselines] = True
        return present, by_description

    def _join_stamps(self, present: Mask, first: int, end: int) -> Index:
        """The time step of each time stamp, or -1 outside the range.

        Averaging can give one integration's baselines slightly different stamps. Such stamps share no
        baseline.
        """
        steps, step, taken = np.full(len(present), -1), -1, np.ones(self.n_baselines, bool)
        gaps = np.diff(self._stamps.centres, prepend=-np.inf)
        for stamp in range(first, end):
            if (taken & present[stamp]).any() or gaps[stamp] > _SAME_STEP_S:
                step, taken = step + 1, np.zeros_like(taken)
            steps[stamp], taken = step, taken | present[stamp]
        return steps

    def _index_rows(self) -> dict[int, tuple[Index, Index]]:
        """For each data description, the time steps in rising order and the row that belongs to each."""
        found: dict[int, list[tuple[Index, Index]]] = {description: [] for description in self.setups}
        averaged = self.band.is_averaged
        for description, rows in Selection(self.main, self.field_id, self.setups).chunks():
            which, steps, _ = self._steps_of(rows.times_s, rows.intervals_s, slice(0, len(self.times_s)))
            averaged |= len(np.unique(which)) < len(which)
            found[description].append((steps.astype(np.int32), rows.numbers[which].astype(np.uint32)))
        if averaged:
            message = (
                f"{self.path}: has baseline-dependent averaging. If that came after the solve, the gains "
                "cannot be undone exactly."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        index = {}
        for description, parts in found.items():
            steps, numbers = map(np.concatenate, zip(*parts, strict=True))
            order = np.argsort(steps, kind="stable")
            index[description] = steps[order], numbers[order]
        return index

    def _steps_of(self, times_s: Real, intervals_s: Real, wanted: slice) -> tuple[Index, Index, Real]:
        which, steps, shares = self._stamps.cover(times_s, intervals_s)
        steps = self._step_of_stamp[steps]
        kept = (steps >= wanted.start) & (steps < wanted.stop)
        return which[kept], steps[kept], shares[kept]

    def has(self, column: str) -> bool:
        """Whether the column exists and is filled."""
        first = next(int(numbers[0]) for _, numbers in self._rows.values() if len(numbers))
        return column in self.main.colnames() and self.main.iscelldefined(column, first)

    def require(self, column: str, advice: str) -> None:
        def holds_visibilities(name: str) -> bool:
            return "complex" in self.main.coldatatype(name) and self.has(name)

        if not (self.has(column) and holds_visibilities(column)):
            present = ", ".join(filter(holds_visibilities, self.main.colnames())) or "none"
            raise InputError(f"{self.path}: has no visibilities in {column} (it has: {present}). {advice}")

    def parts(self) -> list[slice]:
        """Ranges of time steps that are small enough to read at once."""
        count = len(self.times_s)
        size = max(1, _VISIBILITIES_AT_ONCE // (self.n_baselines * len(self.band)))
        return [slice(start, min(start + size, count)) for start in range(0, count, size)]

    def read(self, steps: slice, columns: Sequence[str]) -> Hands:
        shape = self.n_hands, (steps.stop - steps.start) * self.n_baselines, len(self.band)
        values, weights = [np.zeros(shape, np.complex64) for _ in columns], np.zeros(shape, np.float32)
        for description, (row_steps, numbers) in self._rows.items():
            chosen = np.unique(numbers[slice(*np.searchsorted(row_steps, [steps.start, steps.stop]))])
            if len(chosen):
                with self.main.selectrows(chosen.astype(np.int64)) as table:
                    self._place(table, description, steps, dict(zip(columns, values, strict=True)), weights)
        full = self.n_hands, -1, self.n_baselines, shape[2]
        return Hands(steps, [each.reshape(full) for each in values], weights.reshape(full))

    def _place(
        self, table: Any, description: int, steps: slice, values: dict[str, Complex], weights: Real
    ) -> None:
        setup = self.setups[description]
        times_s = table.getcol("TIME")
        which, row_steps, time_shares = self._steps_of(times_s, table.getcol("INTERVAL"), steps)
        listed = [table.getcol(name)[which] for name in ("ANTENNA1", "ANTENNA2")]
        first, second = np.searchsorted(self.antennas, listed)
        rows = (row_steps - steps.start) * self.n_baselines + self._baselines(*listed)
        channels, cells, channel_shares = self.band.cells[description]
        target = _block(rows, cells)
        source = _block(which, channels)

        stored = {name: table.getcol(name) for name in values}
        for name, each in stored.items():
            if each.shape[1:-1] != setup.frequencies_hz.shape or each.shape[-1] <= max(setup.hands):
                raise InputError(
                    f"{self.path}: the shape of {name} does not match its channels and correlations."
                )
        hand_weights = read_hand_weights(table, setup, self._weight_column) * np.logical_not(
            read_flags(table, setup)
        )
        live = np.zeros(len(which), bool)
        for hand, correlation in enumerate(setup.hands[: self.n_hands]):
            weight = hand_weights[..., hand][source].astype(np.float32)
            weight *= np.outer(time_shares.astype(np.float32), channel_shares.astype(np.float32))
            for number, (name, each) in enumerate(stored.items()):
                value = each[..., correlation][source].astype(np.complex64)
                bad = ~np.isfinite(value)
                if number == 0:  # an exact zero in the data is a gap that nobody flagged
                    bad |= value == 0
                value[bad] = weight[bad] = 0
                value[first > second] = value[first > second].conj()
                values[name][hand][target] = value
            weights[hand][target] = weight
            live |= weight.any(axis=1)
        self._add_uvw(
            table.getcol("UVW")[which][live], times_s[which][live], row_steps[live], first[live], second[live]
        )

    @cached_property
    def _weight_column(self) -> str | None:
        """WEIGHT_SPECTRUM if it holds any weight, and else WEIGHT."""
        if "WEIGHT_SPECTRUM" in self.main.colnames():
            for description, rows in Selection(self.main, self.field_id, self.setups).chunks():
                with self.main.selectrows(rows.numbers) as table:
                    if read_hand_weights(table, self.setups[description], "WEIGHT_SPECTRUM").any():
                        return "WEIGHT_SPECTRUM"
        return "WEIGHT" if "WEIGHT" in self.main.colnames() else None

    def _add_uvw(self, uvw_m: Real, times_s: Real, steps: Index, first: Index, second: Index) -> None:
        if not len(steps):
            return
        self._uvw_fit.add(steps, times_s, first, second, uvw_m)
        same = steps == steps[0]
        if len(self._stored) < _STEPS_FOR_SIGN:
            self._stored.append((int(steps[0]), first[same], second[same], uvw_m[same]))

    def observation(self) -> Observation:
        """The sampling, without weights, once every part has been read.

        Imagers take a set's fringes from its own UVW column. If that runs against the usual direction, so do
        these uvw, and a source lies where an image shows it.
        """
        everyone = np.ones(len(self.antennas), bool)
        fit, spacings = self._uvw_fit, np.diff(self.times_s)  # INTERVAL is not always kept up after averaging
        uvw_m = fit.solve(everyone, self.path) if self.phase_centre.has_our_axes else fit.geometric(everyone)
        agreement = sum(
            np.nansum((uvw_m[step, second] - uvw_m[step, first]) * stored)
            for step, first, second, stored in self._stored
        )
        # Nothing here depends on where on Earth the array stands, so any site serves for positions that are
        # offsets.
        site = None if on_earth(self._listing.coordinates).any() else Site(0.0, 0.0)
        return Observation(
            replace(place(self._listing, site), name=self.path.absolute().stem),
            self.phase_centre.centre,
            self.times_s,
            float(max(np.median(self._stamps.widths), np.median(spacings) if len(spacings) else 0)),
            self.band.frequencies_hz,
            -uvw_m if agreement < 0 else uvw_m,
        )


def _block(rows: Index, columns: Index) -> tuple[Any, Any]:
    """An index for these rows and columns, with slices where they run evenly, since those copy nothing."""

    def run(index: Index) -> slice | Index:
        return slice(index[0], index[-1] + 1) if np.all(np.diff(index) == 1) else index

    down, across = run(rows), run(columns)
    return (down, across) if isinstance(down, slice) or isinstance(across, slice) else np.ix_(rows, columns)  # type: ignore[return-value]


@contextmanager
def open_set(
    path: str | Path, *, field: int | str | None = None, time_steps: tuple[int, int] | None = None
) -> Iterator[SetReader]:
    path = Path(path)
    check_folder(path)
    with open_table(path) as main:
        if missing := [name for name in ("TIME", "ANTENNA1", "UVW") if name not in main.colnames()]:
            raise InputError(f"{path}: this table has no {missing[0]} column. Name a Measurement Set.")
        yield SetReader(path, main, field, time_steps)
