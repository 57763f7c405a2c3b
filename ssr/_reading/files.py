"""From a path, an open file or an upload to its bytes, and from a workbook to its sheets."""

import codecs
import importlib
import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ssr._reading.grid import Grid

_MOST_BYTES = 100_000_000


class File(NamedTuple):
    """A file's name, or "" if it has none, and its content."""

    name: str
    data: bytes


def refuse_size(size: int, limit: int, what: str = "file") -> None:
    """Raise an error if something is too large."""
    if size > limit:
        raise ValueError(
            f"The {what} is larger than the limit of {limit // 10**6} MB. Keep only the columns "
            "and rows that you need."
        )


def _file(source: Any) -> File:
    name = ""
    if isinstance(source, Mapping) and "content" in source:
        name, source = str(source.get("name", "")), source["content"]
    if isinstance(source, str | os.PathLike):
        if "\n" in str(source):
            raise ValueError("source is text and not a path. Wrap it in io.StringIO to read it.")
        refuse_size(Path(source).stat().st_size, _MOST_BYTES)
        with Path(source).open("rb") as file:
            return File(Path(source).name, _file(file).data)
    if hasattr(source, "read"):
        source = source.read(_MOST_BYTES + 1)
        source = codecs.BOM_UTF8 + source.encode() if isinstance(source, str) else source
    if not isinstance(source, bytes | bytearray | memoryview):
        raise ValueError(f"source is {repr(source)[:80]}. Give a path, an open file or an upload.")
    refuse_size(len(source), _MOST_BYTES)
    return File(name, bytes(source))


def files(source: Any) -> list[File]:
    """Return the one or two files that a source holds."""
    source = getattr(source, "value", source)
    sources = source if isinstance(source, tuple | list) else [source]
    if len(sources) not in (1, 2):
        raise ValueError(f"There are {len(sources)} files. Give one, or one for each side.")
    return list(map(_file, sources))


# The kinds of workbook, each known by its content and not by its name.

#: For each sheet, a function that reads its cells.
Sheets = dict[str, Callable[[], Grid]]

_MOST_UNPACKED = 400_000_000
_OLD, _PACKED = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ElementTree.ParseError)


def is_workbook(data: bytes) -> bool:
    """Say whether a file is a workbook."""
    return data.startswith((_OLD, _PACKED))


@contextmanager
def _guarded(kind: str, faults: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    try:
        yield
    except _FAULTS + faults as error:
        raise ValueError(
            f"The file is not a readable {kind} workbook ({error}). It may be damaged, or have a "
            "password. Save it as xlsx or CSV."
        ) from None


def sheets(data: bytes) -> Sheets:
    """Open a workbook."""
    kind = "xls"
    content: Any = data
    if data.startswith(_PACKED):
        with _guarded("xlsx"):
            content = zipfile.ZipFile(io.BytesIO(data))
        unpacked = sum(item.file_size for item in content.infolist())
        refuse_size(unpacked, _MOST_UNPACKED, "unpacked workbook")
        kind = "ods" if "content.xml" in content.namelist() else "xlsx"
    try:
        reader = importlib.import_module(f"ssr._reading.{kind}")
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"Reading this workbook needs {str(error.name).replace('_', '-')}. Install it, or save "
            "the file as CSV.",
            name=error.name,
        ) from error

    def read(name: str, cells: Callable[[], Grid]) -> Grid:
        with _guarded(kind, reader.FAULTS):
            grid = cells()
        grid.name = name
        return grid

    with _guarded(kind, reader.FAULTS):
        return {name: partial(read, name, cells) for name, cells in reader.sheets(content).items()}
