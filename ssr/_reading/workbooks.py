"""The kinds of workbook, each known by its content and not by its name."""

import importlib
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from xml.etree import ElementTree

from ssr._reading import source
from ssr._reading.grid import Grid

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
        source.refuse_size(unpacked, _MOST_UNPACKED, "unpacked workbook")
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
