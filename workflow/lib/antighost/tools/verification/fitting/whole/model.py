"""The calibration model as components with whole fluxes, plus an unlisted part that keeps it exact."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from antighost._types import Index, Mask, Real
from antighost.instrument.coordinates import direction_from_lm
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.data.scratch import Scratch
from antighost.jointfit.data.visibilities import Batch, Visibilities
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.probes import probe
from antighost.jointfit.sky.components import FWHM_PER_SIGMA, Components, moments_of, principal_moments
from antighost.jointfit.sky.fringes import Fringes, visibilities_of
from antighost.measurement.imaging.grid import Grid
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.whole.growth import SearchSettings, grow, significance
from antighost.tools.verification.inputs.model_sources import ModelSources

_BRIGHTEST = 100
_NEGLIGIBLE_POWER = 1e-11


@dataclass(frozen=True, eq=False)
class Model:
    """`components` stand for the model's bright sources, and for any that lies under a detection.

    The next three list what the data's `unlisted_model` holds, where that is known. If the model
    `is_from_these_data`, its calibrator's position is in doubt by `doubt_rad`, and so is every other.
    """

    components: Components
    unlisted_directions: Real
    unlisted_jy: Real
    unlisted_moments: Real
    is_from_these_data: bool = False
    doubt_rad: float = 0.0


def _leaders(directions: Real, flux_jy: Real, radius_rad: float) -> Index:
    """For each entry, the brightest one within a radius that has not itself joined a brighter."""
    tree, leaders = KDTree(directions), np.full(len(directions), -1)
    for leader in np.argsort(-np.abs(flux_jy), kind="stable"):
        if leaders[leader] < 0:
            near = np.array(tree.query_ball_point(directions[leader], radius_rad))
            leaders[near[leaders[near] < 0]] = leader
    return leaders


def _as_components(coverage: Coverage, directions: Real, terms: Real, moments: Real) -> Components:
    points = Components.points(coverage, directions)
    return points.changed(slice(None), flux_jy=terms[:, None], moments=moments, model_jy=terms[:, 0])


def from_catalogue(data: Visibilities, seen: ModelSources, detections: Real) -> tuple[Visibilities, Model]:
    """Entries within half a beam of a brighter one, such as CLEAN components, make one source.

    Components have their mean over the track, and the unlisted part has what the beam does to that.
    """
    coverage, beam_rad, sources = data.coverage, data.coverage.focus.resolution_rad, seen.mean
    spectra_jy = np.broadcast_to(sources.apparent_jy, (len(sources), coverage.observation.shape[1]))
    terms, moments = coverage.spectral_terms(spectra_jy), moments_of(sources)
    leaders, group, sizes = np.unique(
        _leaders(sources.directions, terms[:, 0], beam_rad / 2), return_inverse=True, return_counts=True
    )
    # CLEAN shifts a source with negative components, so signs count, unless they nearly cancel its flux.
    net_jy, gross_jy = (np.bincount(group, each) for each in (terms[:, 0], np.abs(terms[:, 0])))
    weights = np.where(
        (np.abs(net_jy) > gross_jy / 2)[group, None], terms[:, :1], np.abs(terms[:, :1]) + 1e-30
    )
    sums = np.zeros((len(leaders), terms.shape[1] + 3))
    np.add.at(sums, group, np.hstack([terms, weights * sources.directions[:, :2], weights]))
    alone = (sizes == 1)[:, None]
    centres = np.where(alone, sources.directions[leaders], direction_from_lm(sums[:, -3:-1] / sums[:, -1:]))

    own = np.argsort(np.argsort(-sums[:, 0], kind="stable")) < _BRIGHTEST
    if len(detections):
        own |= KDTree(detections).query(centres)[0] < coverage.beam_rad
    components = _as_components(coverage, centres[own], sums[own, :-3], (moments[leaders] * alone)[own])

    left, replaced = ~(own & alone[:, 0])[group], components[~alone[own, 0]]
    directions = np.vstack([sources.directions[left], replaced.directions])
    unlisted_jy = np.vstack([spectra_jy[left], -replaced.flux_jy[:, 0] @ coverage.spectral_basis.T])
    unlisted_moments = np.vstack([moments[left], replaced.moments])
    model = Model(components, directions, coverage.spectral_terms(unlisted_jy)[:, 0], unlisted_moments)
    if not left.any() and seen.gains is None:
        return replace(data, unlisted_model=None), model
    unlisted_model = Scratch(data.n_baselines, np.complex64)

    def fill(batch: Batch) -> None:
        values = visibilities_of(batch, directions, unlisted_jy[:, batch.channels].T, unlisted_moments)
        if seen.gains:
            drifts_jy = np.empty((len(batch.planes), len(sources)))
            for step in np.unique(batch.steps).tolist():
                own = batch.steps == step
                drifts_jy[own] = (seen.in_step(step) - spectra_jy).T[batch.channels[own]]
            values += visibilities_of(batch, sources.directions, drifts_jy, moments)
        unlisted_model[batch.planes] = values

    list(replace(data, unlisted_model=None).each_batch(fill))
    return replace(data, unlisted_model=unlisted_model), model


def _sources_in(
    model: Visibilities, detections: Real, grid: Grid, *, details: bool
) -> tuple[Components, Mask]:
    """The components that a fit finds in a model's visibilities, and which of them are surely there.

    A detection gets a component only where the search has left flux, so that empty places blur no source.
    """
    coverage, sample = model.coverage, model.sample(thresholds.SAMPLE_VISIBILITIES)
    reach_rad = np.full(len(detections), coverage.beam_rad)
    settings = SearchSettings(grid=grid, reach_rad=reach_rad, solving=False, steady=True, most_rounds=8)
    if not details:
        settings = replace(settings, details=False, most_rounds=settings.most_rounds // 2)
    diagnostics = grow(sample, Hypothesis(Components.points(coverage, np.zeros(3))), None, settings)
    if len(detections):
        sky, radius_rad = diagnostics.fit.hypothesis, thresholds.SAME_SOURCE_BEAMS * coverage.beam_rad
        probed = probe(sample, sky, diagnostics.fit.gains, detections, solving=False)
        left_jy = np.nansum(probed.flux_jy * probed.weights, axis=1) / probed.weights.sum()
        lit = np.abs(left_jy) > np.sqrt(diagnostics.variance / probed.weights.sum())
        lit &= sky.components.distances(detections).min(axis=1) > radius_rad
        lit &= _leaders(detections, left_jy, radius_rad) == np.arange(len(detections))
        if lit.any():
            seeds = replace(Components.points(coverage, detections[lit]), detection=np.flatnonzero(lit))
            seeded = grow(
                sample, sky.with_components(sky.components + seeds), None, replace(settings, most_rounds=2)
            )
            diagnostics = max(
                seeded, diagnostics, key=lambda each: significance(each).max() >= thresholds.SURE_SIGMAS
            )
    present = significance(diagnostics) >= thresholds.SURE_SIGMAS
    # Flux that is too faint to be sure of stays with its detection, whose flux is then whole all the same.
    kept = present | (diagnostics.components.detection >= 0)
    return diagnostics.components[kept], present[kept]


def from_visibilities(
    data: Visibilities, detections: Real, grid: Grid, track: Visibilities | None = None
) -> tuple[Visibilities, Model] | None:
    """From the data's `unlisted_model`, whose sources are found by a fit. None if it is empty.

    The sidelobes of hundreds of sources confuse a few time steps, so a `track` of the model is used if given.
    """
    coverage, unlisted_model = data.coverage, data.unlisted_model
    assert unlisted_model is not None
    as_data = replace(data, data=unlisted_model, unlisted_model=None)
    source = track if track and track.coverage.n_hands <= coverage.n_hands else as_data
    # A track shows hundreds of sources, whose sizes and spectra are left to the unlisted part.
    fitted, present = _sources_in(source, detections, grid, details=source is as_data)
    if not present.any():
        return None
    spectra_jy = fitted.flux_jy[:, 0] @ source.coverage.spectral_basis.T
    terms = coverage.spectral_terms(np.tile(spectra_jy, coverage.n_hands // source.coverage.n_hands))
    # CLEAN spreads a point over neighbouring pixels. As in a catalogue, the unlisted part keeps that.
    widths_rad = FWHM_PER_SIGMA * np.sqrt(
        np.abs(principal_moments(fitted.moments)[0]).max(axis=1, keepdims=True)
    )
    moments = fitted.moments * (widths_rad > thresholds.SAME_SOURCE_BEAMS * coverage.focus.resolution_rad)
    components = _as_components(coverage, fitted.directions, terms, moments)
    components = components.changed(~present, model_jy=0.0)

    def subtract(batch: Batch) -> Real:
        left = batch.data - Fringes(components, batch, coverage.spectral_basis).visibilities()
        unlisted_model[batch.planes] = left
        return np.array([np.vdot(each, each * batch.weights).real for each in (left, batch.data)], float)

    left_power, power = np.sum(list(as_data.each_batch(subtract)), axis=0)
    model = Model(components, np.zeros((0, 3)), np.zeros(0), np.zeros((0, 3)))
    return (data if left_power > _NEGLIGIBLE_POWER * power else replace(data, unlisted_model=None)), model


def with_the_model_added(data: Visibilities, model: Model) -> Visibilities:
    """For data from which it was subtracted."""
    whole = Scratch(data.n_baselines, np.complex64)

    def add(batch: Batch) -> None:
        listed = Fringes(model.components, batch, data.coverage.spectral_basis).visibilities()
        whole[batch.planes] = (
            batch.data + listed + (0 if batch.unlisted_model is None else batch.unlisted_model)
        )

    list(data.each_batch(add))
    return replace(data, data=whole)
