"""Opening casacore tables without changing them."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np

from antighost.errors import InputError


def is_table(path: Path) -> bool:
    return (path / "table.dat").is_file()


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """casacore's errors in the block become an `InputError` about this table."""
    try:
        yield
    except (RuntimeError, OSError) as error:
        reason = str(error).strip().split("\n")[0][:200]
        raise InputError(f"{path}: the table is damaged or unreadable ({reason}). Copy it again.") from None


@contextmanager
def open_table(path: Path, *, throughout: bool = True) -> Iterator[Any]:
    """A table opened read-only and unlocked.

    It is blamed for errors `throughout` the block, or only in opening.
    """
    with ExitStack() as stack:
        with blaming(path):
            table = stack.enter_context(_open(path.absolute(), stack))
        with blaming(path) if throughout else nullcontext():
            yield table


@contextmanager
def open_subtable(path: Path, name: str) -> Iterator[Any]:
    """A Measurement Set's subtable, which for a selection lies in the set that it was selected from."""
    folder = path / name
    if not is_table(folder):
        with open_table(path) as parent:
            if folder.exists() or name not in parent.keywordnames():
                raise InputError(f"{path}: has no readable {name} table. Name a whole Measurement Set.")
            folder = Path(parent.getkeyword(name).removeprefix("Table: "))
    with open_table(folder) as opened:
        yield opened


def _lacks_a_lock(path: Path) -> bool:
    """Whether the table does, or any of its subtables."""
    return any(not file.with_name("table.lock").exists() for file in path.rglob("table.dat"))


def _link(path: Path, links: Path) -> None:
    for entry in path.iterdir():
        if entry.is_dir() and _lacks_a_lock(entry):
            (links / entry.name).mkdir()
            _link(entry, links / entry.name)
        else:
            (links / entry.name).symlink_to(entry)


def _open(path: Path, stack: ExitStack) -> Any:
    from casacore.tables import table

    options = {"readonly": True, "lockoptions": "usernoread", "ack": False}
    if _lacks_a_lock(path):
        # casacore would create the lock file, so it is given a scratch folder of links to put it in.
        links = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="antighost-")))
        _link(path, links)
        # A selection finds its parent by a relative path, and opens only in place.
        with suppress(RuntimeError):
            return table(str(links), **options)
    return table(str(path), **options)


def whole_column(table: Any, name: str) -> Any:
    """As `getcol` for a column of arrays, which copies them twice and takes three times as long."""
    first = table.getcell(name, 0)
    if first.size == 0 or first.dtype.name not in ("bool", "float32", "complex64"):
        return table.getcol(name)
    values = np.empty((table.nrows(), *first.shape), first.dtype)
    table.getcolnp(name, values)
    return values
