"""Which estimator runs. That depends on the data and their model, and never on the list or the outputs."""

import numpy as np

from antighost.formats.ms_parts import Reader
from antighost.jointfit.stepwise.steady import sources_of
from antighost.tools.verification import thresholds
from antighost.tools.verification.fitting.stepwise.field import ModelledField, modelled_field
from antighost.tools.verification.fitting.suspects import mirror_pair
from antighost.tools.verification.inputs.first_look import Look
from antighost.tools.verification.inputs.frames import frames_differ
from antighost.tools.verification.inputs.powers import NEAR_ITS_MODEL
from antighost.tools.verification.inputs.request import Request

_MANY_SOURCES = 50  # from here on, the whole fit takes minutes and a missing source hardly moves the gains
_FIELD_OF_SOURCES = 15  # fewer may be the parts of one calibrator, and more come from a deep image
_POINT = 0.02  # the scatter of a model's amplitudes, under which it is one point and need not be imaged
_DOMINANT = 0.75  # of a model's power. A source and its mirror image in so bright a one can be confused
_COMPLETE = 0.02  # the power that a model of a few sources may lack, without ghosts that need the whole fit


def field_for_steps(reader: Reader, request: Request, look: Look | None) -> ModelledField | None:
    """None if it needs the whole fit, as do solution intervals that the user sets."""
    if look is None or request.choices.interval_s or request.choices.interval_mhz:
        return None
    unmodelled, held, unevenness = np.median(
        [(each.unmodelled, each.held, each.unevenness) for each in look.powers], axis=0
    )
    # Among many sources the gains are safe until what the model lacks has as much power as it has itself.
    if not (unmodelled < 1 and abs(held - 1) < NEAR_ITS_MODEL) or unevenness < _POINT:
        return None
    if frames_differ(look.sample.coverage(look.observation), reader.phase_centre.in_j2000):
        return None
    field = modelled_field(look, request)
    sources = sources_of(
        field.model.points, field.model.imager.beam_rad, thresholds.SURE_SIGMAS * field.noise_jy
    )
    pair = mirror_pair(sources.directions, sources.flux_jy[:, 0], field.coverage.focus)
    # Among many sources, a faint one may lie at a mirror point by chance. The steps take out such a ghost.
    if pair is not None and (len(sources) < _MANY_SOURCES or pair[1] < _FIELD_OF_SOURCES):
        return None
    powers = sources.flux_jy[:, 0] ** 2
    share = powers.max() / powers.sum() if len(powers) else 1.0
    if len(powers) < _MANY_SOURCES and unmodelled >= _COMPLETE:
        return None
    if len(powers) < _FIELD_OF_SOURCES:
        return field if share < _DOMINANT else None
    # A flare that rivals a lone source would be mistaken for it, unless many others hold the gains.
    worst = max(max(each.unmodelled, abs(each.held - 1)) for each in look.powers)
    return (
        field if share < thresholds.LONE or worst < NEAR_ITS_MODEL or len(powers) >= _MANY_SOURCES else None
    )
