"""What `flux` and `sky` print."""

from typing import Any

import pandas as pd

from antighost.cli.display import show_head, show_table


def show_fluxes(result: dict[str, Any]) -> None:
    columns = {
        "first_order": "First order",
        "exact": "Exact",
        "error": "±",
        "exact_residual": "In residuals",
        "residual_error": "±",
    }
    rows = [[ghost, *(round(result[key][ghost], 3) for key in columns)] for ghost in result["exact"]]
    show_table(
        "Signed % of A2, in the map of 1/g - 1 and in the residuals", ["Ghost", *columns.values()], rows, 6
    )


def show_sky(table: pd.DataFrame) -> None:
    brightest = table.sort_values("flux_jy", ascending=False)
    headings = {"name": "Name", "ra_deg": "RA (°)", "dec_deg": "Dec (°)", "flux_jy": "Flux (Jy)"}
    show_head(f"{table.flux_jy.sum():.4g} Jy, brightest source first", brightest, headings)
