"""The check of the trials. Its limits catch a broken tool, and are no statement of the rates."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from antighost.validation.peers.programs import PeerError
from antighost.validation.trials.scoring import BRIGHTEST
from antighost.validation.trials.tables import ALL_GHOSTS, JUDGES, UNMODELLED


def _of_searches(table: pd.DataFrame, least_percent: float) -> list[str]:
    missed = []
    for row in table.itertuples():
        shares = {
            "rejects": (row.rejected, row.false_peaks, "false peaks"),
            "keeps": (row.kept, row.changes, "changes"),
        }
        missed += [
            f"verify {does} {count} of {total} {what} in {row.case}, and {least_percent:g}% is the least"
            for does, (count, total, what) in shares.items()
            if not total or 100 * count < least_percent * total
        ]
    return missed


def _of_ghosts(tables: Mapping[str, pd.DataFrame], limits: Mapping[str, Any]) -> list[str]:
    cases = tables["cases"]
    missed = [
        f"{row.tool} failed in {row.failed} of the runs of {row.case}"
        for row in cases.itertuples()
        if row.failed
    ]

    rates = tables["verdicts"].set_index(["tool", "truth"]).right_percent
    for tool in JUDGES:
        least = limits[f"{tool}_right_percent"]
        missed += [
            f"{tool} is right about {rates[tool, pool]}% of {pool}, and {least:g}% is the least"
            for pool in (ALL_GHOSTS, UNMODELLED)
            if not rates[tool, pool] >= least
        ]

    errors = {
        "predict": tables["predict"]
        .set_index(["quantity", "image"])
        .median_error_percent[BRIGHTEST, "cleaned"],
        "verify": tables["transients"].set_index("tool").median_error_percent["verify"],
    }
    for tool, error in errors.items():
        most = limits[f"{tool}_error_percent"]
        if not error <= most:
            missed.append(f"{tool}'s fluxes are off by {error}% in the median, and {most:g}% is the most")
    return missed


def require_limits(tables: Mapping[str, pd.DataFrame], limits: Mapping[str, Any]) -> None:
    """Raise an error that lists each missed limit. A figure that could not be measured misses its limit."""
    missed = _of_ghosts(tables, limits) if "cases" in tables else []
    if "searches" in tables:
        missed += _of_searches(tables["searches"], limits["verify_right_percent"])
    if missed:
        raise PeerError(
            f"{'; '.join(missed)}. See results/tables/trials_*.md and results/data/trials/runs.csv."
        )
