"""How much of a source's flux the averaging in time and frequency has left."""

from dataclasses import replace

import numpy as np

from antighost._types import Real
from antighost.instrument.array import antenna_pairs
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.data.visibilities import in_parallel
from antighost.jointfit.sky.smearing import smearing
from antighost.jointfit.step import Points, Step
from antighost.jointfit.stepwise.steady import Deconvolved
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.stepwise.exploration import Explored
from antighost.tools.verification.fitting.stepwise.field import squares_of

_TESTED_SOURCES, _TESTED_STEPS = 12, 8
_OWN_BEAMS = 3.0
_LEAST_LEFT = 0.02


def _baselines_m(step: Step) -> Real:
    p, q = antenna_pairs(step.n_antennas)
    return step.uvw_m[p] - step.uvw_m[q]


def _loss(steps: list[Step], coverage: Coverage, direction: Real, own: Points) -> Real:
    """The share of what smearing would take that a source has lost, times its weight, and that weight.

    The steps are without the model, of which the source has its `own` part.
    """
    normal, sums = np.zeros((2, 2)), np.zeros(2)
    for step in steps:
        fringe = step.predict(Points(direction[None], np.array([[1.0, 0.0]])))
        seen_jy = ((step.data + step.predict(own)) * fringe.conj()).real.ravel()
        loss = smearing(coverage, _baselines_m(step), step.band.frequencies_hz, direction).ravel() - 1
        columns = np.array([np.ones_like(loss), loss])
        weighted = columns * step.weights.ravel()
        normal, sums = normal + weighted @ columns.T, sums + weighted @ seen_jy
    flux_jy, lost_jy = np.linalg.lstsq(normal, sums)[0]
    return np.array([lost_jy, flux_jy]) * flux_jy * (normal[1, 1] - normal[0, 1] ** 2 / normal[0, 0])


def _shows_none(sums: Real, variance: float) -> bool:
    """From each source's `_loss`. A median leaves out those that flare, and so differ from their model."""
    lost, weights = sums[sums[:, 1] > 0].T
    if not len(weights):
        return False
    share = np.quantile(lost / weights, 1 / 2, weights=weights, method="inverted_cdf")
    return bool(share < min(1 / 2, 1 - thresholds.GONE_SIGMAS * np.sqrt(variance / weights.sum())))


def flux_left(steps: list[Step], coverage: Coverage, model: Deconvolved, explored: Explored) -> Real:
    """At each place. All of it if the model's brightest sources show no smearing, as in most simulations."""
    # Those that are closest to their model have no flare or bad gains in them.
    misfits = np.array([squares_of(each).sum() / each.weights.sum() for each in steps])
    steps = [each for each, misfit in zip(steps, misfits, strict=True) if misfit <= np.median(misfits)]
    steps, points = steps[:: -(-len(steps) // _TESTED_STEPS)], model.points + explored.corrections.points
    predicted = in_parallel(lambda step: step.predict(points), steps, model.imager.threads)
    emptied = [replace(step, data=step.data - sky) for step, sky in zip(steps, predicted, strict=True)]
    directions, sums = explored.setup.places.directions, []
    for direction in directions[explored.modelled][:_TESTED_SOURCES]:
        near = np.linalg.norm(points.directions - direction, axis=1) < _OWN_BEAMS * model.imager.beam_rad
        sums.append(_loss(emptied, coverage, direction, points[np.flatnonzero(near)]))
    if _shows_none(np.reshape(sums, (-1, 2)), explored.setup.variance or 1.0):
        return np.ones(len(directions))
    middle = np.array([coverage.observation.centre_frequency_hz])
    uvw_m, weights = (
        np.vstack([_baselines_m(each) for each in steps]),
        np.concatenate([each.weights.sum(axis=0) for each in steps]),
    )
    left = [np.average(smearing(coverage, uvw_m, middle, each)[0], weights=weights) for each in directions]
    return np.clip(left, _LEAST_LEFT, 1)
