"""Nested sky models, in which a source has components, flattened to a table."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from antighost.formats.columns import Columns
from antighost.formats.headings import Heading
from antighost.formats.skies.dialect import Dialect

# The text of a component's values, under some of the `_HEADINGS`.
Component = dict[str, str]

_HEADINGS = (
    *("name", "ra", "dec", "flux", "frequency", "spectral_index", "curvature", "logarithmic"),
    *("type", "major", "minor", "pa"),
)


def component_dialect(name: str) -> Dialect:
    columns = {
        "flux": "flux [Jy]",
        "reference_frequency": "frequency [Hz]",
        "curvature": "curvature",
        "major": "major [arcsec]",
        "minor": "minor [arcsec]",
    }
    return Dialect(name, columns)


def to_table(path: str | Path, sources: Sequence[tuple[str, Sequence[Component]]]) -> Columns:
    """One row for each component. Those of a source with several are called name_1, name_2, …."""
    components = [
        component | {"name": name if len(parts) == 1 else f"{name}_{number}"}
        for name, parts in sources
        for number, component in enumerate(parts, 1)
    ]
    used = [key for key in _HEADINGS if key in _HEADINGS[:4] or any(each.get(key) for each in components)]
    rows = {number: [each.get(key, "") for key in used] for number, each in enumerate(components, 1)}
    table = Columns.from_rows(path, [Heading.parse(key) for key in used], rows)
    return replace(table, place_word="component")
