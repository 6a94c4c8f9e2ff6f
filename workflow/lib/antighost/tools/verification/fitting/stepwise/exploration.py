"""What all steps of a well-modelled field share, found on a sample.

That is the places to watch, the gains that every step needs, and the steady sky that the model has wrong.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from operator import add
from typing import Any

import numpy as np

from antighost._types import Complex, Index, Mask, Real
from antighost.instrument.coordinates import direction_from_lm
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.data.visibilities import in_parallel
from antighost.jointfit.gains.model import GainModel
from antighost.jointfit.gains.terms import (
    AMPLITUDE,
    BAND_PHASES,
    DELAY,
    FLUX,
    OF_THE_FIELD,
    PHASE,
    SCALE,
    SHIFT,
    TOWARDS_A_SOURCE,
    Term,
)
from antighost.jointfit.images import summits, wider_grid
from antighost.jointfit.projection import flux_sums
from antighost.jointfit.step import Points, Step
from antighost.jointfit.stepwise.fit import ASKED_SIGMAS, FittedStep, Setup, fit_step
from antighost.jointfit.stepwise.offers import TERMS, Offers
from antighost.jointfit.stepwise.state import FIELD, Freedom, Solution
from antighost.jointfit.stepwise.steady import Deconvolved, SteadyImager, in_a_skirt, sources_of
from antighost.tools.verification import thresholds
from antighost.tools.verification.inputs.candidates import Candidates
from antighost.tools.verification.inputs.steps import Sample
from antighost.tools.verification.inputs.windows import Window

_BRIGHTEST, _MOST_NEW = 100, 100
_SAME_PLACE_BEAMS = 0.2
_BESIDE_BEAMS = 2.0
_SHIFT_SIGMAS = 15.0  # the shift of a fainter source makes no peak
_LEADING = 0.05  # of the field's power: the field's flux scale must not follow the wobble of such a source
_LARGE = 0.03  # of a step's χ²
_MOST_ROUNDS = 5
_CYCLES = 5


@dataclass(frozen=True, eq=False)
class Explored:
    """`of_rows` is each detection's place.

    Places are `modelled`, or were `found` inside or `outside` the image. If the sample is the whole set,
    `predicted` has the visibilities of the `corrections`, and `starts` each step's last fit.
    """

    setup: Setup
    of_rows: Index
    modelled: Mask
    found: Mask
    outside: Mask
    corrections: Deconvolved
    starts: dict[int, Solution] = field(default_factory=dict)
    predicted: dict[int, Complex] = field(default_factory=dict)

    def corrected(self, step: Step) -> Step:
        """With the corrections in its model."""
        if not len(points := self.corrections.points):
            return step
        known = self.predicted.get(step.number)
        return replace(step, model=step.model + (step.predict(points) if known is None else known))

    def fit(self, step: Step) -> FittedStep:
        return fit_step(self.corrected(step), self.setup, self.starts.get(step.number))

    def with_setup(self, **changes: Any) -> "Explored":
        return replace(self, setup=replace(self.setup, **changes))

    def with_places(self, new: Points, *, outside: bool) -> "Explored":
        yes = np.ones(len(new), bool)
        return replace(
            self,
            setup=replace(self.setup, places=self.setup.places + new),
            modelled=np.r_[self.modelled, ~yes],
            found=np.r_[self.found, yes],
            outside=np.r_[self.outside, yes & outside],
        )

    def barring(self, terms: Collection[Term], noise_jy: float) -> "Explored":
        """Without these terms in the skirts of bright sources, where they would hide the model's steady
        errors.
        """
        places = self.setup.places
        faint = Points(places.directions, np.full((len(places), 2), noise_jy * thresholds.SURE_SIGMAS))
        near = np.flatnonzero(in_a_skirt(faint, places, self.setup.beam_rad) & ~self.modelled).tolist()
        barred = self.setup.barred | {Freedom(place, term) for place in near for term in terms}
        return self.with_setup(barred=barred)

    def with_standing(self, freedoms: list[Freedom]) -> "Explored":
        standing = tuple(dict.fromkeys([*self.setup.standing, *freedoms]))
        return self.with_setup(standing=standing)


def _distances(one: Real, other: Real) -> Real:
    return np.linalg.norm(one[:, None] - other, axis=2)


def _begin(
    listed: Real, model: Deconvolved, beam_rad: float, noise_jy: float, mode: GainModel | None
) -> Explored:
    """The model's brightest sources and those beside a detection, and then the detections' other places."""
    sources = sources_of(model.points, model.imager.beam_rad, thresholds.GONE_SIGMAS * noise_jy)
    beside = _distances(sources.directions, listed).min(axis=1, initial=np.inf) < _BESIDE_BEAMS * beam_rad
    sources = sources[np.flatnonzero(beside | (np.arange(len(sources)) < _BRIGHTEST))]
    directions, of_rows = sources.directions, []
    for direction in listed:
        apart = np.linalg.norm(directions - direction, axis=1)
        if apart.min(initial=np.inf) >= _SAME_PLACE_BEAMS * beam_rad:
            directions, apart = np.vstack([directions, direction]), np.r_[apart, 0]
        of_rows.append(int(apart.argmin()))
    places = sources + Points(directions[len(sources) :], np.zeros((len(directions) - len(sources), 2)))
    modelled = np.arange(len(places)) < len(sources)
    power = sources.flux_jy[:, 0] ** 2
    # A solve has taken from every source what these can, even where that is too little to ask for them.
    standing = [Freedom(FIELD, PHASE), Freedom(FIELD, DELAY)]
    standing += [Freedom(int(k), FLUX) for k in np.flatnonzero(power > _LEADING * power.sum())]
    barred = [term for term in OF_THE_FIELD if mode and not mode.has_amplitudes and not term.is_phase]
    standing += [Freedom(FIELD, AMPLITUDE)] * bool(mode and mode.has_amplitudes)
    nothing = replace(model, points=Points.none())
    none = np.zeros(len(places), bool)
    return Explored(
        Setup(places, beam_rad, tuple(standing), None, frozenset(Freedom(FIELD, each) for each in barred)),
        np.array(of_rows, int),
        modelled,
        none,
        none,
        nothing,
    )


def _fitted(step: Step, explored: Explored) -> tuple[Offers, float, Complex, Real, Solution]:
    fitted = explored.fit(step)
    state = fitted.state
    return fitted.offers.capped(ASKED_SIGMAS), fitted.variance, state.left, state.weights, state.sky.solution


def _persistent(pooled: Offers, explored: Explored) -> list[Freedom]:
    """The freedoms that the steps ask for together, and that remove more error than they add.

    A detection's own flux is for each step to decide.
    """
    allowed = np.r_[explored.modelled | explored.outside, True] & explored.setup.allowed
    # A model's faint components are partly artefacts, so a scale that is fitted to them in every step runs
    # low.
    allowed[TERMS.index(SCALE), FIELD] = False
    return [
        Freedom(FIELD if place == allowed.shape[1] - 1 else int(place), TERMS[kind])
        for kind, place in np.argwhere(
            (pooled.sigmas >= ASKED_SIGMAS) & (pooled.chi2 > 2 * pooled.freedom) & allowed
        )
    ]


def _of_the_first_solve(pooled: Offers) -> list[Freedom]:
    """The phases that would remove far less than noise. A solve had them, and took flux with them."""
    kind = TERMS.index(BAND_PHASES)
    is_solved = pooled.chi2[kind, FIELD] < thresholds.SOLVED * pooled.freedom[kind, FIELD]
    return [Freedom(FIELD, BAND_PHASES)] * bool(is_solved)


def _source_outside(imager: SteadyImager, left: Complex, explored: Explored) -> Points | None:
    """The highest peak of a wider image, if it is higher than any in the field."""
    inner = imager.dirty(left)
    if (
        inner.rms_jy**2 * inner.weight < thresholds.PATTERNED
        and np.abs(inner.values).max() < thresholds.search_sigmas(inner.grid) * inner.rms_jy
    ):
        return None
    wide = replace(imager, grid=wider_grid(imager.grid)).dirty(left)
    directions, _ = wide.peaks(
        max(thresholds.search_sigmas(wide.grid) * wide.rms_jy, np.abs(inner.values).max()), 1
    )
    if not len(directions) or np.abs(directions[0, :2]).max() < imager.grid.l[0]:
        return None
    known, beam_rad = explored.setup.places.directions[explored.outside], explored.setup.beam_rad
    if (_distances(directions, known) < thresholds.NEAR_BEAMS * beam_rad).any():
        return None
    pairs = list(zip(imager.steps, left * imager.weights, strict=True))

    def height(lm: Real) -> Real:
        tried = direction_from_lm(lm, off_sky=-1.0)
        return np.sum([flux_sums(weighted, step.uvw, tried) for step, weighted in pairs], axis=0)

    best = summits(height, directions[:, :2], wide.grid.pixel_rad / 3)
    return Points(direction_from_lm(best, off_sky=-1.0), np.zeros((1, 2)))


def _shifts(explored: Explored, noise_jy: float) -> list[Freedom]:
    """A source beside a detection may always shift: the ionosphere does too little to show in one step."""
    places, listed = explored.setup.places, np.setdiff1d(explored.of_rows, np.flatnonzero(explored.modelled))
    apart = _distances(places.directions, places.directions[listed]).min(axis=1, initial=np.inf)
    near = explored.modelled & (apart < _BESIDE_BEAMS * explored.setup.beam_rad)
    return [
        Freedom(int(k), SHIFT)
        for k in np.flatnonzero(near & (places.flux_jy[:, 0] > _SHIFT_SIGMAS * noise_jy))
    ]


def _free_fluxes(places: Points, solutions: Sequence[Solution]) -> Real:
    """What each step adds to each place's flux. Shape (step, place)."""
    flux_jy = np.zeros((len(solutions), len(places)))
    for own_jy, solution in zip(flux_jy, solutions, strict=True):
        for (place, term), value in solution.values.items():
            if term is FLUX:
                own_jy[place] = value.item()
    return flux_jy


