"""The text of a cell, and the cells of a sheet."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssr._numerics.arrays import Flags

#: Stands between the cells of a column, which are kept in long strings.
SEPARATOR = "\0"
#: Begins a cell that a workbook stores as a number, so that no decimal mark is in question.
STORED = "\x01"

_SHAPE = str.maketrans("023456789", "1" * 9)
# Not Unicode's own normal form, which would also turn 10² into 102.
_NARROW = {ord(character) + 0xFEE0: character for character in "0123456789.,+-eE<>"}


def stored(number: float) -> str:
    """Return the cell for a number from a workbook."""
    return f"{STORED}{number!r}"


def shown(cell: str) -> str:
    """Return a cell as it looks in a spreadsheet."""
    return f"{float(cell[1:]):.15g}" if cell.startswith(STORED) else cell


def tidy(cell: str) -> str:
    """Strip a cell, and replace the full-width digits of East Asian keyboards in a number."""
    cell = cell.strip()
    if cell.isascii():
        return cell
    plain = cell.translate(_NARROW)
    return plain if plain.isascii() else cell


def shape(cell: str) -> str:
    """Return a cell with every digit made 1. A long column has few shapes, so they are quick."""
    return cell.translate(_SHAPE)


# The cells of a sheet, held so that memory follows the data.
#
# Only cells that hold something are kept. Rows are numbered from 1, as a spreadsheet shows them,
# and columns from 0.

MOST_COLUMNS = 16_384
_ROWS_IN_A_PIECE, _MOST_SHAPES = 512, 50_000

#: Numbers of rows, or of labels.
Numbers = NDArray[np.int32]
#: Some rows by their numbers, with "" for a blank cell.
Rows = dict[int, list[str]]


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of a column that are not blank."""

    index: int
    rows: Numbers
    #: Stretches of cells, each joined into one string. A string for each cell would take fifty
    #: bytes more.
    pieces: list[str]
    name: str = ""

    @staticmethod
    def from_cells(index: int, cells: dict[int, str], name: str = "") -> "Column":
        """Make a column from its cells, by row."""
        rows = sorted(cells)
        pieces = [SEPARATOR.join(cells[row] for row in rows)] if rows else []
        return Column(index, np.array(rows, dtype=np.int32), pieces, name)

    def __len__(self) -> int:
        return self.rows.size

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(piece.split(SEPARATOR) for piece in self.pieces)

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *itertools.accumulate(piece.count(SEPARATOR) + 1 for piece in self.pieces)]

    def cell(self, i: int) -> str:
        """Return the cell in this place."""
        k = int(np.searchsorted(self._starts, i, "right")) - 1
        return self.pieces[k].split(SEPARATOR)[i - self._starts[k]]

    def at(self, row: int) -> str:
        """Return the cell in this row, or "" if it is blank."""
        return (
            self.cell(int(self.rows.searchsorted(np.int32(row)))) if holds(self.rows, row) else ""
        )

    def items(self) -> Iterator[tuple[int, str]]:
        """Yield each cell with its row."""
        return zip(map(int, self.rows), self, strict=True)

    def take(self, kept: Flags) -> "Column":
        """Return the cells that are marked."""
        if kept.all():
            return self
        pieces = []
        for piece, ends in zip(self.pieces, itertools.pairwise(self._starts), strict=True):
            own = kept[slice(*ends)]
            if own.all():
                pieces.append(piece)
            elif own.any():
                pieces.append(SEPARATOR.join(itertools.compress(piece.split(SEPARATOR), own)))
        return Column(self.index, self.rows[kept], pieces, self.name)

    def within(self, rows: Numbers) -> "Column":
        """Return the cells in these rows."""
        return self if rows is self.rows else self.take(among(self.rows, rows))

    def without(self, rows: Collection[int]) -> "Column":
        """Return the cells that are not in these rows."""
        return self.take(~among(self.rows, np.fromiter(rows, np.int32))) if len(rows) else self

    @cached_property
    def shapes(self) -> Counter[str]:
        """How many cells have each `shape`. Of long free text, only the two ends are counted."""
        found: Counter[str] = Counter()
        for piece in self.pieces:
            if len(found) < _MOST_SHAPES or piece in self.pieces[-2:]:
                found.update(shape(piece).split(SEPARATOR))
        return found

    def having(self, shapes: Iterable[str]) -> Flags:
        """Say which cells have one of these shapes."""
        if not (wanted := self.shapes.keys() & shapes):
            return np.zeros(len(self), dtype=bool)
        own = itertools.chain.from_iterable(shape(piece).split(SEPARATOR) for piece in self.pieces)
        return np.fromiter(map(wanted.__contains__, own), bool, len(self))

    @cached_property
    def labels(self) -> tuple[list[str], Numbers]:
        """The different cells, and which of them each cell is."""
        places: defaultdict[str, int] = defaultdict(itertools.count().__next__)
        codes = np.fromiter(map(places.__getitem__, self), np.int32, len(self))
        return list(places), codes

    def where(self, row: int) -> str:
        """Describe a cell to the user."""
        if cell := shown(self.at(row)):
            return f"Row {row} of column {self.name!r} holds {cell[:40]!r}"
        return f"Row {row} of column {self.name!r} is empty"


