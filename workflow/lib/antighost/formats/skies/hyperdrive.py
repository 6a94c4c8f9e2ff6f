"""hyperdrive's source lists: YAML and JSON, and its FITS tables in the styles of LoBES and GLEAM-X."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.headings import Heading
from antighost.formats.skies.components import Component, component_dialect, to_table
from antighost.formats.skies.dialect import Dialect
from antighost.formats.skies.measured import as_list, gather
from antighost.formats.yaml_text import MAX_YAML_BYTES, parse_yaml

_FITS_REFERENCE_HZ = 200e6
# What hyperdrive assumes of a source that lists a single flux.
_DEFAULT_INDEX = "-0.8"
_VARIANTS = ("gaussian", "shapelet", "list", "power_law", "curved_power_law")

NESTED = component_dialect("hyperdrive")


def recognises(text: str) -> bool:
    return bool(re.search(r"""^[^#\n]{0,999}\b(comp|flux)_type["']?\s*:""", text[:10_000], re.MULTILINE))


def read(text: str, path: str | Path) -> tuple[Columns, Dialect]:
    sources = _parse(text, path)
    if not isinstance(sources, dict):
        raise InputError(f"{path}: a hyperdrive source list maps each name to a list of components.")
    read_sources = []
    for name, components in sources.items():
        try:
            read_sources.append((str(name), [_component(each) for each in components]))
        except (KeyError, TypeError, ValueError) as error:
            problem = (
                f"has no {error}" if isinstance(error, KeyError) else "is not laid out as hyperdrive's are"
            )
            raise InputError(f"{path}: source {str(name)[:40]!r} {problem}. Correct it.") from None
    table = to_table(path, read_sources)
    _warn_of_shapelets(
        table, sum(each.get("type") == "shapelet" for _, parts in read_sources for each in parts)
    )
    return table, NESTED


def _parse(text: str, path: str | Path) -> Any:
    if text.lstrip().startswith("{"):
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            pass
    if len(text) > MAX_YAML_BYTES:
        raise InputError(
            f"{path}: past the limit of {MAX_YAML_BYTES // 2**20} MB for YAML. Cut it down with hyperdrive "
            "srclist-by-beam, or make it JSON or FITS with srclist-convert."
        )
    return parse_yaml(text, path)


def _variant(value: Any) -> tuple[str, Any]:
    """{'gaussian': {…}} as its one key and value."""
    [(kind, content)] = dict(value).items()
    if kind not in _VARIANTS:
        raise ValueError(kind)
    return kind, content


def _component(given: Any) -> Component:
    component = {"ra": str(given["ra"]), "dec": str(given["dec"])}
    if given["comp_type"] != "point":
        kind, shape = _variant(given["comp_type"])
        component |= {
            "type": kind,
            "major": str(shape["maj"]),
            "minor": str(shape["min"]),
            "pa": str(shape["pa"]),
        }
    kind, spectrum = _variant(given["flux_type"])
    if kind == "list":
        fluxes, index = spectrum, _DEFAULT_INDEX
    else:
        fluxes, index = [spectrum["fd"]], str(spectrum["si"])
    return component | {
        "flux": as_list([str(each["i"]) for each in fluxes]),
        "frequency": as_list([str(each["freq"]) for each in fluxes]),
        "spectral_index": index,
        "curvature": str(spectrum["q"]) if kind == "curved_power_law" else "",
    }


def _warn_of_shapelets(table: Columns, count: int) -> None:
    if count:
        table.warn(f"{count} shapelets are taken as Gaussians of the same flux and axes")


def _choose_spectra(table: Columns) -> Columns:
    """Each row's MOD_TYPE says which columns hold its spectrum: a power law, a curved one, or a list."""

    def cells(name: str) -> list[str]:
        column = table.find([Heading.parse(name).key])
        return column.cells if column else [""] * len(table)

    kinds = table.require(["modtype"], "MOD_TYPE", "MOD_TYPE")
    kinds = replace(kinds, cells=[cell.lower() or "nan" for cell in kinds.cells])
    kinds.refuse([cell not in ("pl", "cpl", "nan") for cell in kinds.cells], "is none of pl, cpl and nan")
    _warn_of_shapelets(table, cells("COMP_TYPE").count("S"))
    none, reference = [""] * len(table), [str(_FITS_REFERENCE_HZ)] * len(table)
    fluxes, frequencies = gather(table, "INT_FLX") if "nan" in kinds.cells else (none, none)
    by_kind = {
        "pl": (cells("NORM_COMP_PL"), reference, cells("ALPHA_PL"), none),
        "cpl": (cells("NORM_COMP_CPL"), reference, cells("ALPHA_CPL"), cells("CURVE_CPL")),
        "nan": (fluxes, frequencies, [_DEFAULT_INDEX] * len(table), none),
    }
    chosen = table
    for part, text in enumerate(
        ("NORM_COMP or INT_FLX", "200 MHz or INT_FLX", "ALPHA_PL or CPL", "CURVE_CPL used")
    ):
        column = [by_kind[kind][part][row] for row, kind in enumerate(kinds.cells)]
        chosen = chosen.with_column(Heading.parse(text), column)
    return chosen


LOBES = Dialect(
    "hyperdrive FITS (LoBES)",
    marks="UNQ_SOURCE_ID MOD_TYPE COMP_TYPE NORM_COMP_PL NORM_COMP_CPL MAJOR_DC",
    needs="MOD_TYPE",
    columns={
        "flux": "NORM_COMP or INT_FLX [Jy]",
        "reference_frequency": "200 MHz or INT_FLX [Hz]",
        "spectral_index": "ALPHA_PL or CPL",
        "curvature": "CURVE_CPL used",
        "major": "MAJOR_DC [deg]",
        "minor": "MINOR_DC [deg]",
        "position_angle": "PA_DC",
        "type": "COMP_TYPE",
    },
    points=("p",),
    prepare=_choose_spectra,
)
GLEAM_X = Dialect(
    "hyperdrive FITS (GLEAM-X)",
    marks="a b pa beta",
    needs="S_200 alpha",
    columns={
        "flux": "S_200 [Jy]",
        "curvature": "beta",
        "major": "a [arcsec]",
        "minor": "b [arcsec]",
        "position_angle": "pa",
    },
    frequency_hz=_FITS_REFERENCE_HZ,
)
