"""The AO format: André Offringa's "skymodel fileformat" of nested braces, common at the MWA."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.delimited import first_row
from antighost.formats.headings import HERTZ, JANSKY
from antighost.formats.numerals import parse_number
from antighost.formats.skies.components import Component, component_dialect, to_table
from antighost.formats.skies.dialect import Dialect
from antighost.formats.skies.measured import as_list

_TOKEN = re.compile(r'"[^"]*"|#.*|//.*|[{}]|[^\s{},]+')
# How many values follow each keyword. None is any number.
_VALUES = {
    **dict.fromkeys(("source", "component", "sed", "measurement"), 0),
    "name": 1,
    "type": 1,
    "position": 2,
    "shape": 3,
    "frequency": 2,
    "fluxdensity": 5,
    **dict.fromkeys(("spectral-index", "polynomial", "skymodel", "cluster"), None),
    **dict.fromkeys(("bandwidth", "beam-value", "fluxdensity-stddev"), None),
}
_DIALECT = component_dialect("AO sky model")


def recognises(lines: Sequence[str]) -> bool:
    return bool(re.match(r"\s*(skymodel\s+fileformat|source\s*\{)", first_row(lines)))


def read(lines: Sequence[str], path: str | Path) -> tuple[Columns, Dialect]:
    names: list[str] = []
    sources: list[list[Component]] = []
    for line, keyword, values in _statements(lines, path):
        try:
            if _VALUES[keyword] not in (None, len(values)):
                raise ValueError(f"it takes {_VALUES[keyword]} values, not {len(values)}")
            if keyword == "source":
                names.append("")
                sources.append([])
            elif keyword == "name":
                names[-1] = values[0].strip('"')
            elif keyword == "component":
                sources[-1].append({})
            elif keyword not in ("skymodel", "cluster"):
                _describe(sources[-1][-1], keyword, values)
        except (IndexError, ValueError) as error:
            problem = "it stands outside its source or component" if isinstance(error, IndexError) else error
            raise InputError(f"{path}, line {line}, {keyword!r}: {problem}. Correct it.") from None
    for component in (component for source in sources for component in source):
        component |= {key: as_list(component.get(key, "").split()) for key in ("flux", "frequency")}
    return to_table(path, list(zip(names, sources, strict=True))), _DIALECT


def _statements(lines: Sequence[str], path: str | Path) -> Iterator[tuple[int, str, list[str]]]:
    """Each keyword, with its line and the values up to the next."""
    statement: tuple[int, str, list[str]] = (1, "skymodel", [])
    depth = 0
    for number, line in enumerate(lines, 1):
        for token in _TOKEN.findall(line):
            depth += (token == "{") - (token == "}")
            if token in _VALUES:
                yield statement
                statement = (number, token, [])
            elif not token.startswith(("{", "}", "#", "//")):
                statement[2].append(token)
    if depth:
        raise InputError(f"{path}: the braces do not pair up. The file may be cut short.")
    yield statement


def _describe(component: Component, keyword: str, values: list[str]) -> None:
    def append(key: str, number: str, unit: str, units: dict[str, float]) -> None:
        if unit.lower() not in units:
            raise ValueError(f"{unit[:20]!r} is not a unit known for it")
        component[key] = f"{component.get(key, '')} {parse_number(number) * units[unit.lower()]}"

    # A measurement has a type too.
    if keyword == "type" and values[0] not in ("apparent", "absolute"):
        if values[0] not in ("point", "gaussian"):
            raise ValueError(f"{values[0][:20]!r} is neither point nor gaussian")
        component["type"] = values[0]
    elif keyword == "position":
        component["ra"], component["dec"] = values
    elif keyword == "shape":
        component["major"], component["minor"], component["pa"] = values
    elif keyword == "frequency":
        append("frequency", values[0], values[1], HERTZ)
    elif keyword == "fluxdensity":
        append("flux", values[1], values[0], JANSKY)
    elif keyword in ("spectral-index", "polynomial"):
        component["spectral_index"] = as_list(values)
        component["logarithmic"] = str(keyword == "spectral-index")
