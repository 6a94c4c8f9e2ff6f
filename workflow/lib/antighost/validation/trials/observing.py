"""A track, its visibilities by direct summation, and the Measurement Set that holds them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import erfa
import numpy as np
import pandas as pd
from casacore import tables

from antighost._types import Complex, Real
from antighost.validation.trials.cases import Case
from antighost.validation.trials.skies import channels_mhz, dynamic_spectra

_TRANSIT_MJD = 60400.25
_TT_AHEAD_DAYS = 69.184 / erfa.DAYSEC
_GAIN_PHASE_RAD, _DRIFT_RAD_PER_ROOT_HOUR = 0.5, 0.15
_UNPOLARISED = np.array([1, 0, 0, 1])
_XX_XY_YX_YY, _TOPOCENTRIC = [9, 10, 11, 12], 5


@dataclass(frozen=True, eq=False)
class Track:
    """`axes` has the celestial unit vectors of l, m and n as its rows. `uvw_m` is (time, baseline, 3)."""

    case: Case
    positions_m: Real
    times_mjd: Real
    axes: Real
    uvw_m: Real

    @property
    def pairs(self) -> tuple[np.ndarray, ...]:
        return np.triu_indices(len(self.positions_m), 1)

    @property
    def step_s(self) -> float:
        return self.case.telescope.duration_s / self.case.telescope.steps

    def radec_deg(self, l: Any, m: Any) -> tuple[Real, Real]:
        ra, dec = erfa.c2s(np.stack([l, m, np.sqrt(1 - l**2 - m**2)], axis=-1) @ self.axes)
        return np.degrees(ra) % 360, np.degrees(dec)


def _to_terrestrial(mjd: Real | float) -> Real:
    return erfa.c2t06a(erfa.DJM0, mjd + _TT_AHEAD_DAYS, erfa.DJM0, mjd, 0, 0)


def plan_track(case: Case) -> Track:
    """A track that is centred on transit. As in CASA's sets, a baseline points to its second antenna."""
    telescope = case.telescope
    positions = telescope.layout()
    fractions = (np.arange(telescope.steps) + 0.5) / telescope.steps - 0.5
    times = _TRANSIT_MJD + fractions * telescope.duration_s / erfa.DAYSEC
    ra, _ = erfa.c2s(positions.mean(axis=0) @ _to_terrestrial(_TRANSIT_MJD))
    centre, east = erfa.s2c(ra, np.radians(telescope.dec_deg)), erfa.s2c(ra + np.pi / 2, 0)
    axes = np.array([east, np.cross(centre, east), centre])
    first, second = np.triu_indices(len(positions), 1)
    uvw = (positions[second] - positions[first]) @ _to_terrestrial(times) @ axes.T
    return Track(case, positions, times, axes, uvw)


def visibilities(track: Track, sky: pd.DataFrame) -> Complex:
    """Stokes I with the w-term, shape (time, baseline, channel)."""
    wavenumbers = 2 * np.pi * 1e6 * channels_mhz(track.case) / erfa.CMPS
    offsets = np.column_stack([sky.l, sky.m, np.sqrt(1 - sky.l**2 - sky.m**2) - 1])
    total = np.zeros((*track.uvw_m.shape[:2], len(wavenumbers)), complex)
    for offset, flux_jy in zip(offsets, dynamic_spectra(track.case, sky), strict=True):
        total += flux_jy[:, None] * np.exp(1j * np.multiply.outer(track.uvw_m @ offset, wavenumbers))
    return total


def draw_gains(track: Track, random: np.random.Generator) -> Complex:
    """Shape (time, antenna): steady amplitudes, and phases that start apart and walk at random."""
    shape = len(track.times_mjd), len(track.positions_m)
    walk = random.normal(0, _DRIFT_RAD_PER_ROOT_HOUR * np.sqrt(track.step_s / 3600), shape).cumsum(axis=0)
    phase = random.normal(0, _GAIN_PHASE_RAD, shape[1]) + walk
    return random.lognormal(0, track.case.gain_amplitude, shape[1]) * np.exp(1j * phase)


