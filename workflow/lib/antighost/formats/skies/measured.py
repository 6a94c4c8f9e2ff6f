"""Spectra that are given as fluxes at several frequencies."""

import re
from dataclasses import dataclass

import numpy as np

from antighost._types import Real
from antighost.formats.columns import Columns, is_blank

# A fit this close, as a fraction of the flux, is within any survey's flux scale.
CLOSE_FIT = 0.01
_MOST_TERMS = 3
# Noisy fluxes get fewer terms, since more would follow the noise and run wild outside the band.
_TERMS_FOR_NOISE = 2


@dataclass(frozen=True)
class Fit:
    """A spectrum as `Sky` holds one. `misfit` is its largest fractional miss of a listed flux."""

    flux_jy: float
    reference_hz: float
    terms: Real
    logarithmic: bool
    misfit: float


def fit_spectrum(hz: Real, jy: Real) -> Fit:
    """The lowest polynomial that follows the fluxes: in logarithms, unless they change sign."""
    reference = float(np.sort(hz)[(len(hz) - 1) // 2])
    logarithmic = bool((jy > 0).all() or (jy < 0).all())
    x, y = (np.log10(hz / reference), np.log10(np.abs(jy))) if logarithmic else (hz / reference - 1, jy)
    fits: list[Fit] = []
    for count in range(1, min(len(hz) - 1, _MOST_TERMS) + 1):
        powers = np.vander(x, count + 1, increasing=True)
        if fits and not np.isfinite(powers).all():
            break
        found = np.linalg.lstsq(powers, y)[0]
        off = powers @ found - y
        misfit = np.abs(10**off - 1 if logarithmic else off / (np.abs(jy).max() or 1)).max()
        flux = np.sign(jy[0]) * 10 ** found[0] if logarithmic else found[0]
        fits.append(Fit(float(flux), reference, found[1:], logarithmic, float(misfit)))
        if misfit <= CLOSE_FIT:
            return fits[-1]
    return fits[:_TERMS_FOR_NOISE][-1]


def as_list(items: list[str]) -> str:
    return f"[{', '.join(items)}]"


def gather(table: Columns, prefixes: str) -> tuple[list[str], list[str]]:
    """For each row, lists of fluxes and of frequencies in Hz, from columns like INT_FLX150 for 150 MHz."""
    matches = (
        re.fullmatch(rf"(?:{prefixes})_?(\d+(?:\.\d+)?)", each.text, re.IGNORECASE) for each in table.headings
    )
    bands = [(f"{found[1]}e6", table.cells(index)) for index, found in enumerate(matches) if found]
    rows = [
        [(cells[row], hz) for hz, cells in bands if not is_blank(cells[row])] for row in range(len(table))
    ]
    return [as_list([jy for jy, _ in row]) for row in rows], [as_list([hz for _, hz in row]) for row in rows]
