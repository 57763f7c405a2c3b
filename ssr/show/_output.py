"""Showing text, tables, answers, widgets and progress, in a notebook or on the site."""

import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from html import escape
from typing import Any, TypeVar

import ipywidgets
import jinja2
import pandas as pd
from IPython.display import display

#: The site's build sets this to its output folder. Chapters lie one level below that folder.
SITE = "SSR_SITE"
_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader("ssr.show", "_report"), autoescape=True)

# A widget whose kernel has gone shows an error, or controls that do nothing. So it follows a still
# picture in an output of its own, and these rules show whichever of the two is of use.
_STILL_OR_LIVE = """<style>
body:has(.{name}-live:not(.jupyter-widgets-disconnected)) .{name}:not({stopped} *),
{stopped} .{name}-live,
.{name}-live.jupyter-widgets-disconnected,
.jp-OutputArea-child:has(.{name}) + .jp-OutputArea-child:not(:has(.{name}-live))
{{display: none !important}}
</style>"""
_STOPPED = '.jp-NotebookPanel:has([data-status="unknown"], [data-status="disconnected"])'


def building_site() -> bool:
    """Say whether this kernel is producing the static site."""
    return bool(os.environ.get(SITE))


def emit(html: str, text: str) -> None:
    """Show HTML, with plain text for a front end that cannot."""
    display({"text/html": html, "text/plain": text}, raw=True)


def rendered(template: str, **values: Any) -> str:
    """Fill in a template of the report's. Every value is escaped, unless the template says not."""
    return _TEMPLATES.get_template(f"{template}.html").render(values)


def view(widget: ipywidgets.Widget) -> dict[str, Any]:
    """Return the output that shows a widget."""
    data = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": data}


def emit_live(still: str, text: str, widget: ipywidgets.DOMWidget) -> None:
    """Show a widget while its kernel runs, and some HTML in its place at any other time."""
    name = f"ssr-{zlib.crc32(text.encode()):x}"
    widget.add_class(f"{name}-live")
    rules = _STILL_OR_LIVE.format(name=name, stopped=_STOPPED)
    emit(f'<div class="{name}">{still}</div>{rules}', text)
    display(view(widget), raw=True)


def answer(*lines: object) -> None:
    """Show the result of an exercise, folded.

    JupyterLab opens a cell's output whenever the cell runs, so printing would give the answer away.

    Parameters
    ----------
    *lines : object
        What to show, one line each, as plain text.

    Examples
    --------
    >>> from ssr import show
    >>> show.answer("The rule stops at", 22)  # doctest: +ELLIPSIS
    {...<summary>Show the result</summary><pre>The rule stops at...22</pre>...}
    """
    text = "\n".join(map(str, lines))
    html = f"<pre>{escape(text)}</pre>"
    # The site folds the whole cell already.
    if not building_site():
        html = f"<details><summary>Show the result</summary>{html}</details>"
    emit(html, text)


# Tables that fold, and that scroll on a phone.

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


Item = TypeVar("Item")

# What a widget's callback displays goes to the log, so an explorer lends a bar of its own.
_LENT: ContextVar[Any] = ContextVar("bar", default=None)


@contextmanager
def reported_to(bar: ipywidgets.IntProgress) -> Iterator[None]:
    """Make `progress` use this bar for the length of a block, and hide it afterwards."""
    token = _LENT.set(bar)
    try:
        yield
    finally:
        _LENT.reset(token)
        bar.layout.display = "none"


def progress(items: Iterable[Item]) -> Iterator[Item]:
    """Go through some items under a progress bar, which goes away at the end.

    The site and a refreshed notebook keep no trace of it.

    Parameters
    ----------
    items : iterable
        The work to do.

    Yields
    ------
    object
        Each item in turn.

    Examples
    --------
    >>> from ssr import show
    >>> sum(show.progress([1, 2, 3]))  # doctest: +ELLIPSIS
    {...}
    6
    """
    work = list(items)
    if building_site():
        yield from work
        return
    lent = _LENT.get()
    bar = lent or ipywidgets.IntProgress(description="Simulating")
    bar.value, bar.max, bar.layout.display = 0, max(len(work), 1), None
    output = None if lent else display(view(bar), raw=True, display_id=True)
    try:
        for item in work:
            yield item
            bar.value += 1
    finally:
        if not lent:
            bar.close()
        if output:
            # A closed widget would leave an error in the saved notebook.
            output.update({}, raw=True)
