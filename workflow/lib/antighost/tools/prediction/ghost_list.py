"""The tables of a prediction: its ghosts, and what each real source gains or loses."""

import numpy as np
import pandas as pd

from antighost._types import Complex
from antighost.instrument.beam import correct_for_beam
from antighost.instrument.observation import Observation
from antighost.measurement.fluxes import earliest_unresolved, measure_points
from antighost.measurement.focus import Focus
from antighost.simulation.scenario import Scenario
from antighost.simulation.visibilities import Sources
from antighost.tools.prediction.candidates import MIRRORS, MOST_PARENTS, Groups, candidates

_GHOST_COLUMNS = ["kind", "parent", "ra_deg", "dec_deg", "apparent_jy", "corrected_jy", "percent_of_parent"]
_SOURCE_COLUMNS = ["name", "modelled", "components", "ra_deg", "dec_deg", "beam", "apparent_jy", "change_jy"]
_DIRECTION = ["l", "m", "n"]
# Fitted first, whatever their rank: the brightest ghosts are measured free of their sidelobes.
_LEADING_PARENTS = 20


def _places(scenario: Scenario, unmodelled: Sources, groups: Groups, focus: Focus) -> pd.DataFrame:
    """Every real source and every candidate ghost, in the order in which they claim flux."""
    flux = unmodelled.mean_apparent_jy
    by_flux = np.argsort(-np.abs(flux), kind="stable")
    mirror_names = [scenario.model.names[leader] for leader in groups.leaders]
    real = [
        {
            "kind": "secondary",
            "parent": i,
            "name": scenario.unmodelled.names[i],
            "components": 1,
            "true_jy": flux[i],
        }
        | {"tier": 0 if rank < _LEADING_PARENTS else 3, "listed": rank < MOST_PARENTS and flux[i] != 0}
        | dict(zip(_DIRECTION, unmodelled.directions[i], strict=True))
        for rank, i in enumerate(by_flux)
    ]
    real += [
        {"kind": "primary", "parent": by_flux[0], "name": name, "mirror": name, "components": groups.sizes[i]}
        | {"true_jy": groups.apparent_jy[i], "tier": 1 if i < MIRRORS else 3, "listed": i < MIRRORS}
        | dict(zip(_DIRECTION, groups.directions[i], strict=True))
        for i, name in enumerate(mirror_names)
    ]
    ghosts = []
    for ghost in candidates(groups, unmodelled.directions, flux):
        direction = focus.brightest(ghost.vector)
        if np.isfinite(direction).all():
            ghosts.append(
                {"kind": ghost.kind, "parent": ghost.parent, "tier": 2, "listed": True}
                | {"mirror": " & ".join(mirror_names[i] for i in ghost.mirrors)}
                | {"shift_arcsec": 3600 * np.degrees(np.linalg.norm((direction - ghost.vector)[:2]))}
                | dict(zip(_DIRECTION, direction, strict=True))
            )
    places = pd.DataFrame(real + ghosts, columns=[*real[-1], "shift_arcsec"])
    return places.sort_values("tier", kind="stable", ignore_index=True)


def tabulate(
    scenario: Scenario, imaged: Observation, artefacts: Complex, groups: Groups, focus: Focus
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The ghosts, brightest first, and the real sources."""
    unmodelled = scenario.seen(scenario.unmodelled)
    places = _places(scenario, unmodelled, groups, focus)
    directions = places[_DIRECTION].to_numpy()
    counted_with = earliest_unresolved(directions, focus.resolution_rad)
    own = counted_with == np.arange(len(places))
    flux = np.full(len(places), np.nan)
    flux[own] = measure_points(imaged, artefacts, directions[own])

    ra, dec = np.degrees(imaged.field.radec(directions))
    places = places.assign(
        ra_deg=ra, dec_deg=dec, beam=scenario.power(directions), change_jy=flux[counted_with]
    )
    ghosts = places[places.listed & np.isfinite(flux)]
    ghosts = ghosts.assign(
        apparent_jy=ghosts.change_jy,
        corrected_jy=correct_for_beam(
            ghosts.change_jy.to_numpy(), ghosts.beam.to_numpy(), scenario.beam_floor
        ),
        percent_of_parent=100 * ghosts.change_jy / unmodelled.mean_apparent_jy[ghosts.parent],
        parent=[scenario.unmodelled.names[i] for i in ghosts.parent],
        mirror=ghosts.mirror.fillna(""),
        shift_arcsec=ghosts.shift_arcsec.fillna(0.0),
    ).sort_values("apparent_jy", key=lambda jy: -jy.abs(), kind="stable", ignore_index=True)

    real = places[places.true_jy.notna()].reset_index(drop=True)
    real = real.assign(modelled=real.kind == "primary", apparent_jy=real.true_jy).astype({"components": int})
    lost = -100 * real.change_jy / real.apparent_jy.where(real.apparent_jy != 0)
    return ghosts[[*_GHOST_COLUMNS, "mirror", "beam", "shift_arcsec"]], real[_SOURCE_COLUMNS].assign(
        percent_lost=lost
    )
