"""What a user asks of a file, and finding the cells that answer it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ssr._data.sample import SIDES
from ssr._numerics import arguments
from ssr._reading import sheet, units, vocabulary
from ssr._reading.grid import Column
from ssr._reading.numbers import is_value
from ssr._reading.sheet import Hints, Sheet
from ssr._reading.side import Selection
from ssr._reading.table import Table
from ssr._reading.vocabulary import key

PerSide = str | Mapping[str, Any] | None
_DETAILS = "failed", "censored", "count", "batch", "rank", "set_size"


class Usual(str):
    """A side's own name, where the user gave none. Such a side may be absent from the file."""


STRESS, STRENGTH = map(Usual, SIDES)


def _text(name: Any) -> str:
    return f"{name:.15g}" if isinstance(name, float) else str(name).strip()


def _columns(name: Any) -> list[str]:
    """Return the name of a column of values, or those of two columns of ends."""
    if not isinstance(name, tuple | list):
        return [_text(name)]
    if len(name) != 2:
        raise ValueError(f"{name!r} cannot be used. Name one column, or those of the two ends.")
    return list(map(_text, name))


@dataclass(frozen=True)
class ReadOptions:
    """The options of `read`."""

    stress: Any = STRESS
    strength: Any = STRENGTH
    value: Any = None
    group: str | None = None
    failed: PerSide = None
    censored: PerSide = None
    rank: PerSide = None
    set_size: PerSide | int = None
    decimal: str | None = None
    sheet: PerSide = None
    skip_gaps: bool = False
    count: PerSide = None
    outcomes: Mapping[Any, str] | None = None
    skip_rows: Any = None
    batch: PerSide = None
    header: Any = None
    missing: Any = None

    def for_side(self, option: str, side: str) -> Any:
        """Return an option that may be given for each side."""
        given = getattr(self, option)
        if not isinstance(given, Mapping):
            return given
        if not given.keys() <= set(SIDES):
            raise self._which_side(option)
        return given.get(side)

    def _which_side(self, option: str) -> ValueError:
        return ValueError(
            f"{option}={getattr(self, option)!r} does not say which side it describes. Write, for "
            f"example, {option}={{'strength': ...}}."
        )

    def _details(self, side: str, alone: bool) -> dict[str, Any]:
        for option in _DETAILS[:-1]:
            if isinstance(getattr(self, option), str) and self.group is None and not alone:
                raise self._which_side(option)
        found = {name: own for name in _DETAILS if (own := self.for_side(name, side)) is not None}
        # One set size for the file says nothing about a side that has no ranks.
        if self.rank is not None and "rank" not in found:
            found.pop("set_size", None)
        return found

    def hints(self, side: str) -> Hints:
        """Return the row of a side's header, if it was given, and the rows to leave out."""
        row, given = self.for_side("header", side), self.for_side("skip_rows", side)
        skipped = [] if given is None else list(given) if np.iterable(given) else [given]
        rows = frozenset(map(int, arguments.counts("skip_rows", skipped)))
        return Hints(None if row is None else arguments.whole("header", row, 0), rows)

    def codes(self, side: str) -> list[str]:
        """Return a side's own codes for no value."""
        given = self.for_side("missing", side)
        several = np.iterable(given) and not isinstance(given, str)
        return [] if given is None else list(map(_text, given if several else [given]))

    def _wanted(self, side: str) -> list[str]:
        """Return the names in the header that a side needs."""
        if self.group is None:
            return _columns(getattr(self, side))
        return [*_columns(self.for_side("value", side)), _text(self.group)]

    def _tables(self, sheets: Mapping[str, list[Sheet]]) -> dict[str, Table]:
        """Return the table of each side that is there."""
        wanted = {side: self._wanted(side) for side in sheets}
        first, *others = sheets.values()
        hints = {side: self.hints(side) for side in sheets}
        headers, skipped = zip(*hints.values(), strict=True)
        together = all(each == first for each in others) and len(set(headers)) == 1
        names = [name for own in wanted.values() for name in own]
        shared = Hints(headers[0], frozenset.intersection(*skipped))
        if together and (table := sheet.only(first, names, shared)):
            return dict.fromkeys(sheets, table)
        found = {side: sheet.only(sheets[side], wanted[side], hints[side]) for side in sheets}
        tables = {side: table for side, table in found.items() if table}
        usual = {side for side in sheets if isinstance(getattr(self, side), Usual)}
        if together and len(tables) == 1 and sheets.keys() - tables.keys() <= usual:
            ((side, table),) = tables.items()
            # Unless the user named it, one side is taken alone only if there is no other to take.
            if side not in usual or len(_numeric(table)) == 1:
                return tables
        for side in sheets.keys() - tables.keys():
            found[side] = sheet.only(sheets[side], [], shared if together else hints[side])
        return {side: table for side, table in found.items() if table}

    def sides(self, sources: Mapping[str, list[Sheet]]) -> list[Selection]:
        """Find each side's cells, among the sheets that may hold it."""
        if (self.value is None) != (self.group is None):
            raise ValueError("A long table needs both value= and group=. Give both, or neither.")
        sheets = {
            side: sheet.chosen(among, self.for_side("sheet", side))
            for side, among in sources.items()
            if getattr(self, side) is not None
        }
        if not sheets:
            raise ValueError("stress and strength are both None. Name at least one.")
        tables, sides = self._tables(sheets), []
        apart = len(set(tables.values())) > 1 or len(sources) == 1
        for name, table in tables.items():
            label = getattr(self, name)
            columns = _columns(label if self.group is None else self.for_side("value", name))
            if apart and isinstance(label, Usual) and len(only := _numeric(table)) == 1:
                columns = only if self.group is None else columns
            side = Selection.from_columns(name, table, columns, self.codes(name))
            side.details = self._details(name, alone=len(tables) == 1)
            if self.group is not None:
                side.keep_group(_text(self.group), _text(label))
            sides.append(side)
        if len(sides) == 2 and not apart:
            if self.group is not None and key(_text(self.stress)) == key(_text(self.strength)):
                raise ValueError(
                    "stress and strength name the same group. Give two different labels."
                )
            if self.group is None and sides[0].columns[0].index == sides[1].columns[0].index:
                raise ValueError(
                    "stress and strength name the same column. Give two different ones."
                )
        return sides


