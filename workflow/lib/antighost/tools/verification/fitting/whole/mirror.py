"""Whether a flare or its mirror image is the real one.

With free gain amplitudes, a flare of A times the calibrator fits just as one of 1 / A times at its mirror
point does. Only the flux scale, which must not jump in those steps, tells the two apart. With phases alone,
the calibrator and the flare can trade places, and the calibrator's flux then jumps.
"""

from dataclasses import dataclass, replace

import numpy as np

from antighost._types import Mask, Real
from antighost.jointfit.hypothesis import Hypothesis
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.whole.starts import DECISIVE_CHI2
from antighost.tools.verification.fitting.whole.trials import (
    Explanation,
    Trials,
    best_of,
    jump_from,
    levels_of,
    on_steps,
)

_USUAL_JUMP_SIGMAS = 2.0
_MOST_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Pair:
    """At its `mirror` point, a flare fits worse by `sigmas` in these steps.

    The two skies differ at the `places`, of which the first is the flare's. The choice is `by_scale` if χ²
    alone could not have chosen.
    """

    mirror: Real
    places: Real
    steps: Mask
    sigmas: float
    by_scale: bool


def _with_the_calibrators_jump(trials: Trials, explanation: Explanation, steps: Mask) -> Explanation:
    """Two changes at one time are far less likely than one."""
    components = explanation.sky.components
    quiet = np.flatnonzero(~steps & (trials.data.coverage.time_shares > 0))
    logs = np.log(components.flux_jy[components.calibrator, :, 0].clip(trials.least_rival_jy))
    return replace(explanation, jump_sigmas=jump_from(logs, quiet, steps, float(np.median(logs[steps]))))


def _shifted(
    trials: Trials, sky: Hypothesis, others: list[int], steps: Mask, places: Real, scale: Real | float
) -> tuple[Hypothesis, list[int]]:
    """With what the `others` add in these steps put at new places. Returns the components there too."""
    taken, levels_jy = [], levels_of(sky.components, ~steps)
    added_jy = (sky.components.flux_jy - levels_jy[:, None]) * steps[:, None]
    for i, place in zip(others, places, strict=True):
        sky, j = trials.varying_at(sky, place)
        flux_jy, moves = sky.components.flux_jy.copy(), ~sky.components.modelled[j]
        flux_jy[i] -= added_jy[i]
        flux_jy[j, steps] += added_jy[i, steps] * np.reshape(scale, (-1, 1))
        sky = sky.with_components(replace(sky.components, flux_jy=flux_jy).changed(j, moves=moves))
        taken.append(j)
    return sky, taken


def _mirrored(
    trials: Trials, sky: Hypothesis, k: int, steps: Mask, mirror: Real, others: list[int]
) -> list[Explanation]:
    """By a flare at the mirror point, and if the calibrator varies, by trading places with that."""
    components = sky.components
    curve_jy = components.flux_jy[k, steps, 0]
    other, j = trials.varying_at(sky, mirror)
    without = other.components.changed(k, flux_jy=levels_of(components, ~steps)[k])
    if not without.modelled[j]:  # with fewer freedoms than the flare, it would fit worse for want of them
        without = without.changed(j, n_terms=components.n_terms[k], resolved=components.resolved[k])
    starts = [(without, curve_jy if trials.keeps_its_scale else trials.calibrator_jy**2 / curve_jy)]
    if components.varies[lead := components.calibrator]:
        traded_jy = np.where(steps[:, None], components.flux_jy[k], components.flux_jy[lead])
        starts.append((without.changed(lead, flux_jy=traded_jy), components.flux_jy[lead, steps, 0]))
    return [
        trials.explained(sky.with_components(each), steps, mirror, start_jy, moves=True, others=others)
        for each, start_jy in starts
    ]


