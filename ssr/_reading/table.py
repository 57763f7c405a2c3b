"""Finding the table in a file: its delimiter, its sheet and its header."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ssr._numerics import arguments
from ssr._reading import source, units
from ssr._reading.advice import advice
from ssr._reading.numbers import is_number, narrow
from ssr._reading.source import Rows

# The header must be among this many first rows.
_TOP = 200
UNIT = re.compile(r"\s*[(\[].*[)\]]$")


def text_of(cell: Any) -> str:
    """Return a cell as it looks in a spreadsheet."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def key(cell: Any) -> str:
    """Return a name or a label without the differences that people do not mean."""
    text = unicodedata.normalize("NFKC", text_of(cell)).casefold().replace("\u200b", "")
    if re.fullmatch(r"-?\d+[.,]0{1,2}", text):
        text = re.split("[.,]", text)[0]
    return " ".join(text.replace("_", " ").split())


def _matches(header: Sequence[Any], name: str) -> list[int]:
    """Return the columns that have a name, or failing that, have it before a unit in brackets."""
    keys, wanted = [key(cell) for cell in header], key(name)
    exact = [j for j, found in enumerate(keys) if found == wanted]
    return exact or [j for j, found in enumerate(keys) if UNIT.sub("", found) == wanted]


def _blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def _named_header(rows: Rows, names: Sequence[str]) -> int | None:
    found = (i for i, row in enumerate(rows[:_TOP]) if all(_matches(row, name) for name in names))
    return next(found, None) if names else None


def _holds_units(rows: Rows, i: int) -> bool:
    below = (row for row in rows[i + 1 : i + _TOP] if not all(map(_blank, row)))
    return i < len(rows) and units.is_units(rows[i], next(below, []))


def _likely_header(rows: Rows) -> int | None:
    """Return the row of words just above the first row of numbers, or -1 if numbers come first."""
    header = -1
    for i, row in enumerate(rows[:_TOP]):
        filled = [cell for cell in row if not _blank(cell)]
        numbers = sum(map(is_number, filled))
        below = header >= 0 and len(filled) <= len(rows[header]) and len(rows[header]) > 1
        if numbers > 1 or (numbers and below):
            return header
        if len(filled) > 1 and not numbers and not (i - 1 == header >= 0 and _holds_units(rows, i)):
            header = i
    return None


@dataclass(frozen=True)
class Table:
    """The rows under a header."""

    names: list[str]
    rows: Rows
    #: The number of the first row, as a spreadsheet counts.
    first: int
    delimiter: str
    #: The cells of a row of units under the header, if there is one.
    units: Sequence[Any] = ()
    _columns: dict[int, list[Any]] = field(default_factory=dict, init=False)

    @staticmethod
    def of(rows: Rows, header: int, delimiter: str) -> "Table":
        """Cut a grid at its header. Columns without a name are called by their number."""
        stated = rows[header + 1] if header >= 0 and _holds_units(rows, header + 1) else []
        first = header + 2 + bool(stated)
        body = rows[first - 1 :]
        names = [text_of(cell) for cell in rows[header]] if header >= 0 else []
        width = max(map(len, body), default=0)
        if header >= 0 and delimiter == "," and width > len(names):
            for i, row in enumerate(body, start=first):
                if not all(map(_blank, row[len(names) :])):
                    raise ValueError(
                        f"Row {i} has {len(row)} cells, but the header has {len(names)}. "
                        "If its numbers contain commas, save the file with semicolons or tabs."
                    )
        if delimiter == " ":
            # Spaces cannot show which cell of a short row is the empty one.
            for i, row in enumerate(body, start=first):
                if 0 < sum(not _blank(cell) for cell in row) < sum(map(bool, names or body[0])):
                    raise ValueError(
                        f"Row {i} is too short, and spaces do not show which cell is missing. "
                        "Put tabs, commas or semicolons between the columns."
                    )
        names += [""] * (width - len(names))
        names = [name or f"column {j}" for j, name in enumerate(names, start=1)]
        return Table(names, body, first, delimiter, stated)

    def index(self, name: str) -> int:
        """Return the position of the one column that has a name."""
        found = _matches(self.names, name)
        if len(found) > 1:
            raise ValueError(f"{len(found)} columns are called {name!r}. Rename all but one.")
        if not found:
            hint = "" if str(name).isascii() else " If the names look garbled, give encoding=."
            raise ValueError(
                f"No column is called {name!r}. "
                f"The columns are {arguments.listed(self.names[:30])}. "
                f"Name yours with stress= and strength=, or with value= and group=.{hint}"
            )
        return found[0]

    def unit(self, name: str) -> str:
        """Return the unit under a column's name, or in brackets after it, or ""."""
        j = self.index(name)
        after = UNIT.search(self.names[j])
        under = units.bare(self.units[j]) if j < len(self.units) else ""
        return under or (units.bare(after[0]) if after else "")

    def cells(self, name: str) -> list[Any]:
        """Return a whole column, with "" for a blank."""
        j = self.index(name)
        if j not in self._columns:
            cells = [row[j] if j < len(row) else "" for row in self.rows]
            self._columns[j] = [narrow(cell) if type(cell) is str else cell for cell in cells]
        return self._columns[j]


def _from_text(text: str, names: Sequence[str]) -> Table:
    delimiters = source.DELIMITERS
    if declared := re.match(r'"?sep=(.)"?\s*[\r\n]', text):
        delimiters = declared[1]
    tops = {delimiter: source.split(text[:200_000], delimiter, _TOP) for delimiter in delimiters}
    for find in (lambda rows: _named_header(rows, names), _likely_header):
        for delimiter, top in tops.items():
            if (header := find(top)) is not None:
                return Table.of(source.split(text, delimiter), header, delimiter)
    raise ValueError("No table was found. It needs at least two columns, with numbers in them.")


def load(
    data: bytes, names: Sequence[str] = (), sheet: str | None = None, encoding: str | None = None
) -> Table:
    """Return the table whose header has these names, or failing that, the likeliest table."""
    if not source.is_workbook(data):
        return _from_text(source.decode(data, encoding), names)
    readers = source.sheets(data)
    if sheet is not None and sheet not in readers:
        raise ValueError(
            f"sheet={sheet!r} is not in the workbook. It has {arguments.listed(readers)}."
        )
    grids = {name: read() for name, read in readers.items() if sheet in (None, name)}
    for find in (lambda rows: _named_header(rows, names), _likely_header):
        found = {name: header for name, rows in grids.items() if (header := find(rows)) is not None}
        if len(found) > 1:
            raise ValueError(
                f"The sheets {arguments.listed(found)} all hold data. Choose one {advice('sheet')}."
            )
        for name, header in found.items():
            return Table.of(grids[name], header, "")
    raise ValueError("No table was found. It needs at least two columns, with numbers in them.")
