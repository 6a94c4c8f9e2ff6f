"""Scenario files for tests."""

import copy

import numpy as np
import yaml

from antighost import load_scenario
from antighost.formats.ms_writer import write_measurement_set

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


def write_set(folder, **observation):
    """Write a track as my.ms. Returns the track, and the changes that make a scenario read the set."""
    track = load_scenario(write_scenario(folder, observation=observation)).observation
    write_measurement_set(folder / "my.ms", track, {"DATA": np.ones(track.shape, complex)})
    return track, {
        "array": None,
        "observation": dict.fromkeys(BASE["observation"]) | {"measurement_set": "my.ms"},
    }


def regular_array(folder):
    """The changes for an east-west line of evenly spaced dishes, as in the WSRT, and a full-complex solve."""
    dishes = "".join(f"d{i},{144 * i},0,0\n" for i in range(10))
    (folder / "line.csv").write_text("name,east,north,up\n" + dishes)
    return {"array": "line.csv", "site": "21.4,-30.7,1000", "calibration": {"mode": "full-complex"}}
