"""Tables that fold, and that scroll on a phone."""

from collections.abc import Iterable
from html import escape

import pandas as pd

from ssr.show._text import emit

#: A table with more rows than this starts folded.
LONGEST_OPEN = 12


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>\n"


def folded(
    title: str,
    note: str,
    names: Iterable[object],
    rows: Iterable[Iterable[str]],
    *,
    start_open: bool,
) -> str:
    """Return a table under a summary line. The cells of `rows` are HTML, and the rest is text."""
    return (
        f"<details{' open' if start_open else ''}>"
        f"<summary><b>{escape(title)}{':' if note else ''}</b> {escape(note)}</summary>\n"
        f'<div class="ssr-scroll" tabindex="0" role="region" aria-label="{escape(title)}" '
        'style="overflow:auto;max-height:32em;white-space:nowrap">\n'
        f"<table><thead>{_row('th', (escape(str(name)) for name in names))}</thead><tbody>\n"
        f"{''.join(_row('td', row) for row in rows)}</tbody></table></div></details>"
    )


def wrapped(parts: Iterable[str]) -> str:
    """Gather tables and their notes, and keep MathJax away from any dollar signs in them."""
    return '<div class="ssr-tables tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "</div>"


def table(title: str, frame: pd.DataFrame, *, digits: int = 3) -> None:
    """Show every row of a table, folded if it is long.

    Parameters
    ----------
    title : str
        What the table holds.
    frame : pandas.DataFrame
        The table. Its index is shown if it has a name.
    digits : int, default 3
        The decimal places of columns of floats.

    Examples
    --------
    >>> import pandas as pd
    >>> from ssr import show
    >>> show.table("Thirds", pd.DataFrame({"share": [1 / 3]}))  # doctest: +ELLIPSIS
    {...<td>0.333</td>...}
    """
    if any(frame.index.names):
        frame = frame.reset_index()

    def entry(value: object) -> str:
        if pd.isna(value):
            return ""
        return f"{value:z.{digits}f}" if isinstance(value, float) else escape(str(value))

    rows = (map(entry, row) for row in frame.itertuples(index=False))
    short = len(frame) <= LONGEST_OPEN
    note = "" if short else f"{len(frame)} rows."
    emit(wrapped([folded(title, note, frame.columns, rows, start_open=short)]), title)
