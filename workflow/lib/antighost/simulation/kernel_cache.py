"""A place for Numba's compiled kernels when neither the install nor the home folder can be written."""

import atexit
import os
import shutil
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

from antighost.errors import InputError


def provide_kernel_cache() -> None:
    """Leave Numba to its own choice of folder if it has one, and else give it a private one."""
    beside = Path(__file__).with_name("__pycache__")
    # The usual case is settled without importing Numba, which commands that solve nothing never need.
    if os.access(beside if beside.exists() else beside.parent, os.W_OK):
        return
    import numba

    try:
        numba.njit(cache=True)(lambda: None)
    except RuntimeError:
        # Numba reads the variable again whenever any of its own changes.
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(private_folder())


def private_folder() -> Path:
    """A temporary folder that nobody else can write to, since Numba runs what it finds there.

    It has the same name in every run, so that kernels are compiled once. If something else has taken that
    name, the folder has a random one and lasts as long as this process.
    """
    try:
        lasting = Path(tempfile.gettempdir(), f"antighost-kernels-{os.geteuid()}")
        with suppress(OSError):
            lasting.mkdir(mode=0o700, exist_ok=True)
            found = lasting.lstat()
            if found.st_uid == os.geteuid() and found.st_mode & ~stat.S_ISGID == stat.S_IFDIR | 0o700:
                return lasting
        passing = Path(tempfile.mkdtemp(prefix="antighost-kernels-"))
    except OSError:
        raise InputError(
            "There is no folder in which to keep compiled code. Name a writable one in TMPDIR."
        ) from None
    atexit.register(_remove, passing, os.getpid())
    return passing


def _remove(folder: Path, owner: int) -> None:
    """A forked worker inherits this duty, but must leave the folder to its parent."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
