"""The fluxes and light curves of a whole fit's rows.

A row has components in the fit only if the data show something there. Otherwise it is probed, and so has no
effect on any other row.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from antighost._types import Index, Real
from antighost.instrument.beams.track import BeamTrack
from antighost.jointfit.diagnostics import CLEARLY_OVER_NOISE, ResidualDiagnostics
from antighost.jointfit.gains.full_complex import FullComplex
from antighost.jointfit.probes import Probed, probe
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.curves import best_run, changes_of_the_model, contrast
from antighost.tools.verification.fitting.drift import (
    drift_of,
    gain_curves,
    is_in_the_model,
    through_the_beam,
)
from antighost.tools.verification.fitting.solution import Row, Steps
from antighost.tools.verification.fitting.whole import controls
from antighost.tools.verification.fitting.whole.analysis import Analysis, gains_of
from antighost.tools.verification.fitting.whole.blends import memberships
from antighost.tools.verification.fitting.whole.detections import ON_A_SOURCE_BEAMS
from antighost.tools.verification.fitting.whole.growth import significance, variance_near
from antighost.tools.verification.inputs.candidates import Candidates


@dataclass(frozen=True, eq=False)
class _Place:
    """Where a row is measured, the components there, and what the list says of it."""

    direction: Real
    members: Index
    listed: dict[str, Any] = field(default_factory=dict)


def _of_members(after: ResidualDiagnostics, members: Index, listed: dict[str, Any]) -> _Place:
    """At the one that varies, or else at the brightest."""
    lead = members[np.lexsort([np.abs(after.flux_jy[members]), after.components.varies[members]])[-1]]
    return _Place(after.components.directions[lead], members, listed)


def _of_a_change(after: ResidualDiagnostics, direction: Real, listed: Candidates, i: int) -> _Place:
    """Components that blend can trade any flux, so they count together.

    A row may be some way off its flare, unless another row is on that.
    """
    components, blend_rad = after.components, ON_A_SOURCE_BEAMS * after.coverage.focus.resolution_rad
    distances = components.distances(direction)
    members = np.flatnonzero(distances < blend_rad)
    if not len(members):
        flares = np.flatnonzero(components.varies & ~components.modelled & (distances < listed.reach_rad[i]))
        flares = flares[components[flares].distances(listed.directions).min(axis=0) >= blend_rad]
        members = flares[np.argsort(distances[flares])[:1]]
    if not components.varies[members].any():
        return _Place(direction, members, listed.row(i))
    blended = components.distances(components.directions[members]).min(axis=0) < blend_rad
    return _of_members(after, np.flatnonzero(blended), listed.row(i))


def _unlisted(analysis: Analysis, owners: Index) -> list[Index]:
    """The components of each source that no row stands for: new ones first, and then the model's."""
    after, model = analysis.after, analysis.model
    groups: list[Index] = []
    components, beam_rad = after.components, after.coverage.focus.resolution_rad
    new = np.flatnonzero((owners == -1) & (significance(after) > 0))
    new = new[np.argsort(-after.flux_jy[new])]
    while len(new):
        place = components.directions[new[0]]
        near = components[new].distances(place) < beam_rad
        unlisted_jy = model.unlisted_jy @ (
            np.linalg.norm(model.unlisted_directions - place, axis=1) < beam_rad
        )
        # Or else it only corrects a faint source of the model.
        if (
            unlisted_jy * after.fit.hypothesis.unlisted_scale < after.flux_jy[new[0]]
            or components.varies[new[0]]
        ):
            groups.append(new[near])
        new = new[~near]
    parts = np.flatnonzero(owners == -2)
    if not len(hosts := parts[components.modelled[parts]]):
        return groups
    nearest = components[hosts].distances(components.directions[parts]).argmin(axis=1)
    return groups + [parts[nearest == i] for i in np.unique(nearest)]


def _places(analysis: Analysis, listed: Candidates) -> list[list[_Place]]:
    """For each row, the places at which it may be: two, if its frame is in doubt."""
    after, steady = analysis.after, analysis.candidates
    owners, of_steady = memberships(analysis.before, after, steady), []
    for i, twin in enumerate(steady.twins(after.coverage)):
        members, direction = np.flatnonzero(owners == twin), steady.directions[i]
        place = (
            _of_members(after, members, steady.row(i))
            if len(members)
            else _Place(direction, members, steady.row(i))
        )
        of_steady.append([replace(place, listed={}) if steady.found[i] else place])
    places, rest = [], iter(of_steady)
    for i in range(len(listed)):
        if listed.changes[i]:
            directions = [
                each for each in (listed.directions[i], listed.other_directions[i]) if np.isfinite(each).all()
            ]
            places.append([_of_a_change(after, each, listed, i) for each in directions])
            for each in places[-1]:
                owners[each.members] = len(steady)
        else:
            places.append(next(rest))
    return [*places, *rest, *([_of_members(after, each, {})] for each in _unlisted(analysis, owners))]


