"""How much of a source's flux the averaging in time and frequency has left."""

from dataclasses import replace

import numpy as np

from antighost._types import Real
from antighost.instrument.array import antenna_pairs
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.sky.smearing import smearing
from antighost.jointfit.stepwise.steady import Deconvolved
from antighost.jointfit.stepwise.step import Points, Step
from antighost.tools.verification.search.exploration import Explored

_TESTED_SOURCES, _TESTED_STEPS = 12, 8
_OWN_BEAMS = 3.0
_NOTICEABLE = 0.02  # a loss of flux


def _baselines_m(step: Step) -> Real:
    p, q = antenna_pairs(step.n_antennas)
    return step.uvw_m[p] - step.uvw_m[q]


def _share_of_the_loss(steps: list[Step], coverage: Coverage, direction: Real, own: Points) -> float:
    """Of what smearing would take from a source, given steps without the model and its `own` part of that."""
    normal, sums = np.zeros((2, 2)), np.zeros(2)
    for step in steps:
        fringe = step.predict(Points(direction[None], np.array([[1.0, 0.0]])))
        seen_jy = ((step.data + step.predict(own)) * fringe.conj()).real.ravel()
        loss = smearing(coverage, _baselines_m(step), step.band.frequencies_hz, direction).ravel() - 1
        columns = np.array([np.ones_like(loss), loss])
        weighted = columns * step.weights.ravel()
        normal, sums = normal + weighted @ columns.T, sums + weighted @ seen_jy
    if -normal[0, 1] < _NOTICEABLE * normal[0, 0]:
        return np.nan
    flux_jy, lost_jy = np.linalg.lstsq(normal, sums)[0]
    return float(lost_jy / flux_jy)


def flux_left(steps: list[Step], coverage: Coverage, model: Deconvolved, explored: Explored) -> Real:
    """At each place. All of it if the model's brightest sources show no smearing, as in most simulations."""
    steps, points = steps[:: -(-len(steps) // _TESTED_STEPS)], model.points + explored.corrections.points
    emptied = [replace(each, data=each.data - each.predict(points)) for each in steps]
    directions, shares = explored.setup.places.directions, []
    for direction in directions[explored.modelled][:_TESTED_SOURCES]:
        near = np.linalg.norm(points.directions - direction, axis=1) < _OWN_BEAMS * model.imager.beam_rad
        shares.append(_share_of_the_loss(emptied, coverage, direction, points[np.flatnonzero(near)]))
    if np.isfinite(shares).any() and np.nanmedian(shares) < 1 / 2:
        return np.ones(len(directions))
    middle = np.array([coverage.observation.centre_frequency_hz])
    uvw_m, weights = (
        np.vstack([_baselines_m(each) for each in steps]),
        np.concatenate([each.weights.sum(axis=0) for each in steps]),
    )
    left = [np.average(smearing(coverage, uvw_m, middle, each)[0], weights=weights) for each in directions]
    return np.clip(left, _NOTICEABLE, 1)
