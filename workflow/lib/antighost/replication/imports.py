"""The library files that a piece of code depends on, so that Snakemake reruns it when one is edited."""

import ast
from functools import cache
from pathlib import Path

LIBRARY = Path(__file__).resolve().parent.parent


def module_file(name: str) -> Path | None:
    """The source of a module such as antighost.solve.stefcal, found without importing it."""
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
