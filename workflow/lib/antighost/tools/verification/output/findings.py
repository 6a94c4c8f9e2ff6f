"""What a verification gives its user: tables, a summary, images and the missing sources."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from antighost._types import Mask, Real
from antighost.formats.ms_repair import Gains
from antighost.instrument.observation import Observation
from antighost.instrument.sky import Sky
from antighost.measurement.imaging.grid import Grid
from antighost.measurement.imaging.restoring import Image
from antighost.tools.verification.inputs.steps import StepSource
from antighost.tools.verification.inputs.windows import DAY_S
from antighost.tools.verification.judge.caveats import Caveat
from antighost.tools.verification.judge.verdicts import Judged
from antighost.tools.verification.output.spectra import Remover, Spectrum

COLUMNS = (
    *(
        "name",
        "ra_deg",
        "dec_deg",
        "verdict",
        "parent",
        "before_jy",
        "after_jy",
        "sigma_jy",
        "found",
        "reason",
    ),
    *("modelled", "varies", "fitted_ra_deg", "fitted_dec_deg"),
    *("cause", "change_jy", "change_sigma_jy", "start_mjd", "end_mjd", "false_alarm", "caveats"),
)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def extent_of(grid: Grid) -> str:
    across_deg, pixel_arcsec = 2 * np.degrees(np.arcsin(min(1, grid.l[0]))), 3600 * np.degrees(grid.pixel_rad)
    return f"{across_deg:.3g}° across, in pixels of {pixel_arcsec:.3g}″"


def size_of(observation: Observation, n_channels: int) -> str:
    counts = observation.array.n_antennas, observation.shape[0], n_channels
    return ", ".join(map(counted, counts, ("antenna", "time step", "channel")))


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """Everything in the output folder. `summary` says how the fit was made, as headings and their texts.

    Light curves have a value in the `live` time steps. `calibrator` is the direction of the model's brightest
    source, and `culprits` those of the rows' parents, by name. The rows' views lie on the `cut_out` grid. A
    fit that went step by step has the `source` of its steps, and may have the `spectra` of some rows.
    """

    observation: Observation
    judged: list[Judged]
    live: Mask
    summary: dict[str, str]
    caveats: list[Caveat]
    missing: Sky
    before: Image
    after: Image
    gains: Gains
    remover: Remover
    calibrator: Real
    culprits: dict[str, Real]
    cut_out: Grid | None = None
    source: StepSource | None = None
    spectra: dict[int, Spectrum] = field(default_factory=dict)

    @cached_property
    def verdicts(self) -> pd.DataFrame:
        judged, rows = self.judged, [each.row for each in self.judged]
        listed, fitted = (
            np.degrees(
                self.observation.field.radec(np.reshape([getattr(row, name) for row in rows], (-1, 3)))
            )
            for name in ("direction", "fitted")
        )

        def column(of: Sequence[object], name: str, kind: type = float) -> np.ndarray:
            return np.array([np.nan if each is None else getattr(each, name) for each in of], kind)

        changes, windows = [each.change for each in judged], [each.window for each in judged]
        general = [caveat.text for caveat in self.caveats]
        return pd.DataFrame(
            {
                "name": column(rows, "name", object),
                "ra_deg": listed[0],
                "dec_deg": listed[1],
                **{name: column(judged, name, object) for name in ("verdict", "parent")},
                **{name: column(rows, name) for name in ("before_jy", "after_jy")},
                "sigma_jy": column(rows, "error_jy"),
                "found": column(rows, "found", bool),
                "reason": column(judged, "reason", object),
                **{name: column(rows, name, bool) for name in ("modelled", "varies")},
                "fitted_ra_deg": fitted[0],
                "fitted_dec_deg": fitted[1],
                "cause": column(judged, "cause", object),
                "change_jy": column(changes, "change_jy"),
                "change_sigma_jy": column(changes, "error_jy"),
                "start_mjd": column(windows, "start_s") / DAY_S,
                "end_mjd": column(windows, "end_s") / DAY_S,
                "false_alarm": column(judged, "false_alarm"),
                "caveats": np.array([" ".join([*each.caveats, *general]) for each in judged], object),
            },
            columns=list(COLUMNS),
        )

    @property
    def light_curves(self) -> pd.DataFrame:
        days = self.observation.times_mjd_s[self.live] / DAY_S
        curves = {
            f"{kind}_jy": np.ravel([getattr(each.row, f"{kind}_curve_jy")[self.live] for each in self.judged])
            for kind in ("before", "after", "sigma")
        }
        names = np.repeat(np.array([each.row.name for each in self.judged], object), len(days))
        return pd.DataFrame({"name": names, "time_mjd": np.tile(days, len(self.judged)), **curves})
