"""The library files that a piece of code depends on, so that Snakemake reruns it when one is edited."""

import ast
import hashlib
import os
from functools import cache
from pathlib import Path

LIBRARY = Path(__file__).resolve().parent.parent


def module_file(name: str) -> Path | None:
    """The source of a module such as antighost.simulation.solve.stefcal, found without importing it."""
    package, *parts = name.split(".")
    if package != LIBRARY.name:
        return None
    path = LIBRARY.joinpath(*parts)
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


@cache
def _imported_by(source: Path) -> frozenset[Path]:
    names = set()
    for node in ast.walk(ast.parse(source.read_bytes())):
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


def stamp(folder: Path, script: Path, *modules: Path) -> str:
    """One file that stands for a script and all that it imports, to be a rule's input.

    It lists their checksums, is named after them, and is as old as the newest. So Snakemake sees an edit to
    any of them, and its log shows one short path in place of dozens.
    """
    sources = [Path(source) for source in dependencies(script, *modules)]
    listing = "".join(sorted(f"{source.name} {_checksum(source.read_bytes())}\n" for source in sources))
    path = folder / f"{(modules[0] if modules else script).stem}-{_checksum(listing.encode())}"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(listing, encoding="utf-8")
        newest = max(source.stat().st_mtime for source in sources)
        os.utime(path, (newest, newest))
    return str(path)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
