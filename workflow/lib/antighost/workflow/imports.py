"""The library files that a piece of code depends on, so that Snakemake reruns it when one is edited."""

import ast
import hashlib
import os
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

LIBRARY = Path(__file__).resolve().parent.parent
BUNDLE = LIBRARY / "_bundle"


@cache
def module_file(name: str) -> Path | None:
    """The source of a module such as antighost.simulation.solve.stefcal, found without importing it."""
    package, *parts = name.split(".")
    if package != LIBRARY.name:
        return None
    path = LIBRARY.joinpath(*parts)
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """At any depth. `ast.walk` would visit every expression too, which takes a second for the library."""
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for statement in getattr(node, block, ()):
            yield statement
            yield from _statements(statement)


@cache
def _imported_by(source: Path) -> frozenset[Path]:
    try:
        tree = ast.parse(source.read_bytes())
    except SyntaxError:  # a job that imports it will say so, and the others can still run
        return frozenset()
    names = set()
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)}
    return frozenset(file for name in names if (file := module_file(name)))


def dependencies(*sources: Path) -> list[str]:
    """These files and every library module that they import, directly or not."""
    found, waiting = set(), list(sources)
    while waiting:
        source = waiting.pop()
        if source not in found:
            found.add(source)
            waiting.extend(_imported_by(source))
    return sorted(map(str, found))


def write_stamps(folder: Path, scripts: Iterable[Path]) -> dict[Path, str]:
    """For each script and library module, one file that stands for it and all that it imports.

    A stamp lists their checksums, is named after them, and is as old as the newest. With it as a rule's input
    Snakemake sees an edit to any of them, and its log shows one short path in place of dozens.

    All are written at once, before Snakemake builds its graph. It lists each folder only once while it does
    that, and takes a file that appears later for missing.
    """
    folder.mkdir(parents=True, exist_ok=True)
    modules = (file for file in LIBRARY.rglob("[!.]*.py") if not file.is_relative_to(BUNDLE))
    return {source: _write_stamp(folder, source) for source in (*scripts, *modules)}


def _write_stamp(folder: Path, source: Path) -> str:
    sources = [Path(file) for file in dependencies(source)]
    listing = "".join(sorted(map(_listed, sources)))
    path = folder / f"{source.stem}-{_checksum(listing.encode())}"
    if not path.exists():
        path.write_text(listing, encoding="utf-8")
        newest = max(file.stat().st_mtime for file in sources)
        os.utime(path, (newest, newest))
    return str(path)


@cache
def _listed(source: Path) -> str:
    return f"{source.name} {_checksum(source.read_bytes())}\n"


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
