"""The numbers on a row's card, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from antighost.formats.flux_text import flux_number, flux_text
from antighost.tools.verification.inputs.windows import DAY_S
from antighost.tools.verification.output.page.charts import angle_unit


def _chance_text(chance: float) -> str:
    if chance >= 0.01:
        return f"{chance:.0%}"
    return f"one in {float(f'{1 / chance:.1g}'):,.0f}" if chance > 1e-9 else "under one in a billion"


def with_error(flux_jy: float, sigma_jy: float) -> str:
    size_jy = max(abs(flux_jy), sigma_jy)
    return (
        f"{flux_number(flux_jy, size_jy, sigma_jy)} ± {flux_text(sigma_jy, size_jy, sigma_jy)}"
        if np.isfinite(size_jy)
        else "–"
    )


def _angle(arcsec: float) -> str:
    unit, factor = angle_unit(10 * np.radians(arcsec / 3600))
    return f"{np.radians(arcsec / 3600) * factor:.2g}{' ' * unit.isalpha()}{unit}"


def facts_of(row: Mapping[str, Any], *, changes: bool) -> Iterator[tuple[str, str]]:
    """From a line of verdicts.csv. Its window is of interest only if it `changes`, or claims to."""
    errors_arcsec = row["ra_sigma_arcsec"], row["dec_sigma_arcsec"]
    known = np.isfinite(errors_arcsec).all()
    decimals = max(5, 1 - int(np.floor(np.log10(min(errors_arcsec) / 3600)))) if known else 5
    place = f"RA {row['fitted_ra_deg']:.{decimals}f}°, Dec {row['fitted_dec_deg']:.{decimals}f}°".replace(
        "-", "−"
    )
    yield (
        "Position",
        place + (" (± {} east, ± {} north)".format(*map(_angle, errors_arcsec)) if known else ""),
    )
    if changes and row["start_utc"]:
        lasts_s = (row["end_mjd"] - row["start_mjd"]) * DAY_S
        yield (
            "Time",
            f"{row['start_utc'].replace('T', ' ')} UTC (MJD {row['start_mjd']:.6f}), for {lasts_s:.5g} s",
        )
        yield "Change", with_error(row["change_jy"], row["change_sigma_jy"])
    else:
        yield "Flux", with_error(row["after_jy"], row["sigma_jy"])
    if np.isfinite(row["intrinsic_jy"]):
        yield (
            "Intrinsic",
            f"{with_error(row['intrinsic_jy'], row['intrinsic_sigma_jy'])}, under a beam of "
            f"{row['beam']:.3g}",
        )
    for heading, key in (("Spectral index", "spectral_index"), ("V / I", "v_over_i")):
        if np.isfinite(row[key]):
            yield heading, f"{row[key]:.2f} ± {max(0.01, row[f'{key}_sigma']):.2f}".replace("-", "−")
    if np.isfinite(row["upper_limit_jy"]):
        yield "Upper limit", f"{flux_text(row['upper_limit_jy'])} (3σ)"
    elif np.isfinite(chance := row["false_alarm"]):
        yield "False-alarm chance", _chance_text(chance)
