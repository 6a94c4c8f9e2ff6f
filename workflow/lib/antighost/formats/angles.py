"""Angles written as decimals or in sexagesimal."""

import math
import re

from antighost.formats.numerals import plain_minus

_MARKS = str.maketrans(
    {",": ".", "º": "°", "˚": "°", "′": "'", "’": "'", "‘": "'", "″": '"', "”": '"', "“": '"'}
    | {"ʰ": "h", "ᵐ": "m", "ˢ": "s"}
)
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
_DECIMAL = re.compile(rf"({_NUMBER}(?:e[+-]?\d+)?) ?(|°|d|deg|degrees?|rad|h)")
# LSMTool writes seconds close to zero with an exponent.
_DOTTED = re.compile(r"(\d{1,3})\.(\d{1,2})\.(\d{1,2}(?:\.\d*)?(?:e-\d+)?)")
_SEPARATED = re.compile(rf"(\d+)(?: ?: ?| )({_NUMBER})(?:(?: ?: ?| )({_NUMBER}(?:e-\d+)?))?")
_LETTERED = re.compile(rf"(\d+) ?(h|d|deg|°) ?({_NUMBER}) ?(?:[m'] ?(?:({_NUMBER}) ?(?:s|\"|'')?)?)?")
_DEGREES_PER = {"h": 15.0, "rad": math.degrees(1.0)}


def parse_angle(text: str, *, hours: bool) -> float:
    """An angle in degrees.

    A bare decimal is always degrees, and a unit in the text (12h30m, 86d18m, 1.2rad) always holds.
    `hours` says how to read 12:30:00 and 12 30 00: set it for a right ascension.
    """
    sign, body = _sign_and_body(text)
    if decimal := _DECIMAL.fullmatch(body):
        degrees = float(decimal[1]) * _DEGREES_PER.get(decimal[2], 1.0)
        if not math.isfinite(degrees):
            raise ValueError(f"{text!r} is not a finite angle")
        return sign * degrees
    if lettered := _LETTERED.fullmatch(body):
        return sign * _sexagesimal(text, *lettered.group(1, 3, 4), hours=lettered[2] == "h")
    if separated := _SEPARATED.fullmatch(body):
        return sign * _sexagesimal(text, *separated.groups(), hours=hours)
    if dotted := _DOTTED.fullmatch(body):
        if hours:
            raise ValueError(f"{text!r} could be hours or degrees. Write it like 12:30:00 or 187d30m00s")
        return sign * _sexagesimal(text, *dotted.groups(), hours=False)
    example = "187.5, 12:30:00 or 12h30m00s" if hours else "-30.25, -30:15:00 or -30d15m00s"
    raise ValueError(f"{text[:60]!r} is not an angle. Write it like {example}")


def is_unmarked_sexagesimal(text: str) -> bool:
    """Whether the text is like 12:30:00 or 12 30 00, which does not say if it is hours or degrees."""
    return bool(_SEPARATED.fullmatch(_sign_and_body(text)[1]))


def is_dotted(text: str) -> bool:
    """Whether the text is like +86.18.59.2."""
    return bool(_DOTTED.fullmatch(_sign_and_body(text)[1]))


def _sign_and_body(text: str) -> tuple[float, str]:
    tidy = " ".join(plain_minus(text).translate(_MARKS).lower().split())
    # The sign is kept apart because -00:15:00 has none left once its degrees are a number.
    return (-1.0 if tidy.startswith("-") else 1.0), (tidy[1:].lstrip() if tidy[:1] in ("+", "-") else tidy)


def _sexagesimal(text: str, whole: str, minutes: str, seconds: str | None, *, hours: bool) -> float:
    # Writers that round 59.9996 produce exactly 60 seconds.
    if float(minutes) >= 60 or float(seconds or 0) > 60 or (seconds and "." in minutes):
        raise ValueError(f"{text!r} needs whole minutes below 60 and seconds up to 60")
    value = float(whole) + float(minutes) / 60 + float(seconds or 0) / 3600
    if hours and value > 24:
        raise ValueError(f"{text!r} is past 24 hours. Write degrees as a decimal, or like 187d30m00s")
    if value > 360:
        raise ValueError(f"{text!r} is past 360 degrees")
    return value * 15 if hours else value


def source_name(ra_rad: float, dec_rad: float) -> str:
    """As the IAU recommends: Jhhmmss±ddmmss, cut off and not rounded."""
    seconds, arcseconds = int(math.degrees(ra_rad) % 360 * 240), int(abs(math.degrees(dec_rad)) * 3600)
    first, second = (
        f"{each // 3600:02d}{each // 60 % 60:02d}{each % 60:02d}" for each in (seconds, arcseconds)
    )
    return f"J{first}{'-' if dec_rad < 0 else '+'}{second}"
