"""What the readers of tables with typed columns share."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from antighost.errors import InputError, InputWarning
from antighost.formats.columns import Columns
from antighost.formats.headings import Heading

IsHeader = Callable[[Sequence[Heading]], bool]


@contextmanager
def reading(path: str | Path, kind: str) -> Iterator[None]:
    """Libraries warn of harmless departures from the standards, and fail with errors of many classes."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", InputWarning)
            yield
    except InputError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:200]
        raise InputError(f"{path}: cannot be read as {kind} ({reason}). Export or copy it again.") from None
    for warning in caught:
        warnings.warn(warning.message, stacklevel=3)


def cell_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(cell_text(item) or '0' for item in value)}]"
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else str(value).strip()


def join(tables: Sequence[Columns], is_header: IsHeader) -> Columns:
    """A file's first catalogue, with the rows of any that have the same columns, as a survey's parts do."""
    catalogues = [table for table in tables if is_header(table.headings)] or tables[:1]
    catalogues = [table for table in catalogues if len(table)] or catalogues[:1]
    first = catalogues[0]
    columns = [[(each.text, each.unit) for each in table.headings] for table in catalogues]
    parts = [table for table, own in zip(catalogues, columns, strict=True) if own == columns[0]]
    if len(parts) < len(catalogues):
        first.warn(
            f"{len(catalogues) - len(parts)} more tables have other columns than the first, and are not read"
        )
    if len(parts) > 1:
        first.warn(f"{len(parts)} tables have the same columns, and are read as one")
    return replace(
        first,
        cells=lambda index: [cell for part in parts for cell in part.cells(index)],
        places=range(1, sum(map(len, parts)) + 1),
    )
