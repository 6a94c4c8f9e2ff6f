"""The calibration model as components with whole fluxes, plus a rest that keeps it exact."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from antighost._types import Index, Real
from antighost.instrument.coordinates import direction_from_lm
from antighost.measurement.imaging.grid import Grid
from antighost.simulation.visibilities import Sources
from antighost.tools.verification.components import Components, Hypothesis, moments_of
from antighost.tools.verification.coverage import Coverage
from antighost.tools.verification.dataset import Batch, Dataset
from antighost.tools.verification.fringes import Fringes, visibilities_of
from antighost.tools.verification.growth import Growth, grow, significance
from antighost.tools.verification.scratch import Scratch

_BRIGHTEST = 100
_SAMPLE = 300_000
_PRESENT_SIGMAS = 5.0
_NEGLIGIBLE_POWER = 1e-11


@dataclass(frozen=True, eq=False)
class Model:
    """`components` stand for the model's bright sources, and for any that lies under a detection.

    `rest_directions`, `rest_jy` and `rest_moments` list what the dataset's rest holds, where that is known.
    """

    components: Components
    rest_directions: Real
    rest_jy: Real
    rest_moments: Real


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


def from_catalogue(data: Dataset, sources: Sources, detections: Real) -> tuple[Dataset, Model]:
    """Entries within half a beam of a brighter one, such as CLEAN components, make one source."""
    coverage, beam_rad = data.coverage, data.coverage.focus.resolution_rad
    spectra_jy = np.broadcast_to(sources.apparent_jy, (len(sources), coverage.observation.shape[1]))
    terms, moments = coverage.spectral_terms(spectra_jy), moments_of(sources)
    leaders, group, sizes = np.unique(
        _leaders(sources.directions, terms[:, 0], beam_rad / 2), return_inverse=True, return_counts=True
    )
    weights = np.abs(terms[:, :1]) + 1e-30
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
    rest_jy = np.vstack([spectra_jy[left], -replaced.flux_jy[:, 0] @ coverage.spectral_basis.T])
    rest_moments = np.vstack([moments[left], replaced.moments])
    model = Model(components, directions, coverage.spectral_terms(rest_jy)[:, 0], rest_moments)
    if not left.any():
        return replace(data, rest=None), model
    rest = Scratch(data.n_baselines, np.complex64)

    def fill(batch: Batch) -> None:
        rest[batch.planes] = visibilities_of(batch, directions, rest_jy[:, batch.channels].T, rest_moments)

    list(replace(data, rest=None).each_batch(fill))
    return replace(data, rest=rest), model


def from_visibilities(data: Dataset, detections: Real, grid: Grid) -> tuple[Dataset, Model] | None:
    """From a model column, the dataset's rest, whose sources are found by a fit. None if it is empty."""
    coverage, rest = data.coverage, data.rest
    assert rest is not None
    as_data = replace(data, data=rest, rest=None)
    seeds = Components.points(coverage, np.vstack([detections, np.zeros((0 if len(detections) else 1, 3))]))
    seeds = replace(seeds, detection=np.arange(len(seeds)))
    growth = Growth(
        grid=grid, reach_rad=np.full(len(seeds), coverage.beam_rad), solving=False, steady=True, most_rounds=8
    )
    seen = grow(as_data.sample(_SAMPLE), Hypothesis(seeds), None, growth)
    present = significance(seen) >= _PRESENT_SIGMAS
    if not present.any():
        return None
    # Flux that is too faint to be sure of stays with its detection, whose flux is then whole all the same.
    detection = seen.components.detection
    kept = present | ((detection >= 0) & (detection < len(detections)))
    fitted = seen.components[kept]
    components = _as_components(coverage, fitted.directions, fitted.flux_jy[:, 0], fitted.moments)
    components = components.changed(~present[kept], model_jy=0.0)

    def subtract(batch: Batch) -> Real:
        left = batch.data - Fringes(components, batch, coverage.spectral_basis).visibilities()
        rest[batch.planes] = left
        return np.array([np.vdot(each, each * batch.weights).real for each in (left, batch.data)], float)

    left_power, power = np.sum(list(as_data.each_batch(subtract)), axis=0)
    model = Model(components, np.zeros((0, 3)), np.zeros(0), np.zeros((0, 3)))
    return (data if left_power > _NEGLIGIBLE_POWER * power else replace(data, rest=None)), model
