"""A progress bar that exists only while a kernel is working."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import ipywidgets
from IPython.display import display

from ssr.show._image import building_site
from ssr.show._text import view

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