def _at(places: Points, flux_jy: Real) -> Points:
    return Points(places.directions, np.outer(flux_jy, [1, 0]))[np.flatnonzero(flux_jy)]


def _usual_fluxes(explored: Explored, free_jy: Real) -> Points:
    """The steady part of the model's fluxes that are always free, and so leave no residual."""
    places = explored.setup.places
    is_free = np.isin(np.arange(len(places)), [k for k, term in explored.setup.standing if term is FLUX])
    return _at(places, np.median(free_jy, axis=0) * (is_free & explored.modelled))


def _errors_of_the_model(explored: Explored, free_jy: Real) -> list[Points]:
    """Each step's changes that may only make up for the model, and would hide its errors from CLEAN.

    An image of the same data builds a bright flare from components all over the field. Before and after the
    flare, its free flux then goes below zero to cancel them. Any change of that size may do the same.
    """
    places = explored.setup.places
    changes_jy = free_jy - np.median(free_jy, axis=0) * free_jy.all(axis=0)
    flare = np.argmax(changes_jy.max(axis=0) * explored.modelled)
    depth_jy = max(0.0, -places.flux_jy[flare, 0] - free_jy[:, flare].min()) * explored.modelled[flare]
    changes_jy[:, flare] = changes_jy[:, flare].clip(-depth_jy)
    return [_at(places, each * (np.abs(each) <= depth_jy)) for each in changes_jy]


