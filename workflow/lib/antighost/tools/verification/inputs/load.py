"""From a Measurement Set to visibilities of Stokes I."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, dataclass, replace
from pathlib import Path

import numpy as np

from antighost._types import Complex, Real
from antighost.errors import InputError, InputWarning
from antighost.formats.ms_data import Hands
from antighost.formats.ms_parts import Reader, open_parts
from antighost.jointfit import kernels
from antighost.jointfit.data.collect import Collector
from antighost.jointfit.data.visibilities import Visibilities
from antighost.tools.verification.inputs import screening
from antighost.tools.verification.inputs.hands import disagree

# Single precision holds nothing of the usual values beside one that is so many times larger.
_WILD = 1e7
_MOST_IN_A_TRACK = 30e6
_FEWEST_ANTENNAS = 4  # with fewer, nothing but a closure phase is left once the gains are free


@dataclass
class _Census:
    """Counts of the visibilities that have weight, and of those among them that are odd in some way."""

    live: int = 0
    wild: int = 0
    alone: int = 0
    without_model: int = 0
    like_model: int = 0
    planes_without_model: int = 0

    def share(self, count: int) -> str:
        return f"{100 * count / self.live:.2g}%" if count < 0.995 * self.live else "100%"

    def screen(self, hands: Hands, highest: float) -> None:
        """Count a part's visibilities, and take the weight from those that cannot be used."""
        weights, (data, *model) = hands.weights, hands.values
        wild, by_baseline = zip(
            *(screening.drop_wild(*each, highest) for each in zip(data, weights, strict=True)), strict=True
        )
        live = np.array(by_baseline)
        self.live, self.wild = self.live + int(live.sum()), self.wild + sum(wild)
        self.alone += int(live[live[::-1] == 0].sum())
        for values in model:
            counts = np.zeros((2, *weights.shape[1::2]), np.int32)
            for hand, own in enumerate(weights):
                self.like_model += screening.drop_unmodelled(
                    data[hand], own, values[hand], values[-1 - hand], counts
                )
            with_weight, empty = counts
            self.without_model += int(empty.sum())
            self.planes_without_model += int(np.count_nonzero(empty[empty == with_weight]))

    def report(self, path: object, column: str, model_column: str | None) -> None:
        if self.like_model == self.live:
            raise InputError(f"{path}: {column} is the same as the model. Name the data with --column.")
        if self.planes_without_model:
            extent = (
                "empty"
                if self.without_model == self.live
                else f"zero in {self.share(self.without_model)} of the data, for whole time steps or channels"
            )
            raise InputError(
                f"{path}: {model_column} is {extent}. Predict the model into all of it, or name it with "
                "--model."
            )
        for count, problem in (
            (self.wild, f"are over {_WILD:.0e} times the usual size, and are left out. Flag them"),
            (self.without_model, f"have a {model_column} of zero, and are left out"),
            (self.alone, "are on baselines with one hand flagged, so the other stands for Stokes I there"),
        ):
            if count:
                message = f"{path}: {self.share(count)} of the visibilities {problem}."
                warnings.warn(message, InputWarning, stacklevel=3)


def _planes(hands: Hands, apart: bool) -> tuple[list[Complex], Real]:
    """With shape (time, baseline, channel): the hands' mean, or else one hand's band after the other's."""
    if apart or len(hands.weights) == 1:
        return [np.concatenate(each, axis=2) for each in hands.values], np.concatenate(hands.weights, axis=2)
    weights = tuple(hands.weights)
    return [screening.mean_values(*each, *weights) for each in hands.values], screening.mean_weights(*weights)


class Screen:
    """Turns the hands that are read into planes, and keeps count of what is odd in them.

    A part from the middle of the set gives the usual size of values and weights, and says whether the hands
    agree.
    """

    def __init__(
        self,
        reader: Reader,
        column: str,
        model_column: str | None,
        *,
        mean: bool = False,
        doubled: bool = False,
    ) -> None:
        """With `mean`, the hands are averaged whether they agree or not. Values can be `doubled`."""
        self.doubled = doubled
        if column == model_column:
            raise InputError(
                f"{reader.path}: {column} is the same as the model. Name the data with --column."
            )
        self._names, parts = (reader.path, column, model_column), reader.parts()
        from_the_middle = np.argsort(np.abs(np.arange(len(parts)) - len(parts) / 2))
        probes = (reader.read(parts[i], [column]) for i in from_the_middle)
        probe = next((hands for hands in probes if hands.weights.any()), None)
        if probe is None:
            raise InputError(
                f"{reader.path}: every cross-correlation in {column} is flagged, without weight, zero or "
                "not a number."
            )
        live = probe.weights > 0
        self._unit = np.median(probe.weights[live])
        self._highest = _WILD * float(np.median(np.abs(probe.values[0][live].astype(complex))))
        _Census().screen(probe, self._highest)
        self.copies = 2 if not mean and disagree(probe) else 1
        self._counted: dict[int, _Census] = {}

    def planes(self, hands: Hands) -> tuple[list[Complex], Real]:
        """With shape (time, channel, baseline)."""
        census = self._counted[hands.steps.start] = _Census()
        census.screen(hands, self._highest)
        values, weights = _planes(hands, self.copies == 2)
        values = [kernels.transposed(each, np.float32(1 + self.doubled)) for each in values]
        return values, kernels.transposed(weights, np.float32(1 / self._unit))

    def report(self) -> None:
        """Raise or warn of what has been seen so far."""
        _Census(*np.sum([astuple(each) for each in self._counted.values()], axis=0)).report(*self._names)


def load(
    reader: Reader,
    column: str,
    model_column: str | None,
    min_baseline_m: float | None,
    threads: int,
    progress: Callable[[float], None],
    doubled: bool,
) -> Visibilities:
    """One solution for each plane, and the model column, if any, as the `unlisted_model`."""
    screen, parts = Screen(reader, column, model_column, doubled=doubled), reader.parts()
    columns, copies = [column] if model_column is None else [column, model_column], screen.copies
    collector = Collector(len(reader.times_s), copies * len(reader.band), reader.n_baselines)
    for done, part in enumerate(parts, 1):
        (values, *model), weights = screen.planes(reader.read(part, columns))
        collector.add(part, values, weights, *model)
        progress(done / len(parts))
    screen.report()

    observation = reader.observation()
    if min_baseline_m:
        collector.leave_out_baselines(observation, min_baseline_m)
    data = collector.finish(
        replace(observation, frequencies_hz=np.tile(observation.frequencies_hz, copies)),
        np.concatenate([copies * reader.band.windows + hand for hand in range(copies)]),
        reader.scans,
        copies,
        float(np.median(reader.band.widths_hz)),
        threads,
    )
    if (count := data.coverage.live_antennas.sum()) < _FEWEST_ANTENNAS:
        advice = "Lower --min-baseline-m." if min_baseline_m else "Check the flags."
        raise InputError(f"{reader.path}: {count} antennas have usable data, and verify needs four. {advice}")
    return data


def load_track(
    sets: list[Path],
    field: int | str | None,
    column: str,
    min_baseline_m: float | None,
    threads: int,
    doubled: bool,
) -> Visibilities | None:
    """A model column at every time step, as data. None if that is much to read, or unusable."""
    with (
        warnings.catch_warnings(action="ignore"),
        suppress(InputError),
        open_parts(sets, field=field) as reader,
    ):
        if len(reader.times_s) * len(reader.band) * reader.n_baselines <= _MOST_IN_A_TRACK:
            return load(reader, column, None, min_baseline_m, threads, lambda fraction: None, doubled)
    return None
