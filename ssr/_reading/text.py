"""Text files: their encoding, and their cells under a delimiter."""

import codecs
import csv
import importlib.util
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from ssr._reading.grid import TOP, Block, Grid, blocks
from ssr._reading.piece import STORED, tidy

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A comma comes late, since with any of the first three it may be a decimal mark.
_DELIMITERS = "\t;|, "
# Text is split into lines about this much at a time.
_STRETCH = 2**21
# The header and the looks of the columns are taken from this much.
_HEAD = 200_000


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
            return text.lstrip("\ufeff").rstrip("\x1a").replace(STORED, "\ufffd")
    raise ValueError(
        f"The file cannot be read as {chosen or 'plain'} text. Save it as CSV or xlsx, or name its "
        "code page with encoding=."
    )


def delimiters(text: str) -> str:
    """Return those that a text may have, the likeliest first."""
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', text)
    return declared[1] if declared else _DELIMITERS


def _stretches(text: str) -> Iterator[str]:
    """Yield the text in whole lines. As one stream it would take four bytes to a character."""
    start, ending = 0, re.compile(r"\r\n?|\n|\Z")
    while start < len(text):
        found = ending.search(text, start + (_STRETCH if start else _HEAD))
        stop = found.end() if found else len(text)
        if stop - start > 4 * _STRETCH:
            raise ValueError("A line of the file is millions of characters long. Use columns.")
        yield text[start:stop]
        start = stop


def top(text: str, delimiter: str) -> list[list[str]]:
    """Return the first rows of a text, or none if they cannot be split at this delimiter."""
    lines = io.StringIO(text[:_HEAD], newline="")
    try:
        rows = itertools.islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), TOP)
        return [list(map(tidy, row)) for row in rows]
    except csv.Error:
        return []


def _by_csv(stretches: Iterable[str], delimiter: str, above: int) -> Iterator[Block]:
    lines = itertools.chain.from_iterable(io.StringIO(each, newline="") for each in stretches)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        yield from blocks(reader)
    except csv.Error as error:
        raise ValueError(
            f"The file cannot be read at line {above + reader.line_num}: {error}. Look for a "
            "quotation mark that is not closed."
        ) from None


def _blocks(text: str, delimiter: str) -> Iterator[Block]:
    """Yield the cells. Those of a long, plain body come from pandas, if it is installed."""
    plain = len(text) > _STRETCH and delimiter in "\t;|," and text.find('"', _HEAD // 2) < 0
    if not (plain and importlib.util.find_spec("pandas")):
        yield from _by_csv(_stretches(text), delimiter, 0)
        return
    from ssr._reading import bulk

    above = 0
    for stretch in _stretches(text):
        try:
            block = bulk.Block(stretch.encode(), delimiter) if above else None
        except ValueError:
            block = None
        found = [(block.size, block.pieces())] if block else _by_csv([stretch], delimiter, above)
        for size, pieces in found:
            above += size
            yield size, pieces


def grid(text: str, delimiter: str) -> Grid:
    """Return all of its cells."""
    found = Grid.of_blocks(_blocks(text, delimiter))
    found.delimiter = delimiter
    return found


def quotes_row_names(text: str, row: int, delimiter: str) -> bool:
    """Say whether a row is as R writes it: a name in quotation marks, and then bare numbers."""
    lines = re.split(r"\r\n?|\n", text[:_HEAD])[row - 1 : row]
    pattern = rf'"[^"]*"(?:{re.escape(delimiter)}"[^"]*")*{re.escape(delimiter)}[^"]'
    return any(re.match(pattern, line) for line in lines)
