"""A picture of a table, with what the reader made of each row."""

import itertools
from html import escape
from typing import Any

import numpy as np

from ssr.reading.cells import Sheet
from ssr.reading.header import at
from ssr.reading.read import Reading, sources
from ssr.reading.side import Side
from ssr.show._figures import STRENGTH, STRESS
from ssr.show._output import emit, rendered, wrapped

# A long table shows this many rows at each end, and of each kind that is remarked on.
_ENDS, _REMARKED, _COLUMNS = 7, 15, 10
_LOOKS = {
    "stress": f"background:{STRESS}33;box-shadow:inset 3px 0 {STRESS}",
    "strength": f"background:{STRENGTH}33;box-shadow:inset 3px 0 {STRENGTH}",
    "detail": "background:#88888833",
    "name": "font-weight:bold",
    "left out": "text-decoration:line-through",
}


def table(sheet: Sheet, sides: list[Side], stop: int | None = None) -> str:
    """Return a sheet as HTML, marked with what some sides take from it."""
    order, notes, facts = np.fromiter(sheet.rows, int), dict[int, str](), []
    shown = {*order[: 2 * _ENDS].tolist(), *order[-_ENDS:].tolist(), *filter(None, [stop])}
    for side in sides:
        censored = list(itertools.compress(side.rows, side.low < side.high))
        survived = list(itertools.compress(side.rows, np.isinf(side.high)))
        out = {row: f"left out: {why}" for row, why in sorted(side.table.left_out.items())}
        notes |= (
            dict.fromkeys(censored, "failed unseen") | dict.fromkeys(survived, "survived") | out
        )
        shown |= {*censored[:_REMARKED], *list(out)[:_REMARKED], *side.rows[:2]}
        shown |= {side.table.header.row} - {0}
        counts = f"{len(survived):,} survived, and {len(out):,} left out"
        facts += [f"{len(side.rows):,} rows of {side.name}, {counts}"] if side.rows else []
    widest = min(max((len(sheet.rows[row]) for row in shown), default=0), _COLUMNS)
    columns = sorted({*range(widest), *(j for side in sides for j in side.table.used)})
    taken = [(side, shown.intersection(side.rows)) for side in sides]

    def cell(row: int, j: int) -> tuple[str, str]:
        text, roles = at(sheet.rows[row], j), []
        for side, rows in taken:
            if row == side.table.header.row:
                return at(side.table.header.names, j)[:40], "name"
            if row in rows and j in side.table.used:
                roles.append(side.name if j in side.table.places else "detail")
            elif row in side.table.left_out and j in side.table.places:
                roles.append("left out")
        return text[:40], max(roles, default="unused")

    numbers = sorted(shown)
    passed = np.diff(order.searchsorted(numbers), prepend=-1) - 1
    rows = [
        (r, [cell(r, j) for j in columns], notes.get(r, ""), n)
        for r, n in zip(numbers, passed, strict=True)
    ]
    caption = ": ".join(filter(None, [sheet.file, sheet.name, "; ".join(facts)]))
    return rendered("preview", caption=caption, rows=rows, stop=stop, looks=_LOOKS)


def tables(reading: Reading, others: list[Sheet]) -> str:
    """Return the sheets that were read, and then some others, as HTML."""
    sheets = dict.fromkeys([*(side.table.sheet for side in reading.sides), *others])
    row = getattr(reading.error, "row", None)
    return wrapped(
        table(
            sheet,
            [s for s in reading.sides if s.table.sheet is sheet],
            row if row in sheet.rows else None,
        )
        for sheet in list(sheets)[:4]
    )


def preview(source: Any, **options: Any) -> None:
    r"""Show what `read` makes of a file: the cells taken, the rows left out, and any stop.

    If the reader stops, its message is shown above the table and not raised.

    Parameters
    ----------
    source, **options
        As for `read`.

    Examples
    --------
    >>> import io, ssr
    >>> file = io.StringIO("id,stress,strength\n1,2,7\n2,4,9\nMean,3,8")
    >>> ssr.show.preview(file)  # doctest: +ELLIPSIS
    {...left out: a statistic...}
    """
    sheets = sources(source, options.get("encoding"), options.get("delimiter"))
    reading = Reading(sheets, **options)
    alert = f'<p role="alert"><b>{escape(str(reading.error))}</b></p>' if reading.error else ""
    others = [] if reading.sides else [sheet for own in sheets.values() for sheet in own]
    emit(alert + tables(reading, others), str(reading.error or "The table was read."))