def holds(rows: Numbers, row: int) -> bool:
    """Say whether a row is among some that are in order."""
    place = rows.searchsorted(np.int32(row))
    return bool(place < rows.size and rows[place] == row)


def among(rows: Numbers, others: Numbers) -> Flags:
    """Say which rows are among some others."""
    marked = np.zeros(max(rows.max(initial=0), others.max(initial=0)) + 1, dtype=bool)
    marked[others.astype(np.int32, copy=False)] = True
    return marked[rows]


class Merge(NamedTuple):
    """Cells that are shown as one."""

    rows: range
    columns: range


def _by_column(rows: Sequence[Sequence[str]]) -> Iterator[tuple[int, Numbers, Sequence[str]]]:
    """Yield each column of some rows, with the places of those that are long enough to reach it."""
    start, places, widths = 0, np.arange(len(rows), dtype=np.int32), sorted(set(map(len, rows)))
    if widths[-1] > MOST_COLUMNS:
        raise ValueError(f"A row has more than {MOST_COLUMNS:,} cells. Put each side in a column.")
    for width in filter(None, widths):
        if width > widths[0]:
            reach = [len(row) >= width for row in rows]
            places, rows = places[reach], list(itertools.compress(rows, reach))
        columns = zip(*([row[start:width] for row in rows] if start else rows), strict=False)
        for j, cells in zip(range(start, width), columns, strict=False):
            yield j, places, cells
        start = width


@dataclass(eq=False)
class Grid:
    """A sheet, or a text that has been split at one delimiter."""

    columns: dict[int, Column]
    name: str = ""
    delimiter: str = ""
    merges: list[Merge] = field(default_factory=list)
    #: The rows of a text whose quotation marks do not pair up.
    unclosed: Sequence[int] = ()
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[range] = ()
    is_hidden: bool = False

    @staticmethod
    def from_rows(rows: Iterable[Sequence[str]]) -> "Grid":
        """Gather rows of text, of any lengths."""
        numbers, pieces = defaultdict(list), defaultdict(list)
        stream, first = iter(rows), 1
        while some := list(itertools.islice(stream, _ROWS_IN_A_PIECE)):
            for j, places, cells in _by_column(some):
                text = SEPARATOR.join(cells)
                if "" in cells or not text.isascii() or text.split() != [text]:
                    cells = list(map(tidy, cells)) if text.strip(SEPARATOR) else []
                    text = SEPARATOR.join(filter(None, cells))
                    places = places[np.flatnonzero(list(map(len, cells)))] if text else places
                if text:
                    numbers[j].append(places + first)
                    pieces[j].append(text)
            first += len(some)
        return Grid({j: Column(j, np.concatenate(numbers[j]), pieces[j]) for j in sorted(pieces)})

    def moved(self, rows: Sequence[int], columns: Sequence[int]) -> "Grid":
        """Return the grid with its rows, and its columns, put at these places in turn."""
        numbers = np.array([0, *rows], dtype=np.int32)
        old = self.columns.items()
        return Grid({columns[j]: Column(columns[j], numbers[c.rows], c.pieces) for j, c in old})

    @cached_property
    def height(self) -> int:
        """The number of the last row that holds anything."""
        return max((int(column.rows[-1]) for column in self.columns.values()), default=0)

    def rows(self, first: int, last: int) -> Rows:
        """Return the rows between these two that hold anything."""
        found: Rows = defaultdict(list)
        for j, column in self.columns.items():
            for number, cell in column.take((column.rows >= first) & (column.rows <= last)).items():
                found[number] += [""] * (j - len(found[number])) + [cell]
        return dict(sorted(found.items()))
