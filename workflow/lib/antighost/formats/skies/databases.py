"""Catalogues in SQLite databases, as TraP and Aegean write them."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.headings import Heading
from antighost.formats.skies.typed_tables import IsHeader, cell_text, reading

_MAGIC = b"SQLite format 3\0"
# Other tables have positions too: TraP's images, and Aegean's islands.
_PREFERRED = ("extracted_sources", "variability", "extractedsource", "runningcatalog", "components")


def recognises(path: str | Path) -> bool:
    return _header(path).startswith(_MAGIC)


@contextmanager
def open_table(path: str | Path, is_header: IsHeader) -> Iterator[Columns]:
    """The database's table of sources, as it is at one moment. Nothing is written, even beside the file."""
    file = Path(path).resolve()
    # SQLite would make a log beside a database in write-ahead mode, even to read it.
    at_rest = _header(path)[18:19] == b"\2" and not file.with_name(f"{file.name}-wal").exists()
    with reading(path, "an SQLite database"):
        connection = sqlite3.connect(f"{file.as_uri()}?mode=ro&immutable={at_rest:d}", uri=True)
    with closing(connection):
        connection.text_factory = cell_text

        def query(statement: str) -> list[tuple[object, ...]]:
            with reading(path, "an SQLite database"):
                return connection.execute(statement).fetchall()

        query("PRAGMA trusted_schema = OFF")
        query("BEGIN")
        plain = "SELECT name FROM sqlite_master WHERE type = 'table' AND sql NOT LIKE 'CREATE VIRTUAL%'"
        tables = {
            str(name): [
                Heading.parse(str(row[1])) for row in query(f"PRAGMA table_info({_quoted(str(name))})")
            ]
            for (name,) in query(plain)
        }
        name = _choose(path, [name for name, headings in tables.items() if is_header(headings)])
        headings, table = tables[name], _quoted(name)
        count = int(str(query(f"SELECT count(*) FROM {table}")[0][0]))

        def cells(index: int) -> list[str]:
            # An index would give one column's values in another order than the rest.
            rows = query(f"SELECT {_quoted(headings[index].text)} FROM {table} NOT INDEXED")
            if len(rows) != count:
                raise InputError(f"{path}: the database is damaged. Copy it again.")
            return [cell_text(value) for (value,) in rows]

        yield Columns(f"{path}, table {name}", headings, cells, range(1, count + 1), "row")


def _choose(path: str | Path, names: list[str]) -> str:
    chosen = [name for name in _PREFERRED if name in names][:1] or names
    if len(chosen) != 1:
        found = f"the tables {', '.join(names[:6])} all have" if names else "no table has"
        raise InputError(f"{path}: in this SQLite database {found} positions. Export the sources as CSV.")
    return chosen[0]


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _header(path: str | Path) -> bytes:
    """Only a regular file is looked into, since a pipe can be read but once."""
    try:
        if not Path(path).is_file():
            return b""
        with Path(path).open("rb") as file:
            return file.read(100)
    except OSError:
        return b""
