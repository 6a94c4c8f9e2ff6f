"""A model with a mirror pair is put to the test: the fit is made with its brightest source alone."""

from dataclasses import replace

import numpy as np

from antighost.jointfit.data.visibilities import Visibilities
from antighost.jointfit.diagnostics import CLEARLY_OVER_NOISE
from antighost.jointfit.fit import fit
from antighost.jointfit.hypothesis import Hypothesis
from antighost.jointfit.jackknife import jackknife
from antighost.jointfit.sky.components import Components
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.suspects import APART_BEAMS, mirror_pair
from antighost.tools.verification.fitting.whole.analysis import Analysis, Task, analyse
from antighost.tools.verification.fitting.whole.model import Model
from antighost.tools.verification.inputs.request import Choices


def _as_calibrated(data: Visibilities, parts: Components) -> Model:
    """The calibrator's parts, with it where the first solve put it. CLEAN has it only near there."""
    part = replace(data, unlisted_model=None).sample(thresholds.SAMPLE_VISIBILITIES)
    sky = Hypothesis(parts.changed(slice(None), moves=False).changed(parts.calibrator, moves=True))
    fitted = fit(part, sky, solving=False)
    directions = fitted.hypothesis.components.directions
    doubt_rad = jackknife(part, fitted).excess_rad(parts.calibrator, fitted.sweep.least_variance)
    kept = replace(parts, directions=directions, home=directions)
    return Model(kept, np.zeros((0, 3)), np.zeros(0), np.zeros((0, 3)), True, doubt_rad)


def analyse_with_the_model_tested(data: Visibilities, task: Task, choices: Choices) -> Analysis:
    """If both of the pair stay, the model is right, and the fit is made with all of it."""
    components, focus = task.model.components, data.coverage.focus
    if (pair := mirror_pair(components.directions, components.model_jy, focus)) is None:
        return analyse(data, task, choices)
    beams = components.distances(components.directions[components.calibrator]) / focus.resolution_rad
    alone = _as_calibrated(data, components[beams < APART_BEAMS / 2])
    places = components.directions[pair]
    unlisted = np.linalg.norm(places[:, None] - task.candidates.directions, axis=2).min(
        axis=1, initial=np.inf
    )
    candidates = task.candidates.with_found(places[unlisted > focus.resolution_rad], data.coverage)
    tested = analyse(
        replace(data, unlisted_model=None), replace(task, model=alone, candidates=candidates), choices
    )
    left_jy = (tested.after.components.distances(places) < focus.resolution_rad) @ tested.after.flux_jy
    gone = (
        left_jy
        < thresholds.REMNANT * components.model_jy[pair]
        + thresholds.GONE_SIGMAS * tested.after.sigma_jy.min()
    )
    tested = replace(tested, ghost_of_the_model=places[gone.argmax()])
    if gone.any() and (tested.after.excess or 1.0) < CLEARLY_OVER_NOISE:
        return tested
    whole = analyse(data, task, choices)
    return (
        tested
        if gone.any() and tested.after.sweep.variance < CLEARLY_OVER_NOISE * whole.after.sweep.variance
        else whole
    )
