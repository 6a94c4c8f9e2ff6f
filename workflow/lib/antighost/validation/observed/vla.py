"""Stewart's experiment on a real VLA scan: add a transient, calibrate without it, and `verify`.

Fluxes are apparent, in units of the calibrator's. Each hand of each spectral window is averaged to one
channel of the arrays here, in the order (window, hand), and has gains of its own.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from casacore import tables

from antighost._types import Complex, Real
from antighost.errors import InputWarning
from antighost.formats.ms_data import open_set
from antighost.formats.ms_writer import write_measurement_set
from antighost.instrument.coordinates import direction_from_lm
from antighost.instrument.observation import Observation
from antighost.instrument.sky import Sky
from antighost.measurement.fluxes import fit_points
from antighost.simulation.visibilities import Sources, visibilities
from antighost.validation.observed.pipeline import (
    gains_of,
    on_baselines,
    phase_calibrated,
    predicted,
    verified,
)
from antighost.validation.peers.programs import scratch_folder

_NAMES = ("calibrator", "transient", "ghost")
_PARALLEL_HANDS = [0, 3]
_DEAD = 1 / 3  # of the median amplitude
# From about four beams off the calibrator to the half-power point of a 25 m dish at 36 GHz.
_RADII_ARCSEC = (8.0, 35.0)
_AGREES_SIGMAS = 3.0
_DETECTED_SIGMAS = 5.0  # where a source finder would list the ghost
_VERDICTS = ("ghost", "absent", "ambiguous", "real")


@dataclass(frozen=True, eq=False)
class Scan:
    """The data with their amplitudes calibrated, and the gains' phases that are still in them."""

    observation: Observation
    data: Complex
    phases: Complex


def _averaged(path: Path) -> tuple[Observation, Complex]:
    """The weights are inverse variances, from each baseline's scatter between channels."""
    with open_set(path) as reader, warnings.catch_warnings():
        # This set's UVW column is known to be off its geometry. Imagers use the column, and so do we.
        warnings.filterwarnings("ignore", ".*the UVW column differs", InputWarning)
        hands = reader.read(slice(0, len(reader.times_s)), ["DATA"])
        observation, windows = reader.observation(), reader.band.windows
    # A few stamps hold a handful of baselines, left over from the averaging in time.
    whole = np.flatnonzero(hands.weights.any(axis=(0, 3)).mean(axis=1) > 0.5)
    frequencies_hz, means, weights = [], [], []
    for window in dict.fromkeys(windows):
        for values, used in zip(hands.values[0][:, whole], hands.weights[:, whole] > 0, strict=True):
            channels = np.ma.array(values.astype(complex), mask=~used)[..., windows == window]
            frequencies_hz.append(observation.frequencies_hz[windows == window].mean())
            means.append(channels.mean(axis=2).filled(0))
            weights.append((2 * channels.count(axis=2) / channels.var(axis=2).mean(axis=0)).filled(0))
    observation = replace(observation.select_times(whole), frequencies_hz=np.array(frequencies_hz))
    return observation.weighted(np.stack(weights, axis=1)), np.stack(means, axis=1)


def read_scan(path: Path) -> Scan:
    """Find the real gains from the calibrator alone, and take out each antenna's steady amplitude."""
    observation, data = _averaged(path)
    data_scale = np.abs(data).mean()
    # A dead antenna has next to no noise either, and its inverse variance would stall the solve.
    evenly = replace(observation, weights=np.sign(np.asarray(observation.weights)))
    gains = gains_of(evenly, data / data_scale, np.ones_like(data), "full-complex")
    amplitudes = np.median(np.abs(gains), axis=0)
    alive = on_baselines(amplitudes > _DEAD * np.median(amplitudes, axis=1, keepdims=True))
    scale = data_scale * on_baselines(amplitudes).real
    observation, data = observation.weighted(alive * scale**2), data / scale
    return Scan(
        observation, data, on_baselines(gains_of(observation, data, np.ones_like(data), "phase-only"))
    )


