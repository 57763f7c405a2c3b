"""Finding the header among the first rows of a sheet or a text."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ssr._reading import units
from ssr._reading.numbers import is_value
from ssr._reading.vocabulary import key

Rows = Sequence[Sequence[str]]
_BRACKETS = re.compile(r"\s*[(\[].*[)\]]$")


class Header(NamedTuple):
    """A row of names, and how good a candidate it is."""

    #: A greater one is better.
    merit: tuple[int, ...]
    #: Its number. With no names it is the row above the first values.
    row: int
    named: bool = True
    #: The number of its names.
    width: int = 0


def matches(header: Sequence[str], name: str) -> list[int]:
    """Return the columns that have a name, or failing that, have it before a unit."""
    wanted = key(name)
    for stem in key, lambda c: key(units.split(c)[0]), lambda c: _BRACKETS.sub("", key(c)):
        near = (j for j, cell in enumerate(header) if key(cell).startswith(wanted))
        if found := [j for j in near if stem(header[j]) == wanted]:
            return found
    return []


def _values(row: Sequence[str]) -> int:
    return sum(map(is_value, filter(None, row)))


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def with_names(rows: Rows, names: Sequence[str]) -> Header | None:
    """Return the first row that has these names. One with no numbers beside them is better."""
    found = [
        Header((not _values(row), -number), number, width=_filled(row))
        for number, row in enumerate(rows, start=1)
        if all(matches(row, name) for name in names)
    ]
    return max(found, default=None)


def _runs(rows: Rows) -> Iterator[list[int]]:
    """Yield the places of each stretch of rows that hold values."""
    run: list[int] = []
    for i, row in enumerate(rows):
        if _values(row):
            run.append(i)
        elif _filled(row) and run:
            yield run
            run = []
    if run:
        yield run


def _names_above(rows: Rows, first: int) -> int | None:
    """Return the place of the names for the values that begin here. Units may lie between."""
    above = [i for i in range(first - 1, -1, -1) if _filled(rows[i])][:2]
    if not above or _values(rows[above[0]]):
        return None
    near, far = rows[above[0]], rows[above[-1]]
    if len(above) > 1 and not _values(far) and _filled(far) >= _filled(near):
        cells = [cell for cell in near if units.bare(cell)]
        stated = any(map(units.is_known, cells)) or all(cell[0] in "([" for cell in cells)
        if stated and units.is_units(near, rows[first]):
            return above[1]
    # A title is not a header.
    return above[0] if _filled(near) > 1 or _values(rows[first]) == 1 else None


def likeliest(rows: Rows) -> Header | None:
    """Return the header of the largest block of values."""
    found = []
    for run in _runs(rows):
        counts = [_values(rows[i]) for i in run]
        size, place = sum(count**2 for count in counts), _names_above(rows, run[0])
        if place is not None:
            found.append(Header((True, size), place + 1))
        elif max(counts) > 1 or len(run) > 1:
            found.append(Header((False, size), run[0], named=False))
    return max(found, key=lambda header: header.merit, default=None)
