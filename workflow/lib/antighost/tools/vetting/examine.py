"""From a scenario and a source finder's catalogue to a table of verdicts."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from antighost._types import Real
from antighost.errors import InputError
from antighost.formats.skies import read_sky
from antighost.instrument.sky import Sky
from antighost.settings.scenario import load_scenario
from antighost.simulation.scenario import Scenario, require_simulable
from antighost.simulation.solve.stefcal import warn_unconverged
from antighost.tools.prediction.candidates import MIRRORS
from antighost.tools.vetting.evidence import Evidence
from antighost.tools.vetting.judge import judge

TOLERANCE = 0.04
_MOST_VISIBILITIES = 2_000_000


@dataclass(frozen=True, eq=False)
class Vetted:
    """The tables verdicts.csv and field.csv: see `docs/vet.md`."""

    verdicts: pd.DataFrame
    field: pd.DataFrame


def _table(detections: Sky, evidence: Evidence, scale: Real) -> pd.DataFrame:
    """`scale` turns the catalogue's fluxes into apparent ones."""
    findings = judge(evidence, detections.names) if len(detections) else []
    scale = np.where(scale > 0, scale, np.nan)
    return pd.DataFrame(
        {
            "name": pd.Series(detections.names, dtype=str),
            "verdict": pd.Series([finding.verdict for finding in findings], dtype=str),
            "parent": pd.Series(
                ["" if f.parent is None else detections.names[f.parent] for f in findings], dtype=str
            ),
            "predicted_jy": [finding.predicted_jy for finding in findings] / scale,
            "reason": pd.Series([finding.reason for finding in findings], dtype=str),
            "ra_deg": np.degrees(detections.ra_rad),
            "dec_deg": np.degrees(detections.dec_rad),
            "flux_jy": detections.flux_jy,
            "sigma_jy": [finding.sigma_jy for finding in findings] / scale,
        }
    )


def _field(evidence: Evidence) -> pd.DataFrame:
    """The phase centre, and the brightest model sources."""
    field, mirrors = evidence.scenario.observation.field, evidence.groups.directions[:MIRRORS]
    places = np.vstack([[field.ra_rad, field.dec_rad], np.column_stack(field.radec(mirrors))])
    ra_deg, dec_deg = np.degrees(places).T
    return pd.DataFrame({"kind": ["centre"] + ["model"] * len(mirrors), "ra_deg": ra_deg, "dec_deg": dec_deg})


def examine(
    scenario: Scenario | str | Path,
    detections: Sky | str | Path,
    *,
    apparent: bool = False,
    noise_jy: float | None = None,
    tolerance: float = TOLERANCE,
) -> Vetted:
    """The work of `vet`, without its files."""
    if not 0 < tolerance <= 1 or not 0 <= (noise_jy or 0) < np.inf:
        raise InputError(
            "The tolerance must be above 0 and at most 1, and the noise finite and not negative."
        )
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    label = "detections" if isinstance(detections, Sky) else detections
    detections = detections if isinstance(detections, Sky) else read_sky(detections)
    require_simulable(detections, label)

    seen = scenario.seen(detections)
    power = scenario.power(seen.directions)
    scale = np.ones(len(detections)) if apparent else power
    if len(detections) and not (power > 1e-9).any():
        raise InputError(
            f"{label}: no detection lies inside the scenario's beam. Check that the fields agree."
        )
    errors = (
        np.nan_to_num(detections.flux_error_jy) * scale if noise_jy is None else np.full(len(seen), noise_jy)
    )
    evidence = Evidence(
        scenario.thinned(_MOST_VISIBILITIES),
        seen.with_flux(detections.flux_jy * scale),
        errors,
        np.nan_to_num(detections.position_error_rad),
        tolerance,
    )
    verdicts = _table(detections, evidence, scale)
    warn_unconverged(evidence.n_unconverged, evidence.n_solutions)
    return Vetted(verdicts, _field(evidence))