def _corrected(explored: Explored, model: Deconvolved, cleaned: Deconvolved) -> Explored:
    """With these further corrections, and with places for the sources among them."""
    places, beam_rad = explored.setup.places, explored.setup.beam_rad
    flux_jy = places.flux_jy + cleaned.of_points(places.directions) * explored.modelled[:, None]
    corrections = replace(cleaned, points=(explored.corrections.points + cleaned.points).merged())
    least_jy = thresholds.GONE_SIGMAS * cleaned.residual.rms_jy
    new = sources_of(corrections.points, cleaned.imager.beam_rad, least_jy)
    apart = _distances(new.directions, places.directions).min(axis=1) > beam_rad
    unmodelled = np.abs(model.of_points(new.directions)[:, 0]) < new.flux_jy[:, 0] / 2
    new = new[np.flatnonzero(apart & unmodelled)[: max(0, _MOST_NEW - explored.found.sum())]]
    explored = replace(explored.with_setup(places=replace(places, flux_jy=flux_jy)), corrections=corrections)
    return explored.with_places(new, outside=False)


def _claimed(places: Index, windows: Iterable[Window | None]) -> dict[int, Index]:
    """For each step of the whole track, the places whose window holds it."""
    claimed = defaultdict(list)
    for place, window in zip(places, windows, strict=True):
        for step in np.flatnonzero(window.steps).tolist() if window else []:
            claimed[step].append(place)
    return {step: np.array(each) for step, each in claimed.items()}