def _paired(trials: Trials, sky: Hypothesis, k: int, steps: Mask, mirror: Real) -> tuple[Hypothesis, Pair]:
    """The shift that makes a flare's mirror image also moves any other flares of that time."""
    components, weights = sky.components, trials.fitted.sweep.weights.sum(axis=1)
    curve_jy, place = components.flux_jy[k, steps, 0], components.directions[k]
    focus, flares = trials.data.coverage.focus, np.flatnonzero(components.varies & ~components.modelled)
    moved_to = {
        i: focus.anti_ghost(place, trials.calibrator, components.directions[i])
        for i in flares.tolist()
        if i != k and (on_steps(components, i, weights) & steps).any()
    }
    others = [i for i, each in moved_to.items() if np.isfinite(each).all()]
    places = np.reshape([moved_to[i] for i in others], (-1, 3))
    tried = [trials.explained(sky, steps, place, curve_jy, moves=True, others=others)]
    tried += _mirrored(trials, sky, k, steps, mirror, others)
    n_unshifted = len(tried)
    if others:
        scale = 1.0 if trials.keeps_its_scale else trials.calibrator_jy / curve_jy
        shifted, moved = _shifted(trials, sky, others, steps, places, scale)
        tried += _mirrored(trials, shifted, k, steps, mirror, moved)
    if components.varies[components.calibrator]:
        tried = [_with_the_calibrators_jump(trials, each, steps) for each in tried]
    # With free amplitudes the two differ only by the faint structure that the steady sky happens to have.
    variance = trials.variance([each.fitted for each in tried], steps) * (
        1 if trials.keeps_its_scale else DECISIVE_CHI2 / thresholds.REAL_SIGMAS**2
    )
    both = [tried[0], best_of(tried[1:], variance)]
    taken = best_of(both, variance)
    left = both[taken is both[0]]
    sigmas = np.sqrt(max(0.0, left.cost(variance) - taken.cost(variance)))
    by_scale = left.fitted.chi2 - taken.fitted.chi2 < thresholds.REAL_SIGMAS**2 * variance
    if by_scale:  # a scale that jumps either way is less steady than its other steps show
        sigmas /= max(1.0, taken.jump_sigmas / _USUAL_JUMP_SIGMAS)
    both_ways = [components.directions[others], places] * (tried.index(both[1]) >= n_unshifted)
    if taken is both[1]:
        sky, place, mirror = taken.sky, taken.sky.components.directions[taken.flare], place
    return sky, Pair(mirror, np.vstack([place, mirror, *both_ways]), steps, float(sigmas), bool(by_scale))


def _each_paired(trials: Trials, sky: Hypothesis) -> tuple[Hypothesis, list[Pair]]:
    pairs = []
    for k in np.flatnonzero(sky.components.varies & ~sky.components.modelled).tolist():
        steps = on_steps(sky.components, k, trials.fitted.sweep.weights.sum(axis=1))
        if steps.any() and sky.components.flux_jy[k, steps, 0].mean() >= trials.least_rival_jy:
            mirror = trials.mirror(sky.components.directions[k])
            if np.isfinite(mirror).all():
                sky, pair = _paired(trials, sky, k, steps, mirror)
                pairs.append(pair)
    return sky, pairs


def paired(trials: Trials) -> tuple[Hypothesis, list[Pair]]:
    """Hold each bright flare against its mirror image, and keep the better. That may move others."""
    sky = trials.fitted.hypothesis
    for _ in range(_MOST_ROUNDS):
        before, (sky, pairs) = sky, _each_paired(trials, sky)
        if sky is before or (len(pairs) == 1 and len(pairs[0].places) == 2):
            break

    def least_sigmas(flare: Real) -> float:
        """A flare's mirror image is no surer than the flare, which another one's may move."""
        apart = (np.linalg.norm(each.places - flare, axis=1).min() for each in pairs)
        return min(each.sigmas for each, own in zip(pairs, apart, strict=True) if own < trials.same_rad)

    return sky, [replace(each, sigmas=least_sigmas(each.places[0])) for each in pairs]
