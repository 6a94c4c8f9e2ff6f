"""The tables of a prediction: its ghosts, and what each real source gains or loses."""

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.instrument.beam import correct_for_beam
from antighost.measurement.fluxes import dirty_flux, earliest_unresolved, mean_on_fraction
from antighost.measurement.focus import Focus
from antighost.measurement.peaks import MOST_COMPONENTS, CleanedSky
from antighost.simulation.artefacts import Artefacts
from antighost.simulation.scenario import Scenario
from antighost.simulation.visibilities import Progress, part_of
from antighost.tools.prediction.candidates import MIRRORS, MOST_PARENTS, Groups, candidates
from antighost.tools.prediction.maps import GhostMap
from antighost.tools.prediction.standouts import NOTABLE_SHARE, lies_on_line, threshold_jy, unlisted_peaks

SUPPRESSORS = ("primary", "secondary")
_GHOST_COLUMNS = ["kind", "parent", "ra_deg", "dec_deg", "apparent_jy", "corrected_jy", "percent_of_parent"]
_SOURCE_COLUMNS = ["name", "modelled", "components", "ra_deg", "dec_deg", "beam", "apparent_jy", "change_jy"]
_DIRECTION = ["l", "m", "n"]
# Fitted first, whatever their rank: the brightest ghosts are measured free of their sidelobes.
_LEADING_PARENTS = 20
# The order in which places claim flux.
_LEADING_PARENT, _MIRROR, _CANDIDATE, _OTHER_SOURCE = range(4)
_ONE_GHOST_BEAMS = 0.75
# A ghost is a point if the image around it stays under this share of its peak.
_POINT_LIKE = 0.2
# With less than this share of the map's value, a ghost lies on a sidelobe.
_MOST_OF_A_PEAK = (0.5, 0.98)


def _at(direction: Real) -> dict[str, float]:
    return dict(zip(_DIRECTION, direction, strict=True))


