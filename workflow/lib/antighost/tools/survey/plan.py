"""A sheet's rows as jobs. Each depends on its own row and files alone, so no other row can rerun it."""

import glob
import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from antighost.formats.sample_sheet import PATHS

FOLDER_PATTERN = r"[A-Za-z0-9_][A-Za-z0-9_.+-]*"
_LONGEST_FOLDER = 80
# The part of a name that WSClean's model images of one run share.
_MODEL_IMAGE = re.compile(r"(.*?)(?:-MFS|-\d{4})?(?:-I)?-model(?:-pb)?\.fits")


def _digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:12]


def folder_of(name: str) -> str:
    """The name itself, if it is safe in a path, a shell and a link. Else its safe part and a checksum."""
    if re.fullmatch(FOLDER_PATTERN, name) and len(name) <= _LONGEST_FOLDER:
        return name
    return f"{re.sub('[^A-Za-z0-9]+', '_', name)[:40]}-{_digest(name)}"


def located(row: Mapping[str, str], sheet: Path) -> dict[str, str]:
    """With paths taken from the sheet's folder, or from the working directory if they exist only there."""

    def place(cell: str) -> str:
        given = os.path.expanduser(cell)  # noqa: PTH111, since pathlib's raises for an unknown user
        beside = sheet.parent / given
        return given if not any(_files(str(beside))) and any(_files(given)) else str(beside)

    return {key: place(cell) if key in PATHS else cell for key, cell in row.items()}


def _files(path: str) -> Iterator[str]:
    """A file, the files of a set's main table, or the model images that a file or a prefix stands for."""
    try:
        with os.scandir(path) as entries:
            # Reading a table touches its lock.
            yield from (entry.path for entry in entries if entry.is_file() and entry.name != "table.lock")
    except OSError:
        exists, image = os.path.exists(path), _MODEL_IMAGE.fullmatch(path)  # noqa: PTH110
        if exists:
            yield path
        if image or not exists:
            yield from glob.iglob(f"{glob.escape(image[1] if image else path)}-*model*.fits")  # noqa: PTH207


def state_of(row: Mapping[str, str]) -> str:
    """Changes when one of a located row's files appears, goes or is written to.

    It stands in for the rule's inputs, since Snakemake plans nothing at all if one input is missing.
    """

    def described(file: str) -> str:
        try:
            status = Path(file).stat()
        except OSError:
            return file
        return f"{file} {status.st_size} {status.st_mtime_ns}"

    return _digest(
        "\n".join(sorted(described(file) for key in PATHS if key in row for file in _files(row[key])))
    )
