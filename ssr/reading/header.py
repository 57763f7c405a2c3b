"""The header is the row that holds the names that were asked for, with values under them."""

import dataclasses
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ssr.reading import words
from ssr.reading.cells import Row, Sheet

#: The header is sought among this many rows.
TOP = 200


class Header(NamedTuple):
    """The number of the row of names, or 0 if there is none, and the names."""

    row: int
    names: Row


def at(cells: Row, place: int) -> str:
    """Return a cell of a row that may be short."""
    return cells[place] if place < len(cells) else ""


def position(name: str) -> int | None:
    """Return the place of a column that is called by its position."""
    found = re.fullmatch(r"column ([1-9]\d*)", words.key(name))
    return int(found[1]) - 1 if found else None


def places(name: str, names: Row) -> list[int]:
    """Return the columns that have a name, or else that name and a unit, or else that position."""
    wanted, place = words.key(name), position(name)
    near = [j for j, cell in enumerate(names) if cell and wanted in words.key(cell)]
    exact = [j for j in near if words.key(names[j]) == wanted]
    with_unit = [j for j in near if words.bare(names[j]) == wanted]
    return exact or with_unit or ([] if place is None else [place])


def is_units(cells: Row) -> bool:
    """Say whether a row has a unit in it, and no number."""
    units = (words.UNIT.fullmatch(c) or re.fullmatch(r"[(\[].*[^\W\d].*[)\]]", c) for c in cells)
    return any(units) and not any(map(words.VALUE.fullmatch, cells))


def _spellings(sheet: Sheet, row: int) -> Iterator[Row]:
    """Yield the ways in which a row may stand over the columns."""
    cells, line = sheet.rows[row], at(tuple(sheet.lines[row - 1 : row]), 0)
    if line.startswith('"') and all(below.startswith('"') for below in sheet.lines[row : row + 2]):
        # R quotes the name of each row, and writes nothing above them.
        yield "", *cells
    yield (cells[0].lstrip("# ") or cells[0], *cells[1:])
    if sheet.delimiter == " ":
        # A name may hold a space: before its unit, or anywhere if two part the columns.
        for gap in r"\s+(?![(\[])", r"\s{2,}":
            yield tuple(re.split(gap, line.strip().lstrip("# ")))


def _under(sheet: Sheet, rows: Sequence[int], place: int) -> list[Row]:
    """Return the rows among these that have a value in a column."""
    cells = (sheet.rows[row] for row in rows)
    valued = (each for each in cells if words.VALUE.fullmatch(at(each, place)))
    return [each for each in valued if not words.SETTING.match(each[0])]


def spelled(
    sheet: Sheet, row: int, below: Sequence[int], asked: Sequence[str] = ()
) -> Header | None:
    """Return a row as a header, if it holds some names. It is spelled to be as wide as the rows."""
    held = [each for each in _spellings(sheet, row) if all(places(n, each) for n in asked)]
    widths = [len(sheet.rows[each]) for each in below[:20]]
    best = max(held, key=lambda names: (widths.count(len(names)), names[0] != ""), default=None)
    return None if best is None else Header(row, best)


def holding(sheet: Sheet, rows: Sequence[int], asked: Sequence[str]) -> Iterator[Header]:
    """Yield the rows that hold the names, and have values under them before another such row."""
    found = (spelled(sheet, row, rows[i + 1 :], asked) for i, row in enumerate(rows))
    headers = [each for each in found if each and not words.SETTING.match(each.names[0])]
    for header, after in itertools.pairwise([*headers, Header(max(rows, default=0) + 1, ())]):
        between = [row for row in rows if header.row < row < after.row]
        under = _under(sheet, between, places(asked[0], header.names)[0])
        if any(sheet.delimiter != " " or len(cells) == len(header.names) for cells in under):
            yield header


def unnamed(sheet: Sheet, rows: Sequence[int]) -> Header:
    """Return the row of words above the longest run of rows that hold numbers, if there is one."""
    rows = [row for row in rows if not words.RULE.fullmatch("".join(sheet.rows[row]))]
    runs = itertools.groupby(rows, lambda row: any(map(words.VALUE.fullmatch, sheet.rows[row])))
    longest = max((list(run) for valued, run in runs if valued), key=len, default=rows[1:] or [0])
    above = [row for row in rows if row < longest[0]]
    if len(above) > 1 and is_units(sheet.rows[above[-1]]):
        above.pop()
    if not (above and (found := spelled(sheet, above[-1], longest))):
        return Header(0, ())
    # One cell over several columns is a title.
    return found if found.names[1:] or len(sheet.rows[longest[0]]) < 3 else Header(found.row, ())


def whole(sheet: Sheet, header: Header) -> Sheet:
    """Undo the split of a single column at its decimal commas, unless they follow 1, 2, 3."""
    firsts = [
        cells[0] for row, cells in itertools.islice(sheet.rows.items(), TOP) if row > header.row
    ]
    if sheet.delimiter != "," or len(header.names) != 1 or words.is_serial(firsts[:3]):
        return sheet
    rows: dict[int, Row] = {row: (",".join(cells),) for row, cells in sheet.rows.items()}
    return dataclasses.replace(sheet, rows=rows, delimiter=";")


def find(sheet: Sheet, asked: Sequence[str], row: int | None, skipped: set[int]) -> Header | None:
    """Return the header for some columns, which is in `row` if that is given."""
    rows = (each for each in sheet.rows if each > (row or 0) and each not in skipped)
    top = list(itertools.islice(rows, TOP))
    if row:
        return spelled(sheet, row, top, asked) if row in sheet.rows else None
    if all(position(name) is not None for name in asked):
        return Header(0, ()) if row == 0 else unnamed(sheet, top)
    # A comment may mention a name, so it is the header only if nothing else is.
    plain = [each for each in top if not re.match(r"#.*\w|#$", " ".join(sheet.rows[each][:2]))]
    found = itertools.chain(holding(sheet, plain, asked), holding(sheet, top, asked))
    return next(found, None) if row is None else None
