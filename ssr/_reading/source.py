"""From a path or an upload to grids of cells."""

import codecs
import csv
import io
import itertools
import os
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

Rows = list[list[Any]]

_MOST_BYTES = 100_000_000
_MOST_UNPACKED = 400_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A comma comes late, since with any of the first three it may be a decimal mark.
DELIMITERS = "\t;|, "
# A cell that holds an error, or a formula that was never computed. Calamine reads both as blank.
_BROKEN = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
    rb'|(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v\s*/>|<v></v>)?</c>)'
)


def _refuse_size(size: int, limit: int, what: str = "file") -> None:
    if size > limit:
        raise ValueError(
            f"The {what} is larger than the limit of {limit // 10**6} MB. Keep only the columns "
            "and rows that you need."
        )


def content(source: Any) -> bytes:
    """Return the bytes of a path, an open file, an upload, or bytes themselves."""
    source = getattr(source, "value", source)
    if isinstance(source, tuple | list):
        if len(source) != 1:
            raise ValueError(f"The upload holds {len(source)} files. Upload one.")
        source = source[0]
    if isinstance(source, Mapping) and "content" in source:
        source = source["content"]
    if isinstance(source, str | os.PathLike):
        if "\n" in str(source):
            raise ValueError("source is text and not a path. Wrap it in io.StringIO to read it.")
        _refuse_size(Path(source).stat().st_size, _MOST_BYTES)
        with Path(source).open("rb") as file:
            return content(file)
    if hasattr(source, "read"):
        source = source.read(_MOST_BYTES + 1)
        source = codecs.BOM_UTF8 + source.encode() if isinstance(source, str) else source
    if not isinstance(source, bytes | bytearray | memoryview):
        raise ValueError(f"source is {repr(source)[:80]}. Give a path, an open file or an upload.")
    _refuse_size(len(source), _MOST_BYTES)
    return bytes(source)


def is_workbook(data: bytes) -> bool:
    """Say whether a file is an xlsx workbook, whatever its name claims."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old or a password-protected workbook. Save it as xlsx or CSV.")
    return data.startswith(b"PK\x03\x04")


def decode(data: bytes, encoding: str | None) -> str:
    """Return a file's text. A wrong legacy code page can spoil a name, but never a digit."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if marked is None and b"\0" in data[:200]:
        marked = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    chosen = encoding or marked
    for name in [chosen] if chosen else ["utf-8", "cp1252", "latin-1"]:
        try:
            text = data.decode(name)
        except (UnicodeError, LookupError):
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise ValueError(
        f"The file cannot be read as {chosen or 'plain'} text. Save it as CSV or xlsx, or name its "
        "code page with encoding=."
    )


def split(text: str, delimiter: str, limit: int | None = None) -> Rows:
    """Return the first rows of a text, or all of them."""
    reader = csv.reader(
        io.StringIO(text, newline=""),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=limit is None,
    )
    try:
        return list(itertools.islice(reader, limit))
    except csv.Error as error:
        if limit is not None:
            return []
        raise ValueError(
            f"The file cannot be read at line {reader.line_num}: {error}. Look for a "
            "quotation mark that is not closed."
        ) from None


def _broken_cells(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[int, int, str]]:
    """Yield the row, the column and a description of each cell that has no usable value."""
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{name}"))
        for name in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    entry = next(item for item in book.findall(".//{*}sheet") if item.get("name") == sheet)
    key = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if b' t="e"' in xml or b"<f" in xml:
        for letters, row, error in _BROKEN.findall(xml):
            column = sum((code - 64) * 26**i for i, code in enumerate(reversed(letters)))
            yield int(row) - 1, column - 1, error.decode() or "a formula that was never computed"


def sheets(data: bytes) -> dict[str, Callable[[], Rows]]:
    """Return, for each sheet of a workbook, a function that reads its cells."""
    # A million rows take this reader seconds, and openpyxl most of a minute.
    try:
        from python_calamine import CalamineError, CalamineWorkbook
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            "Reading a workbook needs python-calamine. Install it, or save the file as CSV.",
            name=error.name,
        ) from error

    def guarded(action: Callable[[], Any]) -> Any:
        try:
            return action()
        except (CalamineError, zipfile.BadZipFile, KeyError, ElementTree.ParseError) as error:
            raise ValueError(
                f"The file is not a readable xlsx workbook ({error}). Save it as xlsx or CSV."
            ) from None

    archive = guarded(lambda: zipfile.ZipFile(io.BytesIO(data)))
    _refuse_size(
        sum(item.file_size for item in archive.infolist()), _MOST_UNPACKED, "unpacked workbook"
    )
    book = guarded(lambda: CalamineWorkbook.from_filelike(io.BytesIO(data)))

    def cells(name: str) -> Rows:
        rows: Rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for i, j, problem in _broken_cells(archive, name):
            rows += [[] for _ in range(i + 1 - len(rows))]
            rows[i] += [""] * (j + 1 - len(rows[i]))
            rows[i][j] = problem
        return rows

    return {name: partial(guarded, partial(cells, name)) for name in book.sheet_names}
