"""From a path, an open file or an upload to sheets of cells, by one library for each step."""

import csv
import hashlib
import io
import os
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

MOST_BYTES, MOST_ROWS, MOST_CELLS = 100_000_000, 3_000_000, 12_000_000

Row = tuple[str, ...]


class Number(str):
    """A cell that a workbook holds as a number, so that its point is a decimal point."""


@dataclass(eq=False)
class Sheet:
    """The rows that hold anything, under the numbers that a spreadsheet shows."""

    name: str
    rows: dict[int, Row]
    #: Empty for a workbook.
    delimiter: str = ""
    #: Numbers of rows, and names such as "column 2" and "the sheet".
    hidden: set[int | str] = field(default_factory=set)
    #: The first lines of a text file, whose spaces and quotation marks may tell of its header.
    lines: list[str] = field(default_factory=list)
    #: Whether some quoted cell runs over several lines.
    has_line_breaks: bool = False
    file: str = ""
    digest: str = ""


def _limit(count: int, most: int, what: str) -> None:
    if count > most:
        raise ValueError(f"The file has more than {most:,} {what}. Keep only what you need.")


def _evidence(lines: list[str], delimiter: str) -> float:
    """Count the lines that a delimiter splits into its commonest number of cells."""
    # csv.Sniffer fails on titles and ragged rows, and CleverCSV has no wheel for Windows on ARM.
    widths = map(len, csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    alike = max(Counter(width for width in widths if width > 1).values(), default=0)
    # Commas and spaces also stand within cells, so they count for less.
    return alike * {",": 0.7, " ": 0.6}.get(delimiter, 1)


def _text(data: bytes, encoding: str | None, delimiter: str | None) -> Iterator[Sheet]:
    import charset_normalizer

    pages = [encoding] if encoding else ["utf_8", "utf_16", "utf_16_be", "utf_32", "cp1252"]
    text = str(charset_normalizer.from_bytes(data, threshold=1, cp_isolation=pages).best() or "")
    if not text.strip() or "\0" in text:
        raise ValueError("The file is empty, or is not a table. If it is text, give encoding=.")
    _limit(max(map(text.count, "\r\n")), MOST_ROWS, "rows")
    # The last lines are the likeliest to be the table's. Where runs of spaces set out its columns,
    # a comma between digits is part of a number.
    last = text[-5000:].splitlines()[-60:]
    last = [re.sub(r" {2,}(\d+,(?=\d))?|^\d+,(?=\d+  )", " ", x).strip(" ") for x in last]
    delimiter = delimiter or max("\t;|, ", key=lambda each: _evidence(last, each))
    _limit(text.count(delimiter) - text.count(2 * delimiter), MOST_CELLS, "cells")
    lines: Iterable[str] = io.StringIO(text, newline="")
    lines = map(str.strip, lines) if delimiter == " " else lines
    rows, size, reader = {}, 0, csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for number, row in enumerate(reader, 1):
        if any(cells := tuple(map(str.strip, row))):
            rows[number], size = cells, size + len(cells)
            _limit(size, MOST_CELLS, "cells")
    yield Sheet("", rows, delimiter, set(), text[:100_000].splitlines(), reader.line_num > number)


def _sheet(name: str, cells: Iterable[tuple[int, int, Any]], hidden: set[int | str]) -> Sheet:
    """Gather the cells of a workbook, which are numbered from 1."""
    rows: dict[int, dict[int, str]] = defaultdict(dict)
    for i, j, value in cells:
        if type(value) in (int, float):
            rows[i][j] = Number(str(value).removesuffix(".0"))
        elif value is not None and str(value).strip():
            rows[i][j] = str(value).strip()
    _limit(sum(map(max, rows.values())), MOST_CELLS, "cells")
    filled = {i: tuple(rows[i].get(j + 1, "") for j in range(max(rows[i]))) for i in sorted(rows)}
    return Sheet(name, filled, hidden=hidden)


def _xlsx(data: bytes) -> Iterator[Sheet]:
    import openpyxl

    # Unlike calamine, this keeps a sheet sparse, and sees errors and hidden rows.
    for sheet in openpyxl.load_workbook(io.BytesIO(data), data_only=True).worksheets:
        hidden: set[int | str] = {i for i, row in sheet.row_dimensions.items() if row.hidden}
        spans = (range(c.min, c.max + 1) for c in sheet.column_dimensions.values() if c.hidden)
        hidden |= {f"column {j}" for span in spans for j in span}
        hidden |= set() if sheet.sheet_state == "visible" else {"the sheet"}
        yield _sheet(sheet.title, ((*at, cell.value) for at, cell in sheet._cells.items()), hidden)


def _xls(data: bytes) -> Iterator[Sheet]:
    import xlrd

    words = {xlrd.XL_CELL_DATE: "a date", xlrd.XL_CELL_ERROR: "#ERROR!"}
    options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
    for sheet in xlrd.open_workbook(file_contents=data, **options):
        hidden: set[int | str] = {i + 1 for i, row in sheet.rowinfo_map.items() if row.hidden}
        hidden |= {f"column {j + 1}" for j, column in sheet.colinfo_map.items() if column.hidden}
        hidden |= {"the sheet"} if sheet.visibility else set()
        rows = enumerate(sheet.get_rows(), 1)
        cells = ((i, j, words.get(c.ctype, c.value)) for i, r in rows for j, c in enumerate(r, 1))
        yield _sheet(sheet.name, cells, hidden)


def _ods(data: bytes) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        _limit(sheet.total_height * sheet.total_width, MOST_CELLS, "cells")
        rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
        yield _sheet(name, ((i, j, c) for i, row in rows for j, c in enumerate(row, 1)), set())


def _content(source: Any) -> tuple[str, bytes]:
    """Return the name of a file, if it has one, and its bytes."""
    name = ""
    if isinstance(source, Mapping) and "content" in source:
        name, source = str(source.get("name", "")), source["content"]
    if isinstance(source, str | os.PathLike):
        if re.search("[\r\n]", str(source)):
            raise ValueError("source is text and not a path. Wrap it in io.StringIO to read it.")
        with Path(source).open("rb") as file:
            name, source = Path(source).name, file.read(MOST_BYTES + 1)
    elif hasattr(source, "read"):
        source = source.read(MOST_BYTES + 1)
        source = (
            source.removeprefix("\ufeff").encode("utf-8-sig") if isinstance(source, str) else source
        )
    if not isinstance(source, bytes | bytearray | memoryview):
        raise ValueError(f"source is {repr(source)[:80]}. Give a path, an open file or an upload.")
    _limit(len(source), MOST_BYTES, "bytes")
    return name, bytes(source)


def sheets(source: Any, encoding: str | None = None, delimiter: str | None = None) -> list[Sheet]:
    """Return the sheets of one file, or of two. A file's kind is known by its content."""
    source = getattr(source, "value", source)
    sources, found = source if isinstance(source, tuple | list) else [source], []
    if len(sources) not in (1, 2):
        raise ValueError(f"There are {len(sources)} files. Give one, or one for each side.")
    for name, data in map(_content, sources):
        try:
            if data.startswith(b"PK\x03\x04"):
                parts = zipfile.ZipFile(io.BytesIO(data))
                _limit(sum(p.file_size for p in parts.filelist), MOST_BYTES, "bytes, unpacked")
                own = list((_ods if "content.xml" in parts.namelist() else _xlsx)(data))
            else:
                old = data.startswith(b"\xd0\xcf\x11\xe0")
                own = list(_xls(data) if old else _text(data, encoding, delimiter))
        except ImportError:
            raise
        except Exception as error:
            # Each library has errors of its own for a damaged file.
            cause = (
                str(error) if type(error) is ValueError else f"{error!r}. Save it as xlsx or CSV."
            )
            raise ValueError(f"{name or 'The file'} cannot be read. {cause}") from None
        for sheet in own:
            sheet.file, sheet.digest = name, hashlib.sha256(data).hexdigest()
        found += own
    return found
