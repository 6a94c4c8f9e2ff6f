"""Running out of memory, or knowing beforehand that a run would."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from antighost.errors import InputError

_GROUPS = Path("/sys/fs/cgroup")


def _group_limits() -> Iterator[int]:
    """Those of a container or a scheduler's job, in either version of Linux's control groups."""
    for line in Path("/proc/self/cgroup").read_text().splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers in ("", "memory"):
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            for folder in (Path(group), *Path(group).parents):
                with suppress(OSError, ValueError):
                    yield int((_GROUPS / controllers / folder.relative_to("/") / name).read_text())


def memory_limit() -> int:
    """The bytes beyond which the system would kill this process without a word."""
    limit = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError):
        limit = min([limit, *_group_limits()])
    return limit


@contextmanager
def within_memory(work: str, advice: str, least_bytes: float = 0) -> Iterator[None]:
    if least_bytes > (limit := memory_limit()):
        sizes = f"it needs over {least_bytes / 1e9:.2g} GB, and may use {limit / 1e9:.2g}"
        raise InputError(f"There is not enough memory for {work}: {sizes}. {advice}")
    try:
        yield
    except (MemoryError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and "can't start new thread" not in str(error):
            raise
        raise InputError(f"There is not enough memory for {work}. {advice}") from None
