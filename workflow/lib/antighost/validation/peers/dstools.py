"""A polarised, dispersed burst, in `verify`'s dynamic spectrum and in the one that DStools extracts."""

from pathlib import Path

import numpy as np
import pandas as pd
from astropy.coordinates import SkyCoord
from casacore import tables

from antighost._types import Real
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.coordinates import Field, direction_from_lm
from antighost.instrument.observation import Observation, observe
from antighost.simulation.visibilities import Sources, visibilities
from antighost.tools.verification.verify import verify
from antighost.validation.benchmarks.verifying import stand_in_array
from antighost.validation.peers import dstools_driver
from antighost.validation.peers.casa import site_config
from antighost.validation.peers.environment import python
from antighost.validation.peers.programs import run_program, scratch_folder
from antighost.validation.peers.verdicts import status, within

_STEPS, _STEP_S, _ARRIVAL_S, _WIDTH_S = 64, 0.05, 0.6, 0.08
_FREQUENCIES_HZ = np.linspace(900e6, 1500e6, 16)
_FLUX_JY, _CIRCULAR_SHARE, _DISPERSION_MEASURE = 0.1, -0.6, 500.0
_DELAYS_S = 4.149e-3 * (_FREQUENCIES_HZ / 1e9) ** -2  # for 1 pc/cm³
_NOISE_JY, _LIMIT_PERCENT = 0.05, 3.0
_PLACE = direction_from_lm(np.radians([[0.11, -0.07]]))
_TIMES_S = _STEP_S * np.arange(_STEPS)[:, None]
_PULSE = np.exp(
    -(((_TIMES_S - _ARRIVAL_S - _DISPERSION_MEASURE * (_DELAYS_S - _DELAYS_S[-1])) / _WIDTH_S) ** 2) / 2
)


def _write_burst(path: Path, observation: Observation, feeds: str) -> None:
    """CORRECTED_DATA is without the model, as DStools needs it."""
    random = np.random.default_rng(0)
    steady = Sources.points(direction_from_lm(np.radians(random.uniform(-0.3, 0.3, (8, 2)))), np.full(8, 0.5))
    model = visibilities(observation, steady)
    write_measurement_set(path, observation, dict.fromkeys(["DATA", "MODEL_DATA", "CORRECTED_DATA"], model))
    burst = _FLUX_JY * _PULSE[..., None] * visibilities(observation, Sources.points(_PLACE, [1.0]))
    of_v = np.array([1, 0, 0, -1] if feeds == "circular" else [0, 1j, -1j, 0])
    left = burst.swapaxes(1, 2).reshape(-1, len(_FREQUENCIES_HZ), 1) * ([1, 0, 0, 1] + _CIRCULAR_SHARE * of_v)
    left += random.normal(0, _NOISE_JY, (*left.shape, 2)) @ [1, 1j]
    with tables.table(str(path), readonly=False, ack=False) as main:
        main.putcol("CORRECTED_DATA", left)
        main.putcol("DATA", main.getcol("DATA") + left)
    if feeds == "circular":
        tables.taql(f"UPDATE '{path}/POLARIZATION' SET CORR_TYPE = [5, 6, 7, 8]").close()
        tables.taql(f"UPDATE '{path}/FEED' SET POLARIZATION_TYPE = ['R', 'L']").close()


def _measured(stokes: Real) -> Real:
    """The peak fluxes in I and V, and the dispersion measure, from a (2, time, channel) spectrum."""
    near = np.abs(_TIMES_S - _TIMES_S[stokes[0].argmax(axis=0), 0]) < 3 * _WIDTH_S
    arrivals_s = np.sum(_TIMES_S * stokes[0] * near, axis=0) / np.sum(stokes[0] * near, axis=0)
    return np.r_[
        np.sum(stokes * _PULSE, axis=(1, 2)) / np.sum(_PULSE**2), np.polyfit(_DELAYS_S, arrivals_s, 1)[0]
    ]


def _both_spectra(environment: str, folder: Path, feeds: str) -> tuple[Real, Real]:
    field = Field(np.radians(60), np.radians(-45))
    observation = observe(
        stand_in_array(), field, frequencies_hz=_FREQUENCIES_HZ, n_times=_STEPS, integration_s=_STEP_S
    )
    _write_burst(folder / "burst.ms", observation, feeds)
    place = SkyCoord(*field.radec(_PLACE[0]), unit="rad")
    start_mjd, end_mjd = observation.times_mjd_s[_PULSE.max(axis=1) > 0.1][[0, -1]] / 86400
    listed = {"name": "burst", "ra_deg": place.ra.deg, "dec_deg": place.dec.deg}
    pd.DataFrame([listed | {"start_mjd": start_mjd, "end_mjd": end_mjd}]).to_csv(
        folder / "list.csv", index=False
    )
    verify(folder / "burst.ms", folder / "list.csv", column="DATA", out=folder / "out", spectra=True)
    arguments = "burst.ms", *place.to_string("hmsdms", sep=":", precision=6).split(), "out/spectra/burst.h5"
    command = [*python(environment), dstools_driver.__file__, *arguments, str(_STEP_S)]
    run_program("DStools", command, folder, site_config(folder))
    return np.load(folder / "ours.npy"), np.load(folder / "theirs.npy")


def compare_spectra(environment: str) -> pd.DataFrame:
    """Ours must agree with DStools', and with what was injected."""
    injected, parts = np.array([_FLUX_JY, _CIRCULAR_SHARE * _FLUX_JY, _DISPERSION_MEASURE]), []
    for feeds in ("linear", "circular"):
        with scratch_folder() as folder:
            ours, theirs = map(_measured, _both_spectra(environment, folder, feeds))
        differences = 100 * (ours / theirs - 1)
        passed = within(differences, _LIMIT_PERCENT) & within(100 * (ours / injected - 1), _LIMIT_PERCENT)
        columns = {
            "feeds": feeds,
            "quantity": ["Stokes I (Jy)", "Stokes V (Jy)", "DM (pc/cm³)"],
            "injected": injected,
            "ours": ours,
            "dstools": theirs,
            "difference_percent": differences,
            "limit_percent": _LIMIT_PERCENT,
            "status": status(passed),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)
