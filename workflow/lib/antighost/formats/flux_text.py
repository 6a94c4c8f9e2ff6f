"""Fluxes in words, in the unit that suits them."""

import math


def unit_of(flux_jy: float) -> tuple[str, float]:
    """Its name, and how many of it make a jansky."""
    return ("µJy", 1e6) if abs(flux_jy) < 1e-4 else ("mJy", 1e3) if abs(flux_jy) < 0.1 else ("Jy", 1)


def flux_number(flux_jy: float, like_jy: float | None = None, sigma_jy: float | None = None) -> str:
    """In the unit of another flux, or its own. It has three figures, or goes to the first two of an error."""
    if not math.isfinite(flux_jy):
        return "–"
    factor = unit_of(flux_jy if like_jy is None else like_jy)[1]
    last = 10 * sigma_jy if sigma_jy else abs(flux_jy)
    decimals = min(max(2 - math.floor(math.log10(last * factor)), 0), 6) if 0 < last < math.inf else 0
    return f"{round(flux_jy * factor, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def flux_text(flux_jy: float, like_jy: float | None = None, sigma_jy: float | None = None) -> str:
    """`flux_number`, with its unit."""
    return f"{flux_number(flux_jy, like_jy, sigma_jy)} {unit_of(flux_jy if like_jy is None else like_jy)[0]}"
