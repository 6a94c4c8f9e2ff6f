"""The `key=value` files of DP3."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.text import read_text

_MAX_BYTES = 4 * 2**20
_BEFORE_COMMENT = re.compile(r"""(?:[^#"']|"[^"]*"|'[^']*'|["'])*""")
_ASSIGNMENT = re.compile(r"([\w.+-]+)\s*=(.*)")


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text


@dataclass(frozen=True)
class Parset:
    """The keys under one `prefix`, without it."""

    path: Path
    values: dict[str, str]
    prefix: str = ""

    def under(self, name: str) -> "Parset":
        start = f"{name}."
        values = {
            key.removeprefix(start): value for key, value in self.values.items() if key.startswith(start)
        }
        return Parset(self.path, values, self.prefix + start)

    def quote(self, key: str) -> str:
        return f"{self.prefix}{key}={self.values.get(key, '')[:60]}"

    def is_set(self, key: str) -> bool:
        """Whether a key has a value other than nothing, zero or false."""
        return not re.fullmatch(r"(\[[\s,]*\]|0*\.?0*|f|false|n|no)", self.values.get(key, ""), re.IGNORECASE)

    def words(self, key: str) -> list[str]:
        return [
            word for part in self.values.get(key, "").strip("[] ").split(",") if (word := _unquoted(part))
        ]

    def number(self, key: str, default: float = 0.0) -> float:
        try:
            value = float(self.values.get(key, default))
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise InputError(f"{self.path}: {self.quote(key)} needs a number, 0 or more.")
        return value

    def count(self, key: str, default: int) -> int:
        if not (value := self.number(key, default)).is_integer():
            raise InputError(f"{self.path}: {self.quote(key)} needs a whole number.")
        return int(value)


def read_parset(path: Path) -> Parset:
    """As in DP3, a later value replaces an earlier one, and a line without a key continues the last value."""
    values: dict[str, str] = {}
    key = None
    for number, whole in enumerate(read_text(path, limit=_MAX_BYTES).split("\n"), 1):
        line = (_BEFORE_COMMENT.findall(whole)[0]).strip().removesuffix("\\").strip()
        if found := _ASSIGNMENT.fullmatch(line):
            key = found[1]
            values[key] = found[2]
        elif line and key is None:
            raise InputError(f"{path}, line {number}: not `key=value`. Name a DP3 parset.")
        elif line and key is not None:
            values[key] += f" {line}"
    return Parset(path, {key: _unquoted(value) for key, value in values.items()})
