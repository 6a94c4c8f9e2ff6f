"""What `verify` says of a search's candidates, beside the truth, and the counts of that."""

from pathlib import Path

import numpy as np
import pandas as pd

from antighost.validation.trials import files
from antighost.validation.trials.commands import run_tool
from antighost.validation.trials.searches.observing import FAULTS

_REJECTED = ("ghost", "absent")


def score_search(name: str, seed: int, data: Path, out: Path) -> pd.DataFrame:
    """A row for each candidate, and for each that `verify` adds. If it fails, every verdict is `failed`."""
    truth = pd.read_csv(data / files.SKY)
    said = run_tool("verify", [files.CALIBRATED, files.DETECTIONS, "--threads", "1"], data, out).table(
        "verdicts.csv"
    )
    columns = ["name", "verdict", "cause", "change_jy", "change_sigma_jy"]
    said = truth.assign(verdict="failed").reindex(columns=columns) if said is None else said[columns]
    table = truth.merge(said, on="name", how="right")
    kind = table.true.map({True: "change", False: "false peak"}).fillna("added")
    return table.drop(columns="true").assign(case=name, seed=seed, kind=kind)


def search_table(rows: pd.DataFrame) -> pd.DataFrame:
    """For each case, and for all."""

    def counted(case: str, part: pd.DataFrame) -> dict[str, object]:
        false, changes = part[part.kind == "false peak"], part[part.kind == "change"]
        rejected, kept = false[false.verdict.isin(_REJECTED)], changes[changes.verdict == "real"]
        deviations = (kept.change_jy - kept.flux_jy) / kept.change_sigma_jy
        return {
            "case": case,
            "false_peaks": len(false),
            "rejected": len(rejected),
            "with_the_faults_cause": sum(
                FAULTS[each.case][1] == each.cause for each in rejected.itertuples()
            ),
            "false_ambiguous": int((false.verdict == "ambiguous").sum()),
            "false_real": int((false.verdict == "real").sum()),
            "changes": len(changes),
            "kept": len(kept),
            "changes_ambiguous": int((changes.verdict == "ambiguous").sum()),
            "changes_rejected": int(changes.verdict.isin(_REJECTED).sum()),
            "rms_sigmas": float(np.sqrt((deviations**2).mean())),
            "added": int((part.kind == "added").sum()),
        }

    return pd.DataFrame(
        [counted(str(case), part) for case, part in [*rows.groupby("case", sort=False), ("all", rows)]]
    )