def _write_hands(path: Path, observation: Observation, data: Complex) -> None:
    """A set with one channel for each window, and each hand's own values and weights."""
    n_times, _, n_baselines = observation.shape
    windows = replace(observation, frequencies_hz=observation.frequencies_hz[::2], weights=None)
    ones = np.ones(windows.shape, complex)
    write_measurement_set(path, windows, {"DATA": ones, "MODEL_DATA": ones})
    weights = np.asarray(observation.weights)
    with tables.table(str(path), readonly=False, ack=False) as main:
        for name, values in (("DATA", data), ("WEIGHT_SPECTRUM", weights), ("FLAG", weights == 0)):
            column, by_row = main.getcol(name), values.swapaxes(1, 2)
            column[..., _PARALLEL_HANDS] = by_row.reshape(n_times * n_baselines, -1, 2)
            main.putcol(name, column)


def inject(scan: Scan, flux: float, offset_arcsec: Real) -> dict[str, object]:
    """One transient at (l, m) from the calibrator: what is predicted, what calibration does, and `verify`."""
    observation, field = scan.observation, scan.observation.field
    directions = direction_from_lm(np.radians(np.vstack([np.zeros(2), offset_arcsec])) / 3600)
    expected, ghost, expected_ghost = predicted(
        observation, Sky.build(_NAMES[:2], *field.radec(directions), [1.0, flux])
    )
    data = scan.data + scan.phases * visibilities(observation, Sources.points(directions[1], flux))
    calibrated = phase_calibrated(observation, data, np.ones_like(data))
    directions = np.vstack([directions, ghost])
    before = fit_points(observation, calibrated, directions)
    with scratch_folder() as scratch:
        _write_hands(scratch / "injected.ms", observation, calibrated)
        verdicts = verified(scratch / "injected.ms", Sky.build(_NAMES, *field.radec(directions), before))
    row: dict[str, object] = {"flux": flux, "l_arcsec": offset_arcsec[0], "m_arcsec": offset_arcsec[1]}
    for name, prediction, measured in (
        ("transient", expected[1], before[1]),
        ("ghost", expected_ghost, before[2]),
    ):
        row |= {
            f"{name}_predicted": prediction,
            f"{name}_before": measured,
            f"{name}_after": verdicts.after_jy[name],
            f"{name}_error": verdicts.sigma_jy[name],
            f"{name}_verdict": verdicts.verdict[name],
        }
    others = int((verdicts.found & (verdicts.verdict == "real")).sum())
    return row | {"others_called_real": others, "warnings": verdicts.warnings.iloc[0]}


def inject_many(scan: Scan, fluxes: Sequence[float], positions: int, seed: int) -> pd.DataFrame:
    """Each flux at so many positions of its own, drawn evenly over a ring about the calibrator."""
    random, rows = np.random.default_rng(seed), []
    for flux in np.repeat(fluxes, positions):
        radius, angle = np.sqrt(random.uniform(*np.square(_RADII_ARCSEC))), random.uniform(0, 2 * np.pi)
        rows.append(inject(scan, float(flux), radius * np.array([np.cos(angle), np.sin(angle)])))
    return pd.DataFrame(rows)


def summarise(injections: pd.DataFrame) -> pd.DataFrame:
    """Every outcome, for each flux and for all. An `ambiguous` ghost does not count as rejected."""

    def outcomes(label: str, rows: pd.DataFrame) -> dict[str, object]:
        pulls = (rows.transient_after - rows.flux) / rows.transient_error
        kept = rows.transient_verdict == "real"
        recovered = kept & (pulls.abs() <= _AGREES_SIGMAS)
        rejected = rows.ghost_verdict.isin(["ghost", "absent"])
        return {
            "flux": label,
            "injections": len(rows),
            "ghost_sigmas": (rows.ghost_before / rows.ghost_error).median(),
            "recovered": int(recovered.sum()),
            "transient_ambiguous": int((rows.transient_verdict == "ambiguous").sum()),
            "transient_rejected": int(rows.transient_verdict.isin(["ghost", "absent"]).sum()),
            **{f"ghost_called_{kind}": int((rows.ghost_verdict == kind).sum()) for kind in _VERDICTS},
            "recovered_and_rejected": int((recovered & rejected).sum()),
            "others_called_real": int(rows.others_called_real.sum()),
            "pull_mean": pulls[kept].mean(),
            "pull_scatter": pulls[kept].std(),
        }

    groups = [(f"{flux:g}", rows) for flux, rows in injections.groupby("flux")]
    detected = injections[injections.ghost_before >= _DETECTED_SIGMAS * injections.ghost_error]
    groups += [("all", injections), (f"ghost over {_DETECTED_SIGMAS:g} sigma", detected)]
    return pd.DataFrame([outcomes(*group) for group in groups])
