"""Showing text, HTML and widgets."""

import zlib
from html import escape
from typing import Any

import ipywidgets
from IPython.display import display

from ssr.show._image import building_site

# A widget whose kernel has gone shows an error, or controls that do nothing. So it follows a still
# picture in an output of its own, and these rules show whichever of the two is of use.
_STILL_OR_LIVE = """<style>
body:has(.{name}-live:not(.jupyter-widgets-disconnected)) .{name},
.{name}-live.jupyter-widgets-disconnected,
.jp-OutputArea-child:has(.{name}) + .jp-OutputArea-child:not(:has(.{name}-live))
{{display: none !important}}
</style>"""


def emit(html: str, text: str) -> None:
    """Show HTML, with plain text for a front end that cannot."""
    display({"text/html": html, "text/plain": text}, raw=True)


def view(widget: ipywidgets.Widget) -> dict[str, Any]:
    """Return the output that shows a widget."""
    data = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": data}


def emit_live(still: str, text: str, widget: ipywidgets.DOMWidget) -> None:
    """Show a widget while its kernel runs, and some HTML in its place at any other time."""
    name = f"ssr-{zlib.crc32(text.encode()):x}"
    widget.add_class(f"{name}-live")
    emit(f'<div class="{name}">{still}</div>{_STILL_OR_LIVE.format(name=name)}', text)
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
