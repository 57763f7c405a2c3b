"""One side's cells in a table, as they are narrowed down to its measurements."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ssr._numerics import arguments
from ssr._numerics.arrays import Flags
from ssr._reading import vocabulary
from ssr._reading.grid import Column, Numbers, among, shown
from ssr._reading.messages import Doubt, advice, refusal
from ssr._reading.numbers import Ends, is_number
from ssr._reading.table import Table
from ssr._reading.vocabulary import key


@dataclass(eq=False)
class Selection:
    """Where a side is, and what has been read of it."""

    name: str
    table: Table
    #: Its values, or their low and high ends.
    columns: list[Column]
    #: In a long table, the column of groups, and the rows of its own group.
    group: Column | None = None
    members: Numbers | None = None
    #: Further options of `read`, such as the name of a column of outcomes.
    details: dict[str, Any] = field(default_factory=dict)
    ends: Ends = field(default_factory=lambda: Ends(np.empty(0), np.empty(0)))

    @staticmethod
    def from_columns(name: str, table: Table, columns: list[str], codes: list[str]) -> "Selection":
        """Take all the cells of one column, or of two, that are not words for no value."""
        words = {key(code) for code in codes if not is_number(code)}
        ends, found = vocabulary.OPEN_ENDS if len(columns) > 1 else (), []
        for column in (table.column(table.index(column)) for column in columns):
            others = column.take(column.having(f for f in column.shapes if not is_number(f)))
            cells, places = others.labels
            blank = [vocabulary.is_blank(c) or c in ends or key(c) in words for c in cells]
            found.append(column.without(others.rows[np.array(blank, dtype=bool)[places]]))
        return Selection(name, table, found)

    @property
    def rows(self) -> Numbers:
        """The rows that hold its values."""
        first, last = self.columns[0].rows, self.columns[-1].rows
        return first if first is last else np.union1d(first, last)

    @property
    def used(self) -> set[int]:
        """The columns that are read for it."""
        named = (name for name in self.details.values() if isinstance(name, str))
        found = {*(column.index for column in self.columns), *map(self.table.index, named)}
        return found if self.group is None else found | {self.group.index}

    def detail(self, option: str) -> Column:
        """Return the cells beside its values, in the column that an option names."""
        return self.table.labels(self.table.index(self.details[option])).within(self.rows)

    def keep_group(self, group: str, label: str) -> None:
        """Keep the rows of a long table that have this label."""
        self.group = self.table.labels(self.table.index(group))
        labels, codes = self.group.labels
        own: Flags = np.array([key(each) == key(label) for each in labels], dtype=bool)[codes]
        self.members = self.group.rows[own]
        self.columns = [column.within(self.members) for column in self.columns]
        if not self.rows.size:
            present = arguments.listed(sorted(set(map(shown, labels)))[:30])
            raise ValueError(
                f"{self.name}={label!r} has no values in column {group!r}, whose groups are "
                f"{present}."
            )

    def drop(self, rows: Collection[int]) -> None:
        """Leave out the values in these rows."""
        if self.ends.low.size and len(rows):
            kept, (low, high) = ~among(self.rows, np.array(list(rows))), self.ends
            self.ends = Ends(*2 * [low[kept]]) if low is high else Ends(low[kept], high[kept])
        self.columns = [column.without(rows) for column in self.columns]

    def check_gaps(self, left_out: Collection[int], skip_gaps: bool) -> None:
        """Raise an error if a value is missing. A column may end early, and a row may be empty."""
        rows, column = self.rows, self.table.column(self.columns[0].index)
        if not rows.size:
            raise ValueError(f"The column {column.name!r} has no values.")
        missing = self.table.filled.copy()
        if self.members is None:
            missing[rows[-1] :] = False
        else:
            missing[:], missing[self.members] = False, True
        missing[rows] = missing[[row for row in left_out if row < missing.size]] = False
        if missing.any() and not skip_gaps:
            below = "" if self.group else ", but there are values below it"
            problem = f"{below}. Fill it in, or {advice('skip_gaps')} if nothing is missing."
            raise refusal(column, int(missing.argmax()), problem)


def other_groups(sides: list[Selection], left_out: Collection[int]) -> Iterator[Doubt]:
    """Yield a doubt for a long table's other groups. A value with no group is an error."""
    if (group := sides[0].group) is None:
        return
    table = sides[0].table
    values = table.column(sides[0].columns[0].index).without(left_out)
    if (loose := values.rows[~among(values.rows, group.rows)]).size:
        raise refusal(group, loose[0], ". Fill it in.")
    others = ~among(group.rows, np.array(list(left_out), dtype=np.int32))
    for side in sides:
        others &= ~among(group.rows, np.asarray(side.members))
    if others.any():
        labels, codes = group.labels
        names = arguments.listed(shown(labels[code]) for code in np.unique(codes[others])[:10])
        yield Doubt(f"{others.sum():,} rows of other groups were not used: {names}.", group.index)
