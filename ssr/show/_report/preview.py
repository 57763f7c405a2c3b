"""A picture of a table, with what the reader made of each cell."""

from collections import defaultdict
from html import escape
from typing import Any

import numpy as np

from ssr._reading.grid import shown
from ssr._reading.read import Account, Reading, sources
from ssr._reading.request import ReadOptions
from ssr.show._figures import STRENGTH, STRESS
from ssr.show._output import emit, wrapped

# A long table shows this many rows at each end, and of those that are remarked on.
_ENDS, _REMARKED, _COLUMNS = 7, 20, 10
_LOOKS = {
    "stress": f"background:{STRESS}33;box-shadow:inset 3px 0 {STRESS}",
    "strength": f"background:{STRENGTH}33;box-shadow:inset 3px 0 {STRENGTH}",
    "detail": "background:#88888833",
}
_CELL = "padding:0.1em 0.6em;white-space:nowrap;"
_NOTE = "padding:0.1em 0.6em;text-align:left;white-space:normal;min-width:18em"
_DOUBTED = ";outline:2px dashed;outline-offset:-2px"


def _rows(account: Account) -> list[int]:
    """Return the rows to show."""
    filled = np.flatnonzero(account.table.filled)
    remarked = [row for doubt in account.doubts for row in doubt.rows[:_ENDS]]
    remarked += sorted(account.left_out)[:_REMARKED]
    aside = sorted(row for row in account.table.left_out if row <= account.table.grid.height)
    starts = [int(row) for side in account.sides for row in side.rows[:2]]
    ends = filled if filled.size <= 3 * _ENDS else [*filled[:_ENDS], *filled[-_ENDS:]]
    edges = aside[:_REMARKED] + aside[-_ENDS:]
    return sorted({*map(int, ends), *remarked[: 2 * _REMARKED], *starts, *edges})


def _columns(account: Account) -> list[int]:
    """Return the columns to show. Those that are used or doubted always have a place."""
    wanted = {j for side in account.sides for j in side.used}
    wanted.update([d.column for d in account.doubts if d.column is not None][:_COLUMNS])
    others = [column.index for column in account.table.columns if column.index not in wanted]
    return sorted([*wanted, *others[: max(_COLUMNS - len(wanted), 0)]])


def _heading(account: Account, j: int) -> str:
    table = account.table
    used = [side.name for side in account.sides if any(c.index == j for c in side.columns)]
    unit = shown(table.units[j]) if j < len(table.units) else ""
    words = [escape(f"{table.names[j][:40]} {unit[:20]}".strip())]
    if used:
        words.append(f"<small>{' and '.join(used)}</small>")
    doubted = any(d.column == j and not d.rows for d in account.doubts)
    look = f"{_CELL}text-align:right{_DOUBTED if doubted else ''}"
    return f'<th scope="col" style="{look}">{"<br>".join(words)}</th>'


def _cell(account: Account, row: int, j: int) -> str:
    column, role = account.table.grid.columns.get(j), account.role(row, j)
    text = escape(shown(column.at(row))[:40]) if column else ""
    doubted = role != "left out" and any(d.column == j and row in d.rows for d in account.doubts)
    look = f"{_CELL}text-align:right;{_LOOKS.get(role, '')}{_DOUBTED if doubted else ''}"
    text = f"<s>{text}</s>" if role == "left out" and text else text
    return f'<td data-role="{role}" style="{look}">{text}</td>'


def table(account: Account, title: str = "") -> str:
    """Return an account as HTML."""
    columns, rows, filled = _columns(account), _rows(account), account.table.filled
    notes = defaultdict(list)
    # A reason is given once for each stretch of rows that it explains.
    reasons = account.table.left_out
    for before, row in zip([0, *rows], rows, strict=False):
        if row in reasons and reasons[row] != reasons.get(before):
            notes[row].append(escape(reasons[row]))
        if any(account.is_blank(row, j) for j in columns):
            notes[row].append("No value.")
    for doubt in account.doubts:
        notes[doubt.rows[0] if doubt.rows else 0].append(escape(doubt.text))

    def note(row: int) -> str:
        return f'<td style="{_NOTE}">{"<br>".join(notes[row])}</td>' if any(notes.values()) else ""

    head = "".join(_heading(account, j) for j in columns)
    lines = [f'<thead><tr><th scope="col" style="{_CELL}">row</th>{head}{note(0)}</tr></thead>']
    for before, row in zip([rows[0], *rows] if rows else [], rows, strict=False):
        if passed := np.count_nonzero(filled[before + 1 : row]):
            more = f"{passed:,} more {'row' if passed == 1 else 'rows'}"
            lines.append(f'<tr><td colspan="{len(columns) + 1}" style="{_CELL}">{more}</td></tr>')
        cells = "".join(_cell(account, row, j) for j in columns)
        lines.append(f'<tr><th scope="row" style="{_CELL}">{row}</th>{cells}{note(row)}</tr>')
    facts = [f"{side.rows.size:,} rows of {side.name}" for side in account.sides]
    if account.table.header:
        facts.append(f"names from row {account.table.header}")
    if left_out := len(account.left_out | reasons.keys()):
        facts.append(f"{left_out:,} {'row' if left_out == 1 else 'rows'} left out")
    if hidden := len(account.table.columns) - len(columns):
        facts.append(f"{hidden:,} more columns not shown")
    caption = escape(": ".join(filter(None, [title, ", ".join(facts)])))
    return (
        f'<p>{caption}</p><div class="ssr-scroll ssr-preview" tabindex="0" role="region" '
        'aria-label="The table" style="overflow:auto;max-height:40em;line-height:1.4">'
        f'<table style="border-collapse:collapse;table-layout:auto">{"".join(lines)}</table></div>'
    )


def preview(source: Any, *, encoding: str | None = None, **options: Any) -> None:
    r"""Show what `read` makes of a file: the cells taken, those left out, and each doubt.

    If a cell cannot be read, the error is shown beside it and not raised.

    Parameters
    ----------
    source, encoding, **options
        As for `read`.

    Examples
    --------
    >>> import io, ssr
    >>> file = io.StringIO("id,stress,strength\n1,2,7\n2,4,9\nMean,3,8")
    >>> ssr.show.preview(file)  # doctest: +ELLIPSIS
    {...<s>Mean</s>...}
    """
    reading = Reading(sources(source, encoding), ReadOptions(**options))
    if reading.error and not reading.error_has_a_cell:
        raise reading.error
    parts = [table(account, account.table.grid.name) for account in reading.accounts]
    emit(wrapped(parts), " ".join(reading.doubts) or "The table was read with no doubt.")
