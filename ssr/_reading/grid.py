"""The cells of a sheet, held so that memory follows the data.

Only cells that hold something are kept. Rows are numbered from 1, as a spreadsheet shows them, and
columns from 0.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ssr._numerics.arrays import Flags
from ssr._reading.piece import SEPARATOR, Numbers, Piece, shown, tidy

#: A header must be among this many first rows.
TOP = 200
MOST_COLUMNS = 16_384

_BLOCK = 512
_MOST_SHAPES = 50_000

#: A number of rows, and each column that holds something in them, with its places among them.
Block = tuple[int, Iterable[tuple[int, Numbers, Piece]]]


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of a column that are not blank."""

    index: int
    rows: Numbers
    pieces: list[Piece]
    name: str = ""

    @staticmethod
    def of(index: int, cells: dict[int, str], name: str = "") -> "Column":
        """Make a column from its cells, by row."""
        rows = sorted(cells)
        pieces = [Piece(SEPARATOR.join(cells[row] for row in rows))] if rows else []
        return Column(index, np.array(rows, dtype=np.int32), pieces, name)

    def __len__(self) -> int:
        return self.rows.size

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(piece.cells() for piece in self.pieces)

    @cached_property
    def _starts(self) -> list[int]:
        return list(itertools.accumulate((piece.size for piece in self.pieces), initial=0))

    def cell(self, i: int) -> str:
        """Return the cell in this place."""
        k = int(np.searchsorted(self._starts, i, "right")) - 1
        return self.pieces[k].cell(i - self._starts[k])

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
                pieces.append(piece.take(own))
        return Column(self.index, self.rows[kept], pieces, self.name)

    def within(self, rows: Numbers) -> "Column":
        """Return the cells in these rows."""
        return self if rows is self.rows else self.take(among(self.rows, rows))

    def without(self, rows: Collection[int]) -> "Column":
        """Return the cells that are not in these rows."""
        return self.take(~among(self.rows, np.array(list(rows)))) if len(rows) else self

    @cached_property
    def shapes(self) -> Counter[str]:
        """How many cells have each `shape`. Of long free text, only the two ends are counted."""
        found: Counter[str] = Counter()
        for piece in self.pieces:
            if len(found) < _MOST_SHAPES or piece in self.pieces[-2:]:
                found.update(piece.shapes())
        return found

    def having(self, shapes: Iterable[str]) -> Flags:
        """Say which cells have one of these shapes."""
        if not (wanted := self.shapes.keys() & shapes):
            return np.zeros(len(self), dtype=bool)
        return np.concatenate([piece.having(wanted) for piece in self.pieces])

    @cached_property
    def labels(self) -> tuple[list[str], Numbers]:
        """The different cells, and which of them each cell is."""
        places: defaultdict[str, int] = defaultdict(itertools.count().__next__)
        codes = [np.empty(0, dtype=np.int32)]
        for piece in self.pieces:
            labels, own = piece.labels()
            codes.append(np.array([places[label] for label in labels], dtype=np.int32)[own])
        return list(places), np.concatenate(codes)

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


def _has_space(text: str) -> bool:
    return any(space in text for space in " \t\r\n\v\f")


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


def _pieces(rows: Sequence[Sequence[str]]) -> Iterator[tuple[int, Numbers, Piece]]:
    for j, places, cells in _by_column(rows):
        text = SEPARATOR.join(cells)
        if "" in cells or not text.isascii() or _has_space(text):
            cells = list(map(tidy, cells)) if text.strip(SEPARATOR) else []
            text = SEPARATOR.join(filter(None, cells))
            places = places[np.flatnonzero(list(map(len, cells)))] if text else places
        if text:
            yield j, places, Piece(text)


def blocks(rows: Iterable[Sequence[str]]) -> Iterator[Block]:
    """Cut rows of text into blocks."""
    stream = iter(rows)
    while some := list(itertools.islice(stream, _BLOCK)):
        yield len(some), _pieces(some)


@dataclass(eq=False)
class Grid:
    """A sheet, or a text that has been split at one delimiter."""

    columns: dict[int, Column]
    name: str = ""
    delimiter: str = ""
    hidden: Sequence[int] = ()
    merges: list[Merge] = field(default_factory=list)

    @staticmethod
    def of(rows: Iterable[Sequence[str]]) -> "Grid":
        """Gather rows of text, of any lengths."""
        return Grid.of_blocks(blocks(rows))

    @staticmethod
    def of_blocks(given: Iterable[Block]) -> "Grid":
        """Gather blocks that follow one another."""
        found: defaultdict[int, list[tuple[Numbers, Piece]]] = defaultdict(list)
        first = 1
        for size, pieces in given:
            for j, rows, piece in pieces:
                found[j].append((rows + first, piece))
            first += size
        return Grid(
            {
                j: Column(j, np.concatenate([own for own, _ in parts]), [p for _, p in parts])
                for j, parts in sorted(found.items())
            }
        )

    def moved(self, rows: Sequence[int], columns: Sequence[int]) -> "Grid":
        """Return the grid with its rows, and its columns, put at these places in turn."""
        numbers = np.array([0, *rows], dtype=np.int32)
        return Grid(
            {
                columns[j]: Column(columns[j], numbers[column.rows], column.pieces)
                for j, column in self.columns.items()
            }
        )

    def top(self) -> list[list[str]]:
        """Return the first rows."""
        rows: list[list[str]] = [[] for _ in range(TOP)]
        for j, column in self.columns.items():
            for number, cell in itertools.takewhile(lambda item: item[0] <= TOP, column.items()):
                rows[number - 1] += [""] * (j - len(rows[number - 1])) + [cell]
        return rows
