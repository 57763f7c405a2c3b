"""The sheets of the files that were given, each parsed once, and the tables in them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ssr._numerics import arguments
from ssr._reading import files, header, table, text
from ssr._reading.files import File
from ssr._reading.grid import Grid, Rows
from ssr._reading.header import Header
from ssr._reading.messages import Doubt, advice
from ssr._reading.table import Table

NO_TABLE = "No table was found. It needs a column with numbers in it."
_MISALIGNED = (
    "The cells of row {} do not stand under their names, so they may have been read into the wrong "
    "columns. Check the values, or put tabs between the columns."
)
# Unless its row is given, a header must be among this many first rows.
_TOP = 200


class Hints(NamedTuple):
    """What a user has said of a sheet: the row of its header, and the rows to leave out."""

    header: int | None = None
    skipped: frozenset[int] = frozenset()


class Sheet:
    """A sheet of a workbook, or a whole text file, which may be split in several ways."""

    def __init__(self, file: str, name: str, content: str | Callable[[], Grid]) -> None:
        self.file, self.name, self._content = file, name, content
        self.is_text = isinstance(content, str)
        self._grids: dict[str, Grid] = {}
        self._firsts: dict[int, dict[str, Rows]] = {}
        self._tables: dict[tuple[str, int, int, int, Hints], Table] = {}

    @property
    def title(self) -> str:
        """What to call it, beside others."""
        hidden = "" if self.is_text or not self._grid("").is_hidden else " (hidden)"
        return self.file if self.is_text else f"{self.file}, {self.name}{hidden}"

    def _grid(self, delimiter: str) -> Grid:
        if delimiter not in self._grids:
            content = self._content
            found = text.grid(content, delimiter) if isinstance(content, str) else content()
            self._grids[delimiter] = found
        return self._grids[delimiter]

    def _first_rows(self, above: int) -> dict[str, Rows]:
        """Return the rows that may hold the header, under each delimiter, without the rules."""
        content = self._content
        if isinstance(content, str):
            marks = text.delimiters(content)
            tops = {mark: text.top(content, mark, above + _TOP, above + 10) for mark in marks}
        else:
            tops = {"": self._grid("").rows(1, above + _TOP)}
        return {
            mark: {number: row for number, row in rows.items() if not header.is_rule(row)}
            for mark, rows in tops.items()
        }

    def _tops(self, hints: Hints) -> dict[str, Rows]:
        """Return those rows, less the skipped ones. The form asks again at every change."""
        if (above := hints.header or 0) not in self._firsts:
            self._firsts[above] = self._first_rows(above)
        return {
            mark: {number: row for number, row in rows.items() if number not in hints.skipped}
            for mark, rows in self._firsts[above].items()
        }

    def table(self, names: Sequence[str], hints: Hints) -> Table | None:
        """Return the table whose header has these names, or with none, the largest table."""

        def find(rows: Rows, mark: str) -> Header | None:
            if names:
                return header.with_names(rows, names, mark, hints.header)
            return header.likeliest(rows, mark, hints.header)

        # A user who skips all the rows above the values does not mean to lose the names.
        for own in (hints, Hints(hints.header)) if names and hints.skipped else (hints,):
            tops = self._tops(own)
            if found := {mark: each for mark, rows in tops.items() if (each := find(rows, mark))}:
                mark = max(found, key=lambda mark: found[mark].merit)
                return self._cut(mark, tops[mark], found[mark], hints)
        return None

    def _cut(self, mark: str, top: Rows, found: Header, hints: Hints) -> Table:
        if (place := (mark, found.row, found.first, found.rival, hints)) not in self._tables:
            content = self._content
            quoted = isinstance(content, str) and text.quotes_row_names(content, found.first, mark)
            own = table.cut(self._grid(mark), top, found, hints.skipped, quoted=quoted)
            if hints.header is None:
                own.doubts += table.values_above(own, top)
            if mark.startswith(" ") and isinstance(content, str):
                body = (row for row in top if row >= own.first and row not in own.left_out)
                if rows := tuple(text.misaligned(content, own.header, body)):
                    own.doubts.append(Doubt(_MISALIGNED.format(rows[0]), None, rows))
            self._tables[place] = own
        return self._tables[place]


def sheets(given: list[File], encoding: str | None = None) -> list[Sheet]:
    """Return the sheets of some files. A text file is one sheet, which has the name of the file."""
    found = []
    for name, data in given:
        try:
            if files.is_workbook(data):
                found += [Sheet(name, *sheet) for sheet in files.sheets(data).items()]
            else:
                found.append(Sheet(name, name, text.decode(data, encoding)))
        except ValueError as error:
            raise ValueError(f"{name}: {error}" if name else str(error)) from None
    return found


def chosen(among: list[Sheet], name: str | None) -> list[Sheet]:
    """Return the sheet of a workbook that has this name, or all if there is no name."""
    found = [sheet for sheet in among if name in (None, sheet.name) or sheet.is_text]
    if not found:
        present = arguments.listed(sheet.name for sheet in among)
        raise ValueError(f"sheet={name!r} is not in the workbook. It has {present}.")
    return found


def only(among: list[Sheet], names: Sequence[str], hints: Hints) -> Table | None:
    """Return the one table that `Sheet.table` finds among some sheets, if there is one."""
    tables = {sheet: found for sheet in among if (found := sheet.table(names, hints))}
    if len(tables) > 1 and any(sheet.is_text for sheet in tables):
        raise ValueError(
            "Both files hold such data. Say which is which, as in "
            "ssr.read({'stress': one, 'strength': other})."
        )
    if len(tables) > 1:
        listed = arguments.listed(sheet.name for sheet in tables)
        raise ValueError(f"The sheets {listed} all hold data. Choose one {advice('sheet')}.")
    if not (tables or names):
        raise ValueError(NO_TABLE)
    return next(iter(tables.values()), None)
