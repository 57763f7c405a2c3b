"""Excel's workbooks.

Calamine reads a million rows in seconds, where openpyxl takes most of a minute. But it builds the
whole rectangle up to the furthest cell, and ends the process if that does not fit. So each sheet is
surveyed first, and one that is mostly empty is handed over with its rows and columns closed up.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from ssr._reading.grid import SEPARATOR, STORED, Grid, Merge, stored

FAULTS = CalamineError, StopIteration

_MOST_CELLS, _SMALL, _MOST_CHARACTERS = 13_000_000, 1_000_000, 400_000_000
_STRETCH = 2**22
_PLACE = re.compile(rb"""(\sr=["'])([A-Z]*)(\d+)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row(?=[^>]*\shidden=["'](?:1|true))[^>]*\sr=["'](\d+)""")
_HIDDEN_COLUMNS = re.compile(
    rb"""<(?:\w+:)?col(?=[^>]*\shidden=["'](?:1|true))(?=[^>]*\smin=["'](\d+))[^>]*\smax=["'](\d+)"""
)
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_CELL, _ROW = (re.compile(rb"<(?:\w+:)?%b[\s>/]" % tag) for tag in (b"c", b"row"))
_SHARED = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""")
# A cell that holds an error, or a formula that was never computed. Calamine reads both as blank.
_BROKEN = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
    rb'|(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v\s*/>|<v></v>)?</c>)'
)


@cache
def _index(letters: bytes) -> int:
    return sum((code - 64) * 26**i for i, code in enumerate(reversed(letters))) - 1


