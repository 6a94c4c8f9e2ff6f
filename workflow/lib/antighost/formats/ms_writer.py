"""Simulated observations as Measurement Sets that other packages can calibrate and image."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from casacore import tables

from antighost._types import Complex
from antighost.formats.atomic import staged_path
from antighost.instrument.array import antenna_pairs
from antighost.instrument.observation import Observation

_XX_XY_YX_YY = (9, 10, 11, 12)
_UNPOLARISED = np.array([1, 0, 0, 1], np.complex64)
_TOPOCENTRIC = 5
_FIXED_SHAPE_IN_ROW = 5
_TILE_CELLS = 8192
_SINGLE_CHANNEL_WIDTH_HZ = 1e3


def _fill(table: Any, rows: int, **columns: Any) -> None:
    """Add rows. Arrays and lists hold one entry a row, and any other value goes in every row."""
    first = table.nrows()
    table.addrows(rows)
    for name, values in columns.items():
        table.putcol(name, values if isinstance(values, np.ndarray | list) else [values] * rows, first, rows)


def _each(rows: int, value: Any) -> np.ndarray:
    return np.repeat(np.asarray(value)[None], rows, axis=0)


def _subtables(observation: Observation) -> dict[str, tuple[int, dict[str, Any]]]:
    array, frequencies, times = observation.array, observation.frequencies_hz, observation.times_mjd_s
    n = array.n_antennas
    span = [times[0] - observation.integration_s / 2, times[-1] + observation.integration_s / 2]
    widths = np.gradient(frequencies) if len(frequencies) > 1 else np.array([_SINGLE_CHANNEL_WIDTH_HZ])
    centre = np.array([[[observation.field.ra_rad, observation.field.dec_rad]]])
    antenna = {
        "NAME": list(array.antenna_names),
        "STATION": list(array.antenna_names),
        "TYPE": "GROUND-BASED",
        "MOUNT": "ALT-AZ",
        "POSITION": array.positions_m,
        "OFFSET": np.zeros((n, 3)),
        "DISH_DIAMETER": array.dish_diameter_m or 1.0,
    }
    feed = {
        "ANTENNA_ID": np.arange(n),
        "SPECTRAL_WINDOW_ID": -1,
        "BEAM_ID": -1,
        "TIME": float(np.mean(span)),
        "INTERVAL": float(np.ptp(span)),
        "NUM_RECEPTORS": 2,
        "POLARIZATION_TYPE": _each(n, ["X", "Y"]),
        "POL_RESPONSE": _each(n, np.eye(2, dtype=np.complex64)),
        "RECEPTOR_ANGLE": _each(n, [0.0, np.pi / 2]),
        "BEAM_OFFSET": np.zeros((n, 2, 2)),
        "POSITION": np.zeros((n, 3)),
    }
    window = {
        "NAME": "simulated",
        "NUM_CHAN": len(frequencies),
        "CHAN_FREQ": frequencies[None],
        "REF_FREQUENCY": observation.centre_frequency_hz,
        "MEAS_FREQ_REF": _TOPOCENTRIC,
        "TOTAL_BANDWIDTH": float(np.abs(widths).sum()),
        "NET_SIDEBAND": 1,
    } | dict.fromkeys(["CHAN_WIDTH", "EFFECTIVE_BW", "RESOLUTION"], widths[None])
    polarisation = {
        "NUM_CORR": 4,
        "CORR_TYPE": _each(1, _XX_XY_YX_YY),
        "CORR_PRODUCT": _each(1, [[0, 0], [0, 1], [1, 0], [1, 1]]),
    }
    field = {"NAME": "field", "TIME": span[0]} | dict.fromkeys(
        ["PHASE_DIR", "DELAY_DIR", "REFERENCE_DIR"], centre
    )
    telescope = "LOFAR" if array.name.startswith("lofar") else array.name.upper()
    return {
        "ANTENNA": (n, antenna),
        "FEED": (n, feed),
        "SPECTRAL_WINDOW": (1, window),
        "POLARIZATION": (1, polarisation),
        "DATA_DESCRIPTION": (1, {"SPECTRAL_WINDOW_ID": 0, "POLARIZATION_ID": 0}),
        "FIELD": (1, field),
        "OBSERVATION": (
            1,
            {"TELESCOPE_NAME": telescope, "OBSERVER": "antighost", "TIME_RANGE": _each(1, span)},
        ),
    }


def _description(names: Collection[str], n_channels: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The main table's columns, and their storage: tiles for the large ones, as telescopes write them."""
    cell = [n_channels, 4]
    described = [tables.makearrcoldesc(name, 0j, shape=cell, valuetype="complex") for name in names]
    described.append(tables.makearrcoldesc("WEIGHT_SPECTRUM", 0.0, shape=cell, valuetype="float"))
    description = tables.maketabdesc(described)
    required = tables.required_ms_desc("MAIN")
    for name, shape in (("FLAG", cell), ("WEIGHT", [4]), ("SIGMA", [4])):
        description[name] = required[name] | {"shape": shape, "option": _FIXED_SHAPE_IN_ROW}
    tile = {"DEFAULTTILESHAPE": np.array([4, n_channels, max(1, _TILE_CELLS // n_channels)], np.int32)}
    managers = {
        f"*{number}": {"TYPE": "TiledColumnStMan", "NAME": f"Tiled{name}", "SPEC": tile, "COLUMNS": [name]}
        for number, name in enumerate([*names, "WEIGHT_SPECTRUM", "FLAG"], 1)
    }
    return description, managers


def _append(main: Any, observation: Observation, columns: Mapping[str, Complex]) -> None:
    n_times, n_channels, n_baselines = observation.shape
    rows = n_times * n_baselines
    p, q = antenna_pairs(observation.array.n_antennas)

    def by_row(values: np.ndarray) -> np.ndarray:
        return values.transpose(0, 2, 1).reshape(rows, n_channels, 1)

    def correlations(values: Complex) -> Complex:
        if values.ndim == 4:
            return values.swapaxes(1, 2).reshape(rows, n_channels, 4)
        return by_row(values).astype(np.complex64) * _UNPOLARISED

    weights = by_row(np.ones(observation.shape) if observation.weights is None else observation.weights)
    weights = np.repeat(weights.astype(np.float32), 4, axis=2)
    times = np.repeat(observation.times_mjd_s, n_baselines)
    mean_weights = weights.mean(axis=1)
    _fill(
        main,
        rows,
        ANTENNA1=np.tile(p, n_times),
        ANTENNA2=np.tile(q, n_times),
        TIME=times,
        TIME_CENTROID=times,
        INTERVAL=float(observation.integration_s),
        EXPOSURE=float(observation.integration_s),
        SCAN_NUMBER=1,
        STATE_ID=-1,
        PROCESSOR_ID=-1,
        UVW=-observation.baseline_uvw_m.reshape(rows, 3),
        FLAG=weights == 0,
        WEIGHT_SPECTRUM=weights,
        WEIGHT=mean_weights,
        SIGMA=np.where(mean_weights > 0, mean_weights, 1) ** -0.5,
        **{name: correlations(values).astype(np.complex64) for name, values in columns.items()},
    )


def write_measurement_set(path: str | Path, observation: Observation, columns: Mapping[str, Complex]) -> None:
    """Write (time, channel, baseline) visibilities under names such as DATA, as unpolarised XX XY YX YY.

    Values with a fourth axis are those four correlations. A Measurement Set's UVW runs from ANTENNA1 to
    ANTENNA2, the opposite of ours, and the visibilities are the same. Without a w-term, W is written as zero,
    so that the set agrees with its own data.
    """
    write_in_parts(path, observation, list(columns), [(observation, columns)])


def write_in_parts(
    path: str | Path,
    observation: Observation,
    names: Collection[str],
    parts: Iterable[tuple[Observation, Mapping[str, Complex]]],
) -> None:
    """The same for a set too large for memory, from its successive time steps with their columns."""
    with staged_path(path) as scratch:
        with tables.default_ms(str(scratch), *_description(names, observation.shape[1])) as main:
            main.putcolkeyword("UVW", "MEASINFO", {"type": "uvw", "Ref": "J2000"})  # the default is ITRF
            for part, columns in parts:
                _append(main, part, columns)
        for name, (count, content) in _subtables(observation).items():
            with tables.table(str(scratch / name), readonly=False, ack=False) as subtable:
                _fill(subtable, count, **content)
