"""Reading numbers as people write them, without guessing."""

import re
from typing import Any, NamedTuple

import numpy as np

from ssr._numerics.arrays import Floats
from ssr._numerics.warning import warn
from ssr._reading.advice import advice

_GAPS = " \u00a0\u202f\u2009'\u2019"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+" for mark in (thousands, _GAPS))
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+\u2212]?(?:{digits})(?:[eE][-+\u2212]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    mark: str.maketrans({**dict.fromkeys(_GAPS + other), mark: ".", "\u2212": "-"})
    for mark, other in (".,", ",.")
}
# Not Unicode's own normal form, which would also turn 10² into 102.
_NARROW = {ord(character) + 0xFEE0: character for character in "0123456789.,+-eE"}


class Column(NamedTuple):
    """Cells that are not blank, with their rows as a spreadsheet numbers them."""

    name: str
    cells: list[Any]
    rows: list[int]

    def where(self, i: int) -> str:
        """Describe a cell to the user."""
        return f"Row {self.rows[i]} of column {self.name!r} holds {str(self.cells[i])[:40]!r}"


def narrow(text: str) -> str:
    """Strip a cell, and replace the full-width digits of East Asian keyboards in a number."""
    text = text.strip()
    if text.isascii():
        return text
    plain = text.translate(_NARROW)
    return plain if plain.isascii() else text


def is_number(cell: Any) -> bool:
    """Say whether a cell is a number under either decimal mark."""
    if isinstance(cell, str):
        return any(pattern.fullmatch(narrow(cell)) for pattern in _PATTERNS.values())
    return type(cell) in (int, float)


def _first_misfit(columns: list[Column], mark: str) -> tuple[Column, int] | None:
    match = _PATTERNS[mark].fullmatch
    for column in columns:
        for i, cell in enumerate(column.cells):
            if not (match(cell) if type(cell) is str else type(cell) in (int, float)):
                return column, i
    return None


def _decimal_mark(columns: list[Column], decimal: str | None, delimiter: str) -> str:
    """Return the one decimal mark under which every cell is a number, or say why there is none."""
    misfits = {mark: _first_misfit(columns, mark) for mark in decimal or ".,"}
    fitting = [mark for mark, misfit in misfits.items() if misfit is None]
    if len(fitting) == 1:
        return fitting[0]
    if not fitting:
        for column in columns:
            for i, cell in enumerate(column.cells):
                if not is_number(cell):
                    raise ValueError(
                        f"{column.where(i)}, which is not a number. Correct or remove it."
                    )
        places = [column.where(i) for column, i in filter(None, misfits.values())]
        if decimal:
            raise ValueError(f"{places[0]}, which is not a number with decimal={decimal!r}.")
        raise ValueError(f"The decimal marks are mixed. {'. '.join(places)}. Write them all alike.")

    # Every mark is followed by just three digits, so it may be a decimal or a thousands mark.
    marked = [
        (c, i)
        for c in columns
        for i, cell in enumerate(c.cells)
        if type(cell) is str and ("," in cell or "." in cell)
    ]
    commas = [(column, i) for column, i in marked if "," in column.cells[i]]
    if not marked or (delimiter == "," and not commas):
        return "."
    column, i = (commas or marked)[0]
    doubt = (
        f"{column.where(i)}, and nothing in the file shows whether that mark is a decimal mark "
        "or separates thousands."
    )
    remedy = f"Say which mark is the decimal one, {advice('decimal')}."
    if commas or delimiter == ";" or len(marked) < sum(len(c.cells) for c in columns):
        raise ValueError(f"{doubt} {remedy}")
    warn(f"{doubt} It was read as a decimal point. {remedy}")
    return "."


def parse(columns: list[Column], decimal: str | None, delimiter: str) -> list[Floats]:
    """Return the numbers in some columns, which share one decimal mark."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal={decimal!r} is not known. Use '.', ',' or None.")
    plain = _PLAIN[_decimal_mark(columns, decimal, delimiter)]
    arrays = []
    for column in columns:
        text = "\n".join(map(str, column.cells)) if set(map(type, column.cells)) == {str} else None
        if text is None:
            cells = [cell.translate(plain) if type(cell) is str else cell for cell in column.cells]
        else:
            cells = text.translate(plain).split("\n")
        arrays.append(np.array(cells, dtype=float))
        if (infinite := np.flatnonzero(np.isinf(arrays[-1]))).size:
            raise ValueError(
                f"{column.where(int(infinite[0]))}, which is too large. Check the entry."
            )
    return arrays
