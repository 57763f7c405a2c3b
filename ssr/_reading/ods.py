"""OpenDocument spreadsheets.

They say how often each row and cell is repeated, and a library would spell all of that out. Here
only the cells that hold something are.
"""

import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ssr._reading.grid import MOST_COLUMNS, Grid, Merge, stored

FAULTS: tuple[type[Exception], ...] = ()

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE_NAME = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}name"
_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_ROWS, _MOST_CELLS, _MOST_CHARACTERS = 2**24, 12_000_000, 300_000_000
Events = Iterator[tuple[str, Element]]


def _count(element: Element, name: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{name}", 1)), 1)


def _text(cell: Element) -> str:
    value, kind = cell.get(f"{_OFFICE}value"), cell.get(f"{_OFFICE}value-type")
    if value is not None and kind != "string" and cell.get(_ERROR) != "error":
        return stored(float(value))
    text = " ".join("".join(line.itertext()) for line in cell.findall("{*}p"))
    other = cell.get(f"{_OFFICE}{kind}-value", "")
    if kind is None and not text and f"{_TABLE}formula" in cell.attrib:
        return "a formula that was never computed"
    return (other if kind in ("date", "boolean") else text or other).strip()


class _Sheet:
    """Gathers the rows of one sheet as they go by."""

    def __init__(self) -> None:
        self.numbers: list[int] = []
        self.hidden: list[int] = []
        self.hidden_columns: list[range] = []
        self.merges: list[Merge] = []

    def _cells(self, row: Element, number: int) -> list[str]:
        cells: list[str] = []
        j = 0
        for cell in row:
            times = _count(cell, "columns-repeated")
            if text := _text(cell):
                if j + times > MOST_COLUMNS:
                    raise ValueError(f"Row {number} has more than {MOST_COLUMNS:,} cells.")
                cells += [""] * (j - len(cells)) + [text] * times
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    self.merges.append(Merge(range(number, number + down), range(j, j + across)))
            j += times
        return cells

    def rows(self, events: Events) -> Iterator[list[str]]:
        """Yield the rows that hold something, up to the end of the sheet."""
        number, width, total, characters = 1, 0, 0, 0
        for event, row in events:
            if event == "end" and row.tag == f"{_TABLE}table":
                return
            hidden = row.get(f"{_TABLE}visibility", "visible") != "visible"
            if event == "end" and row.tag == f"{_TABLE}table-column":
                columns = range(width, width := width + _count(row, "columns-repeated"))
                self.hidden_columns += [columns] if hidden else []
            if event == "start" or row.tag != f"{_TABLE}table-row":
                continue
            cells, times = self._cells(row, number), _count(row, "rows-repeated")
            total += len(cells) * times
            characters += sum(map(len, cells)) * times
            if cells:
                if total > _MOST_CELLS or characters > _MOST_CHARACTERS or number > _MOST_ROWS:
                    raise ValueError(
                        f"By row {number + times - 1:,} the sheet is too large to read. Keep only "
                        "the columns and rows that you need, or save it as CSV."
                    )
                self.numbers += range(number, number + times)
                if hidden:
                    self.hidden += range(number, number + times)
                yield from [cells] * times
            number += times
            row.clear()


def sheets(archive: zipfile.ZipFile) -> dict[str, Callable[[], Grid]]:
    """Return, for each sheet, a function that gives its cells."""
    events, found = ElementTree.iterparse(archive.open("content.xml"), ("start", "end")), {}
    hiding = set()
    for event, element in events:
        if event == "end" and element.find(f"*[@{_TABLE}display='false']") is not None:
            hiding.add(element.get(_STYLE_NAME, ""))
        if event == "start" and element.tag == f"{_TABLE}table":
            name, sheet = element.get(f"{_TABLE}name", ""), _Sheet()
            grid = Grid.from_rows(sheet.rows(events)).moved(sheet.numbers, range(MOST_COLUMNS))
            grid.hidden_rows, grid.hidden_columns = sheet.hidden, sheet.hidden_columns
            grid.merges, grid.is_hidden = sheet.merges, element.get(f"{_TABLE}style-name") in hiding
            found[name] = grid
    return {name: partial(found.__getitem__, name) for name in found}
