"""Workbooks of Excel 97 to 2003. Unlike calamine, xlrd shows their hidden rows and their errors."""

import io
import struct
from collections.abc import Callable
from functools import partial
from typing import Any

import xlrd

from ssr._reading.grid import SEPARATOR, STORED, Grid, Merge, stored

FAULTS = xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, IndexError, AssertionError


def _text(cell: Any, book: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return stored(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return str(xlrd.xldate_as_datetime(min(max(cell.value, 0), 2e6), book.datemode))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR")
    # A long text may be shared by very many cells, and only its start is of any use.
    return cell.value[:500].replace(SEPARATOR, "").replace(STORED, "")


def _grid(book: Any, name: str) -> Grid:
    sheet = book.sheet_by_name(name)
    grid = Grid.from_rows([_text(cell, book) for cell in row] for row in sheet.get_rows())
    grid.is_hidden = bool(sheet.visibility)
    grid.hidden_columns = [range(j, j + 1) for j, info in sheet.colinfo_map.items() if info.hidden]
    grid.hidden_rows = [i + 1 for i, row in sheet.rowinfo_map.items() if row.hidden]
    grid.merges = [Merge(range(a + 1, b + 1), range(c, d)) for a, b, c, d in sheet.merged_cells]
    book.unload_sheet(name)
    return grid


def sheets(data: bytes) -> dict[str, Callable[[], Grid]]:
    """Return, for each sheet, a function that reads its cells."""
    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options)
    return {name: partial(_grid, book, name) for name in book.sheet_names()}
