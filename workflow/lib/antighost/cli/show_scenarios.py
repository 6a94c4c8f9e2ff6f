"""What `predict` and `vet` print."""

from __future__ import annotations

import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from antighost.cli.display import show_head
from antighost.formats.printable import printable
from antighost.simulation.scenario import Scenario
from antighost.tools.description import describe

if TYPE_CHECKING:
    from antighost.tools.prediction.simulate import Prediction
    from antighost.tools.vetting.examine import Vetted


def _show_scenario(scenario: Scenario) -> None:
    print("\nSimulated")
    width = shutil.get_terminal_size((200, 0)).columns
    for heading, text in describe(scenario).items():
        print(textwrap.fill(text, width, initial_indent=f"  {heading:12} ", subsequent_indent=" " * 15))


def show_prediction(prediction: Prediction, folder: Path) -> None:
    ghosts, sources = prediction.ghosts, prediction.sources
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
    _show_scenario(prediction.scenario)
    print(f"\nWritten to {printable(str(folder))}")


def show_verdicts(vetted: Vetted, folder: Path) -> None:
    verdicts = vetted.verdicts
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
    _show_scenario(vetted.scenario)
    print(f"\nWritten to {printable(str(folder))}, with the reason for each verdict")
    if (verdicts.verdict == "ambiguous").any():
        print("`antighost verify` tests the ambiguous ones in the visibilities.")