@cache
def _letters(j: int) -> bytes:
    return (_letters(j // 26 - 1) if j >= 26 else b"") + bytes([65 + j % 26])


def _stretches(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """Yield a sheet's XML, in whole rows."""
    with archive.open(part) as file:
        rest = b""
        while more := file.read(_STRETCH):
            rest += more
            end = rest.rfind(b"row>") + 4 if b"row>" in more else 0
            yield rest[:end]
            rest = rest[end:]
        yield rest


@dataclass
class _Survey:
    """What a sheet holds, apart from its values. Rows are counted from 1, and columns from 0."""

    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    cells: int = 0
    #: The numbers of rows, and of cells in a row, for a writer that does not give their places.
    height: int = 0
    width: int = 0
    hidden: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    broken: dict[int, dict[int, str]] = field(default_factory=dict)

    def add(self, xml: bytes) -> None:
        """Take in some more of the sheet."""
        places, cells = _PLACE.findall(xml), len(_CELL.findall(xml))
        self.rows.update(map(int, {row for _, _, row in places}))
        self.columns.update(map(_index, {letters for _, letters, _ in places} - {b""}))
        self.cells += cells
        self.height += len(_ROW.findall(xml))
        if sum(bool(letters) for _, letters, _ in places) < cells:
            self.width = max(self.width, *(len(_CELL.findall(row)) for row in _ROW.split(xml)))
        if b"hidden" in xml:
            self.hidden += map(int, _HIDDEN.findall(xml))
            spans = _HIDDEN_COLUMNS.findall(xml)
            self.hidden_columns += (range(int(first) - 1, int(last)) for first, last in spans)
        for left, top, right, bottom in _MERGE.findall(xml):
            rows = range(int(top), int(bottom) + 1)
            self.merges.append(Merge(rows, range(_index(left), _index(right) + 1)))
        if b' t="e"' in xml or b"<f" in xml:
            for letters, row, error in _BROKEN.findall(xml):
                problem = error.decode() or "a formula that was never computed"
                self.broken.setdefault(int(row), {})[_index(letters)] = problem


def _part(archive: zipfile.ZipFile, sheet: str) -> str:
    """Return where in the archive a sheet is."""
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{name}"))
        for name in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    entry = next(item for item in book.findall(".//{*}sheet") if item.get("name") == sheet)
    key = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _closed_up(archive: zipfile.ZipFile, part: str, rows: list[int], columns: list[int]) -> Any:
    """Return a copy of the workbook in which one sheet has only these rows and columns."""
    new_row = {row: b"%d" % i for i, row in enumerate(rows, start=1)}
    new_column = {_letters(j): _letters(i) for i, j in enumerate(columns)} | {b"": b""}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            if name != part:
                copy.writestr(name, archive.read(name))
        with copy.open(part, "w") as file:
            for xml in _stretches(archive, part):
                file.write(_PLACE.sub(lambda m: m[1] + new_column[m[2]] + new_row[int(m[3])], xml))
    return CalamineWorkbook.from_filelike(io.BytesIO(packed.getvalue()))


def _shared_text(archive: zipfile.ZipFile, part: str, cells: int) -> int:
    """Return a bound on the length of the texts that cells share, once each has its own copy."""
    names = [name for name in archive.namelist() if name.lower() == "xl/sharedstrings.xml"]
    sizes = [len(text) for name in names for text in archive.read(name).split(b"si><")]
    if max(sizes, default=0) * cells <= _MOST_CHARACTERS:
        return 0
    texts = re.split(rb"<(?:\w+:)?si[\s>/]", archive.read(names[0]))[1:]
    used = (int(i) for xml in _stretches(archive, part) for i in _SHARED.findall(xml))
    return sum(len(texts[i]) for i in used if i < len(texts))


def _text(cell: Any) -> str:
    if type(cell) in (float, int):
        return stored(cell)
    return str(cell).replace(SEPARATOR, "").replace(STORED, "")


def _rows(sheet: Any, broken: dict[int, dict[int, str]], height: int) -> Iterator[list[str]]:
    """Yield the rows from the first, with a description in each cell that has no usable value."""
    rows: Iterator[list[Any]] = sheet.iter_rows() if sheet.start else iter([])
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    for number in range(1, height + 1):
        row = [*margin, *map(_text, next(rows, []))]
        for j, problem in broken.get(number, {}).items():
            row += [""] * (j + 1 - len(row))
            row[j] = problem
        yield row


def _grid(archive: zipfile.ZipFile, book: Any, name: str) -> Grid:
    part, survey = _part(archive, name), _Survey()
    visible = book.sheets_metadata[book.sheet_names.index(name)].visible == SheetVisibleEnum.Visible
    for xml in _stretches(archive, part):
        survey.add(xml)
    bottom, right = max(survey.rows, default=0), max(survey.columns, default=0)
    rows = list(range(1, min(max(bottom, survey.height), _MOST_CELLS + 1) + 1))
    columns = list(range(min(right + 1 + survey.width, _MOST_CELLS + 1)))
    # Cells with no stated place follow the one before, so they cannot be moved.
    sparse = len(rows) * len(columns) > 2 * survey.cells + _SMALL and not survey.width
    if sparse:
        rows, columns = sorted(survey.rows), sorted(survey.columns)
    if len(rows) * len(columns) > _MOST_CELLS or bottom >= 2**24:
        raise ValueError(
            f"The sheet {name!r} reaches to {_letters(right).decode()}{bottom}, and is too large "
            "to read. Clear the cells that you do not need, or save it as CSV."
        )
    if _shared_text(archive, part, survey.cells) > _MOST_CHARACTERS:
        raise ValueError(f"The sheet {name!r} holds too much text to read. Remove its long notes.")
    broken = survey.broken
    if sparse:
        book = _closed_up(archive, part, rows, columns)
        down, across = ({old: i for i, old in enumerate(kept)} for kept in (rows, columns))
        broken = {
            down[row] + 1: {across[j]: problem for j, problem in cells.items()}
            for row, cells in broken.items()
        }
    grid = Grid.from_rows(_rows(book.get_sheet_by_name(name), broken, len(rows))).moved(
        rows, columns
    )
    grid.hidden_rows, grid.hidden_columns = survey.hidden, survey.hidden_columns
    grid.merges, grid.is_hidden = survey.merges, not visible
    return grid


def sheets(archive: zipfile.ZipFile) -> dict[str, Callable[[], Grid]]:
    """Return, for each sheet, a function that reads its cells."""
    assert isinstance(archive.fp, io.BytesIO)
    # Calamine would take the same file for another format, which has not been surveyed.
    archive.getinfo("xl/workbook.xml")
    book = CalamineWorkbook.from_filelike(io.BytesIO(archive.fp.getvalue()))
    return {name: partial(_grid, archive, book, name) for name in book.sheet_names}
