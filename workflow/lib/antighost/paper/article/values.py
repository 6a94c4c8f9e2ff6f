"""Every value that the article quotes, taken from the workflow's tables."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from antighost.paper.claims import Claims, tally
from antighost.paper.experiments.spiral import by_step, crossings_deg

# Beside a fainter ghost, the image's own scatter is most of the difference from the fit.
_WELL_MEASURED_JY = 0.5
Values = dict[str, Any]


def _rows(table: pd.DataFrame) -> list[Values]:
    """A blank becomes None, which the article refuses to print as a number."""
    return json.loads(table.to_json(orient="records", double_precision=15))


def real_sky_values(built: list[Path]) -> Values:
    """The rows of each table from real data whose figure has been built too, by that figure's name."""
    figures = {path.stem for path in built if path.suffix == ".pdf"}
    tables = {path.stem.rpartition("_")[0]: path for path in built if path.suffix == ".csv"}
    return {name: _rows(pd.read_csv(path)) for name, path in tables.items() if name in figures}


def _span(values: pd.Series) -> Values:
    return _rows(pd.DataFrame([{"low": values.min(), "high": values.max()}]))[0]


def _calibrator_power(spiral: pd.DataFrame) -> pd.Series:
    return spiral.beam[spiral.source == "modelled"]


def _crossings(spiral: pd.DataFrame) -> list[float]:
    steps = by_step(spiral)
    return crossings_deg(steps.r_deg, steps.ratio)


def _spiral(spiral: pd.DataFrame, snapshots: list[int]) -> Values:
    regions = by_step(spiral).groupby("inner", sort=False)
    means = regions[["suppressor", "anti_ghost", "modelled_excess"]].mean().assign(steps=regions.size())
    bright = spiral[spiral.fitted_apparent_jy > _WELL_MEASURED_JY]
    off_the_fit = 100 * (bright.measured_apparent_jy / bright.fitted_apparent_jy - 1).abs()
    modelled = spiral[spiral.source == "modelled"]
    corrected = spiral.pivot(index=["step", "r_deg"], columns="source", values="measured_intrinsic_jy")
    return {
        "regions": _rows(means.reset_index()),
        "crossings_deg": _crossings(spiral),
        "calibrator_power": _span(_calibrator_power(spiral))["low"],
        "well_measured_jy": _WELL_MEASURED_JY,
        "off_the_fit_percent": off_the_fit.groupby(bright.source).median().dropna().to_dict(),
        "unconverged_solutions": int(modelled.unconverged_solutions.sum()),
        "unconverged_cleans": int((~modelled.clean_converged).sum()),
        "snapshots": _rows(corrected.loc[snapshots].reset_index()),
    }


def _beams(station: pd.DataFrame, squared: pd.DataFrame, day: pd.DataFrame) -> Values:
    crossing = [bool(_crossings(rows)) for _, rows in station.groupby("hours_later")]
    return {
        "station": {
            "calibrator_power": _span(_calibrator_power(station)),
            "hour_angles": len(crossing),
            "crossing": sum(crossing),
        },
        "squared": {
            "calibrator_power": _span(day.calibrator_power),
            "last_crossing_deg": _span(day.last_crossing_deg),
            "matches": [
                {"hours_later": hours, "crossings_deg": _crossings(rows)}
                for hours, rows in squared.groupby("hours_later")
            ],
        },
    }


def article_values(
    tables: Mapping[str, pd.DataFrame], definitions: Claims, settings: Mapping[str, Any]
) -> Values:
    """`tables` are the results that the rule `write_article` names."""
    claims, comparison = tables["claims"], tables["comparison"]
    requirements = {claim.id: claim.requirement for claim in definitions.claims}
    return {
        "settings": settings,
        "claims": _rows(claims.assign(requirement=claims.id.map(requirements))),
        "tally": tally(claims),
        "main_results": definitions.main_results,
        "bases": definitions.bases,
        "quantities": _rows(tables["quantities"].set_index("quantity").T)[0],
        "reference": {"values": len(comparison), "moved": int((~comparison.agrees).sum())},
        "spiral": _spiral(tables["spiral"], settings["spiral"]["snapshots"]),
        "beams": _beams(tables["station"], tables["squared"], tables["day"]),
        "tables": {
            name: _rows(tables[name])
            for name in ("table1", "table2", "table3", "squared_claims", "w_term", "remedies")
        },
    }
