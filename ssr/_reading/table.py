"""The cells under a header, less the rows that are no part of the table.

Nothing is dropped unnamed: each row that is left out has its reason, which the preview shows.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ssr._numerics import arguments
from ssr._numerics.arrays import Flags
from ssr._reading import header, units, vocabulary
from ssr._reading.grid import Column, Grid, Rows, shown
from ssr._reading.header import Header, Row, filled
from ssr._reading.messages import CellError, Doubt, advice, listed_rows
from ssr._reading.numbers import is_value

SKIPPED, COMMENT, NOTE = "Left out, as you asked.", "A comment.", "A note under the table."
# Notes are sought among this many last rows.
_FOOT = 40


@dataclass(eq=False)
class Table:
    """A grid, cut at its header."""

    grid: Grid
    #: The name of every column. One that has none is called by its number.
    names: list[str]
    #: The row of names, or 0 if there is none, and the first row under it.
    header: int
    first: int
    #: A later row that could as well be the header, or 0.
    rival: int = 0
    #: The number of cells that a row should have.
    width: int = 0
    #: The cells of a row of units under the header.
    units: Sequence[str] = ()
    #: The reason for leaving out each row that holds no measurements.
    left_out: dict[int, str] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    _columns: dict[int, Column] = field(default_factory=dict)
    _places: dict[str, int] = field(default_factory=dict)

    def index(self, name: str) -> int:
        """Return the position of the one column that has a name, or of one called "column 2"."""
        if name not in self._places:
            found = header.matches(self.names, name)
            position = re.fullmatch(r"column ([1-9]\d{0,5})", vocabulary.key(name))
            if position and not found and int(position[1]) <= len(self.names):
                found = [int(position[1]) - 1]
            if len(found) != 1:
                raise ValueError(self._not_one(name, found))
            self._places[name] = found[0]
        return self._places[name]

    def _not_one(self, name: str, found: list[int]) -> str:
        if found:
            places = arguments.listed(f"column {j + 1}" for j in found[:10])
            return f"{len(found)} columns are called {name!r}. Choose by position: {places}."
        hint = f" If those are not the names, {advice('header')}."
        if is_value(name):
            hint = " For a fixed value, give None here, and the number to ssr.fit."
        return (
            f"No column is called {name!r}. "
            f"The columns are {arguments.listed([c.name for c in self.columns][:30])}. "
            f"Name yours with stress= and strength=, or with value= and group=.{hint}"
            f"{'' if name.isascii() else advice('encoding')}"
        )

    def is_named(self, j: int) -> bool:
        """Say whether the file gives a column a name."""
        return self.names[j] != f"column {j + 1}"

    def column(self, j: int) -> Column:
        """Return the cells of a column that lie under the header."""
        if j not in self._columns:
            whole = self.grid.columns.get(j, Column.from_cells(j, {}))
            own = whole.take(whole.rows >= self.first).without(self.left_out)
            self._columns[j] = replace(own, name=self.names[j])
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
        return Column.from_cells(j, cells, column.name)

    @cached_property
    def filled(self) -> Flags:
        """For each row, by its number, whether it is in the table and holds anything."""
        found = np.zeros(self.grid.height + 1, dtype=bool)
        for column in self.columns:
            found[column.rows] = True
        return found

    def unit(self, j: int) -> str:
        """Return the unit under a column's name, or at the end of it, or ""."""
        under = units.bare(self.units[j]) if j < len(self.units) else ""
        return under or units.split(self.names[j])[1]

    def check(self) -> None:
        """Raise an error if it is unclear which is the header, or which column a cell is in."""
        if self.rival:
            text = (
                f"Row {self.rival} has the same names as row {self.header}, over other columns. To "
                f"choose one as the header, {advice('header')}."
            )
            raise CellError(text, None, self.rival)
        skip = f"If the row holds no measurement, {advice('skip_rows')}."
        if row := next((row for row in self.grid.unclosed if self.filled[row]), 0):
            raise CellError(f"Row {row} has a quotation mark that is not closed. {skip}", 0, row)
        beyond = [c for c in self.columns if c.index >= self.width and len(c)]
        if self.header and self.grid.delimiter == "," and beyond:
            row = min(int(column.rows[0]) for column in beyond)
            cells = max(column.index for column in beyond if column.at(row)) + 1
            text = (
                f"Row {row} has {cells} cells, but the header has {self.width}. If its numbers "
                "contain commas, save the file with semicolons or tabs. Otherwise give every "
                f"column a name. {skip}"
            )
            raise CellError(text, beyond[0].index, row)
        if self.grid.delimiter.startswith(" "):
            short = self.filled.copy()
            short[self.column(self.width - 1).rows] = False
            if row := int(short.argmax()):
                text = (
                    f"Row {row} is too short, and spaces do not show which cell is missing. Write "
                    f"NA in its place, or put tabs between the columns. {skip}"
                )
                raise CellError(text, 0, row)


def _lacks_first_name(table: Table, names: list[str], body: list[list[str]], quoted: bool) -> bool:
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


def _rules_and_comments(grid: Grid) -> Iterator[tuple[int, str]]:
    """Yield each row of the grid that is a line drawn across it, or a comment."""
    lines, others = np.zeros((2, grid.height + 1), dtype=bool)
    for column in grid.columns.values():
        forms = list(filter(header.RULE.fullmatch, column.shapes))
        lines[column.rows[column.having(form for form in forms if len(form) > 2)]] = True
        others[column.rows[~column.having(forms)]] = True
    yield from ((row, "A rule.") for row in np.flatnonzero(lines & ~others).tolist())
    if grid.delimiter and (first := grid.columns.get(0)):
        rows = first.rows[first.having(filter(header.COMMENT.fullmatch, first.shapes))]
        yield from ((row, COMMENT) for row in rows.tolist())


