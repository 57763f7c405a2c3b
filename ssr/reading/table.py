"""The rows under a header. Each is a measurement, unless it is plainly something else."""

import contextlib
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import NoReturn

import numpy as np

from ssr.numerics import Floats
from ssr.reading import header, words
from ssr.reading.cells import Sheet
from ssr.reading.header import Header, at


class StopError(ValueError):
    """The reader cannot go on. A doubt has a subject, which `accept` can name."""

    row: int | None = None
    subject: int | str | None = None


def listed(rows: Sequence[int], most: int | None = 30) -> str:
    """Write the numbers of some rows as Python."""
    if len(rows) > 4 and rows[-1] - rows[0] < len(rows):
        return f"range({rows[0]}, {rows[-1] + 1})"
    return f"[{', '.join(map(str, rows[:most]))}{', ...' * (len(rows) > len(rows[:most]))}]"


class Table:
    """One side's view of a sheet."""

    def __init__(self, sheet: Sheet, head: Header, names: Sequence[str], accept: set[str]) -> None:
        self.sheet, self.header, self._accept = sheet, head, accept
        #: The columns that an option names, and the doubts that were accepted.
        self.used: set[int] = set()
        self.accepted: list[str] = []
        #: The rows that remain, and the reason for each that is under the header and does not.
        self.rows = [row for row in sheet.rows if row > head.row]
        self.left_out: dict[int, str] = {}
        self._columns: dict[int, tuple[Sequence[int], list[str]]] = {}
        #: The column of the values, or the two of their ends.
        self.places = [self.place(name) for name in names]
        self.unit = words.split(self.name(self.places[0]))[1]

    def name(self, place: int) -> str:
        """Return what a column can be called."""
        return at(self.header.names, place) or f"column {place + 1}"

    def place(self, name: str) -> int:
        """Return the place of a column, which is then in use."""
        found = header.places(name, self.header.names)
        if len(found) != 1:
            names = [repr(each) for each in self.header.names[:30] if each]
            choice = ", ".join([f"'column {j + 1}'" for j in found] or names or ["'column 1'"])
            raise StopError(
                f"{len(found) or 'No'} columns are called {name!r}. Choose from {choice}."
            )
        self.used.add(found[0])
        return found[0]

    def column(self, place: int, rows: Sequence[int] | None = None) -> list[str]:
        """Return a column's cells, in the rows that remain or in others."""
        rows, last = self.rows if rows is None else rows, self._columns.get(place)
        if last is None or last[0] != rows:
            cells = map(self.sheet.rows.__getitem__, rows)
            last = self._columns[place] = rows, [c[place] if place < len(c) else "" for c in cells]
        return last[1]

    def leave_out(self, rows: Iterable[int], reason: str) -> None:
        """Take some rows out of the table."""
        if chosen := {row for row in rows if row in self.sheet.rows} - self.left_out.keys():
            self.left_out |= dict.fromkeys(chosen, reason)
            self.rows = [row for row in self.rows if row not in chosen]

    def cell(self, row: int, place: int) -> str:
        """Say where a cell is, and what it holds."""
        text = at(self.sheet.rows[row], place)[:60]
        return f"Row {row} of {self.name(place)!r} {f'holds {text!r}' if text else 'is empty'}"

    def stop(
        self, row: int, place: int, problem: str, subject: int | str | None = None
    ) -> NoReturn:
        """Raise an error about a cell."""
        error = StopError(f"{self.cell(row, place)}{problem}")
        error.row, error.subject = row, subject
        raise error

    def doubt(self, subject: int | str, row: int, place: int, problem: str, remedy: str) -> None:
        """Stop at a cell, unless the user has accepted this doubt."""
        if words.key(subject) not in self._accept:
            ending = f". {remedy}. If it is right as it stands, add {subject!r} to accept=."
            self.stop(row, place, problem + ending, subject)
        self.accepted.append(f"Accepted: {self.cell(row, place)}{problem}.")

    def follows_a_break(self, row: int) -> bool:
        """Say whether an empty row, a rule or a statistic comes just before a row."""
        return row - 1 not in self.sheet.rows or self.left_out.get(row - 1) in (
            "a rule",
            "a statistic",
        )

    def tidy(self, asked: Sequence[str], *, has_end: bool) -> None:
        """Leave out comments, rules, units, statistics and notes. `asked` found the header."""
        sheet, place = self.sheet, self.places[0]
        marked = [row for row in self.rows if not sheet.rows[row][0][:1].isalnum()]
        # Unless it stands where a value should, "#7" is a specimen's label.
        notes = (row for row in marked if words.COMMENT.fullmatch(sheet.rows[row][0]))
        numbered = re.compile(r"# ?\d" if place else "$^").match
        self.leave_out((row for row in notes if not numbered(sheet.rows[row][0])), "a comment")
        self.leave_out(
            (r for r in marked if words.RULE.fullmatch("".join(sheet.rows[r]))), "a rule"
        )
        for row in self.rows[:1]:
            cell = at(sheet.rows[row], place)
            units = header.is_units(sheet.rows[row]) or set(sheet.rows[row]) == {"-"}
            if units and (header.is_units((cell,)) or cell in "-"):
                self.unit = cell.strip("()[]-") or self.unit
                self.leave_out([row], "the units")
        self._end(asked, has_end=has_end)
        self._statistics()
        self._notes()

    def _end(self, asked: Sequence[str], *, has_end: bool) -> None:
        """Deal with a second header. If the first was chosen by its row, the table ends there."""
        rows, cells = self.sheet.rows, self.column(self.places[0])
        if header.position(asked[0]) is not None:
            return
        odd = (i for i, cell in enumerate(cells) if not cell[-1:].isdigit())
        for i in (i for i in odd if words.key(asked[0]) in words.key(" ".join(rows[self.rows[i]]))):
            row, near = self.rows[i], self.rows[i : i + 5]
            if any(each.row == row for each in header.holding(self.sheet, near, asked)):
                if has_end:
                    return self.leave_out(self.rows[i:], "another table")
                remedy = f"To read one, give header={self.header.row} or header={row}"
                more = f". To read both as one, give skip_rows=[{row}]."
                self.stop(row, self.places[0], f", and begins another table. {remedy}{more}")

    def _statistics(self) -> None:
        """Leave out the rows that are labelled as statistics, to the left or in a spare column."""
        named = max((j for j, name in enumerate(self.header.names) if name), default=0)
        spare = max(named, *self.places) + 1
        for j in sorted({*range(min(self.places[0], 5)), *self.used, spare} - {*self.places}):
            every, labels = self.rows, self.column(j)
            worded = {label for label in labels if label[:1].isalpha()}
            found = set(filter(words.STATISTIC.fullmatch, worded))
            near = set(filter(words.OF_A_GROUP.search, worded - found))
            if not found | near:
                continue
            rows = [r for r, label in zip(every, labels, strict=True) if label in found]
            # In a spare column, a label belongs to any cell on its right.
            rows = [row for row in rows if j < spare or not any(self.sheet.rows[row][j + 1 :])]
            names = [x for x in labels if rows and x and x not in found and not re.search(r"\d", x)]
            if len(set(names)) < len(names) and rows != self.rows[-len(rows) :]:
                problem = ", which may be a statistic or a class of specimens"
                self.doubt(self.name(j), rows[0], j, problem, f"Give skip_rows={listed(rows)}")
            elif len(rows) < len(self.rows):
                self.leave_out(rows, "a statistic")
            rows = [r for r, label in zip(every, labels, strict=True) if label in near]
            if rows and 2 * len(rows) < len(labels) and j < spare:
                problem = ", which may be a statistic"
                self.doubt(rows[0], rows[0], j, problem, f"Give skip_rows={listed(rows)}")

    def _notes(self) -> None:
        """Leave out the remarks that stand apart under the table."""
        start = len(self.rows)
        for i in reversed(range(1, len(self.rows))):
            cells = self.sheet.rows[self.rows[i]]
            fits = self.sheet.delimiter != " " or len(cells) == len(self.header.names)
            value = fits and any(words.VALUE.fullmatch(at(cells, j)) for j in self.places)
            specimen = re.fullmatch(r"\S*\d\S*", cells[0]) or words.SURVIVED.search(" ".join(cells))
            if (value or specimen) and not words.SETTING.match(cells[0]):
                break
            start = i if self.follows_a_break(self.rows[i]) else start
        self.leave_out(self.rows[start:], "a note")

    def _decimal(self, place: int, rows: Sequence[int], cells: list[str]) -> str:
        """Return the decimal mark that a column shows, or else that the rest of the table does."""
        if mark := words.decimal_mark(cells[:10_000]):
            return mark
        # Where commas or spaces part the cells, a point is always a decimal point.
        unsure = re.compile(r",\d{3}" if self.sheet.delimiter in (",", " ") else r"[.,]\d{3}")
        both = zip(rows, cells, strict=True)
        texts = (
            r for r, c in both if unsure.search(c) and type(c) is str and words.VALUE.fullmatch(c)
        )
        if (row := next(texts, None)) is None:
            return "."
        near = (cell for row in self.rows[: header.TOP] for cell in self.sheet.rows[row])
        if len(marks := {words.decimal_mark([cell]) or "" for cell in near} - {""}) != 1:
            problem = ", whose mark may separate thousands. Give decimal='.' or decimal=','."
            self.stop(row, place, problem)
        return marks.pop()

    def numbers(self, place: int, rows: Sequence[int], decimal: str | None) -> Floats:
        """Return the two ends of the value in each of some cells."""
        cells = self.column(place, rows)
        decimal = decimal or self._decimal(place, rows, cells)
        # Most columns hold nothing but plain numbers, which are far quicker to read at once.
        if not re.search(rf"[^-\d {decimal}]", joined := " ".join(cells)):
            with contextlib.suppress(ValueError):
                plain = np.array(joined.replace(",", ".").split(" "), dtype=float)
                return np.tile(plain.reshape(len(cells)), (2, 1))
        pairs = map(words.ends, cells, itertools.repeat(decimal))
        low, high = found = (
            np.fromiter(itertools.chain.from_iterable(pairs), float).reshape(-1, 2).T
        )
        if not (
            bad := list(itertools.compress(rows, ~(low <= high) | (np.isinf(low) & np.isinf(high))))
        ):
            return found
        problem = (
            f", which is not a number. If it is no specimen, give skip_rows={listed(bad)}. If it "
            "is a code for no value, name it in missing=. If the part survived, write its load "
            "with a + after it. If the names are in this row, give its number as header=."
        )
        if words.VALUE.fullmatch(at(self.sheet.rows[bad[0]], place)):
            problem = f", which is no number or rising range with decimal={decimal!r}. "
            problem += f"Correct it, or give skip_rows={listed(bad)}."
        self.stop(bad[0], place, problem)