def _numeric(table: Table) -> list[str]:
    """Return the names of the columns that begin with a value."""
    return [column.name for column in table.columns if len(column) and is_value(column.cell(0))]


# Which columns hold the sides, where the file gives good evidence of it.

Item = TypeVar("Item")


def is_numeric(column: Column) -> bool:
    """Say whether most of a column's cells are values, or words for no value."""
    forms = (form for form in column.shapes if is_value(form) or vocabulary.is_blank(form))
    return 2 * sum(column.shapes[form] for form in forms) > len(column)


def is_measured(column: Column) -> bool:
    """Say whether a column holds values that are not serial numbers, codes or conditions."""
    kinds = "serial", "condition", "count", "rank"
    name = units.split(column.name)[0]
    if not is_numeric(column) or any(vocabulary.names(name, kind) for kind in kinds):
        return False
    first = [vocabulary.key(column.cell(i)) for i in range(min(len(column), 6))]
    return not set(first) <= {"0", "1"}


def by_name(named: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    """Return the item for each side that just one of the names speaks of."""
    items = list(named)
    found = {side: [i for name, i in items if vocabulary.side_of(name) == side] for side in SIDES}
    return {side: own[0] for side, own in found.items() if len(own) == 1}


def long_layout(columns: Mapping[Item, Column]) -> tuple[Item, Item] | None:
    """Return the values and the groups, if the labels of one column name both sides."""
    values = [item for item, column in columns.items() if is_measured(column)]
    groups = [
        item
        for item, column in columns.items()
        if len(column.shapes) < 20
        and len(by_name((form, form) for form, count in column.shapes.items() if count > 1)) == 2
    ]
    return (values[0], groups[0]) if len(values) == len(groups) == 1 else None
