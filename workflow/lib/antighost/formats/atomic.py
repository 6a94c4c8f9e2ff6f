"""Outputs that appear whole or not at all."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from antighost.errors import InputError


class WriteError(InputError):
    def __init__(self, path: str | Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{self.path}: could not be written ({self.cause}). Check that there is room for it."


def _move(entries: list[Path], folder: Path) -> None:
    """Those that are not there yet."""
    for entry in filter(Path.exists, entries):
        target = folder / entry.name
        if entry.is_dir() and target.is_dir():
            target.rename(entry.with_name(f".replaced-{entry.name}"))
        entry.replace(target)


@contextmanager
def staged_folder(folder: str | Path, name: Path | None = None) -> Iterator[Path]:
    """Yield a scratch folder whose entries move into `folder` only if the block succeeds.

    Entries of `folder` with other names are left alone. A failure is blamed on `name`, or on `folder`.
    """
    folder = Path(folder)
    # Staging on the destination's own file system makes each move a rename.
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        scratch = Path(tempfile.mkdtemp(prefix=".antighost-", dir=nearest))
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}). Name another folder.") from error
    try:
        yield scratch
        folder.mkdir(parents=True, exist_ok=True)
        entries = list(scratch.iterdir())
        for entry in entries:
            target = folder / entry.name
            if target.exists() and target.is_dir() != entry.is_dir():
                kind = "folder" if target.is_dir() else "file"
                raise InputError(f"{target}: a {kind} of that name is in the way. Move it away.")
        try:
            _move(entries, folder)
        except (KeyboardInterrupt, SystemExit):
            _move(entries, folder)  # or else old and new results would be mixed
            raise
    except OSError as error:
        raise WriteError(name or folder, error.strerror or str(error)) from error
    except WriteError as error:
        # A file that failed inside the scratch folder is named as the user will know it.
        inside = Path(error.path).is_relative_to(scratch)
        raise (
            WriteError(folder / Path(error.path).relative_to(scratch), error.cause) if inside else error
        ) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def staged_path(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path for one file or table, which replaces `path` only if the block succeeds."""
    path = Path(path)
    with staged_folder(path.parent, path) as scratch:
        yield scratch / path.name
