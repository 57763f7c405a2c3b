"""Rows that sum up the measurements, and are not measurements themselves.

A row is left out only if its label and its place, or its label and its value, both say so. On less
evidence it is kept, with a doubt.
"""

import math
from collections.abc import Collection, Iterator

import numpy as np

from ssr._reading import statistics, vocabulary
from ssr._reading.advice import advice
from ssr._reading.doubt import Doubt, listed_rows, refusal
from ssr._reading.grid import Column, among, holds
from ssr._reading.numbers import is_value
from ssr._reading.side import Side
from ssr._reading.table import Table

# The greatest chance of a coincidence at which a label is believed: one that ends the column, one
# that names a statistic elsewhere, and any other.
_APT, _NAMED, _ANY = 0.05, 0.001, 1e-6
# Of labels that need testing, no more than this are kept at each end of a column.
_MOST_LABELS = 200


def _odd_labels(column: Column, height: int, *, left: bool) -> dict[int, str]:
    """Return the names of statistics in a column, and any words in one that has few."""
    shapes = column.shapes
    words = [form for form in shapes if "1" not in form and not vocabulary.is_blank(form)]
    # Of long free text, only a part has been counted.
    worded = len(column) * sum(shapes[form] for form in words) / max(shapes.total(), 1)
    named = [form for form in shapes if vocabulary.is_summary(form, short=True)]
    count = sum(shapes[form] for form in named)
    # Where such names fill a column, they are kinds of specimen.
    if count == height or (worded == height and count > max(height / 2, len(named))):
        named = []
    kept = column.having(named + words if 2 * worded <= height + 4 else named)
    kept[np.flatnonzero(kept)[_MOST_LABELS:-_MOST_LABELS]] = False
    if left:
        kept |= column.having(filter(vocabulary.is_summary, named))
    return dict(column.take(kept).items())


