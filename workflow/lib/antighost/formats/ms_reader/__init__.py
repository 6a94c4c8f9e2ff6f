"""The sampling of a Measurement Set: array, times, channels, uvw and weights. DATA is never read."""

import math
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from antighost._types import Index
from antighost.errors import InputError, InputWarning
from antighost.formats.casa_tables import is_table, open_subtable, open_table
from antighost.formats.layouts import antenna_table
from antighost.formats.layouts.placement import Listing, place
from antighost.formats.ms_reader.axes import channel_groups, time_axis
from antighost.formats.ms_reader.fields import choose_field, phase_centre
from antighost.formats.ms_reader.rows import Selection, Survey, survey
from antighost.formats.ms_reader.setups import read_setups
from antighost.formats.ms_reader.uvw import UvwFit
from antighost.formats.ms_reader.weights import Sampling, gather_weights
from antighost.instrument.array import MAX_ANTENNAS, antenna_pairs
from antighost.instrument.observation import Observation

__all__ = ["read_observation"]

MAX_ROWS = 2_000_000_000
_COLUMNS = ("TIME", "INTERVAL", "ANTENNA1", "ANTENNA2", "FIELD_ID", "DATA_DESC_ID", "UVW")


def read_observation(
    path: str | Path,
    *,
    field: int | str | None = None,
    spectral_window: int | None = None,
    ignore_flags: bool = False,
    max_channels: int = 4,
    max_visibilities: int = 20_000_000,
) -> Observation:
    """Read one field of a Measurement Set, in chunks and without changing it.

    Weights are those of Stokes I, summed over each of at most `max_channels` groups of adjacent channels.
    Past `max_visibilities` (time × channel × baseline), only evenly spaced time steps are kept.
    """
    path = Path(path)
    _check_folder(path)
    if max_channels < 1:
        raise InputError(f"{path}: max_channels is {max_channels}. Set it to 1 or more.")
    with open_table(path) as main:
        if missing := [name for name in _COLUMNS if name not in main.colnames()]:
            raise InputError(f"{path}: this table has no {missing[0]} column. Name a Measurement Set.")
        if main.nrows() > MAX_ROWS:
            raise InputError(f"{path}: past the limit of {MAX_ROWS:,} rows. Split off one field or band.")
        surveys = survey(main)
        if not surveys:
            raise InputError(f"{path}: has no cross-correlations. Check that it was copied whole.")
        field_id = choose_field(path, field, {each for each, _ in surveys})
        setups = read_setups(path, {each for of, each in surveys if of == field_id}, spectral_window)
        found = Survey.merged(surveys[field_id, each] for each in setups)
        centre, is_j2000 = phase_centre(path, field_id)

        antennas = np.array(sorted(found.antennas))
        positions = _listed(path, antennas).coordinates
        times = time_axis(path, found.intervals_s)
        frequencies, shares = channel_groups(setups, max_channels)
        n_baselines = len(antennas) * (len(antennas) - 1) // 2
        stride = _stride(path, len(times.centres), len(frequencies) * n_baselines, max_visibilities)
        sampling = Sampling(Selection(main, field_id, setups), antennas, times, stride, shares, ignore_flags)
        fit = UvwFit(centre, positions, times.centres[::stride])
        weights = gather_weights(sampling, fit)

    p, q = antenna_pairs(len(antennas))
    live = weights.any(axis=(0, 1))
    kept = np.isin(np.arange(len(antennas)), [p[live], q[live]])
    _check_antennas(path, int(kept.sum()), ignore_flags)
    return Observation(
        replace(place(_listed(path, antennas[kept])), name=path.absolute().stem),
        centre,
        times.centres[::stride],
        float(np.median(times.widths)),
        frequencies,
        fit.solve(kept, path) if is_j2000 else fit.geometric(kept),
        np.ascontiguousarray(weights[:, :, kept[p] & kept[q]]),
    )


def _check_folder(path: Path) -> None:
    try:
        if is_table(path):
            return
        if not path.exists():
            raise InputError(f"{path}: no such Measurement Set. Check the path.")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if path.is_file():
        raise InputError(f"{path}: a Measurement Set is a folder. Unpack this file (tar xf) if it holds one.")
    raise InputError(f"{path}: not a Measurement Set. Name the folder that holds table.dat.")


def _listed(path: Path, antennas: Index) -> Listing:
    with open_subtable(path, "ANTENNA") as table:
        if antennas[0] < 0 or antennas[-1] >= table.nrows():
            raise InputError(f"{path}: the rows name antennas that the ANTENNA table lacks. Export it again.")
        if len(antennas) > MAX_ANTENNAS:
            raise InputError(f"{path}: {len(antennas)} antennas is past the limit of {MAX_ANTENNAS}.")
        return antenna_table.listing(table, antennas, path)


def _stride(path: Path, n_times: int, per_time: int, max_visibilities: int) -> int:
    if per_time > max_visibilities:
        raise InputError(
            f"{path}: one time step has {per_time:,} visibilities, past the limit of {max_visibilities:,}. "
            "Lower max_channels."
        )
    stride = math.ceil(n_times / (max_visibilities // per_time))
    if stride > 1:
        warnings.warn(
            f"{path}: kept one time step in {stride} ({math.ceil(n_times / stride)} of {n_times}), to stay "
            f"within {max_visibilities:,} visibilities. Lower max_channels to keep more.",
            InputWarning,
            stacklevel=3,
        )
    return stride


def _check_antennas(path: Path, count: int, ignore_flags: bool) -> None:
    if count >= 3:
        return
    problem = "every cross-correlation is flagged or has no weight"
    if count:
        problem = f"only {count} antennas have unflagged data, and calibration needs at least three"
    fix = "To use the geometry alone, set `ignore_flags: true` under `observation`"
    raise InputError(f"{path}: {problem}. {'Name a larger set' if ignore_flags else fix}.")
