"""Showing text, HTML and widgets."""

from html import escape
from typing import Any

import ipywidgets
from IPython.display import display

from ssr.show._image import building_site


def emit(html: str, text: str, **others: Any) -> None:
    """Show HTML, with plain text for a front end that cannot."""
    display({"text/html": html, "text/plain": text, **others}, raw=True)


def view(widget: ipywidgets.Widget) -> dict[str, Any]:
    """Return the output that shows a widget."""
    data = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": data}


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
