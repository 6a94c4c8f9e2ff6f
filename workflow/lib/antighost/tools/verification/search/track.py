"""One pass over a set's time steps: each place's light curve, and the evidence in each detection's window."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from antighost._types import Complex, Index, Mask, Real
from antighost.jointfit.data.visibilities import in_parallel
from antighost.jointfit.stepwise.evidence import Parts, Views, parts_of, views_of
from antighost.jointfit.stepwise.readings import Reading, read_places
from antighost.jointfit.stepwise.state import Solution, State
from antighost.jointfit.stepwise.step import Step
from antighost.measurement.imaging.grid import Grid
from antighost.tools.verification.inputs.steps import Raw, Sample
from antighost.tools.verification.search.exploration import Explored

_CUT_OUT_PIXELS, _PIXELS_PER_BEAM = 64, 2.5


@dataclass(frozen=True, eq=False)
class Watch:
    """Evidence is gathered at a `place` in some `steps`, with its views if it is `pictured`."""

    place: int
    steps: Mask
    pictured: bool


@dataclass(frozen=True, eq=False)
class _Outcome:
    number: int
    reading: Reading
    solution: Solution
    converged: bool
    distrusted: float
    noise_jy: float
    parts: dict[int, Parts]
    views: dict[int, Views]
    residuals: tuple[Complex, Real] | None


@dataclass(eq=False)
class Track:
    """Light curves have shape (place, step), and are NaN in steps that were not read or have no weight.

    `parts` and `views` are those of the watches, by number. `residuals` are the sample's, with their weights.
    `distrusted` is the share of each step's weight that was taken from it as interference, and `noise_jy`
    the size of its residuals.
    """

    before_jy: Real
    after_jy: Real
    variance: Real
    weights: Real
    distrusted: Real
    noise_jy: Real
    solutions: dict[int, Solution] = field(default_factory=dict)
    unconverged: list[int] = field(default_factory=list)
    parts: dict[int, Parts] = field(default_factory=dict)
    views: dict[int, Views] = field(default_factory=dict)
    residuals: dict[int, tuple[Complex, Real]] = field(default_factory=dict)

    def add(self, outcome: _Outcome) -> None:
        number, reading = outcome.number, outcome.reading
        self.before_jy[:, number], self.after_jy[:, number] = reading.before_jy, reading.after_jy
        self.variance[:, number], self.weights[number] = reading.variance, reading.weight
        self.solutions[number], self.distrusted[number] = outcome.solution, outcome.distrusted
        self.noise_jy[number] = outcome.noise_jy
        if not outcome.converged:
            self.unconverged.append(number)
        for i, parts in outcome.parts.items():
            self.parts[i] = self.parts[i] + parts if i in self.parts else parts
        for i, views in outcome.views.items():
            self.views[i] = self.views[i] + views if i in self.views else views
        if outcome.residuals:
            self.residuals[number] = outcome.residuals


def cut_out_grid(explored: Explored) -> Grid:
    return Grid(_CUT_OUT_PIXELS, explored.setup.beam_rad / _PIXELS_PER_BEAM)


def follow(
    sample: Sample,
    explored: Explored,
    watches: dict[int, Watch],
    numbers: Index,
    threads: int,
    progress: Callable[[float], None],
    look: Callable[[Raw, Step, State | None], None] | None = None,
) -> Track:
    """Fit these steps. The set is read while earlier steps are being fitted.

    `look` is shown each step that is read, with all four correlations, and its fit if it has weight.
    """
    source, setup, grid = sample.source, explored.setup, cut_out_grid(explored)
    sampled = {step.number: step for step in sample.steps}
    exact = np.union1d(explored.of_rows, np.flatnonzero(explored.found)).astype(int)

    def work(item: Raw | int) -> _Outcome | None:
        step = source.finished(source.step(item)) if isinstance(item, Raw) else sampled.get(item)
        fitted = explored.fit(step) if step and step.weights.any() else None
        if look and step and isinstance(item, Raw):
            look(item, step, fitted.state if fitted else None)
        if step is None or fitted is None:
            return None
        state, reading = fitted.state, read_places(fitted, step, exact, setup.beam_rad)
        active = {i: each.place for i, each in watches.items() if each.steps[step.number]}
        pictured = {i: place for i, place in active.items() if watches[i].pictured}
        places, usual = np.array(list(active.values()), int), setup.variance or state.variance
        parts = parts_of(fitted, step, places) if active else []
        views = (
            views_of(fitted, step, np.array(list(pictured.values()), int), grid, usual) if pictured else []
        )
        channels = sample.channels
        return _Outcome(
            step.number,
            reading,
            state.sky.solution,
            fitted.converged,
            max(0.0, 1 - state.channel_weights.sum() * usual / reading.weight),
            float(np.sqrt(2 * np.count_nonzero(state.weights) / state.channel_weights.sum())),
            dict(zip(active, parts, strict=True)),
            dict(zip(pictured, views, strict=True)),
            (state.left[channels].copy(), state.weights[channels].copy()) if step.number in sampled else None,
        )

    n_steps = len(source.reader.times_s)
    before_jy, after_jy, variance = np.full((3, len(setup.places), n_steps), np.nan)
    track = Track(before_jy, after_jy, variance, np.zeros(n_steps), np.zeros(n_steps), np.zeros(n_steps))
    items = numbers.tolist() if sample.whole else source.read(numbers.tolist(), crossed=bool(look))
    for done, outcome in enumerate(in_parallel(work, items, threads), 1):
        if outcome:
            track.add(outcome)
        progress(done / len(numbers))
    return track
