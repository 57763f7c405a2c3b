"""The plain body of a long text file, split and converted by pandas.

That is many times quicker than the `csv` module, and gives the same cells. Anything that the two
might read differently is left to `csv`.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Set
from typing import Any

import numpy as np
import pandas as pd

from ssr._numerics.arrays import Flags, Floats
from ssr._reading.piece import SEPARATOR, Numbers, Piece, tidy
from ssr._reading.vocabulary import BLANKS

# A digit is hidden as a control character, or else pandas would turn the shapes into numbers.
_DIGIT = "\x02"
_SHAPE = bytes.maketrans(b"0123456789", _DIGIT.encode() * 10)
_MOST_COLUMNS, _MOST_SHAPES = 200, 2000
_PLAIN = {m: re.compile(rf"[-+]?(1+[{m}]?1*|[{m}]1+)([eE][-+]?1+)?") for m in ".,"}
# Before version 3.1, pandas rounded the last digit correctly only on request.
_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _OLD else {}


class Block:
    """Whole lines with no quotation mark. It raises ValueError if they are not a plain table."""

    def __init__(self, data: bytes, delimiter: str) -> None:
        self.data, self.delimiter = data, delimiter
        self._numbers: dict[str, pd.DataFrame] = {}
        if re.split(rb"[\r\n]", data, maxsplit=1)[0].count(delimiter.encode()) >= _MOST_COLUMNS:
            raise ValueError("Short rows would be padded to a great width.")
        if _DIGIT.encode() in data:
            raise ValueError("A control character would pass for a digit.")
        frame = self.read(data.translate(_SHAPE), dtype="category", na_filter=False)
        #: For each column, its different shapes and which of them each row has.
        self.shapes: list[tuple[list[str], Any]] = []
        for j in frame:
            forms, codes = list(frame[j].cat.categories), frame[j].cat.codes.to_numpy()
            if len(forms) > _MOST_SHAPES:
                raise ValueError("Free text takes less memory when it is joined.")
            if codes.min() < 0 or any(form != tidy(str(form)) for form in forms):
                raise ValueError("Some cells need tidying, or were not kept as text.")
            self.shapes.append(([form.replace(_DIGIT, "1") for form in forms], codes))
        self.size = len(frame)

    def read(self, data: bytes, **options: Any) -> pd.DataFrame:
        """Parse the block, or one like it."""
        layout = {"sep": self.delimiter, "header": None, "quoting": csv.QUOTE_NONE}
        blanks = {"skip_blank_lines": False, "skipinitialspace": True, "keep_default_na": False}
        return pd.read_csv(io.BytesIO(data), low_memory=False, **layout, **blanks, **options)

    def numbers(self, j: int, mark: str) -> Floats | None:
        """Return a column, with NaN for a blank, if it has nothing else but plain numbers."""
        if mark not in self._numbers:
            plain = [
                k
                for k, (forms, _) in enumerate(self.shapes)
                if all(_PLAIN[mark].fullmatch(form) or form in {"", *BLANKS} for form in forms)
            ]
            options = {"usecols": plain, "dtype": float, "na_values": ["", *BLANKS], **_EXACT}
            try:
                self._numbers[mark] = self.read(self.data, decimal=mark, **options)
            except ValueError:
                self._numbers[mark] = pd.DataFrame()
        return self._numbers[mark][j].to_numpy() if j in self._numbers[mark] else None

    def pieces(self) -> Iterator[tuple[int, Numbers, Piece]]:
        """Yield each column that holds something, with its rows, which are counted from 0."""
        for j, (forms, codes) in enumerate(self.shapes):
            blank = forms.index("") if "" in forms else -1
            if (rows := np.flatnonzero(codes != blank).astype(np.int32)).size:
                yield j, rows, _Cells(self, j, rows)


class _Cells(Piece):
    """Some rows of one column of a block."""

    def __init__(self, block: Block, j: int, rows: Numbers) -> None:
        self._block, self._j, self._rows, self.size = block, j, rows, rows.size

    def _own(self, column: Any) -> Any:
        return column if self.size == self._block.size else column[self._rows]

    @property
    def text(self) -> str:
        return SEPARATOR.join(self.cells())

    def cells(self) -> list[str]:
        labels, codes = self.labels()
        return np.array(labels, dtype=object)[codes].tolist()

    def cell(self, i: int) -> str:
        line = self._block.data.splitlines()[self._rows[i]].decode()
        return line.split(self._block.delimiter)[self._j].strip()

    def take(self, kept: Flags) -> Piece:
        return _Cells(self._block, self._j, self._rows[kept])

    def shapes(self) -> Counter[str]:
        forms, codes = self._block.shapes[self._j]
        counts = np.bincount(self._own(codes), minlength=len(forms)).tolist()
        return +Counter(dict(zip(forms, counts, strict=True)))

    def having(self, shapes: Set[str]) -> Flags:
        forms, codes = self._block.shapes[self._j]
        return np.array([form in shapes for form in forms])[self._own(codes)]

    def labels(self) -> tuple[list[str], Numbers]:
        forms, codes = self._block.shapes[self._j]
        # A cell with no digit is its own shape.
        if any("1" in form for form in forms):
            frame = self._block.read(
                self._block.data, usecols=[self._j], dtype=object, na_filter=False
            )
            codes, different = pd.factorize(frame[self._j])
            forms = list(different)
        present = np.bincount(self._own(codes), minlength=len(forms)) > 0
        places = (present.cumsum() - 1).astype(np.int32)
        return [forms[i] for i in np.flatnonzero(present)], places[self._own(codes)]

    def floats(self, mark: str) -> Floats:
        found = self._block.numbers(self._j, mark)
        return super().floats(mark) if found is None else self._own(found)
