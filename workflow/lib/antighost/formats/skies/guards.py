"""Warnings of what no dialect can know: absurd values, doubtful units, and columns that were left out."""

import re
from collections.abc import Sequence

import numpy as np

from antighost._types import Mask
from antighost.formats.columns import Column
from antighost.formats.headings import matching
from antighost.formats.skies.choice import Choice
from antighost.formats.skies.dialect import Dialect, keys_of
from antighost.formats.skies.dialects import DIALECTS
from antighost.formats.skies.quantities import STEEPEST_INDEX
from antighost.instrument.sky import Sky

# Source finders fit nothing this wide, and arcseconds that were read as degrees nearly always are.
_WIDEST_RAD = np.radians(1.0)
# Radians or degrees that were read as arcseconds leave every size below this.
_NARROWEST_RAD = np.radians(0.01 / 3600)

# Columns that would change the sky if they were read: the quantity that each stands for, and what is lost.
_TELLING = (
    (
        r"spec(tral)?(ind(ex|x)?|idx)\w*|spind|spalpha|alpha\d+|inbandindex",
        "spectral_index",
        "spectra are flat",
    ),
    (r"(spec(tral)?)?curv(ature|e)?|beta|spi2", "curvature", "spectra have no curvature"),
    (r"minor(axis)?|emin|dcmin", "major", "sources are points"),
    (r"line(width|peak|restfreq)", None, "a spectral line is taken as continuum"),
    (r"transient(absorb|period)", None, "sources are steady"),
    (r"sbeta[lm]|i?shapelet(coeffs)?", None, "shapelets are points"),
)
_ABOUT_ANOTHER = re.compile(r".*(err(or)?|unc|sigma|fromtt|degree|flag)")


def check(choice: Choice, sky: Sky, *, rivals: Sequence[Dialect]) -> None:
    """`rivals` are the other dialects that recognise the table."""
    _check_values(choice, sky)
    if {"flux", "peak_flux"} & choice.taken.keys():
        _check_flux(choice, rivals)
    _check_dropped(choice)


def _check_values(choice: Choice, sky: Sky) -> None:
    def warn(odd: Mask, problem: str) -> None:
        if odd.any():
            choice.table.warn(
                f"{odd.sum()} sources, first {sky.names[int(odd.argmax())][:40]!r}, have {problem}"
            )

    warn(
        sky.logarithmic & (np.abs(sky.spectral_terms[:, :1]) > STEEPEST_INDEX).any(axis=1),
        f"a spectral index beyond ±{STEEPEST_INDEX:g}. Check it, or drop it: --columns 'spectral_index='",
    )
    size = np.maximum(sky.major_rad, sky.minor_rad)
    remedy = "Check the unit, and give it like --columns 'major=[arcsec],minor=[arcsec]'"
    warn(size > _WIDEST_RAD, f"a size above 1°. {remedy}")
    warn((size > 0) & (size.max() < _NARROWEST_RAD), f"a size below 0.01″. {remedy}")
    warn(sky.position_error_rad > _WIDEST_RAD, "a position error above 1°. Check the unit")


def _check_flux(choice: Choice, rivals: Sequence[Dialect]) -> None:
    table, quantity = choice.table, "flux" if "flux" in choice.taken else "peak_flux"
    heading = table.headings[choice.places[quantity]]
    if choice.taken[quantity].unit_from == "default":
        others = [each.name for each in DIALECTS if (heading.stem, "mjy") in each.headings(quantity)]
        doubt = f"{others[0]} has mJy under that heading" if others and quantity == "flux" else ""
        if any("mjy" in comment.lower() for comment in table.comments):
            doubt = "the file's comments speak of mJy"
        if doubt:
            table.warn(
                f"{heading.text!r} has no unit and is read as Jy, but {doubt}. Say which it is: --columns "
                f"'{quantity}=[mJy]' or '{quantity}=[Jy]'"
            )
    if (limits := table.find(["l" + heading.stem])) and "<" in limits.cells:
        table.warn(f"{limits.cells.count('<')} fluxes are upper limits, but are read as fluxes")
    for rival in rivals:
        other = matching(table.headings, keys_of([rival], quantity))
        if other and choice.places[quantity] not in other and quantity not in choice.named:
            table.warn(
                f"the table has columns of both {choice.dialect.name} and {rival.name}, and the flux is "
                f"taken from {heading.text!r}. To choose, use --columns 'flux=HEADING [unit]'"
            )
            break


def _check_dropped(choice: Choice) -> None:
    read = {taken.column for taken in choice.taken.values()}
    for pattern, quantity, loss in _TELLING:
        if quantity and (quantity in choice.places or choice.declines(quantity)):
            continue
        for index, heading in choice.unused():
            if (
                heading.text in read
                or not re.fullmatch(pattern, heading.stem)
                or _ABOUT_ANOTHER.fullmatch(heading.stem)
            ):
                continue
            if Column(choice.table, heading, choice.table.cells(index)).holds_values():
                remedy = f". To read it, use --columns '{quantity}=HEADING'" if quantity else ""
                choice.table.warn(f"{heading.text!r} is not read, so {loss}{remedy}")
                break