class GhostList:
    """The real sources and the candidate ghosts, with what calibration puts at each."""

    def __init__(
        self, scenario: Scenario, artefacts: Artefacts, groups: Groups, focus: Focus, progress: Progress
    ) -> None:
        self._scenario, self._artefacts, self._groups, self._focus = scenario, artefacts, groups, focus
        self._mirror_names = [scenario.model.names[leader] for leader in groups.leaders]
        self._by_flux = np.argsort(-np.abs(scenario.left_out.mean_apparent_jy), kind="stable")
        real = self._real_sources()
        self._places, self._cleaned = self._measured(
            pd.DataFrame(real + self._candidates(), columns=[*real[-1], "shift_arcsec"]), progress
        )

    def _real_sources(self) -> list[dict[str, object]]:
        """`peak_jy` is what an image without ghosts would show: a mean over its time, and per beam."""
        sources, groups, imaged = self._scenario.left_out, self._groups, self._artefacts.imaged
        flux = sources.mean_apparent_jy
        peak = flux * self._focus.peak_fraction(sources.axes_rad) * mean_on_fraction(imaged, sources)
        mirror_peak = groups.apparent_jy * self._focus.peak_fraction(
            self._scenario.modelled.axes_rad[groups.leaders]
        )
        unmodelled = [
            {"kind": "secondary", "parent": i, "name": self._scenario.unmodelled.names[i], "components": 1}
            | {"true_jy": flux[i], "peak_jy": peak[i], "listed": rank < MOST_PARENTS and flux[i] != 0}
            | {"tier": _LEADING_PARENT if rank < _LEADING_PARENTS else _OTHER_SOURCE}
            | _at(sources.directions[i])
            for rank, i in enumerate(self._by_flux)
        ]
        return unmodelled + [
            {"kind": "primary", "parent": self._by_flux[0], "name": name, "mirror": name}
            | {"components": groups.sizes[i], "true_jy": groups.apparent_jy[i], "peak_jy": mirror_peak[i]}
            | {"tier": _MIRROR if i < MIRRORS else _OTHER_SOURCE, "listed": i < MIRRORS}
            | _at(groups.directions[i])
            for i, name in enumerate(self._mirror_names)
        ]

    def _candidates(self) -> list[dict[str, object]]:
        sources, rows = self._scenario.left_out, []
        for ghost in candidates(self._groups, sources.directions, sources.mean_apparent_jy):
            direction = self._focus.brightest(ghost.vector)
            if np.isfinite(direction).all():
                rows.append(
                    {"kind": ghost.kind, "parent": ghost.parent, "tier": _CANDIDATE, "listed": True}
                    | {"mirror": " & ".join(self._mirror_names[i] for i in ghost.mirrors)}
                    | {"shift_arcsec": 3600 * np.degrees(np.linalg.norm((direction - ghost.vector)[:2]))}
                    | _at(direction)
                )
        return rows

    def _measured(self, places: pd.DataFrame, progress: Progress) -> tuple[pd.DataFrame, CleanedSky]:
        """Fit the first places together, and read the rest in what those leave."""
        places = places.sort_values("tier", kind="stable", ignore_index=True)
        directions, is_ghost = places[_DIRECTION].to_numpy(), ~places.kind.isin(SUPPRESSORS).to_numpy()
        counted_with = earliest_unresolved(directions, self._focus.resolution_rad)
        first, rest = np.split(np.flatnonzero(counted_with == np.arange(len(places))), [MOST_COMPONENTS])
        imaged, values = self._artefacts.imaged, self._artefacts.values
        cleaned = CleanedSky(imaged, values, self._focus, directions[first], part_of(progress, 0.0, 0.5))
        # A real source has its own share of the flux, and a ghost all that an image shows in its place.
        restored = cleaned.restored_jy(directions) * is_ghost
        flux, dirty = np.full((2, len(places)), np.nan)
        flux[first] = np.where(restored[first] == 0, cleaned.fitted_jy, restored[first])
        flux[rest] = restored[rest] + cleaned.remainder_jy(directions[rest], part_of(progress, 0.5, 1.0))
        dirty[first] = cleaned.dirty_jy

        # A point fit finds only most of a ghost that is resolved, or lies among scattered ones.
        bright = is_ghost & (np.abs(flux) >= NOTABLE_SHARE * np.nanmax(np.abs(flux[is_ghost]), initial=0))
        found = np.divide(flux, dirty, out=np.ones_like(flux), where=dirty != 0)
        doubted = np.flatnonzero(bright & (found > _MOST_OF_A_PEAK[0]) & (found < _MOST_OF_A_PEAK[1]))
        spread = doubted[cleaned.surroundings_jy(directions[doubted]) > _POINT_LIKE * np.abs(flux[doubted])]
        flux[spread] = dirty[spread]
        return places.assign(own_jy=flux, change_jy=flux[counted_with]), cleaned

    def _standout(self, peak: Real) -> dict[str, object]:
        row: dict[str, object] = {"listed": True, **_at(peak)}
        for i in self._by_flux[:_LEADING_PARENTS]:
            parent = self._scenario.left_out.directions[i]
            if lies_on_line(peak, self._groups.directions[0], parent, self._focus.resolution_rad):
                return row | {"kind": "line", "parent": i, "mirror": self._mirror_names[0]}
        return row | {"kind": "scattered", "parent": self._by_flux[0]}

    def add_standouts(self, picture: GhostMap) -> None:
        """List the map's other high peaks, unless they go with the sidelobes of what is listed."""
        places, artefacts = self._places, self._artefacts
        brightest_jy = np.nan_to_num(places.own_jy[~places.kind.isin(SUPPRESSORS)].abs().max())
        least_jy = threshold_jy(picture, brightest_jy)
        peaks = unlisted_peaks(picture, least_jy, places[_DIRECTION].to_numpy(), self._focus.resolution_rad)
        peaks = peaks[np.abs(self._cleaned.remainder_jy(peaks)) > least_jy]
        if len(peaks):
            found = pd.DataFrame([self._standout(peak) for peak in peaks])
            found = found.assign(own_jy=dirty_flux(artefacts.imaged, artefacts.values, peaks, single=True))
            self._places = pd.concat([places, found[found.own_jy.abs() > least_jy]], ignore_index=True)

    def _located(self) -> pd.DataFrame:
        directions = self._places[_DIRECTION].to_numpy()
        ra, dec = np.degrees(self._scenario.observation.field.radec(directions))
        return self._places.assign(ra_deg=ra, dec_deg=dec, beam=self._scenario.power(directions))

    def _is_a_flank(self, ghosts: pd.DataFrame) -> list[bool]:
        """With the brightest first: whether each ghost is part of an earlier one of its parent."""
        peaks: dict[tuple[int, bool], list[Real]] = {}
        flanks = []
        for row, direction in zip(ghosts.itertuples(), ghosts[_DIRECTION].to_numpy(), strict=True):
            above = [] if row.kind in SUPPRESSORS else peaks.setdefault((row.parent, row.apparent_jy > 0), [])
            reach = _ONE_GHOST_BEAMS * self._focus.resolution_rad
            flanks.append(any(np.linalg.norm(direction - peak) < reach for peak in above))
            if not flanks[-1]:
                above.append(direction)
        return flanks

    @property
    def ghosts(self) -> pd.DataFrame:
        """Brightest first."""
        scenario, places = self._scenario, self._located()
        ghosts = places[places.listed & places.own_jy.notna()].assign(apparent_jy=lambda table: table.own_jy)
        ghosts = ghosts.sort_values("apparent_jy", key=lambda jy: -jy.abs(), kind="stable")
        ghosts = ghosts[~np.array(self._is_a_flank(ghosts), bool)].reset_index(drop=True)
        ghosts = ghosts.assign(
            corrected_jy=correct_for_beam(
                ghosts.apparent_jy.to_numpy(), ghosts.beam.to_numpy(), scenario.beam_floor
            ),
            percent_of_parent=100 * ghosts.apparent_jy / scenario.left_out.mean_apparent_jy[ghosts.parent],
            parent=[scenario.unmodelled.names[i] for i in ghosts.parent],
            mirror=ghosts.mirror.fillna(""),
            shift_arcsec=ghosts.shift_arcsec.fillna(0.0),
        )
        return ghosts[[*_GHOST_COLUMNS, "mirror", "beam", "shift_arcsec"]]

    @property
    def sources(self) -> pd.DataFrame:
        places = self._located()
        real = places[places.true_jy.notna()].reset_index(drop=True)
        real = real.assign(modelled=real.kind == "primary", apparent_jy=real.true_jy).astype(
            {"components": int}
        )
        lost = -100 * real.change_jy / real.peak_jy.where(real.peak_jy != 0)
        return real[_SOURCE_COLUMNS].assign(percent_lost=lost, peak_jy=real.peak_jy)
