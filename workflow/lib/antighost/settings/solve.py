"""From a scenario's `calibration` block, and the package's settings that it names, to a `Calibration`."""

import math
import warnings
from dataclasses import replace
from pathlib import Path

from antighost.errors import InputError, InputWarning
from antighost.formats.solvers import casa, dp3, quartical
from antighost.formats.solvers.common import Keys, Resolution
from antighost.instrument.origin import Cells, numbered_runs
from antighost.settings.scenario_blocks import PACKAGE_KEYS, given_keys
from antighost.settings.scenario_file import ScenarioFile
from antighost.simulation.solve.settings import Calibration

# A scenario that sets one key of a group replaces the package's whole group.
_ALTERNATIVES = (
    {"interval_times", "interval_s"},
    {"interval_channels", "interval_mhz"},
    {"min_baseline_m", "min_baseline_lambda"},
    {"max_baseline_m", "max_baseline_lambda"},
)


def _package_keys(
    settings: ScenarioFile, files: dict[str, Path], data: Resolution, overridden: set[str]
) -> Keys:
    if parset := files.get("calibration.parset"):
        unsaid = "model_fluxes" not in settings.model_fields_set and settings.beam.model != "none"
        if unsaid and dp3.predicts_without_beam(parset):
            warnings.warn(
                f"{parset}: DP3 applies no beam to its model, but the scenario does. Add `model_fluxes: "
                "apparent` if its model is DP3's own file, or else `model_fluxes: intrinsic`.",
                InputWarning,
                stacklevel=2,
            )
        return dp3.read_solve(parset, data, overridden)
    if config := files.get("calibration.quartical"):
        return quartical.read_solve(config, data)
    return {} if settings.calibration.casa is None else casa.read_solve(settings.calibration.casa, data)


def _counting_merged(calibration: Calibration, channels: Cells, most: int) -> tuple[Calibration, Cells]:
    """A scenario's `interval_channels` counts a set's channels once they are merged into `most`."""
    parts = numbered_runs(
        channels.equal_ranges(most) // calibration.interval_channels,
        channels.parts * calibration.split_at_windows,
    )
    warnings.warn(
        f"interval_channels ({calibration.interval_channels}) counts merged channels: the set's "
        f"{len(channels):,} are merged into {most}, which gives {parts[-1] + 1} "
        f"solution{'s' * bool(parts[-1])} across the band. Set interval_mhz instead: one channel is "
        f"{channels.typical_width / 1e6:.6g} MHz.",
        InputWarning,
        stacklevel=2,
    )
    return replace(calibration, interval_channels=0, split_at_windows=True), replace(channels, parts=parts)


def make_calibration(
    settings: ScenarioFile, files: dict[str, Path], times: Cells, channels: Cells
) -> tuple[Calibration, Cells]:
    """The solve in terms of real time steps and channels, and the channels in the parts that it keeps to."""
    block = settings.calibration
    # A limit on baselines can be lifted with a null.
    own = block.model_dump(
        include=block.model_fields_set - {*PACKAGE_KEYS, "interval_s", "interval_mhz"}
        | given_keys(block) - {*PACKAGE_KEYS}
    )
    replaced = {key for group in _ALTERNATIVES if group & own.keys() for key in group}
    if own.get("mode") == "full-complex":
        replaced.add("objective")
    data = Resolution(
        times.typical_width, channels.typical_width / 1e6, len(channels), len(set(channels.parts))
    )
    keys = {
        key: value
        for key, value in _package_keys(settings, files, data, replaced).items()
        if key not in replaced
    }
    calibration = Calibration(**keys | own)
    for low, high in (calibration.baseline_limits[:2], calibration.baseline_limits[2:]):
        if (low or 0) >= (math.inf if high is None else high):
            raise InputError("the shortest baseline of the solve must be less than its longest.")

    counts_own = "interval_channels" not in keys and calibration.interval_mhz is None
    merges = (
        settings.observation.measurement_set is not None and len(channels) > settings.observation.max_channels
    )
    if counts_own and merges and calibration.interval_channels:
        return _counting_merged(calibration, channels, settings.observation.max_channels)
    return calibration, channels
