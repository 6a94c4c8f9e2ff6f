"""Catalogues in Parquet and Arrow files, as the VAST pipeline writes them."""

from pathlib import Path

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.delimited import too_many_rows
from antighost.formats.headings import Heading
from antighost.formats.skies.typed_tables import cell_text, reading
from antighost.instrument.sky import MAX_SOURCES

_KINDS = {b"PAR1": "Parquet", b"ARROW1": "Arrow"}


def recognises(content: bytes) -> bool:
    return content.startswith(tuple(_KINDS)) and b"\0" in content[:4096]


def read(content: bytes, path: str | Path) -> Columns:
    kind = next(kind for start, kind in _KINDS.items() if content.startswith(start))
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f"{path}: this is a {kind} file, which needs pyarrow. Install it (pip install pyarrow), or save "
            "the table as CSV."
        ) from None

    with reading(path, kind):
        if kind == "Parquet":
            file = parquet.ParquetFile(pyarrow.BufferReader(content))
            if file.metadata.num_rows > MAX_SOURCES:
                raise too_many_rows(path, MAX_SOURCES)
            table = file.read(use_threads=False)
        else:
            table = pyarrow.ipc.open_file(pyarrow.BufferReader(content)).read_all()
        table.validate(full=True)
        units = _astropy_units(table.schema.metadata or {})
        headings = [Heading.parse(name, units.get(name, "")) for name in table.column_names]

    def cells(index: int) -> list[str]:
        with reading(path, kind):
            return [cell_text(value) for value in table.column(index).to_pylist()]

    return Columns(path, headings, cells, range(1, table.num_rows + 1), "row")


def _astropy_units(metadata: dict[bytes, bytes]) -> dict[str, str]:
    """Parquet has no units of its own. astropy keeps them in a header like ECSV's."""
    if b"table_meta_yaml" not in metadata:
        return {}
    from astropy.table.meta import get_header_from_yaml

    header = get_header_from_yaml(metadata[b"table_meta_yaml"].decode().split("\n"))
    return {column["name"]: str(column.get("unit", "")) for column in header["datatype"]}
