"""What `predict` and `vet` print."""

from pathlib import Path

import pandas as pd

from antighost.cli.display import show_head
from antighost.formats.printable import printable


def show_prediction(ghosts: pd.DataFrame, sources: pd.DataFrame, folder: Path) -> None:
    headings = {"kind": "Kind", "parent": "Parent", "ra_deg": "RA (°)", "dec_deg": "Dec (°)"}
    fluxes = {
        "apparent_jy": "Apparent\n(Jy)",
        "corrected_jy": "Corrected\n(Jy)",
        "percent_of_parent": "% of\nparent",
    }
    show_head("Ghosts", ghosts, headings | fluxes, 3)
    print()
    show_head(
        "Real sources", sources, {"name": "Name", "apparent_jy": "Apparent (Jy)", "percent_lost": "% lost"}, 3
    )
    print(f"\nWritten to {printable(str(folder))}")


def show_verdicts(verdicts: pd.DataFrame, folder: Path) -> None:
    counts = ", ".join(
        f"{(verdicts.verdict == kind).sum()} {kind}" for kind in ("ghost", "ambiguous", "real")
    )
    doubtful_first = verdicts.sort_values("verdict", key=lambda verdict: verdict == "real", kind="stable")
    headings = {
        "name": "Name",
        "flux_jy": "Flux (Jy)",
        "verdict": "Verdict",
        "parent": "Parent",
        "predicted_jy": "Predicted (Jy)",
    }
    show_head(counts, doubtful_first, headings, 3)
    print(f"\nWritten to {printable(str(folder))}, with the reason for each verdict")