def _words(row: Row) -> int:
    return sum(not (is_value(cell) or vocabulary.is_blank(cell)) for cell in filled(row))


def _may_be_a_specimen(row: Row) -> bool:
    """Say whether a row has a value, and a label such as "B 10 mm" that is more than a setting."""
    name = units.split(label := filled(row)[0])[0]
    defined = label[-1] in ":=" or (label[-1] in ")]" and not any(map(str.isdigit, name)))
    alone = name.isalpha() and vocabulary.names(name, "setting")
    return bool(header.values(row)) and not (defined or alone or vocabulary.is_summary(label))


def _is_note(row: Row, kind: str, usual: str, prose: bool) -> bool:
    """Say whether a row below a gap is a note, given how it and the table's rows begin."""
    cells, numbers = filled(row), len(header.values(row))
    if kind == "value" or cells[0][0] == "#" or any(map(vocabulary.speaks_of_survival, cells)):
        return False
    if prose or numbers:
        return prose or kind == "setting" != usual
    return kind != usual or len(cells) == 1 or vocabulary.names(cells[0], "condition")


def _notes(table: Table, body: Rows) -> list[int]:
    """Return the rows that stand apart at the foot of a table, and hold no measurements."""
    grid, first = table.grid, next((n for n in body if header.values(body[n])), 0)
    foot = grid.rows(max(grid.height - _FOOT, first + 1), grid.height) if first else {}
    foot = {number: row for number, row in foot.items() if number not in table.left_out}
    kinds, spaced = header.kinds(body | foot), grid.delimiter.startswith(" ")
    found: list[int] = []
    pending: list[int] = []
    for number, row in reversed(foot.items()):
        (indent, kind), (margin, usual) = kinds[number], kinds[first]
        if not (summary := vocabulary.is_summary(filled(row)[0])):
            # Spaces cut a sentence into more words than a row of the table has.
            prose = spaced and kind == "word" and _words(row) > max(_words(body[first]), 1)
            if indent > margin or not _is_note(row, kind, usual, prose):
                break
            pending.append(number)
        if summary or (number - 1 not in kinds and table.left_out.get(number - 1) != SKIPPED):
            found, pending = found + pending, []
    unclear = [n for n in sorted(found) if kinds[n][1] == "setting" and _may_be_a_specimen(foot[n])]
    if unclear:
        text = (
            f"Row {unclear[0]}, labelled {filled(foot[unclear[0]])[0][:40]!r}, stands under the "
            f"table, and was read as a measurement. If it is a note, {advice('skip_rows')}."
        )
        table.doubts.append(Doubt(text, None, tuple(unclear)))
    return [number for number in found if number not in unclear]


def _take_units(table: Table, body: Rows) -> None:
    """Set aside the first row under the header, if it holds the units."""
    number, fullest = min(body, default=0), header.fullest(body.values())
    if table.header and fullest and units.is_units(row := body[number], fullest):
        if not (units.is_stated(row) or number in table.left_out):
            text = f"Row {number} holds no number, so it was taken for a row of units."
            table.doubts.append(Doubt(text, None, (number,)))
        table.units, table.left_out[number] = row, "The units."


def cut(grid: Grid, top: Rows, found: Header, skipped: Collection[int], *, quoted: bool) -> Table:
    """Return the table under a header. `quoted` says that its rows begin with a quoted name."""
    table = Table(grid, [], found.row, found.first, found.rival)
    reason = f"Above the header, which is row {found.row}." if found.row else "Above the table."
    table.left_out = dict(_rules_and_comments(grid)) | dict.fromkeys(skipped, SKIPPED)
    table.left_out |= {number: reason for number in top if number < found.first}
    table.left_out.pop(found.row, None)
    _take_units(table, {number: row for number, row in top.items() if number >= found.first})
    body = {n: row for n, row in top.items() if n >= found.first and n not in table.left_out}
    table.left_out |= dict.fromkeys(_notes(table, body), NOTE)
    rows = [row for number, row in body.items() if number not in table.left_out]
    names, spaced = list(map(shown, top.get(found.row, []))), grid.delimiter.startswith(" ")
    if spaced and names[:1] == ["#"] and rows and len(filled(names)) > len(filled(rows[0])):
        del names[0]
    if _lacks_first_name(table, names, rows, quoted):
        names, table.units = ["", *names], ["", *table.units]
    table.width = len(filled(names or next(iter(rows), []))) if spaced else len(names)
    names += [""] * (max(grid.columns, default=0) + 1 - len(names))
    table.names = [name or f"column {j}" for j, name in enumerate(names, start=1)]
    return table


def values_above(table: Table, top: Rows) -> Iterator[Doubt]:
    """Yield a doubt if rows above the header look like the table's own."""
    block = [n for n, row in top.items() if n >= table.first and header.values(row)][:5]
    kinds = header.kinds(top)
    if rows := [
        n for n in header.alike(top, block) if n < table.first and kinds[n][1] in header.OF_DATA
    ]:
        text = (
            f"{listed_rows(rows)}, above the header, may hold measurements, and went unread. If "
            f"row {table.header} is the right header, {advice('header')}."
        )
        yield Doubt(text, None, tuple(rows))