class Summaries:
    """The labels in a table that may be those of statistics, and the rows that were left out."""

    def __init__(self, table: Table, sides: list[Side], skipped: Collection[int]) -> None:
        self._table, self._sides = table, sides
        self._values = {column.index for side in sides for column in side.columns}
        described = set().union(*(side.used for side in sides)) - self._values
        #: For each row that has one, the column of its label and the label.
        self._labels: dict[int, tuple[int, str]] = {}
        height = int(table.filled.sum())
        for column in table.columns:
            left = column.index <= max(self._values)
            for row, label in _odd_labels(column.without(skipped), height, left=left).items():
                named = vocabulary.is_summary(label)
                ordinary = column.index in described | self._values and not named
                if not ordinary and (named or row not in self._labels) and self._leads(row, column):
                    self._labels[row] = column.index, label
        self.left_out: dict[int, str] = {}

    def _leads(self, row: int, column: Column) -> bool:
        """Say whether a label belongs to the values, and not to a number of its own beside them."""
        j, table = column.index, self._table
        if j <= max(self._values) or j + 1 >= len(table.names):
            return True
        return table.is_named(j) or not is_value(table.column(j + 1).at(row))

    def _leave_out(self, rows: list[int]) -> None:
        """Leave out these rows, and the labelled ones that share a foot or a head with them."""
        filled = np.flatnonzero(self._table.filled)
        for order in filled[:50].tolist(), filled[:-51:-1].tolist():
            edge = next((i for i, row in enumerate(order) if not self._is_left_label(row)), 0)
            if not set(order[:edge]).isdisjoint(rows):
                rows = rows + order[:edge]
        self.left_out |= {row: self._labels[row][1] for row in sorted(rows)}
        for side in self._sides:
            side.drop(rows)

    def _is_left_label(self, row: int) -> bool:
        """Say whether a row has a label that comes before one of its values, or has no values."""
        if row not in self._labels:
            return False
        valued = [j for j in self._values if holds(self._table.column(j).rows, row)]
        return self._labels[row][0] <= max(valued or self._values)

    def by_name(self) -> None:
        """Leave out the rows that begin with the name of a statistic."""
        rows = filter(self._is_left_label, self._labels)
        self._leave_out([row for row in rows if vocabulary.is_summary(self._labels[row][1])])

    def _matches(self, side: Side, row: int) -> list[float]:
        """Return the chance of a row's value, for each set of which it is a statistic."""
        labelled = np.array(list(self._labels), dtype=np.int32)
        rows, values, plain = side.rows, side.ends.low, ~among(side.rows, labelled)
        start = labelled[labelled < rows[plain & (rows < row)].max(initial=0)].max(initial=0)
        sets = values[plain], values[plain & (start < rows) & (rows < row)]
        found = (statistics.statistic(values[rows.searchsorted(row)], each) for each in sets)
        return [each[1] for each in found if each]

    def _is_last(self, row: int) -> bool:
        """Say whether only labelled values follow a row."""
        later = (side.rows[side.rows.searchsorted(np.int32(row)) :][:20] for side in self._sides)
        return all(each in self._labels for rows in later for each in rows.tolist())

    def _is_statistic(self, row: int) -> bool:
        named = vocabulary.is_summary(self._labels[row][1])
        apt = (named or self._is_left_label(row)) and self._is_last(row)
        # Among many values, a remark beside one is too common to test.
        small = (side for side in self._sides if apt or named or side.rows.size < _MOST_LABELS)
        sides = [side for side in small if holds(side.rows, row) and len(side.columns) == 1]
        chances = [min(self._matches(side, row), default=math.inf) for side in sides]
        return bool(sides) and math.prod(chances) < (_APT if apt else _NAMED if named else _ANY)

    def _is_suspect(self, row: int) -> bool:
        """Say whether a label names a statistic, or interrupts a column of serial numbers."""
        j, label = self._labels[row]
        if vocabulary.is_summary(label):
            return True
        if not self._is_left_label(row):
            return False
        shapes = self._table.column(j).shapes
        return 2 * sum(n for form, n in shapes.items() if "1" in form) > shapes.total()

    def _refuse_strays(self, rows: list[int]) -> None:
        """Raise an error if a labelled value stands apart from the others, in place and in size."""
        for side in (side for side in self._sides if (side.rows < rows[0]).any()):
            above = side.rows < rows[0]
            apart = not self._table.filled[side.rows[above][-1] + 1 : rows[0]].all()
            for row in (row for row in rows if apart and above.sum() > 2 and holds(side.rows, row)):
                value = side.ends.low[side.rows.searchsorted(row)]
                if statistics.is_far_off(value, side.ends.low[above]):
                    problem = (
                        f", under the table and labelled {self._labels[row][1][:40]!r}. If it is a "
                        f"note, {advice('skip_rows')}. If not, label it like the other rows."
                    )
                    raise refusal(side.columns[0], row, problem)

    def by_value(self) -> Iterator[Doubt]:
        """Leave out the labelled rows that hold statistics, and yield a doubt for any others."""
        labelled = np.array(sorted(self._labels), dtype=np.int32)
        valued = np.any([among(labelled, side.rows) for side in self._sides], axis=0)
        # Each test is a pass over all the values.
        most = min(_MOST_LABELS, 10 + 10**6 // self._table.filled.size)
        rows = labelled[valued][-most:].tolist()
        self._leave_out(list(filter(self._is_statistic, rows)))
        if kept := [row for row in rows if row not in self.left_out and self._is_suspect(row)]:
            j, label = self._labels[kept[0]]
            self._refuse_strays(kept)
            yield Doubt(
                f"Row {kept[0]} is labelled {label[:40]!r}, unlike the others. It was read as a "
                f"measurement. If it is not one, {advice('skip_rows')}.",
                j,
                tuple(kept),
            )

    def doubt(self) -> Iterator[Doubt]:
        """Yield a sentence that names what was left out."""
        if rows := sorted(self.left_out):
            labels = [repr(label[:40]) for label in dict.fromkeys(self.left_out.values())][:12]
            verb = "is" if len(rows) == 1 else "are"
            yield Doubt(
                f"{listed_rows(rows)} {verb} labelled {', '.join(labels)}. Such a summary is not a "
                "measurement, and was left out.",
                self._labels[rows[0]][0],
                tuple(rows),
            )
