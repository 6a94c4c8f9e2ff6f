"""OSKAR's sky models: bare numbers in a fixed order, and its own fields under a makesourcedb format line."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.columns import Columns
from antighost.formats.delimited import comments_of, first_row
from antighost.formats.headings import HERTZ, Heading, unit_name
from antighost.formats.numerals import is_number, parse_number
from antighost.formats.skies.dialect import Dialect
from antighost.formats.skies.measured import as_list, gather
from antighost.formats.skies.spectra import LOWEST_FREQUENCY_HZ, items_of

_FIXED = (
    *("RaD", "DecD", "I", "Q", "U", "V", "ReferenceFrequency", "SpectralIndex", "RM"),
    *("MajorAxis", "MinorAxis", "Orientation"),
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_COMMENTED_HEADER = re.compile(r"\W*ra\W+dec\W+i(\W*$|\W+q\W+u\W+v(\W*$|\W+(ref|freq)))")
_OWN_UNITS = {"", "deg", "jy", "hz", "arcsec", "radm2"}
# OSKAR knows a field by how its name starts.
_SPELLINGS = {
    "i": r"i_(?!\d|err).*|(stokes_?i|int_flux|fint)(?!_?\d|_err).*",
    "referencefrequency": r"ref(erence)?_?freq.*",
    "frequencyincrement": r"freq(uency)?_?inc.*",
    "spectralindex": r"spec_idx|alpha.*",
    "logarithmicsi": r"log_spec_idx",
    "spectralcurvature": r"spec(tral)?_?curv.*",
    "majoraxis": r"maj.*",
    "minoraxis": r"min.*",
    "semimajoraxis": r"semi_?maj.*|a",
    "semiminoraxis": r"semi_?min.*|b",
    "orientation": r"pos(ition)?_?ang.*|pa(_.*)?",
}


def _list_fluxes(table: Columns) -> Columns:
    """Fluxes at several frequencies, in columns like Fint084 or at steps of a FrequencyIncrement."""
    if not table.find(["i", "flux"]):
        fluxes, frequencies = gather(table, "i|stokes_?i|int_flux|fint")
        if any(map(items_of, fluxes)):
            table = table.with_column(Heading.parse("listed fluxes"), fluxes)
            return table.with_column(Heading.parse("listed frequencies"), frequencies)
    flux, start, step = (table.find([name]) for name in ("i", "referencefrequency", "frequencyincrement"))
    if not (flux and start and step):
        return table
    cells = list(start.cells)
    steps = step.numbers(HERTZ, blank=0.0)
    starts = replace(start, cells=[cell if hz else "" for cell, hz in zip(cells, steps, strict=True)])
    for row, first in enumerate(starts.numbers(HERTZ, blank=0.0)):
        if steps[row]:
            cells[row] = as_list([str(first + n * steps[row]) for n in range(len(items_of(flux.cells[row])))])
    return table.with_column(Heading.parse("listed frequencies"), cells)


DIALECT = Dialect(
    "OSKAR",
    marks="RaD DecD ra_deg dec_deg StokesI SpectralCurvature FrequencyIncrement LineWidth "
    "SemiMajorAxis SemiMinorAxis",
    never="RaM DecM",
    columns={
        "ra": "RaD [deg] | Ra [rad]",
        "dec": "DecD [deg] | Dec [rad]",
        "flux": "I [Jy] | listed fluxes [Jy]",
        "reference_frequency": "listed frequencies [Hz] | ReferenceFrequency [Hz]",
        "curvature": "SpectralCurvature",
        "major": "MajorAxis [arcsec]",
        "minor": "MinorAxis [arcsec]",
        "semi_major": "SemiMajorAxis [arcsec]",
        "semi_minor": "SemiMinorAxis [arcsec]",
    },
    prepare=_list_fluxes,
)


def respelled(heading: Heading) -> Heading:
    names = (name for name, pattern in _SPELLINGS.items() if re.fullmatch(pattern, heading.text.lower()))
    name = next(names, None)
    return heading.called(name) if name else heading


def is_declared(lines: Sequence[str], path: str | Path) -> bool:
    """Whether a file of bare numbers says that it is OSKAR's: in its comments, or else by its name."""
    comments = [comment.lower() for comment in comments_of(lines)]
    units = {
        unit_name(unit)
        for line in comments
        if line.count("(") + line.count("[") > 1
        for unit in _BRACKETS.findall(line)
    }
    if len(_numbers(lines)) < 3 or not units <= _OWN_UNITS or any("mjy" in line for line in comments):
        return False
    headed = any(_COMMENTED_HEADER.match(_BRACKETS.sub(" ", line).replace("stokes", "")) for line in comments)
    return headed or Path(path).suffix.lower() == ".osm"


def is_likely(lines: Sequence[str]) -> bool:
    """Whether the first row has a declination and a frequency where OSKAR has them."""
    numbers = _numbers(lines)
    if not 7 <= len(numbers) <= len(_FIXED) or abs(numbers[1]) > 90:
        return False
    return numbers[6] >= LOWEST_FREQUENCY_HZ or (numbers[6] == 0 and len(numbers) == len(_FIXED))


def read(lines: Sequence[str], path: str | Path) -> tuple[Columns, Dialect]:
    rows = {number: cells for number, line in enumerate(lines, 1) if (cells := _split(line))}
    for number, cells in rows.items():
        # Old files have no rotation measure before their sizes.
        if len(cells) == len(_FIXED) - 1:
            cells.insert(_FIXED.index("RM"), "0")
        elif len(cells) == len(_FIXED) - 2 or not 3 <= len(cells) <= len(_FIXED):
            raise InputError(
                f"{path}, line {number}: {len(cells)} values, where OSKAR takes 3 to 9, 11 or 12."
            )
    table = Columns.from_rows(path, [Heading.parse(field) for field in _FIXED], rows)
    if not is_declared(lines, path):
        table.warn(
            "there is no header, and the columns are taken as OSKAR's: RA and Dec in degrees, I in Jy, …"
        )
    return table, DIALECT


def _split(line: str) -> list[str]:
    return re.findall(r"[^\s,]+", line.partition("#")[0])


def _numbers(lines: Sequence[str]) -> list[float]:
    """The first row, if it is all numbers."""
    cells = _split(first_row(lines))
    try:
        return [parse_number(cell) for cell in cells] if all(map(is_number, cells)) else []
    except ValueError:
        return []
