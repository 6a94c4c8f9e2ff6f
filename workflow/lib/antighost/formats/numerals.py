"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from typing import Literal

DecimalMark = Literal[".", ","]

_MINUS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-"))
_PLAIN = re.compile(r"[+-]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ \u00a0\u2009\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def plain_minus(text: str) -> str:
    """Text with typeset minus signs and dashes turned into hyphens."""
    return text.translate(_MINUS)


def is_number(text: str) -> bool:
    text = plain_minus(text).strip()
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark that these cells prove to be in use, if any. A comma outranks a point."""
    telling = "".join(cell for cell in cells if _PLAIN.fullmatch(cell) and not _EITHER_WAY.fullmatch(cell))
    return "," if "," in telling else "." if "." in telling else None


def parse_number(text: str, mark: DecimalMark = ".") -> float:
    """A number with either decimal mark. `mark` decides only forms like 1,234, which read both ways."""
    number = plain_minus(text).strip()
    if _EITHER_WAY.fullmatch(number) and mark not in number:
        raise ValueError(
            f"{text!r} could hold a decimal mark or a thousands separator. Write all numbers with a "
            "decimal point and no separators"
        )
    if not _PLAIN.fullmatch(number):
        grouped = _GROUPED.fullmatch(number)
        if not grouped:
            raise ValueError(f"{text[:60]!r} is not a number. Write one like 12.5 or 1.4e9")
        number = number.replace(grouped[1], "")
    return float(number.replace(",", ".").lower().replace("d", "e"))