def record(track: Track, true: Complex, gains: Complex | None, random: np.random.Generator) -> Complex:
    """The four correlations that the array records, with noise."""
    first, second = track.pairs
    seen = true if gains is None else true * (gains[:, first] * gains[:, second].conj())[..., None]
    sigma_jy = track.case.noise_jy * np.sqrt(2 * true.size)  # the image is a mean over two hands
    noise = random.normal(0, sigma_jy, (*true.shape, 4, 2)) @ np.array([1, 1j])
    return seen[..., None] * _UNPOLARISED + noise


def _fill(path: Path, rows: int, **columns: Any) -> None:
    with tables.table(str(path), readonly=False, ack=False) as table:
        table.addrows(rows)
        for name, values in columns.items():
            table.putcol(name, values)


def write_set(path: Path, track: Track, data: Complex, true: Complex) -> None:
    """DATA is `data`, and MODEL_DATA the complete, true sky."""
    case, (steps, baselines, channels) = track.case, true.shape
    rows, cell = steps * baselines, [channels, 4]
    extra = [tables.makearrcoldesc(name, 0j, 2, cell, valuetype="complex") for name in ("DATA", "MODEL_DATA")]
    tables.default_ms(str(path), tables.maketabdesc(extra)).close()

    seconds = np.repeat(track.times_mjd * erfa.DAYSEC, baselines)
    first, second = (np.tile(antennas, steps) for antennas in track.pairs)
    _fill(
        path,
        rows,
        ANTENNA1=first,
        ANTENNA2=second,
        UVW=track.uvw_m.reshape(rows, 3),
        DATA=data.reshape(rows, *cell),
        MODEL_DATA=true.reshape(rows, channels, 1) * _UNPOLARISED,
        FLAG=np.zeros((rows, *cell), bool),
        **dict.fromkeys(["TIME", "TIME_CENTROID"], seconds),
        **dict.fromkeys(["INTERVAL", "EXPOSURE"], np.full(rows, track.step_s)),
        **dict.fromkeys(["WEIGHT", "SIGMA"], np.ones((rows, 4))),
    )
    count = len(track.positions_m)
    _fill(
        path / "ANTENNA",
        count,
        NAME=[f"ant{number:02d}" for number in range(count)],
        MOUNT=count * ["ALT-AZ"],
        POSITION=track.positions_m,
        DISH_DIAMETER=np.full(count, float(case.telescope.dish_m)),
    )
    centre = np.radians(track.radec_deg(0.0, 0.0)).reshape(1, 1, 2)
    _fill(
        path / "FIELD",
        1,
        NAME=["trial"],
        **dict.fromkeys(["PHASE_DIR", "DELAY_DIR", "REFERENCE_DIR"], centre),
    )
    widths = np.full((1, channels), 1e6 * case.bandwidth_mhz / channels)
    _fill(
        path / "SPECTRAL_WINDOW",
        1,
        NUM_CHAN=[channels],
        CHAN_FREQ=1e6 * channels_mhz(case)[None],
        REF_FREQUENCY=[1e6 * case.telescope.frequency_mhz],
        TOTAL_BANDWIDTH=[1e6 * case.bandwidth_mhz],
        MEAS_FREQ_REF=[_TOPOCENTRIC],
        **dict.fromkeys(["CHAN_WIDTH", "EFFECTIVE_BW", "RESOLUTION"], widths),
    )
    feeds = np.array([list(np.ndindex(2, 2))])
    _fill(path / "POLARIZATION", 1, NUM_CORR=[4], CORR_TYPE=np.array([_XX_XY_YX_YY]), CORR_PRODUCT=feeds)
    _fill(path / "DATA_DESCRIPTION", 1, SPECTRAL_WINDOW_ID=[0], POLARIZATION_ID=[0])
    _fill(path / "OBSERVATION", 1, TELESCOPE_NAME=["simulated"], TIME_RANGE=seconds[None, [0, -1]])
