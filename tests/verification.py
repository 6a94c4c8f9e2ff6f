"""Small calibrated Measurement Sets with known skies, for the tests of `verify`."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from casacore import tables

from antighost import Array, Calibration, Site, Sky, verify
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.beam import NoBeam
from antighost.instrument.coordinates import Field, direction_from_lm
from antighost.instrument.observation import Observation, observe
from antighost.simulation.calibration import Corruption, calibrate
from antighost.simulation.visibilities import Sources

FIELD = Field(np.radians(60), np.radians(-50))
# (l, m) in arcminutes. The beam is about 1′ wide.
CALIBRATOR, TRANSIENT, GHOST, FAINT, EMPTY = (1.0, 0.5), (5.0, -2.5), (-3.0, 3.5), (-6.0, -7.0), (8.0, 9.0)


@cache
def sampling(times=24, channels=1, bandwidth=0.0, w_term=True):
    """Twelve dishes within a kilometre, for four hours at 1.4 GHz."""
    offsets = np.random.default_rng(3).normal(0, [200, 200, 3], (12, 3))
    positions = Site(np.radians(21), np.radians(-30), 1000).to_itrf(offsets)
    array = Array("test", tuple(f"dish{i}" for i in range(12)), positions, 40.0)
    frequencies = 1.4e9 + bandwidth * ((np.arange(channels) + 0.5) / channels - 0.5)
    return observe(
        array, FIELD, frequencies_hz=frequencies, n_times=times, integration_s=14400 / times, w_term=w_term
    )


def sky(sources, **options):
    """From {name: ((l, m), flux)}."""
    places = direction_from_lm(np.radians(np.reshape([place for place, _ in sources.values()], (-1, 2)) / 60))
    return Sky.build(list(sources), *FIELD.radec(places), [flux for _, flux in sources.values()], **options)


MODEL = sky({"calibrator": (CALIBRATOR, 1.0)})
DETECTIONS = sky(
    {
        "calibrator": (CALIBRATOR, 1),
        "transient": (TRANSIENT, 0.3),
        "ghost": (GHOST, 0.03),
        "faint": (FAINT, 0.02),
        "nothing": (EMPTY, 0.01),
    }
)


def seen(catalogue, observation):
    return Sources.from_sky(catalogue, observation, NoBeam())


@dataclass
class Case:
    path: Path
    observation: Observation

    def verify(self, detections=DETECTIONS, **options):
        options.setdefault("model", MODEL)
        return verify(self.path, detections, **options).set_index("name")


def make(
    folder,
    unmodelled=None,
    *,
    true_model=MODEL,
    observation=None,
    noise=0.02,
    settings=None,
    seed=0,
    amplitude=0.0,
    change=None,
):
    """DATA is raw, and CORRECTED_DATA solved against MODEL_DATA. `change(columns)` may alter them."""
    observation = observation or sampling()
    unmodelled = (
        sky({"transient": (TRANSIENT, 0.3), "faint": (FAINT, 0.02)}) if unmodelled is None else unmodelled
    )
    solved = calibrate(
        observation,
        seen(true_model, observation),
        seen(unmodelled, observation),
        settings or Calibration(),
        corruption=Corruption(noise_jy=noise, gain_phase_rad=0.4, gain_amplitude=amplitude, seed=seed),
    )
    columns = {"DATA": solved.data, "CORRECTED_DATA": solved.corrected, "MODEL_DATA": solved.model}
    if change:
        change(columns)
    write_measurement_set(folder / "my set.ms", observation, columns)
    return Case(folder / "my set.ms", observation)


def assert_recovered(table, transient_jy=0.3):
    assert table.verdict[["calibrator", "transient", "faint"]].tolist() == ["real"] * 3
    assert table.verdict["ghost"] == "ghost"
    assert (
        abs(table.after_jy["transient"] - transient_jy)
        < 4 * table.sigma_jy["transient"]
        < 0.03 * transient_jy
    )


def edit(path, **changes):
    with tables.table(str(path), readonly=False, ack=False) as table:
        for name, change in changes.items():
            table.putcol(name, change(table.getcol(name)))


def checksums(path):
    return {file: hashlib.sha256(file.read_bytes()).digest() for file in path.rglob("*") if file.is_file()}


def assert_same(table, plain, sigmas=0.05):
    assert table.verdict.tolist() == plain.verdict.tolist()
    assert np.abs((table.after_jy - plain.after_jy) / plain.sigma_jy).max() < sigmas


def add_window(path, offset_hz):
    """Repeat every row in a second spectral window. Returns which rows are in it."""
    with tables.table(str(path / "SPECTRAL_WINDOW"), readonly=False, ack=False) as windows:
        windows.copyrows(windows)
        windows.putcell("CHAN_FREQ", 1, windows.getcell("CHAN_FREQ", 0) + offset_hz)
    with tables.table(str(path / "DATA_DESCRIPTION"), readonly=False, ack=False) as descriptions:
        descriptions.copyrows(descriptions)
        descriptions.putcell("SPECTRAL_WINDOW_ID", 1, 1)
    with tables.table(str(path), readonly=False, ack=False) as main:
        main.copyrows(main)
        second = np.arange(main.nrows()) >= main.nrows() // 2
        main.putcol("DATA_DESC_ID", second.astype(int))
    return second


def column(path, name):
    with tables.table(str(path), ack=False) as table:
        return table.getcol(name)


def with_values(where, value):
    """A change for `edit`."""

    def change(values):
        values[where] = value
        return values

    return change
