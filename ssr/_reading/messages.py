"""What the reader tells its user: doubts, refusals, and the option that settles each."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from ssr._reading.grid import Column

_IN_CODE = {
    "decimal": "with decimal='.' or decimal=','",
    "skip_gaps": "pass skip_gaps=True",
    "failed": "pass failed=",
    "censored": "pass censored=",
    "count": "pass count=",
    "batch": "pass batch=",
    "rank": "pass rank=",
    "outcomes": "with outcomes={...}, which gives 'failed' or 'censored' for each code",
    "sheet": "with sheet=",
    "skip_rows": "leave it out with skip_rows=",
    "missing": "name it with missing=",
    "header": "give the row's number with header=",
    "encoding": " If it is in an unusual code page, name that with encoding=.",
}
_wording: ContextVar[Mapping[str, str]] = ContextVar("wording", default=_IN_CODE)


def advice(option: str) -> str:
    """Return the words for setting an option of `read`."""
    return _wording.get()[option]


@contextmanager
def worded(wording: Mapping[str, str]) -> Iterator[None]:
    """Use other words for some options, for the length of a block."""
    token = _wording.set({**_IN_CODE, **wording})
    try:
        yield
    finally:
        _wording.reset(token)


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