def explore(
    sample: Sample,
    coverage: Coverage,
    model: Deconvolved,
    candidates: Candidates,
    noise_jy: float,
    mode: GainModel | None,
) -> Explored:
    """`coverage` is the sample's, and `noise_jy` that of the whole set's image. `mode` is the user's.

    A step's own small terms would hide the model's steady errors, so they wait until those are corrected. A
    listed change does not, or it would get into the corrections.
    """
    explored = _begin(candidates.directions, model, coverage.focus.resolution_rad, noise_jy, mode)
    explored = explored.with_setup(claimed=_claimed(explored.of_rows, candidates.windows))
    look_outside, threads = True, model.imager.threads
    for done in range(1, _MOST_ROUNDS + 1):
        coarse = explored.barring(TERMS, noise_jy)
        # The flux scale stays the data's, or it and the corrections would drift together.
        coarse = coarse.with_setup(least_share=_LARGE, barred=coarse.setup.barred | {Freedom(FIELD, SCALE)})
        results = in_parallel(partial(_fitted, explored=coarse), sample.steps, threads)
        offers, variances, lefts, weights, solutions = zip(*results, strict=True)
        imager = SteadyImager(
            sample.steps, coverage.observation, np.array(weights), model.imager.grid, threads
        )
        if (
            look_outside
            and done < _MOST_ROUNDS
            and (outside := _source_outside(imager, np.array(lefts), explored))
        ):
            explored = explored.with_places(outside, outside=True)
            explored = explored.with_standing([Freedom(len(explored.setup.places) - 1, FLUX)])
            continue
        free_jy = _free_fluxes(explored.setup.places, solutions)
        errors = zip(sample.steps, lefts, _errors_of_the_model(explored, free_jy), strict=True)
        left = np.array([own + step.predict(each) if len(each) else own for step, own, each in errors])
        if sample.whole:
            cleaned = imager.clean(left, 0.0, thresholds.REAL_SIGMAS, _CYCLES, model.points)
        else:  # a sample's noise must not get into the model of all the data
            cleaned = imager.clean(left, 0.0, thresholds.search_sigmas(imager.grid), _CYCLES)
        usual = _usual_fluxes(explored, free_jy)
        predicted = {
            step.number: explored.predicted.get(step.number, 0) + before - after + step.predict(usual)
            for step, before, after in zip(sample.steps, left, cleaned.left, strict=True)
            if sample.whole
        }
        cleaned = replace(cleaned, points=cleaned.points + usual)
        settled = cleaned.removed < thresholds.PATTERNED or done == _MOST_ROUNDS
        counts = Counter(freedom for each in solutions for freedom in each.values)
        pooled = reduce(add, offers)
        asked, solved = _persistent(pooled, explored), _of_the_first_solve(pooled)
        settled &= not solved or done == _MOST_ROUNDS
        explored = explored.with_standing(
            [each for each in asked if settled or each.place == FIELD or 2 * counts[each] > len(solutions)]
            + solved
        )
        starts = {
            step.number: each for step, each in zip(sample.steps, solutions, strict=True) if sample.whole
        }
        explored = replace(
            _corrected(explored, model, cleaned), starts=starts, predicted=predicted
        ).with_setup(variance=float(np.median(variances)))
        look_outside = False
        if settled:
            break
    return explored.with_standing(_shifts(explored, noise_jy)).barring(TOWARDS_A_SOURCE, noise_jy)
