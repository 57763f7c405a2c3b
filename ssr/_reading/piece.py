"""Cells, and a stretch of them from one column."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Set

import numpy as np
from numpy.typing import NDArray

from ssr._numerics.arrays import Flags, Floats

#: Numbers of rows, or of labels.
Numbers = NDArray[np.int32]
SEPARATOR = "\0"
#: Begins a cell that a workbook stores as a number, so that no decimal mark is in question.
STORED = "\x01"
#: What may separate thousands, beside the mark that is not the decimal one.
GAPS = " \u00a0\u202f\u2009'\u2019"

_SHAPE = str.maketrans("023456789", "1" * 9)
# Not Unicode's own normal form, which would also turn 10² into 102.
_NARROW = {ord(character) + 0xFEE0: character for character in "0123456789.,+-eE<>"}
_PLAIN = {
    mark: str.maketrans({**dict.fromkeys(GAPS + other), mark: ".", "\u2212": "-"})
    for mark, other in (".,", ",.")
}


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


class Piece:
    """Cells that are not blank, joined into one string.

    A Python object for each would take fifty bytes more.
    """

    def __init__(self, text: str) -> None:
        self._text, self.size = text, text.count(SEPARATOR) + 1

    @property
    def text(self) -> str:
        """The cells, with `SEPARATOR` between them."""
        return self._text

    def cells(self) -> list[str]:
        """Return them all."""
        return self.text.split(SEPARATOR)

    def cell(self, i: int) -> str:
        """Return one."""
        return self.cells()[i]

    def take(self, kept: Flags) -> "Piece":
        """Return those that are marked, of which there must be one."""
        return Piece(SEPARATOR.join(itertools.compress(self.cells(), kept.tolist())))

    def shapes(self) -> Counter[str]:
        """Count the cells of each `shape`."""
        return Counter(shape(self.text).split(SEPARATOR))

    def having(self, shapes: Set[str]) -> Flags:
        """Say which cells have one of these shapes."""
        own = shape(self.text).split(SEPARATOR)
        return np.fromiter(map(shapes.__contains__, own), bool, self.size)

    def labels(self) -> tuple[list[str], Numbers]:
        """Return the different cells, and which of them each cell is."""
        places: defaultdict[str, int] = defaultdict(itertools.count().__next__)
        codes = np.fromiter(map(places.__getitem__, self.cells()), np.int32, self.size)
        return list(places), codes

    def floats(self, mark: str) -> Floats:
        """Return the cells, which must all be numbers with this decimal mark."""
        text, plain = self.text, _PLAIN[mark]
        if STORED not in text:
            cells = text.translate(plain).split(SEPARATOR)
        else:
            cells = [c[1:] if c.startswith(STORED) else c.translate(plain) for c in self.cells()]
        return np.array(cells, dtype=float)
