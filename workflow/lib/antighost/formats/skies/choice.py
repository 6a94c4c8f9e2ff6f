"""Which column holds each quantity, and in what unit: the user's word, then UCDs, the dialect, and custom."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from antighost.errors import InputError
from antighost.formats.columns import Column, Columns
from antighost.formats.headings import JANSKY, Heading, matching
from antighost.formats.skies.dialect import Dialect, keys_of
from antighost.formats.skies.dialects import DIALECTS
from antighost.formats.skies.naming import Named
from antighost.formats.skies.quantities import USUAL, WITH_FLUX_UNIT, tagged

_POSITIONS = {axis: (*USUAL[axis], *keys_of(DIALECTS, axis), f"col{axis}degcont") for axis in ("ra", "dec")}


@dataclass(frozen=True)
class Taken:
    """A column that was read. `unit_from` is 'user', 'file', 'dialect' or 'default'."""

    column: str
    unit: str
    unit_from: str


def is_header(headings: Sequence[Heading], named: Mapping[str, Named]) -> bool:
    """Whether these headings hold a position."""

    def has(axis: str) -> bool:
        by_user = axis in named and not named[axis].column.isdigit() and named[axis].places(headings)
        return bool(by_user or matching(headings, _POSITIONS[axis]) or tagged(headings, axis))

    return has("ra") and has("dec")


class Choice:
    """Finds a table's columns by quantity, and keeps a list of those that it gave out."""

    def __init__(self, table: Columns, dialect: Dialect, named: Mapping[str, Named]) -> None:
        self.table, self.dialect, self.named = table, dialect, named
        self.taken: dict[str, Taken] = {}
        self.places: dict[str, int] = {}
        for quantity, name in named.items():
            found = name.places(table.headings)
            if len(found) > 1:
                raise InputError(
                    f"{table.source}: two columns fit {name.column!r}. Give one's number, from 1."
                )
            if found:
                self.places[quantity] = found[0]
            # A frequency may be a value in place of a column.
            elif name.column and not (quantity == "reference_frequency" and name.column[0].isdigit()):
                raise InputError(f"{table.source}: no column {name.column!r} among {table.listing()}.")

    def declines(self, quantity: str) -> bool:
        """Whether the user asked for this quantity not to be read."""
        return quantity in self.named and not self.named[quantity].written

    def find(self, quantity: str, also: Sequence[str] = ()) -> Column | None:
        """`also` are more headings to try, after the usual ones."""
        place = self.places.get(quantity)
        if place is None and not self.declines(quantity):
            place = self._seek(quantity, also)
        if place is None:
            return None
        self.places[quantity] = place
        heading, unit_from = self._with_unit(quantity, self.table.headings[place])
        self.taken[quantity] = Taken(heading.text, heading.unit, unit_from)
        return Column(self.table, heading, self.table.cells(place))

    def require(self, quantity: str, what: str) -> Column:
        if column := self.find(quantity):
            return column
        raise InputError(f"{self.table.source}: no {what} column among {self.table.listing()}.")

    def put_back(self, *quantities: str) -> None:
        """Strike from the list the columns that were looked at, but are not in the result."""
        for quantity in quantities:
            self.taken.pop(quantity, None)

    def unused(self) -> Iterable[tuple[int, Heading]]:
        return ((i, each) for i, each in enumerate(self.table.headings) if i not in self.places.values())

    def _seek(self, quantity: str, also: Sequence[str]) -> int | None:
        if self.dialect.columns.get(quantity) == "":
            return None
        headings = self.table.headings
        own = self._under(quantity, [key for key, _ in self.dialect.headings(quantity)])
        # A column such as flux_jy was added on purpose, whatever else the table holds.
        if quantity == "flux" and any(each.stem == "flux" and each.unit for each in headings):
            own = self._under(quantity, ["flux"])
        by_ucd = [i for i in tagged(headings, quantity) if i not in self.places.values()]
        if own is not None and (own in by_ucd or not by_ucd or quantity == "name"):
            return own
        main = [i for i in by_ucd if "meta.main" in headings[i].ucd.lower()] or by_ucd
        if len(main) == 1 and not (quantity == "name" and matching(headings, ["name"])):
            return main[0]
        return own if own is not None else self._usual(quantity, also)

    def _usual(self, quantity: str, also: Sequence[str]) -> int | None:
        place = self._under(quantity, (*USUAL[quantity], *also))
        if place is None and (pattern := WITH_FLUX_UNIT.get(quantity)):
            found = [i for i, each in self.unused() if each.unit in JANSKY and pattern.fullmatch(each.stem)]
            return found[0] if len(found) == 1 else None
        return place

    def _under(self, quantity: str, names: Iterable[str]) -> int | None:
        """The free column under the first of these names that has one."""
        headings = self.table.headings
        # A name may also tell which rows belong together.
        busy = {place for other, place in self.places.items() if {other, quantity} != {"name", "source"}}
        for name in names:
            found = [i for i in matching(headings, [name]) if i not in busy]
            if quantity == "spectral_index":
                found = [i for i in found if headings[i].unit not in JANSKY]
            if not found:
                continue
            alike = [i for i in found if headings[i].key == headings[found[0]].key]
            texts = {headings[i].text.lower() for i in alike}
            if len(alike) > 1 and (quantity not in _POSITIONS or len(texts) < len(alike)):
                raise InputError(
                    f"{self.table.source}: two columns are called {headings[found[0]].text!r}. Remove or "
                    "rename one."
                )
            # Of a position that is given twice, as VizieR does, one in J2000 is taken.
            return min(alike, key=lambda i: "19" in headings[i].unit)
        return None

    def _with_unit(self, quantity: str, heading: Heading) -> tuple[Heading, str]:
        name = self.named.get(quantity)
        if name and name.unit:
            return replace(heading, unit=name.unit, implied=not name.column), "user"
        if heading.unit:
            return heading, "dialect" if heading.implied else "file"
        # The user may name one of the dialect's other fluxes, which has its unit too.
        kin = ("flux", "peak_flux") if quantity in ("flux", "peak_flux") else (quantity,)
        for key, unit in (option for each in kin for option in self.dialect.headings(each)):
            if unit and key in (heading.key, heading.stem):
                return replace(heading, unit=unit, implied=True), "dialect"
        return heading, "default"