class Measurement:
    """Costs two passes over the data."""

    def __init__(self, analysis: Analysis, listed: Candidates, beam: BeamTrack | None) -> None:
        self.analysis, after = analysis, analysis.after
        self._choices = _places(analysis, listed)
        places = [place for each in self._choices for place in each]
        self._numbers = {place: i for i, place in enumerate(places)}
        self._directions = np.reshape([each.direction for each in places], (-1, 3))
        self._beam = gain_curves(beam, after.coverage, self._directions)
        self._varying = np.flatnonzero(after.components.varies)
        self.controls = slice(len(self._varying) + len(places), None)
        self._empty = controls.in_the_field(after.components, after.coverage)
        self._probed = probe(
            analysis.data, after.fit.hypothesis, after.fit.gains, np.vstack([self._directions, self._empty])
        )

    @cached_property
    def _misfits(self) -> Real:
        """Each step's χ² over that of the usual step, where it is clearly larger."""
        swept, live = self._probed.sweep, self._probed.weights > 0
        squares = np.sum(swept.mean_squares * swept.weights, axis=1) / np.where(live, self._probed.weights, 1)
        ratios = squares / max(np.median(squares[live]), 2 * swept.least_variance)
        return np.where(ratios > CLEARLY_OVER_NOISE, ratios, 1.0)

    @cached_property
    def variances(self) -> Real:
        """Of the noise, for unit weight in each step. A misfit that is the same in every step is no noise."""
        after = self.analysis.after
        white = after.sweep.scatter / max(1.0, after.excess or 1.0)
        return max(white, after.sweep.least_variance) * self._misfits

    def with_noise(self, probed: Probed) -> Probed:
        return replace(probed, variances=probed.variances * self.variances)

    @cached_property
    def probed(self) -> Probed:
        """With the variances of the noise."""
        return self.with_noise(self._probed)

    def controls_for(self, direction: Real) -> Index:
        """Their numbers in the probes."""
        components = self.analysis.after.components
        return self.controls.start + controls.alike(
            self._empty, direction, components.directions[components.calibrator]
        )

    def usual_variance(self, direction: Real) -> float:
        """Of the light curves of empty places like this one, over that of the noise."""
        own, live = self.controls_for(direction), self._probed.weights > 0
        flux_jy, variances = self.probed.flux_jy[own], self.probed.variances[own]
        offsets_jy = flux_jy - contrast(flux_jy, variances, live, ~live)[0][:, None]
        shown = np.median(np.mean(offsets_jy**2 / variances, axis=0)[live])
        return max(1.0, float(shown * live.sum() / max(1, live.sum() - 1)))

    @property
    def steps(self) -> Steps:
        swept = self._probed.sweep
        rms_jy = np.sqrt(2 * swept.variance * self._misfits * swept.n_visibilities / swept.weights.sum())
        return Steps(self._probed.weights, 1 - 1 / self._misfits, rms_jy, np.zeros(len(rms_jy), bool))

    def _as_calibrated(self, *, trusted: bool) -> Probed:
        data, before = self.analysis.data if trusted else self.analysis.as_weighted, self.analysis.before.fit
        return probe(data, before.hypothesis, data.unit_gains(), self._directions, solving=False)

    @cached_property
    def _before(self) -> Probed:
        return self._as_calibrated(trusted=False)

    @cached_property
    def _trusted(self) -> Probed:
        return self._as_calibrated(trusted=True) if self.analysis.data.has_interference else self._before

    @cached_property
    def _survivals(self) -> Real:
        """What amplitudes would leave of a source that the fitted gains leave, unless there were none."""
        analysis, fitted = self.analysis, self.analysis.after.fit
        if analysis.first_solve.kept_amplitudes or not fitted.hypothesis.gain_model.fixes_flux_scale:
            return np.ones(len(self._directions))
        part = analysis.data.sample(thresholds.SAMPLE_VISIBILITIES)
        gains, sky = (
            gains_of(part, analysis.data, fitted.gains),
            replace(fitted.hypothesis, gain_model=FullComplex()),
        )
        rich, plain = (
            np.average(each.past_the_gains, axis=1, weights=each.weights)[
                len(self._varying) : self.controls.start
            ]
            for each in (probe(part, sky, gains, self._directions), self._probed)
        )
        return np.minimum(1.0, rich / plain)

    def _index(self, place: _Place) -> int:
        """In the probes, where a component that varies stands for its own place."""
        own = self.analysis.after.components.directions[self._varying] == place.direction
        return (
            int(own.all(axis=1).argmax())
            if own.all(axis=1).any()
            else len(self._varying) + self._numbers[place]
        )

    @cached_property
    def _drifts_jy(self) -> Real:
        """What the unlisted model has of the beam's drift, at each place and step."""
        drifts_jy, weights = (
            np.zeros((len(self._directions), len(self._probed.weights))),
            self._probed.weights,
        )
        if self._beam is None:
            return drifts_jy
        model_jy = [self.analysis.after.components.model_jy[each.members].sum() for each in self._numbers]
        drifts_jy, live = np.c_[model_jy] * (drift_of(self._beam, weights) - 1), weights > 0
        left_jy = self._probed.unlisted_jy[len(self._varying) : self.controls.start]
        return drifts_jy * is_in_the_model(left_jy[:, live], drifts_jy[:, live])

    def _curve_jy(self, place: _Place, fitted: ResidualDiagnostics, probed: Probed) -> Real:
        members, i = fitted.components[place.members], self._index(place)
        confusion_jy = np.sqrt(np.mean(self._probed.unlisted_jy[self.controls] ** 2, axis=0))
        live, of_the_model = self._probed.weights > 0, self._drifts_jy[self._numbers[place]].copy()
        left_jy = (self._probed.unlisted_jy[i] - of_the_model)[None, live]
        of_the_model[live] += changes_of_the_model(
            left_jy, confusion_jy[live], members.model_jy.sum(keepdims=True)
        )[0]
        scale = fitted.fit.hypothesis.unlisted_scale
        return members.flux_jy[..., 0].sum(axis=0) + probed.flux_jy[i] + scale * of_the_model

    def _row(self, place: _Place) -> Row:
        analysis, members, i = self.analysis, place.members, self._index(place)
        before, after, bias = analysis.before, analysis.after, analysis.noise_bias
        before_jy, after_jy = (
            self._curve_jy(place, before, self._before),
            self._curve_jy(place, after, self.probed),
        )
        variance, live = variance_near(after, after.image, place.direction), self.probed.weights > 0
        if len(members):
            formal = abs(after.fit.flux_covariance[np.ix_(members, members)].sum())
            sigma_jy = float(np.sqrt(variance * formal + analysis.jackknife.excess_jy2(members, variance)))
            means_jy = before.flux_jy[members].sum(), after.flux_jy[members].sum()
        else:
            mean_jy, unit_jy = contrast(after_jy, self._probed.variances[i], live, ~live)
            sigma_jy = float(unit_jy * np.sqrt(variance))
            means_jy = np.average(before_jy[live], weights=self._before.weights[live]), mean_jy
        shares = after.components.brightness(
            place.listed.get("direction", place.direction), after.coverage.focus.resolution_rad
        )
        shares[members] = 0
        is_here = (
            after.components.distances(place.direction)
            < thresholds.SAME_SOURCE_BEAMS * after.coverage.focus.resolution_rad
        )
        is_here &= abs(means_jy[0]) < thresholds.GONE_SIGMAS * sigma_jy  # its peak went to that other row
        listed: dict[str, Any] = place.listed or {"direction": place.direction}
        moved_rad = max((analysis.jackknife.excess_rad(k, variance) for k in members), default=0.0)
        row = Row(
            **listed,
            fitted=place.direction,
            members=members,
            model_jy=after.fit.hypothesis.model_scale(after.coverage)
            * float(after.components.model_jy[members].sum()),
            before_jy=float(means_jy[0]),
            after_jy=float(means_jy[1]) / bias,
            sigma_jy=sigma_jy,
            before_curve_jy=before_jy,
            after_curve_jy=after_jy / bias,
            sigma_curve_jy=np.sqrt(self.probed.variances[i] * self.usual_variance(place.direction)),
            throughput_curve=self.probed.throughput[i],
            survival=float(self._survivals[self._numbers[place]]),
            level_error_jy=sigma_jy,
            under_jy=float(after.flux_jy @ (shares * (after.components.extended | is_here))),
            peak=place.direction if after.components.moves[members].any() else None,
            peak_doubt_rad=float(np.hypot(moved_rad, analysis.model.doubt_rad)),
        )
        gains = None if self._beam is None else self._beam[self._numbers[place]]
        return through_the_beam(row, gains, self._probed.weights)

    @cached_property
    def _taken(self) -> list[tuple[_Place, Row]]:
        """Of two places, the one that changes more."""

        def strength(row: Row) -> float:
            steps = row.window.steps if row.window else best_run(row.after_curve_jy, row.sigma_curve_jy)
            if steps is None or not (steps & row.live).any():
                return 0.0
            change_jy, sigma_jy = contrast(row.after_curve_jy, row.sigma_curve_jy**2, steps, ~steps)
            return float(abs(change_jy) / sigma_jy)

        both = ([(place, self._row(place)) for place in places] for places in self._choices)
        return [max(each, key=lambda pair: strength(pair[1])) if each[1:] else each[0] for each in both]

    @property
    def rows(self) -> list[Row]:
        return [row for _, row in self._taken]

    def trusted_curve_jy(self, number: int) -> Real:
        """A row's light curve as calibrated, without the data that the fit took for interference."""
        return self._curve_jy(self._taken[number][0], self.analysis.before, self._trusted)
