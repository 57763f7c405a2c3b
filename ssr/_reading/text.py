"""Text files: their encoding, and their cells under a delimiter."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from ssr._reading.grid import STORED, Grid, Rows, tidy
from ssr._reading.messages import advice

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A comma comes late, since with any of the first three it may be a decimal mark. The last stands
# for two spaces or more, which leave the words of a name together.
_DELIMITERS = "\t", ";", "|", ",", " ", "  "
# Text is split into lines about this much at a time, and the header is sought in this much.
_STRETCH, _HEAD = 2**21, 200_000
_MOST_UNCLOSED = 200
_NOT_TEXT = b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"%PDF", b"II*\0", b"MM\0*", b"RIFF"


def decode(data: bytes, encoding: str | None) -> str:
    """Return a file's text. A wrong legacy code page can spoil a name, but never a digit."""
    if data.startswith(_NOT_TEXT):
        raise ValueError("The file is a picture or a PDF. Save its table as CSV or xlsx.")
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
        f"The file cannot be read as {chosen or 'plain'} text. Save it as CSV or xlsx."
        f"{advice('encoding')}"
    )


def delimiters(text: str) -> Iterable[str]:
    """Return those that a text may have, the likeliest first."""
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', text)
    return declared[1] if declared else _DELIMITERS


def _stretches(text: str) -> Iterator[io.StringIO]:
    """Yield the text in whole lines. As one stream it would take four bytes to a character."""
    start, ending = 0, re.compile(r"\r\n?|\n|\Z")
    while start < len(text):
        found = ending.search(text, start + _STRETCH)
        stop = found.end() if found else len(text)
        if stop - start > 4 * _STRETCH:
            raise ValueError("A line of the file is millions of characters long. Use columns.")
        yield io.StringIO(text[start:stop], newline="")
        start = stop


def _split(text: str, delimiter: str, unclosed: list[int]) -> Iterator[list[str]]:
    """Yield the rows. One whose quotation marks do not pair up is noted, and left in one cell."""
    lines: Iterator[str] = itertools.chain.from_iterable(_stretches(text))
    if delimiter == "  ":
        lines, delimiter = (re.sub("  +", "\t", line.lstrip(" ")) for line in lines), "\t"
    number = 0
    while len(unclosed) <= _MOST_UNCLOSED:
        # The second copy stays at the start of the row, so that we can go on from its next line.
        ahead, lines = itertools.tee(lines)
        reader = csv.reader(ahead, delimiter=delimiter, skipinitialspace=True, strict=True)
        passed = 0
        try:
            for row in reader:
                while passed < reader.line_num:
                    passed, _ = passed + 1, next(lines)
                number += 1
                yield row
            return
        except csv.Error:
            unclosed.append(number := number + 1)
            yield [next(lines)]


def top(text: str, delimiter: str, count: int, least: int) -> Rows:
    """Return those of the first rows that hold anything. If they are long, `least` will do."""
    found, size = {}, 0
    for number, row in enumerate(itertools.islice(_split(text, delimiter, []), count), start=1):
        if any(cells := list(map(tidy, row))):
            found[number] = cells
        if (size := size + sum(map(len, row)) + len(row)) > _HEAD and number >= least:
            break
    return found


def grid(text: str, delimiter: str) -> Grid:
    """Return all of its cells."""
    unclosed: list[int] = []
    found = Grid.from_rows(_split(text, delimiter, unclosed))
    if len(unclosed) > _MOST_UNCLOSED:
        raise ValueError(f"From row {unclosed[0]} on, many rows have an unpaired quotation mark.")
    found.delimiter, found.unclosed = delimiter, unclosed
    return found


def misaligned(text: str, header: int, rows: Iterable[int]) -> Iterator[int]:
    """Yield the rows of a table set out with spaces in which a cell stands under another name."""
    lines = dict(enumerate(re.split(r"\r\n?|\n", text[:_HEAD]), start=1))
    names = [word.span() for word in re.finditer(r"\S+", lines.get(header, ""))]
    for row in rows if "  " in lines.get(header, "") else ():
        line = lines.get(row, "").rstrip()
        cells = [word.span() for word in re.finditer(r"\S+", line)]
        # A missing cell leaves the later ones to the right of their names. A space inside a cell
        # leaves them to the left, but so does mere untidiness, which has no single spaces.
        split = "  " in line.strip() and re.search(r"[^\W\d] \S", line)
        for (start, end), (first, last), (after, _) in zip(cells, names, names[1:], strict=False):
            if len(cells) == len(names) and (start >= max(last, after) or (split and end <= first)):
                yield row
                break


def quotes_row_names(text: str, row: int, delimiter: str) -> bool:
    """Say whether a row is as R writes it: a name in quotation marks, and then bare numbers."""
    lines = re.split(r"\r\n?|\n", text[:_HEAD])[row - 1 : row]
    pattern = rf'"[^"]*"(?:{re.escape(delimiter)}"[^"]*")*{re.escape(delimiter)}[^"]'
    return any(re.match(pattern, line) for line in lines)
