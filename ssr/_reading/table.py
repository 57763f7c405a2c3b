"""The cells under a header."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ssr._numerics import arguments
from ssr._numerics.arrays import Flags
from ssr._reading import header, units, vocabulary
from ssr._reading.doubt import CellError, Doubt
from ssr._reading.grid import Column, Grid
from ssr._reading.header import Header, Rows
from ssr._reading.numbers import is_value
from ssr._reading.piece import shown


@dataclass(eq=False)
class Table:
    """A grid, cut at its header."""

    grid: Grid
    #: The name of every column. One that has none is called by its number.
    names: list[str]
    #: The row of names, or 0 if there is none, and the first row of values.
    header: int
    first: int
    #: The cells of a row of units under the header.
    units: Sequence[str] = ()
    doubts: list[Doubt] = field(default_factory=list)
    _columns: dict[int, Column] = field(default_factory=dict)

    def index(self, name: str) -> int:
        """Return the position of the one column that has a name."""
        found = header.matches(self.names, name)
        if len(found) > 1:
            raise ValueError(f"{len(found)} columns are called {name!r}. Rename all but one.")
        if not found:
            hint = "" if name.isascii() else " If the names look garbled, give encoding=."
            if is_value(name):
                hint = " For a fixed value, give None here, and the number to ssr.fit."
            raise ValueError(
                f"No column is called {name!r}. "
                f"The columns are {arguments.listed([c.name for c in self.columns][:30])}. "
                f"Name yours with stress= and strength=, or with value= and group=.{hint}"
            )
        return found[0]

    def is_named(self, j: int) -> bool:
        """Say whether the file gives a column a name."""
        return self.names[j] != f"column {j + 1}"

    def column(self, j: int) -> Column:
        """Return the cells of a column that lie under the header."""
        if j not in self._columns:
            whole = self.grid.columns.get(j, Column.of(j, {}))
            self._columns[j] = replace(whole.take(whole.rows >= self.first), name=self.names[j])
        return self._columns[j]

    @cached_property
    def columns(self) -> list[Column]:
        """Those that have a name or a cell."""
        places = (j for j in range(len(self.names)) if j in self.grid.columns or self.is_named(j))
        return [c for c in map(self.column, places) if len(c) or self.is_named(c.index)]

    def labels(self, j: int) -> Column:
        """Return a column in which a merged cell stands in each of its rows."""
        column = self.column(j)
        merges = [m.rows for m in self.grid.merges if m.columns[0] == j and len(m.rows) > 1]
        if not merges:
            return column
        cells = dict(column.items())
        for rows in merges:
            if rows[0] in cells:
                below = np.flatnonzero(self.filled[rows.start : rows.stop]) + rows.start
                cells |= dict.fromkeys(below.tolist(), cells[rows[0]])
        return Column.of(j, cells, column.name)

    @cached_property
    def filled(self) -> Flags:
        """For each row, by its number, whether it is in the table and holds anything."""
        last = max((column.rows.max(initial=0) for column in self.columns), default=0)
        filled = np.zeros(last + 1, dtype=bool)
        for column in self.columns:
            filled[column.rows] = True
        return filled

    def unit(self, j: int) -> str:
        """Return the unit under a column's name, or at the end of it, or ""."""
        under = units.bare(self.units[j]) if j < len(self.units) else ""
        return under or units.split(self.names[j])[1]


def _lacks_first_name(table: Table, names: list[str], body: Rows, quoted: bool) -> bool:
    """Say whether the header is one cell short because the rows begin with their names, as in R.

    It may instead be the last column that has no name, so a doubt is left if nothing shows which.
    """
    if not (table.grid.delimiter and body and names and all(names)):
        return False
    if any(len(row) != len(names) + 1 for row in body) or not any(row[-1] for row in body):
        return False
    starts = [row[0] for row in body]
    different = len(set(starts)) == len(starts)
    if quoted and different:
        return True
    serial = starts == [str(i) for i in range(1, len(body) + 1)] and len(body) > 2
    worded = different and not any(map(is_value, starts))
    if table.grid.delimiter == "," or vocabulary.names(names[0], "serial"):
        return False
    shifted = serial or (worded and is_value(body[0][-1]) and bool(vocabulary.side_of(names[0])))
    if shifted or is_value(body[0][-1]):
        nameless = "first" if shifted else "last"
        text = (
            f"The header is one cell short, and the {nameless} column was taken to be the one with "
            "no name. If that is wrong, give every column a name."
        )
        table.doubts.append(Doubt(text, 0 if shifted else len(names)))
    return shifted


def _check_widths(table: Table, width: int) -> None:
    """Raise an error if the delimiter leaves it unclear which column a cell is in."""
    beyond = [c for c in table.columns if c.index >= width and len(c)]
    if table.header and table.grid.delimiter == "," and beyond:
        row = min(int(column.rows[0]) for column in beyond)
        cells = max(column.index for column in beyond if column.at(row)) + 1
        raise CellError(
            f"Row {row} has {cells} cells, but the header has {width}. If its numbers contain "
            "commas, save the file with semicolons or tabs. Otherwise give every column a name.",
            beyond[0].index,
            row,
        )
    if table.grid.delimiter == " ":
        short = table.filled.copy()
        short[table.column(width - 1).rows] = False
        if short.any():
            raise ValueError(
                f"Row {short.argmax()} is too short, and spaces do not show which cell is missing. "
                "Put tabs, commas or semicolons between the columns."
            )


def cut(grid: Grid, top: Rows, found: Header, *, quoted: bool = False) -> Table:
    """Return the table under a header. `quoted` says that its rows begin with a quoted name."""
    names = list(map(shown, top[found.row - 1])) if found.named else []
    below = {i: row for i, row in enumerate(top[found.row :], start=found.row + 1) if any(row)}
    table = Table(grid, [], found.row if found.named else 0, found.row + 1)
    if found.named and len(below) > 1:
        (number, row), (_, values) = list(below.items())[:2]
        if units.is_units(row, values):
            table.units, table.first = row, number + 1
            del below[number]
            if not any(units.is_known(cell) or cell[0] in "([" for cell in filter(None, row)):
                text = f"Row {number} holds no number, so it was taken for a row of units."
                table.doubts.append(Doubt(text, None, (number,)))
    # The last of the first rows may have been cut short.
    body = list(below.values())[: -1 if len(below) > 20 else None]
    if _lacks_first_name(table, names, body, quoted):
        names, table.units = ["", *names], ["", *table.units]
    width = len(names) if found.named else len(body[0])
    if grid.delimiter == " ":
        width = max(j + 1 for j, cell in enumerate(names or body[0]) if cell)
    names += [""] * (max(grid.columns, default=0) + 1 - len(names))
    table.names = [name or f"column {j}" for j, name in enumerate(names, start=1)]
    _check_widths(table, width)
    return table
