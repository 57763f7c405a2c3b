"""From a path, an open file or an upload to its bytes."""

import codecs
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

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
