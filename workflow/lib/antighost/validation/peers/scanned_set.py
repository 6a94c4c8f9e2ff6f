"""A small Measurement Set on which a package's defaults matter: scans, a wide band, and uneven weights."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from casacore import tables

from antighost._types import Complex, Real
from antighost.formats.casa_tables import open_table
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.array import antenna_pairs
from antighost.instrument.coordinates import Field, direction_from_lm
from antighost.instrument.observation import Observation, observe
from antighost.instrument.telescopes import kat7
from antighost.measurement.focus import Focus
from antighost.simulation.visibilities import Sources, visibilities

INTEGRATION_S = 300.0
_SCANS, _STEPS_A_SCAN, _STEPS_APART = 8, 7, 9
_FREQUENCIES_HZ = 1.2e9 + 25e6 * np.arange(16)
_ANTENNA_WEIGHTS = np.array([1.0, 0.2, 3.0, 1.0, 0.3, 2.0, 0.6])
_OFFSETS_DEG, _FLUXES_JY = [[0.05, 0.02], [0.29, -0.11]], [1.0, 0.3]


@dataclass(frozen=True, eq=False)
class ScannedSet:
    """KAT-7 on a calibrator and a transient, the two `sources`, of which the model has the first."""

    observation: Observation
    sources: Sources

    @classmethod
    def make(cls) -> "ScannedSet":
        steps = (_STEPS_APART * np.arange(_SCANS)[:, None] + np.arange(_STEPS_A_SCAN)).ravel()
        observation = observe(
            kat7(),
            Field(np.radians(60), np.radians(-60)),
            frequencies_hz=_FREQUENCIES_HZ,
            n_times=_SCANS * _STEPS_APART,
            integration_s=INTEGRATION_S,
            steps=steps,
        )
        p, q = antenna_pairs(len(_ANTENNA_WEIGHTS))
        sources = Sources.points(direction_from_lm(np.radians(_OFFSETS_DEG)), _FLUXES_JY)
        return cls(observation.weighted(_ANTENNA_WEIGHTS[p] * _ANTENNA_WEIGHTS[q]), sources)

    @property
    def sky(self) -> Complex:
        return visibilities(self.observation, self.sources)

    @property
    def ghost_directions(self) -> Real:
        """Of the transient's suppressor and of its anti-ghost."""
        calibrator, transient = self.sources.directions
        return np.array([transient, Focus(self.observation).anti_ghost(transient, calibrator)])

    def scenario(self, measurement_set: str) -> dict[str, object]:
        """A scenario file's keys, but for `calibration` and `imaging`."""
        ra_deg, dec_deg = np.degrees(self.observation.field.radec(self.sources.directions)).tolist()
        sources = zip(ra_deg, dec_deg, _FLUXES_JY, strict=True)
        model, transient = ([{"ra_deg": ra, "dec_deg": dec, "flux_jy": flux}] for ra, dec, flux in sources)
        return {"observation": {"measurement_set": measurement_set}, "model": model, "unmodelled": transient}

    def write(self, path: Path, windows: int, data: Complex | None = None) -> None:
        """With the band in this many spectral windows. DATA is the sky, unless other `data` are given."""
        model = visibilities(self.observation, self.sources.select([0]))
        data, weights = self.sky if data is None else data, self.observation.weights
        assert weights is not None
        for window, channels in enumerate(np.split(np.arange(len(_FREQUENCIES_HZ)), windows)):
            part = replace(
                self.observation, frequencies_hz=_FREQUENCIES_HZ[channels], weights=weights[:, channels]
            )
            target = path.with_name("window.ms") if window else path
            write_measurement_set(target, part, {"DATA": data[:, channels], "MODEL_DATA": model[:, channels]})
            with tables.table(str(target), readonly=False, ack=False) as main:
                main.putcol("SCAN_NUMBER", 1 + np.arange(main.nrows()) * _SCANS // main.nrows())
                main.putcol("DATA_DESC_ID", np.full(main.nrows(), window))
            if window:
                _append(target, path, window)


def _append(source: Path, target: Path, window: int) -> None:
    for name in ("", "SPECTRAL_WINDOW", "DATA_DESCRIPTION"):
        with (
            tables.table(str(target / name), readonly=False, ack=False) as table,
            open_table(source / name) as rows,
        ):
            rows.copyrows(table)
            if name == "DATA_DESCRIPTION":
                table.putcell("SPECTRAL_WINDOW_ID", window, window)
    shutil.rmtree(source)


def read_windows(path: Path, column: str) -> Complex:
    """The mean of a column's parallel hands as (time, channel, baseline), and NaN where either is flagged."""
    with open_table(path) as main:
        windows, n_times = main.getcol("DATA_DESC_ID"), len(np.unique(main.getcol("TIME")))
        values = np.where(main.getcol("FLAG"), np.nan, main.getcol(column))[..., [0, -1]].mean(axis=-1)
    parts = [values[windows == window].reshape(n_times, -1, values.shape[1]) for window in np.unique(windows)]
    return np.concatenate(parts, axis=2).transpose(0, 2, 1).astype(complex)
