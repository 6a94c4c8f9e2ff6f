"""The findings on a field that was fitted step by step."""

from collections import Counter

import numpy as np

from antighost._types import Real
from antighost.formats.angles import source_name
from antighost.instrument.sky import Sky
from antighost.jointfit.gains import terms
from antighost.jointfit.images import Dirty, restore, restoring_beam
from antighost.jointfit.stepwise.state import FIELD, Freedom
from antighost.jointfit.stepwise.step import Points
from antighost.measurement.imaging.restoring import Image
from antighost.tools.verification.inputs.field import ModelledField
from antighost.tools.verification.judge.caveats import Caveat
from antighost.tools.verification.judge.track_rows import Followed
from antighost.tools.verification.judge.verdicts import Judged
from antighost.tools.verification.output.findings import Findings, counted, extent_of, size_of
from antighost.tools.verification.output.removers import StepRemover
from antighost.tools.verification.output.repair import StepGains
from antighost.tools.verification.search.track import cut_out_grid


def _gains(followed: Followed) -> dict[str, str]:
    solutions = followed.track.solutions.values()
    counts = Counter(
        freedom for each in solutions for freedom in each.values if freedom.term is not terms.FLUX
    )
    names = [
        term.name + (f" (in {counted(count, 'step')})" if count < len(solutions) else "")
        for term in terms.OF_THE_FIELD
        if (count := counts[Freedom(FIELD, term)])
    ]
    sources = {place for place, term in counts if place != FIELD and term.pattern == "each"}
    moved = {place for place, _ in counts if place != FIELD} - sources
    summary = {"Gains": ", ".join(names) or "none were needed"}
    if sources or moved:
        summary["Directions"] = (
            f"gains towards {counted(len(sources), 'source')}, and shifts of {len(moved)} more"
            if sources and moved
            else f"{'gains towards' if sources else 'shifts of'} {counted(len(sources | moved), 'source')}"
        )
    if outside := int(followed.explored.outside.sum()):
        summary["Outside"] = f"{counted(outside, 'bright source')} beyond the image"
    return summary


def _summary(field: ModelledField, followed: Followed) -> dict[str, str]:
    track, observation = followed.track, field.observation
    summary = {
        "Data": size_of(observation, observation.shape[1]),
        "Fit": (
            f"step by step, since the field is well modelled ({counted(len(track.solutions), 'step')} read)"
        ),
        **_gains(followed),
        "Interference": (
            f"{np.average(track.distrusted, weights=track.weights):.1%} of the weight was taken out"
        ),
        "Searched": extent_of(followed.residual.grid),
    }
    if cut_m := field.sample.source.shortest_m:
        summary["Baseline cut"] = f"those under {cut_m:g} m are left out"
    if followed.seen.min() < 1:
        summary["Smearing"] = "fluxes are corrected for it"
    if followed.floor >= 0.0005:
        summary["Systematic floor"] = f"{followed.floor:.1%} of each flux, which the errors include"
    if not field.sample.whole:
        summary["Images"] = (
            f"from {counted(len(field.sample.steps), 'step')} and "
            f"{counted(len(field.sample.steps[0].band), 'channel')}"
        )
    return summary


def _restored(residual: Dirty, field: ModelledField, points: Points) -> Image:
    residual = Dirty(residual.values + field.model.residual.values, residual.grid, residual.weight)
    beam = restoring_beam(field.coverage, residual.grid)
    return restore(residual, beam, points.directions, points.flux_jy[:, 0], np.zeros((len(points), 3)))


def _fitted_changes(field: ModelledField, followed: Followed) -> Points:
    """The mean of each free flux over the sample's steps."""
    mean_jy, weights = np.zeros((len(followed.directions), 2)), followed.track.weights
    for step in field.sample.steps:
        for (place, term), value in followed.track.solutions[step.number].values.items():
            if term is terms.FLUX:
                mean_jy[place, 0] += value.item() * weights[step.number]
    total = sum(weights[step.number] for step in field.sample.steps)
    return Points(followed.directions, mean_jy / total)[np.flatnonzero(mean_jy[:, 0])]


def _missing(field: ModelledField, followed: Followed, judged: list[Judged]) -> Sky:
    """The real sources that the model lacks, with their mean fluxes over the track."""
    rows = {
        int(each.row.members[0]): each.row
        for each in judged
        if each.verdict == "real" and not each.row.modelled
    }
    flux_jy = np.array([np.nanmean(row.after_curve_jy) - row.model_jy for row in rows.values()])
    ra, dec = field.observation.field.radec(followed.directions[list(rows)])
    return Sky.build([row.name for row in rows.values()], ra, dec, flux_jy).select(flux_jy > 0)


def _culprits(field: ModelledField, followed: Followed, judged: list[Judged]) -> dict[str, Real]:
    places = zip(*field.observation.field.radec(followed.directions), followed.directions, strict=True)
    known = {source_name(ra, dec): direction for ra, dec, direction in places}
    known |= {each.row.name: each.row.fitted for each in judged}
    return {each.parent: known[each.parent] for each in judged if each.parent}


def findings(
    field: ModelledField, followed: Followed, before: Dirty, judged: list[Judged], caveats: list[Caveat]
) -> Findings:
    explored = followed.explored
    fitted = field.model.points + explored.corrections.points + _fitted_changes(field, followed)
    return Findings(
        observation=field.observation,
        judged=judged,
        live=followed.track.weights > 0,
        summary=_summary(field, followed),
        caveats=caveats,
        missing=_missing(field, followed, judged),
        before=_restored(before, field, field.model.points),
        after=_restored(followed.residual, field, fitted),
        gains=StepGains(followed.track.solutions, field.observation, field.sample.source.band),
        remover=StepRemover(followed),
        source=field.sample.source,
        calibrator=followed.directions[0],
        culprits=_culprits(field, followed, judged),
        cut_out=cut_out_grid(explored),
    )
