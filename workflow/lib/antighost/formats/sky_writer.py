"""Sky models in the makesourcedb format, which DP3 reads."""

import re
from pathlib import Path

import numpy as np

from antighost.formats.tables import write_text
from antighost.instrument.sky import Sky

_FORMAT = (
    "FORMAT = Name, Type, Patch, Ra, Dec, I, SpectralIndex, LogarithmicSI, ReferenceFrequency, MajorAxis, "
    "MinorAxis, Orientation, OrientationIsAbsolute"
)


def _plain_names(names: tuple[str, ...]) -> list[str]:
    """The format has no escapes, and needs each name once."""
    plain: dict[str, None] = {}
    for name in names:
        text = re.sub(r"[^A-Za-z0-9_.+-]+", "_", name) or "source"
        while text in plain:
            text += "_"
        plain[text] = None
    return list(plain)


def write_sky_model(path: str | Path, sky: Sky, patch: str) -> None:
    """All sources go in one patch. Their reference frequencies must be known."""
    lines = [_FORMAT]
    if len(sky):
        lines.append(f", , {patch}, {np.degrees(sky.ra_rad[0]):.9f}deg, {np.degrees(sky.dec_rad[0]):.9f}deg")
    for i, name in enumerate(_plain_names(sky.names)):
        major, minor = 3600 * np.degrees([sky.major_rad[i], sky.minor_rad[i]])
        cells = [
            name,
            "GAUSSIAN" if major else "POINT",
            patch,
            f"{np.degrees(sky.ra_rad[i]):.9f}deg",
            f"{np.degrees(sky.dec_rad[i]):.9f}deg",
            f"{sky.flux_jy[i]:.8g}",
            f"[{', '.join(f'{term:.8g}' for term in sky.spectral_terms[i])}]",
            "true" if sky.logarithmic[i] else "false",
            f"{sky.reference_hz[i]:.1f}",
            *(
                [f"{major:.6g}", f"{minor:.6g}", f"{np.degrees(sky.position_angle_rad[i]):.3f}", "true"]
                if major
                else [""] * 4
            ),
        ]
        lines.append(", ".join(cells))
    write_text(path, "\n".join(lines) + "\n")
