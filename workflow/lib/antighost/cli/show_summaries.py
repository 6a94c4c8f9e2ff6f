"""What `flux` and `sky` print."""

from typing import Any

import pandas as pd

from antighost.cli.display import show_head, show_table
from antighost.formats.tables import cell_text

_DEFAULT_UNITS = {
    **dict.fromkeys(("position_angle", "fitted_angle", "beam_angle"), "deg"),
    **dict.fromkeys(("flux", "peak_flux", "flux_error"), "jy"),
    "reference_frequency": "hz",
}
_SPELLINGS = {"mhz": "MHz", "ghz": "GHz", "d": "deg", "hms": "h:m:s", "dms": "d:m:s", "s": "s of time"}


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
    """`table` is a full `sky_table`."""
    taken = [
        [quantity, each["column"], *_unit(quantity, each["unit"], each["unit_from"])]
        for quantity, each in table.attrs["columns"].items()
    ]
    show_table(f"Dialect: {table.attrs['dialect']}", ["Quantity", "Column", "Unit", "Unit from"], taken)
    print()
    headings = {"name": "Name", "ra_deg": "RA (°)", "dec_deg": "Dec (°)", "flux_jy": "Flux (Jy)"}
    if "start_mjd" in table:
        table, headings = table.assign(mjd=table.start_mjd.map("{:.6f}".format)), headings | {"mjd": "MJD"}
    if table.reference_mhz.notna().any():
        headings |= {"reference_mhz": "MHz", "spectral_index": "Index"}
    if table.curvature.fillna(0).any():
        headings["curvature"] = "Curv."
    shapes = zip(table.major_arcsec, table.minor_arcsec, table.pa_deg, strict=True)
    sizes = [f"{cell_text(a)}×{cell_text(b)} {angle:.0f}°" if a or b else "point" for a, b, angle in shapes]
    brightest = table.assign(size=sizes).round({"spectral_index": 2, "curvature": 2})
    show_head(
        f"{table.flux_jy.sum():.4g} Jy, brightest source first"
        if table.flux_jy.notna().all()
        else "No fluxes",
        brightest.sort_values("flux_jy", ascending=False),
        headings | {"size": "FWHM (″), PA"},
    )


def _unit(quantity: str, unit: str, origin: str) -> tuple[str, str]:
    unit = unit or _DEFAULT_UNITS.get(quantity, "")
    if quantity in ("ra", "dec") and origin in ("dialect", "default"):
        return f"{unit or 'deg'} if a bare number", origin
    spelled = unit.replace("jy", "Jy").replace("beam", "/beam").replace("hz", "Hz")
    return _SPELLINGS.get(unit, spelled), origin if unit else ""
