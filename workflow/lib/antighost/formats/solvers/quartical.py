"""The solve in a QuartiCal config: one term, for phases or for complex gains."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from antighost.errors import InputError
from antighost.formats.solvers.common import Keys, Resolution, not_modelled, remark
from antighost.formats.yaml_text import read_yaml

_SECTIONS = ("input_ms", "input_model", "output", "mad_flags", "solver", "dask")
_TERM_KEYS = (
    "type solve_per scalar direction_dependent pinned_directions time_interval freq_interval load_from "
    "interp_mode interp_method respect_scan_boundaries initial_estimate"
)
_MODES: dict[str, Keys] = {
    "phase": {"mode": "phase-only", "objective": "quartical"},
    "complex": {"mode": "full-complex"},
    "diag_complex": {"mode": "full-complex"},
}
_GROUP_BY = ["SCAN_NUMBER", "FIELD_ID", "DATA_DESC_ID"]
_WEIGHT_COLUMNS = ("WEIGHT", "WEIGHT_SPECTRUM", "SIGMA", "SIGMA_SPECTRUM")
_TIME_UNITS, _BAND_UNITS = {"s": 1.0}, {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "ghz": 1e3}


class _Config:
    def __init__(self, path: Path) -> None:
        self.path, self.values = path, read_yaml(path)
        if not isinstance(self.values, Mapping) or not any(name in self.values for name in (*_SECTIONS, "G")):
            raise InputError(
                f"{path}: not a QuartiCal config, which has sections such as input_ms and solver."
            )

    def section(self, name: str) -> Mapping[str, Any]:
        section = self.values.get(name) or {}
        if not isinstance(section, Mapping):
            raise InputError(f"{self.path}: {name} needs indented lines of `key: value`.")
        return section

    def get(self, section: str, key: str, default: Any = None) -> Any:
        value = self.section(section).get(key)
        return default if value is None else value

    def items(self, section: str, key: str, default: list[Any]) -> list[Any]:
        value = self.get(section, key, default)
        return value if isinstance(value, list) else [value]

    def samples(self, section: str, key: str, default: int, width: float, units: Mapping[str, float]) -> int:
        """An interval in time steps or channels. One with a unit takes as many as it needs to be covered."""
        text = "".join(str(self.get(section, key, default)).split()).lower()
        found = re.fullmatch(r"(\d{1,12})([a-z]*)", text)
        if not found or (found[2] and found[2] not in units):
            raise InputError(
                f"{self.path}: {section}.{key} is {text!r:.40}. Give a whole number, alone or with "
                f"{' or '.join(units)}."
            )
        return math.ceil(int(found[1]) * units[found[2]] / width - 1e-9) if found[2] else int(found[1])


def _the_term(config: _Config) -> str:
    """The one term that is solved for. One that gets no iterations is only loaded."""
    terms, iterations = config.items("solver", "terms", ["G"]), config.items("solver", "iter_recipe", [25])
    solved = {str(term) for i, term in enumerate(terms) if any(iterations[i :: len(terms)])}
    if len(solved) != 1:
        raise not_modelled(
            config.path, f"solver.terms is {terms!r:.60}", "any number of solved terms but one"
        )
    for name in config.values:
        if "." in str(name):
            raise InputError(
                f"{config.path}: write {name} as a key indented under {str(name).split('.')[0]}."
            )
    term = solved.pop()
    if unknown := [key for key in config.section(term) if key not in _TERM_KEYS.split()]:
        raise InputError(
            f"{config.path}: {term}.{unknown[0]} is not a key of a term. Use: "
            f"{_TERM_KEYS.replace(' ', ', ')}."
        )
    return term


def _check(config: _Config, term: str) -> None:
    for refused, setting, what in (
        (config.get(term, "direction_dependent"), f"{term}.direction_dependent", "several directions"),
        (
            config.get(term, "solve_per", "antenna") != "antenna",
            f"{term}.solve_per",
            "one gain for all antennas",
        ),
        (config.get("solver", "robust"), "solver.robust", "robust solves"),
    ):
        if refused:
            raise not_modelled(config.path, setting, what)
    if config.get("mad_flags", "enable"):
        remark(config.path, "what mad_flags flags is not simulated")
    if config.get("input_ms", "select_ddids"):
        remark(config.path, "input_ms.select_ddids is not read: set observation.spectral_window to match")


def _baselines(config: _Config) -> Keys:
    limits = config.items("input_ms", "select_uv_range", [0, 0])
    if len(limits) != 2 or not all(isinstance(limit, int | float) and limit >= 0 for limit in limits):
        raise InputError(
            f"{config.path}: input_ms.select_uv_range needs two lengths in metres, such as [100, 0]."
        )
    return {
        key: limit for key, limit in zip(("min_baseline_m", "max_baseline_m"), limits, strict=True) if limit
    }


def read_solve(path: Path, data: Resolution) -> Keys:
    """Weights are 1 unless a column is named. No solution is longer than a chunk of the data."""
    config = _Config(path)
    term = _the_term(config)
    kind = str(config.get(term, "type", "complex"))
    if kind not in _MODES:
        raise not_modelled(
            path, f"{term}.type is {kind:.40}", "a solve for anything but phases or complex gains"
        )
    _check(config, term)

    def interval(axis: str, width: float, units: Mapping[str, float]) -> int:
        own = config.samples(term, f"{axis}_interval", 1, width, units)
        chunk = config.samples("input_ms", f"{axis}_chunk", 0, width, units)
        return min(own or chunk, chunk or own)

    column = config.get("input_ms", "weight_column") or config.get("input_ms", "sigma_column")
    if column and column not in _WEIGHT_COLUMNS:
        remark(path, f"the Measurement Set's own weights stand in for the column {column}")
    group_by = config.items("input_ms", "group_by", _GROUP_BY)
    written = dict(
        zip(
            map(str, config.items("output", "products", [])),
            config.items("output", "columns", []),
            strict=False,
        )
    )
    return {
        **_MODES[kind],
        "interval_times": interval("time", data.integration_s, _TIME_UNITS),
        "interval_channels": interval("freq", data.channel_mhz, _BAND_UNITS),
        "split_at_scans": "SCAN_NUMBER" in group_by
        or bool(config.get(term, "respect_scan_boundaries", True)),
        "split_at_windows": "DATA_DESC_ID" in group_by,
        **_baselines(config),
        "unit_weights": not column,
        "update_weights": written.get("corrected_weight") in _WEIGHT_COLUMNS,
    }
