"""Scenario files for tests."""

import copy

import numpy as np
import yaml

CALIBRATOR = {"name": "cal", "ra_deg": 60.0, "dec_deg": -74.66, "flux_jy": 1.0}
BURST = {"name": "burst", "ra_deg": 61.0, "dec_deg": -74.5, "flux_jy": 0.2}
BASE = {
    "array": "kat-7",
    "observation": {
        "ra_deg": 60.0,
        "dec_deg": -74.66,
        "duration_s": 43200,
        "integration_s": 120,
        "frequency_mhz": 1445,
    },
    "model": [CALIBRATOR],
    "unmodelled": [BURST],
}
HOSTILE = [
    "=cmd|' /C calc'!A0",
    r"$\frac{ [bold red]x[/] <script>",
    "a}; circle(1,2,3) # text={b",
    "\x1b[2Jnew\nline",
]


def write_scenario(folder, **changes):
    """The base scenario with blocks replaced; `observation` is updated instead, and None takes a key out."""
    values = copy.deepcopy(BASE) | changes
    values["observation"] = BASE["observation"] | changes.get("observation", {})
    values["observation"] = {key: value for key, value in values["observation"].items() if value is not None}
    path = folder / "scenario.yaml"
    path.write_text(yaml.safe_dump({key: value for key, value in values.items() if value is not None}))
    return path


def source_at(name, l_deg, m_deg, flux_jy):
    """A source at direction cosines from the base field's centre, by spherical trigonometry."""
    l, m, ra0, dec0 = np.radians([l_deg, m_deg, 60.0, -74.66])
    n = np.sqrt(1 - l * l - m * m)
    dec = np.arcsin(m * np.cos(dec0) + n * np.sin(dec0))
    ra = ra0 + np.arctan2(l, n * np.cos(dec0) - m * np.sin(dec0))
    return {
        "name": name,
        "ra_deg": float(np.degrees(ra)),
        "dec_deg": float(np.degrees(dec)),
        "flux_jy": flux_jy,
    }
