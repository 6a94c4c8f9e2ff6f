"""A start for a step in which one source is as bright as the field, so that nothing is linear.

The first solve then turned the phases far, but left the amplitudes: |V| = |M + A E|. That gives the place and
the flux A with no gains at all.
"""

from functools import partial

import numpy as np

from antighost._types import Complex, Real
from antighost.instrument.array import antenna_pairs
from antighost.instrument.coordinates import direction_from_lm
from antighost.jointfit import kernels
from antighost.jointfit.gains.solving import solve_gains
from antighost.jointfit.gains.terms import BAND_PHASES, FLUX
from antighost.jointfit.images import image_of_a_step, summits
from antighost.jointfit.projection import flux_sums
from antighost.jointfit.step import Points, Step
from antighost.jointfit.stepwise.state import FIELD, Freedom, Solution
from antighost.measurement.imaging.grid import Grid

# The power in V - M less its noise, over that in M, up to which Gauss-Newton finds its way alone.
_LINEAR = 0.1
_TRIED_FLUXES = 81
_COMPARED_VISIBILITIES, _COMPARED = 20_000, 1_000_000  # for each of the highest peaks, and for them all


def _from_amplitudes(data: Complex, model: Complex, weights: Real) -> Complex:
    """Weighted visibilities whose image peaks at the rival."""
    added = np.abs(data) ** 2 - np.abs(model) ** 2
    added -= np.average(added, weights=weights)
    return weights * added * model


def _explained(step: Step, lm: Real) -> Real:
    """The correlation of |V|² - |M|² with what a source at each place would add to it."""
    (p, q), weights = antenna_pairs(step.n_antennas), (step.weights / step.weights.sum()).ravel()
    phasors = kernels.phasors(step.uvw, direction_from_lm(lm, off_sky=-1.0))
    terms = (step.model.conj()[..., None] * phasors[:, p] * phasors[:, q].conj()).real.reshape(
        len(weights), -1
    )
    added = (np.abs(step.data) ** 2 - np.abs(step.model) ** 2).ravel()
    terms, added = terms - weights @ terms, added - weights @ added
    return (weights * added) @ terms / np.sqrt((weights @ terms**2) * (weights @ added**2) + 1e-30)


def rival_in(step: Step, grid: Grid) -> Points:
    """The place in this field, and the flux, of the source that a step needs. None if no source will do."""
    weighted = _from_amplitudes(step.data, step.model, step.weights)
    few = step.thinned(slice(None, None, -(-step.data.size // _COMPARED_VISIBILITIES)))
    peaks = image_of_a_step(step, weighted, step.weights, grid).peaks(0.0, _COMPARED // few.data.size + 1)[0][
        :, :2
    ]
    if not len(peaks):
        return Points.none()
    height = partial(_explained, few)
    best = summits(height, peaks[np.argsort(-height(peaks))[: 1 + len(peaks) // 100]], grid.pixel_rad / 4)
    directions = direction_from_lm(best[[height(best).argmax()]])
    places = Points(directions, np.zeros((len(directions), 2)))
    flux_jy = start_with_a_rival(step, places, None).values.get(Freedom(0, FLUX))
    return Points.none() if flux_jy is None else Points(directions, np.array([[flux_jy.item(), 0]]))


def start_with_a_rival(step: Step, places: Points, usual_variance: float | None) -> Solution:
    """Or an empty one, if that fits about as well."""
    middles = step.band.middles
    data, model, weights = step.data[middles], step.model[middles], step.weights[middles]
    chi2 = np.sum(weights * np.abs(data - model) ** 2, dtype=float)
    noise = 2 * (usual_variance or 0.0) * np.count_nonzero(weights)
    if chi2 - noise <= _LINEAR * np.sum(weights * np.abs(model) ** 2, dtype=float) or not len(places):
        return Solution()
    weighted = _from_amplitudes(data, model, weights)
    place = int(np.abs(flux_sums(weighted, step.uvw[middles], places.directions)).argmax())
    fringe = kernels.baseline_gains(kernels.phasors(step.uvw, places.directions[[place]])[..., 0].copy())
    tried = (
        np.linspace(-1, 1, _TRIED_FLUXES, dtype=np.float32) * np.float32(chi2 / weights.sum()) ** 0.5 * 1.5
    )
    misfits = [
        np.sum(weights * (np.abs(data) - np.abs(model + each * fringe[middles])) ** 2) for each in tried
    ]
    flux_jy = tried[np.argmin(misfits)]

    sky = step.model + flux_jy * fringe
    cross, power = kernels.normal_terms(step.data, step.weights, sky, step.band.sub_bands)
    gains = solve_gains(cross, power, np.ones((len(middles), step.n_antennas), complex), False).gains
    fitted = sky[middles] * kernels.baseline_gains(gains.astype(np.complex64))
    if np.sum(weights * np.abs(data - fitted) ** 2) > chi2 / 2:
        return Solution()
    return Solution(
        {Freedom(FIELD, BAND_PHASES): np.angle(gains), Freedom(place, FLUX): np.full((1, 1), float(flux_jy))}
    )
