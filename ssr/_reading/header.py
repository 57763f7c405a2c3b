"""Finding the header among the first rows of a sheet or a text.

A header is a row that the rows below it agree with: they have about its width, and numbers under
the names that were asked for. So prose that merely contains a name is not a header, and nor is a
row of words that has the same table's values above it.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ssr._reading import units, vocabulary
from ssr._reading.grid import Rows, shape
from ssr._reading.numbers import is_value
from ssr._reading.vocabulary import key

Row = Sequence[str]
#: A cell of a line that is drawn across a table.
RULE = re.compile(r"[-=_+|:~\u2500-\u257f ]+")
#: The first cell of a comment. "#3" is the name of a specimen, and "#REF!" an error.
COMMENT = re.compile(r"#-?( +\D.*)?|## .*|#[a-z]\D*")
#: The `kinds` of row that only a table of measurements has.
OF_DATA = "value", "code", "group"
_BRACKETS = re.compile(r"^# *|\s*[(\[].*[)\]]$")
# Decimal commas split a column in two, which makes its table four times as large. So a table
# with a header is worth more than that.
_WORTH_OF_A_HEADER = 5


class Header(NamedTuple):
    """Where a table begins, and how well its rows bear that out. A greater merit is better."""

    merit: tuple[int, ...]
    #: The row of names, or 0 if there is none, and the first row that belongs under it.
    row: int
    first: int
    #: A later row that has the same names over other columns of values, if there is one.
    rival: int = 0


def matches(header: Row, name: str) -> list[int]:
    """Return the columns that have a name, or failing that, have it before a unit."""
    wanted = key(name)
    near = [j for j, cell in enumerate(header) if wanted in key(cell)]
    for stem in key, lambda c: key(units.split(c)[0]), lambda c: _BRACKETS.sub("", key(c)):
        if found := [j for j in near if stem(header[j]) == wanted]:
            return found
    return []


def filled(row: Row) -> list[str]:
    """Return the cells that hold anything."""
    return [cell for cell in row if cell]


def values(row: Row) -> list[int]:
    """Return the columns that hold values. A number that ends in a comma was split wrongly."""
    if COMMENT.fullmatch(row[0]):
        return []
    return [j for j, cell in enumerate(row) if cell and cell[-1] != "," and is_value(cell)]


def fullest(rows: Iterable[Row]) -> Row:
    """Return the first of the rows that have the most values."""
    return max(filter(values, rows), key=lambda row: len(values(row)), default=[])


def is_rule(row: Row) -> bool:
    """Say whether a row is only a line drawn across the table."""
    return all(map(RULE.fullmatch, filled(row))) and max(map(len, row)) > 2


def kinds(rows: Rows) -> dict[int, tuple[int, str]]:
    """Return where each row begins, and with what. The rows of one table begin alike."""
    labels = {number: filled(row)[0] for number, row in rows.items()}
    counts = Counter(label for number, label in labels.items() if values(rows[number]))

    def kind(label: str) -> str:
        if is_value(label):
            return "value"
        if counts[label] > 1:
            return "group"
        if label[-1] in ":=" or units.split(label)[1] or vocabulary.names(label, "setting"):
            return "setting"
        return "code" if "1" in shape(label) else "phrase" if " " in label else "word"

    return {number: (rows[number].index(label), kind(label)) for number, label in labels.items()}


def alike(rows: Rows, block: Sequence[int]) -> list[int]:
    """Return all the rows of values that begin as some row of a block does, and have its width."""
    kind = kinds(rows)
    looks = {n: (kind[n], len(filled(row))) for n, row in rows.items() if values(row)}
    # A block may end in a few notes or statistics, which say nothing of how its table looks.
    data = [n for n in block if kind[n][1] in OF_DATA]
    data = data or [n for n in block if kind[n][1] != "setting"] or list(block)
    usual = {looks[number] for number in block if number <= data[-1]}
    return [number for number, look in looks.items() if look in usual]


def _fits(header: Row, row: Row, spaced: bool) -> bool:
    """Say whether a row is about as wide as a header. Only spaces can make prose too wide."""
    names = len(filled(header))
    return not spaced or (names > 1 and names - (header[0] == "#") <= len(filled(row)))


def _is_title(header: Row, row: Row) -> bool:
    """Say whether a header is one cell in the corner of a wider table."""
    corner = row.index(filled(row)[0])
    return len(filled(row)) > 1 and not any(header[corner + 1 :])


def _under(rows: Rows, number: int, names: Sequence[str], spaced: bool) -> list[int]:
    """Return the rows below a header that agree with it."""
    header = rows[number]
    columns = {j for name in names for j in matches(header, name)}
    below = [n for n in rows if n > number and _fits(header, rows[n], spaced)]
    below = [n for n in below if not columns.isdisjoint(values(rows[n]))]
    # A title that happens to be a name would stand over the numbers of the specimens.
    if below and (_is_title(header, rows[below[0]]) or _between(rows, number, below[0])):
        cells = [key(rows[n][min(columns)]) for n in below[:5] if rows[n][min(columns) :]]
        if cells == list("12345") and len(filled(rows[below[0]])) > len(names):
            return []
    return below


def _between(rows: Rows, header: int, first: int) -> bool:
    """Say whether words other than units stand between a header and its values."""
    words = (row for n, row in rows.items() if header < n < first and not values(row))
    return not all(COMMENT.fullmatch(row[0]) or units.is_stated(row) for row in words)


def with_names(
    rows: Rows, names: Sequence[str], delimiter: str, given: int | None
) -> Header | None:
    """Return the header that has these names. `given` is its row, if the user has said."""
    spaced = delimiter.startswith(" ")
    named = [n for n in rows if given in (None, n) and all(matches(rows[n], x) for x in names)]
    # A name may stand in any number of rows of the data, and the first few tell us enough.
    under = {n: below for n in named[:20] if (below := _under(rows, n, names, spaced))}
    if not under:
        # Reading under it will name the first cell that is wrong.
        bare = [n for n in named if not (spaced or values(rows[n]) or len(rows[n]) > len(names))]
        bare = [n for n in named if not spaced and len(filled(rows[n])) > 1] or bare
        return Header((0,), bare[0], bare[0] + 1) if bare else None
    plain = [n for n in under if not (COMMENT.fullmatch(rows[n][0]) or values(rows[n]))]
    candidates = plain or list(under)
    ends = zip(candidates, [*candidates[1:], max(rows) + 1], strict=True)
    blocks = {n: [below for below in under[n] if below < end] for n, end in ends}
    kind = kinds(rows)
    sizes = {n: sum(kind[row][1] != "setting" for row in own) for n, own in blocks.items()}
    same = set(alike(rows, blocks[max(blocks, key=lambda n: (sizes[n], len(blocks[n])))]))
    best, *rivals = (n for n in blocks if sizes[n] > 1 or not same.isdisjoint(blocks[n]))
    # In the same columns, a second header is only a row that holds no number.
    rivals = [
        n for n in rivals if any(matches(rows[n], x) != matches(rows[best], x) for x in names)
    ]
    direct = not _between(rows, best, under[best][0])
    merit = sum(sizes.values()), direct, not spaced, len(filled(rows[best])) > 1
    return Header(merit, best, best + 1, *rivals[:1])


def _size(rows: Rows, block: list[int]) -> int:
    """Return a measure of some rows of values that favours wide ones, and ignores settings."""
    kind = kinds({number: rows[number] for number in block})
    return sum(len(values(rows[n])) ** 2 for n in block if kind[n][1] != "setting")


def _largest_block(rows: Rows) -> list[int]:
    """Return the rows of the largest table of values, even if rows of words break it up."""
    runs: list[list[int]] = [[]]
    for number, row in rows.items():
        if values(row):
            runs[-1].append(number)
        elif not COMMENT.fullmatch(row[0]):
            runs.append([])
    largest = max(runs, key=lambda run: (_size(rows, run), len(run)))
    return alike(rows, largest)


def _names_above(rows: Rows, block: list[int], spaced: bool) -> int:
    """Return the row of names for a block of values, or 0."""
    kind, first = kinds(rows), rows[block[0]]
    full = fullest(rows[number] for number in block)
    above = [n for n in reversed(rows) if n < block[0]]
    for number, higher in zip(above, [*above[1:], 0], strict=False):
        row, over = rows[number], rows.get(higher, [""])
        cells = [row[j] for j in values(full) if j < len(row) and row[j]]
        # A row of the table may lack its values, and a comment or units may follow the names.
        lacking = cells and all(map(vocabulary.is_missing, cells))
        labelled = kind[number] == kind[block[0]] and kind[number][1] in OF_DATA
        follows = not values(over) and len(filled(over)) >= len(filled(row))
        unit = follows and units.is_stated(row) and units.is_units(row, full)
        comment = COMMENT.fullmatch(row[0]) and len(filled(row)) < len(filled(over))
        if not (lacking or unit or comment or (labelled and higher)):
            fits = _fits(row, first, spaced) and not _is_title(row, first)
            return number if fits and not values(row) else 0
    return 0


def likeliest(rows: Rows, delimiter: str, given: int | None) -> Header | None:
    """Return the header of the largest table. `given` is its row, or 0, if the user has said."""
    spaced = delimiter.startswith(" ")
    block = _largest_block({n: row for n, row in rows.items() if n > (given or 0)})
    if not block:
        return None
    row = _names_above(rows, block, spaced) if given is None else given
    size, names = _size(rows, block), rows.get(row, [])
    if row and _fits(names or [""], rows[block[0]], spaced):
        unsplit = len(names) == 1 and re.search(r",\S", names[0])
        size *= 1 if unsplit or _is_title(names, rows[block[0]]) else _WORTH_OF_A_HEADER
    merit = size, not spaced, len(filled(names)) > 1
    return Header(merit, row, row + 1 if row else block[0]) if row or size > 1 else None
