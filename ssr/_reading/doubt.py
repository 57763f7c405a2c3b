"""Something that a user should know about a file, and where in it to look."""

from typing import NamedTuple

from ssr._reading.grid import Column


class Doubt(NamedTuple):
    """A sentence about some rows of a column. With no rows it is about the column as a whole."""

    text: str
    column: int | None = None
    rows: tuple[int, ...] = ()


class CellError(ValueError):
    """An error that one cell causes."""

    def __init__(self, text: str, column: int | None = None, row: int = 0) -> None:
        super().__init__(text)
        self.doubt = Doubt(text, column, (row,))


def refusal(column: Column, row: int, problem: str) -> CellError:
    """Return an error that names a cell, and goes on to say what is wrong with it."""
    return CellError(f"{column.where(int(row))}{problem}", column.index, int(row))


def listed_rows(rows: list[int]) -> str:
    """Name some rows, or the first few of many."""
    if len(rows) == 1:
        return f"Row {rows[0]}"
    last = f"{len(rows) - 5:,} more" if len(rows) > 6 else rows[-1]
    return f"Rows {', '.join(map(str, rows[: min(len(rows) - 1, 5)]))} and {last}"
