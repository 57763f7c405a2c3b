"""The sheets of the files that were given, each parsed once, and the tables in them."""

from collections.abc import Callable, Sequence
from functools import cached_property

from ssr._numerics import arguments
from ssr._reading import header, table, text, workbooks
from ssr._reading.advice import advice
from ssr._reading.grid import Grid
from ssr._reading.header import Header, Rows
from ssr._reading.source import File
from ssr._reading.table import Table

_NO_TABLE = "No table was found. It needs a column with numbers in it."


class Sheet:
    """A sheet of a workbook, or a whole text file, which may be split in several ways."""

    def __init__(self, file: str, name: str, content: str | Callable[[], Grid]) -> None:
        self.file, self.name, self._content = file, name, content
        self.is_text = isinstance(content, str)
        self._grids: dict[str, Grid] = {}
        self._tables: dict[tuple[str, int], Table] = {}

    @property
    def title(self) -> str:
        """What to call it, beside others."""
        return self.file if self.is_text else f"{self.file}, {self.name}"

    def _grid(self, delimiter: str) -> Grid:
        if delimiter not in self._grids:
            content = self._content
            found = text.grid(content, delimiter) if isinstance(content, str) else content()
            self._grids[delimiter] = found
        return self._grids[delimiter]

    @cached_property
    def _tops(self) -> dict[str, Rows]:
        if isinstance(self._content, str):
            return {mark: text.top(self._content, mark) for mark in text.delimiters(self._content)}
        return {"": self._grid("").top()}

    def _best(self, find: Callable[[Rows], Header | None]) -> Table | None:
        found = {mark: each for mark, rows in self._tops.items() if (each := find(rows))}
        if not found:
            return None
        # Spaces also split the words of a name, so any other delimiter that serves is better.
        mark = max(found, key=lambda mark: (found[mark].merit, mark != " ", found[mark].width))
        row, content = found[mark].row, self._content
        if (mark, row) not in self._tables:
            quoted = isinstance(content, str) and text.quotes_row_names(content, row + 1, mark)
            cut = table.cut(self._grid(mark), self._tops[mark], found[mark], quoted=quoted)
            self._tables[mark, row] = cut
        return self._tables[mark, row]

    def with_names(self, names: Sequence[str]) -> Table | None:
        """Return the table whose header has these names."""
        return self._best(lambda rows: header.with_names(rows, names))

    def likeliest(self) -> Table | None:
        """Return the largest table."""
        return self._best(header.likeliest)


def sheets(files: list[File], encoding: str | None = None) -> list[Sheet]:
    """Return the sheets of some files. A text file is one sheet, which has the name of the file."""
    found = []
    for name, data in files:
        if workbooks.is_workbook(data):
            found += [Sheet(name, *sheet) for sheet in workbooks.sheets(data).items()]
        else:
            found.append(Sheet(name, name, text.decode(data, encoding)))
    return found


def chosen(among: list[Sheet], name: str | None) -> list[Sheet]:
    """Return the sheet of a workbook that has this name, or all if there is no name."""
    found = [sheet for sheet in among if name in (None, sheet.name) or sheet.is_text]
    if not found:
        present = arguments.listed(sheet.name for sheet in among)
        raise ValueError(f"sheet={name!r} is not in the workbook. It has {present}.")
    return found


def _only(found: dict[Sheet, Table | None]) -> Table | None:
    tables = {sheet: each for sheet, each in found.items() if each}
    if len(tables) > 1 and any(sheet.is_text for sheet in tables):
        raise ValueError(
            "Both files hold such data. Say which is which, as in "
            "ssr.read({'stress': one, 'strength': other})."
        )
    if len(tables) > 1:
        names = arguments.listed(sheet.name for sheet in tables)
        raise ValueError(f"The sheets {names} all hold data. Choose one {advice('sheet')}.")
    return next(iter(tables.values()), None)


def with_names(among: list[Sheet], names: Sequence[str]) -> Table | None:
    """Return the one table whose header has these names, if there is one."""
    return _only({sheet: sheet.with_names(names) for sheet in among})


def likeliest(among: list[Sheet]) -> Table:
    """Return the one table that there is."""
    if found := _only({sheet: sheet.likeliest() for sheet in among}):
        return found
    raise ValueError(_NO_TABLE)


def tables(files: list[File]) -> dict[Sheet, Table]:
    """Return the largest table of each sheet that has one."""
    if found := {sheet: each for sheet in sheets(files) if (each := sheet.likeliest())}:
        return found
    raise ValueError(_NO_TABLE)
